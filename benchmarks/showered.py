"""Fits of Pythia's showered pairs with a response, for the tables of docs/reference/jets.md."""

import argparse
import json
import os
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from jet_tables import keep_hardest_jets, keep_matched_jets, make_jets_gaussian
from measure import PROJECT, Rows, cascade, publish
from shower import write_sample

PAGE = PROJECT / "docs/reference/jets.md"

SAMPLES, FIRST_SEED = 20, 2001

JET_RESOLUTION, LEPTON_RESOLUTION = "1/sqrt+0.1", "0.02"

Fit = dict[str, Any]


@dataclass(frozen=True)
class Analysis:
    """`masses` are those of the table in tests/data, of this script's own samples, and of all simulations.

    All samples are fitted in the recommended way, and the first `compared` ones in every way.
    """

    name: str
    chain: str
    particles: str
    options: str
    masses: tuple[list[float], list[float], list[float]]
    events: int
    simulated_events: int
    compared: int = 0

    def quarks(self) -> list[int]:
        return [place for place, name in enumerate(self.particles.split(","), 1) if name == "jet*"]

    def numbered(self) -> str:
        """The particles with jet1, jet2, … in place of the starred names."""
        return self.particles.replace("*", "{}").format(*range(1, len(self.quarks()) + 1))

    def arguments(self, data: Path, particles: str, more: str) -> str:
        common = f"--with {self.chain} --max-eta 2.5 --background fit --json"
        return f"fit {self.chain} {data} --particles {particles} {self.options} {common} {more}"

    def gaussian(self) -> str:
        errors = [JET_RESOLUTION if name == "jet*" else LEPTON_RESOLUTION for name in self.particles.split(",")]
        return f"--resolution {','.join(errors)} --missing-resolution fit"


ANALYSES = [
    Analysis(
        "top",
        "2+2",
        "jet*,lep1,jet*,lep2",
        "--fix M2=0 --widths 1.4,2.085,0 --angular M1=0.3,0.7,0 --min-pt 30,20,30,20",
        ([167, 80.385, 0], [178, 80.385, 0], [172.5, 80.385, 0]),
        1000,
        5000,
        compared=5,
    ),
    Analysis(
        "squark",
        "2+2+2",
        "jet*,lep1,lep2,jet*,lep3,lep4",
        "--widths 4,0.04,0.3,0 --unordered 2,3 --unordered 5,6 --min-pt 50,10,10,50,10,10",
        ([790, 430, 305, 190], [900, 520, 350, 150], [846.3, 471.8, 327.5, 164.9]),
        500,
        3000,
    ),
    Analysis(
        "gluino",
        "2+2+3",
        "jet*,jet*,lep1,lep2,jet*,jet*,lep3,lep4",
        "--widths 6,4.5,0,0 --min-pt 40,40,10,10,40,40,10,10",
        ([1150, 880, 345, 262], [1280, 960, 300, 215], [1217.4, 934.6, 318.2, 243.7]),
        300,
        1500,
    ),
]


def hardest_gaussian(analysis: Analysis, data: Path, _: Path) -> str:
    unordered = ",".join(map(str, analysis.quarks()))
    hardest = keep_hardest_jets(data, len(analysis.quarks()))
    return analysis.arguments(hardest, analysis.numbered(), f"{analysis.gaussian()} --unordered {unordered}")


def hardest_learnt(analysis: Analysis, data: Path, simulation: Path) -> str:
    return f"{all_learnt(analysis, data, simulation)} --max-candidates {len(analysis.quarks())}"


def all_gaussian(analysis: Analysis, data: Path, simulation: Path) -> str:
    return all_learnt(analysis, data, make_jets_gaussian(simulation, analysis.quarks()))


def all_learnt(analysis: Analysis, data: Path, simulation: Path) -> str:
    return analysis.arguments(data, analysis.particles, f"--response {simulation}")


def matched_gaussian(analysis: Analysis, data: Path, _: Path) -> str:
    return analysis.arguments(keep_matched_jets(data, analysis.quarks()), analysis.numbered(), analysis.gaussian())


def matched_learnt(analysis: Analysis, data: Path, simulation: Path) -> str:
    data, simulation = (keep_matched_jets(table, analysis.quarks()) for table in (data, simulation))
    return analysis.arguments(data, analysis.numbered(), f"--response {simulation}")


def calibrated(analysis: Analysis, data: Path, simulation: Path) -> str:
    masses = ",".join(map(str, analysis.masses[2]))
    return f"{all_learnt(analysis, data, simulation)} --calibration {simulation} --calibration-masses {masses}"


Way = Callable[[Analysis, Path, Path], str]

WAYS: dict[str, Way] = {
    "the hardest jets, Gaussian": hardest_gaussian,
    "the hardest jets, learnt": hardest_learnt,
    "all jets, Gaussian": all_gaussian,
    "all jets, learnt": all_learnt,
    "truth-matched jets, Gaussian": matched_gaussian,
    "truth-matched jets, learnt": matched_learnt,
}


def tables_of_sample(folder: Path, analysis: Analysis, number: int) -> tuple[Path, Path]:
    """Each sample has a simulation of its own. A table that the folder has is not made again."""
    data, simulation = (folder / f"{analysis.name}-{number}{end}.csv" for end in ("", "-simulated"))
    seed = FIRST_SEED + 2 * number
    if not data.exists():
        write_sample(data, analysis.name, analysis.masses[1], analysis.events, seed)
    if not simulation.exists():
        write_sample(simulation, analysis.name, analysis.masses[2], analysis.simulated_events, seed + 1)
    return data, simulation


def fits_of_sample(folder: Path, analysis: Analysis, number: int) -> dict[Way, Fit]:
    """A fit that the folder has is not made again."""
    ways: list[Way] = [*WAYS.values()] if number < analysis.compared else [all_learnt]
    ways += [calibrated] if number == 0 else []
    saved = {way: folder / f"{analysis.name}-{number}-{way.__name__}.json" for way in ways}
    for way in (way for way in ways if not saved[way].exists()):
        arguments = way(analysis, *tables_of_sample(folder, analysis, number))
        saved[way].write_text(cascade(arguments, "--threads", 1, may_fail=True).output)
    return {way: json.loads(path.read_text()) for way, path in saved.items()}


def free_masses(fit: Fit) -> list[int]:
    return [index for index, mass in enumerate(fit["masses"]) if not mass["fixed"]]


def value_and_error(fit: Fit, index: int) -> tuple[float, float]:
    low, high = fit["masses"][index]["interval68"]
    return fit["masses"][index]["value"], (high - low) / 2


def misses_and_errors(analysis: Analysis, fits: list[Fit], index: int) -> tuple[Any, Any]:
    values, errors = np.transpose([value_and_error(fit, index) for fit in fits if fit["masses"]])
    return values - analysis.masses[1][index], errors


def count_ok(fits: list[Fit]) -> str:
    return f"{sum(fit['status'] == 'ok' for fit in fits)} of {len(fits)}"


def bias_rows(analysis: Analysis, samples: list[dict[Way, Fit]]) -> Rows:
    fits, rows = [sample[all_learnt] for sample in samples], []
    for index in free_masses(fits[0]):
        misses, errors = misses_and_errors(analysis, fits, index)
        (plain, error), (shifted, total) = (value_and_error(samples[0][way], index) for way in (all_learnt, calibrated))
        rows.append(
            [
                f"{analysis.masses[1][index]:g}",
                count_ok(fits),
                f"{misses.mean():+.2f} ± {misses.std(ddof=1) / np.sqrt(len(misses)):.2f}",
                f"{errors.mean():.2f}",
                f"{misses.mean() / errors.mean():+.2f}",
                f"{(misses / errors).std(ddof=1):.2f}",
                f"{shifted - plain:+.2f}",
                f"{total / error:.2f}",
            ]
        )
    return rows


def way_rows(analysis: Analysis, samples: list[dict[Way, Fit]]) -> Rows:
    free, rows = free_masses(samples[0][all_learnt]), []
    for title, way in WAYS.items():
        fits = [sample[way] for sample in samples[: analysis.compared]]
        figures = [it.mean() for index in (free[0], free[-1]) for it in misses_and_errors(analysis, fits, index)]
        rows.append([title, count_ok(fits), *map("{:.1f}".format, figures)])
    return rows


def own_samples(folder: Path, analysis: Analysis) -> None:
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        samples = list(pool.map(partial(fits_of_sample, folder, analysis), range(SAMPLES)))
    headings = [f"{analysis.name}s' true mass", "`ok`", "bias", "stated error", "bias / error", "pulls' width"]
    headings += ["a calibration moves it by", "and multiplies its error by"]
    publish(PAGE, f"{analysis.name} samples", headings, bias_rows(analysis, samples))
    if analysis.compared:
        headings = [f"{analysis.name} pairs", "`ok`", "parent's bias", "its error", "lightest free mass's bias"]
        publish(PAGE, f"{analysis.name} parts", [*headings, "its error"], way_rows(analysis, samples))


def stored_samples() -> None:
    rows = []
    for analysis in ANALYSES:
        data, simulation = (PROJECT / f"tests/data/showered/{analysis.name}{end}.csv.gz" for end in ("", "_simulated"))
        done = cascade(all_learnt(analysis, data, simulation))
        fit = json.loads(done.output)
        masses = ", ".join("{:.1f} ± {:.1f}".format(*value_and_error(fit, index)) for index in free_masses(fit))
        truth = ", ".join(f"{analysis.masses[0][index]:g}" for index in free_masses(fit))
        rows.append([f"`{analysis.name}`", str(analysis.events), f"`{fit['status']}`", masses, truth])
        rows[-1].append(f"{done.seconds:.0f}")
    publish(PAGE, "stored", ["table", "pairs", "status", "free masses", "true ones", "seconds"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    by_name = {analysis.name: analysis for analysis in ANALYSES}
    parser.add_argument("part", choices=["stored", *by_name], help="the tables in tests/data, or samples made here")
    parser.add_argument("--keep", type=Path, help="a folder for the samples and fits, from which a stopped run goes on")
    arguments = parser.parse_args()
    if arguments.part == "stored":
        stored_samples()
        return
    with tempfile.TemporaryDirectory() as scratch:
        folder = (arguments.keep or Path(scratch)).resolve()
        folder.mkdir(exist_ok=True)
        own_samples(folder, by_name[arguments.part])


if __name__ == "__main__":
    main()
