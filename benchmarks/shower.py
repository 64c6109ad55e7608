"""Showered pairs from Pythia, through a simple detector, as tables that `--response` can learn from.

Jets are anti-kt of R = 0.4. All energy errors enter the missing momentum, beside an error of its own.
"""

import tempfile
from collections.abc import Callable, Sequence
from contextlib import chdir
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

# For each particle, its width over its mass, and the daughters of each of its equally likely decays.
Decays = dict[int, tuple[float, list[list[int]]]]

JET_TERMS, LEPTON_ERROR, MISSING_ERROR = (1.0, 0.05), 0.02, 12.0
JET_RADIUS, DRESSING_RADIUS, MAX_ETA, MOST_JETS = 0.4, 0.1, 2.5, 6

GLUINO, SQUARK, NEUTRALINO, SLEPTON, LIGHTEST = 1000021, 1000002, 1000023, 2000011, 1000022
INVISIBLE = (12, 14, 16, LIGHTEST)
COMMON = ["Beams:eCM = 13000", "PartonLevel:MPI = off", "Print:quiet = on", "Random:setSeed = on"]


@dataclass(frozen=True)
class Process:
    """`chain` has the ids of the heavy particles that decay, and `settings` gives Pythia's for their masses."""

    chain: tuple[int, ...]
    quarks: int
    jet_pt: float
    lepton_pt: float
    settings: Callable[[Sequence[float], Path], list[str]]


def top_settings(masses: Sequence[float], _: Path) -> list[str]:
    decays = ["24:onMode = off", "24:onIfAny = 11 13"]
    return ["Top:gg2ttbar = on", "Top:qqbar2ttbar = on", f"6:m0 = {masses[0]}", f"24:m0 = {masses[1]}", *decays]


def spectrum_card(folder: Path, masses: dict[int, float], decays: Decays) -> list[str]:
    """All other superpartners are out of reach, and nothing mixes."""
    others = [first + id for first in (1000000, 2000000) for id in (1, 2, 3, 4, 5, 6, 11, 13, 15)]
    others += [1000012, 1000014, 1000016, GLUINO, 1000024, 1000025, 1000035, 1000037, 35, 36, 37]
    lines = ["BLOCK MODSEL", " 1 1", "BLOCK MINPAR", " 3 10", "BLOCK ALPHA", " -0.1", "BLOCK HMIX", " 1 500", " 2 10"]
    lines += ["BLOCK MASS", *(f" {id} {mass}" for id, mass in (dict.fromkeys(others, 5000.0) | masses).items())]
    for block, size in {"NMIX": 4, "UMIX": 2, "VMIX": 2, "STOPMIX": 2, "SBOTMIX": 2, "STAUMIX": 2}.items():
        lines += [f"BLOCK {block}", *(f" {i + 1} {j + 1} {int(i == j)}" for i, j in np.ndindex(size, size))]
    for id, (width, channels) in decays.items():
        lines.append(f"DECAY {id} {width * masses[id]}")
        lines += [f" {1 / len(channels)} {len(own)} {' '.join(map(str, own))}" for own in channels]
    card = folder / "spectrum.slha"
    card.write_text("\n".join([*lines, f"DECAY {LIGHTEST} 0", ""]))
    return [f"SLHA:file = {card}", "SLHA:verbose = 0"]


def squark_settings(masses: Sequence[float], folder: Path) -> list[str]:
    decays = {
        SQUARK: (5e-3, [[NEUTRALINO, 2]]),
        NEUTRALINO: (1e-4, [[SLEPTON, -11], [-SLEPTON, 11]]),
        SLEPTON: (1e-3, [[LIGHTEST, 11]]),
    }
    card = spectrum_card(folder, dict(zip([*decays, LIGHTEST], masses, strict=True)), decays)
    both = [f"SUSY:idA = {SQUARK}", f"SUSY:idB = {SQUARK}"]
    return [*card, "SUSY:gg2squarkantisquark = on", "SUSY:qqbar2squarkantisquark = on", *both]


def gluino_settings(masses: Sequence[float], folder: Path) -> list[str]:
    decays = {
        GLUINO: (5e-3, [[SQUARK, -2], [-SQUARK, 2]]),
        SQUARK: (5e-3, [[NEUTRALINO, 2]]),
        NEUTRALINO: (1e-7, [[LIGHTEST, 13, -13]]),
    }
    card = spectrum_card(folder, dict(zip([*decays, LIGHTEST], masses, strict=True)), decays)
    return [*card, "SUSY:gg2gluinogluino = on", "SUSY:qqbar2gluinogluino = on"]


PROCESSES = {
    "top": Process((6, 24), 2, 30.0, 20.0, top_settings),
    "squark": Process((SQUARK, NEUTRALINO, SLEPTON), 2, 50.0, 10.0, squark_settings),
    "gluino": Process((GLUINO, SQUARK, NEUTRALINO), 4, 40.0, 10.0, gluino_settings),
}


def polar(momentum: Any) -> list[float]:
    return [momentum.pT(), momentum.eta(), momentum.phi(), max(momentum.mCalc(), 0.0)]


def passes(momentum: Any, least_pt: float) -> bool:
    return bool(momentum.e() > 0 and momentum.pT() > least_pt and abs(momentum.eta()) < MAX_ETA)


def cascade_of(event: Any, parent: int, chain: tuple[int, ...]) -> tuple[list[Any], Any]:
    """The visibles as they left their decays, and the invisible particle."""
    visibles, heir = [], event[parent]
    for _ in chain:
        daughters = [event[index] for index in event[heir.iBotCopyId()].daughterList()]
        [heir] = [it for it in daughters if it.idAbs() in chain + INVISIBLE]
        visibles += [it for it in daughters if it.index() != heir.index()]
    return visibles, heir


def dress(pythia8: Any, lepton: Any, photons: list[Any]) -> Any:
    """Its momentum with that of the photons around it. None of them is left for the jets."""
    near = [it for it in photons if it.isFinal() and pythia8.REtaPhi(it.p(), lepton.p()) < DRESSING_RADIUS]
    for particle in [lepton, *near]:
        particle.statusNeg()
    return sum((photon.p() for photon in near), lepton.p())


def measure(pythia8: Any, event: Any, finder: Any, process: Process, rng: np.random.Generator) -> list[float] | None:
    """The row of one event, unless it fails the cuts."""
    sides = [cascade_of(event, parent, process.chain) for parent in (5, 6)]
    by_side = [[event[it.iBotCopyId()] for it in visibles if it.isLepton()] for visibles, _ in sides]
    leptons = [lepton for own in by_side for lepton in sorted(own, key=lambda it: it.id())]
    final = [particle for particle in map(event.__getitem__, range(event.size())) if particle.isFinal()]
    photons = [particle for particle in final if particle.id() == 22]
    dressed = [dress(pythia8, lepton, photons) for lepton in leptons]
    measured = [lepton * rng.normal(1, LEPTON_ERROR) for lepton in dressed]
    if not all(passes(lepton, process.lepton_pt) for lepton in measured):
        return None

    finder.analyze(event)
    clustered = [finder.p(index) for index in range(finder.sizeJet())]
    smeared = [jet * rng.normal(1, np.hypot(JET_TERMS[0] / np.sqrt(jet.e()), JET_TERMS[1])) for jet in clustered]
    jets = sorted((jet for jet in smeared if passes(jet, process.jet_pt)), key=lambda jet: -jet.pT())[:MOST_JETS]
    if len(jets) < process.quarks:
        return None

    missing = sum((it.p() for it in final if it.idAbs() in INVISIBLE), pythia8.Vec4())
    for true, seen in zip(dressed + clustered, measured + smeared, strict=True):
        missing += true - seen
    truth = [visible for visibles, _ in sides for visible in visibles] + [invisible for _, invisible in sides]
    row = [value for jet in jets for value in polar(jet)] + [np.nan] * 4 * (MOST_JETS - len(jets))
    row += [value for lepton in measured for value in [*polar(lepton)[:3], 0.0]] + [it.id() for it in leptons]
    row += list(rng.normal([missing.px(), missing.py()], MISSING_ERROR))
    return row + [value for particle in truth for value in [*polar(particle.p())[:3], particle.m()]]


def header(process: Process, leptons: int) -> list[str]:
    def columns(family: str, count: int) -> list[str]:
        return [f"{family}{number + 1}_{part}" for number in range(count) for part in ("pt", "eta", "phi", "m")]

    ids = [f"lep{number + 1}_id" for number in range(leptons)]
    truth = columns("true", process.quarks + leptons) + columns("invisible", 2)
    return columns("jet", MOST_JETS) + columns("lep", leptons) + ids + ["met_px", "met_py"] + truth


def write_sample(path: Path, name: str, masses: Sequence[float], events: int, seed: int) -> None:
    """So many pairs of one of the processes that pass the cuts, with their truth."""
    process, rng = PROCESSES[name], np.random.default_rng(seed)
    # The module reads a file of the current folder as it is imported, and fails on a Cargo.toml.
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        import pythia8mc

        pythia = pythia8mc.Pythia("", False)
        settings = [*COMMON, f"Random:seed = {seed}", *process.settings(masses, Path(scratch))]
        if not all(map(pythia.readString, settings)) or not pythia.init():
            raise RuntimeError("Pythia did not start")
    finder, rows = pythia8mc.SlowJet(-1, JET_RADIUS, 10.0, 4.5, 2), list[list[float]]()
    while len(rows) < events:
        if pythia.next() and (row := measure(pythia8mc, pythia.event, finder, process, rng)):
            rows.append(row)
    lines = [",".join("" if np.isnan(value) else f"{value:.7g}" for value in row) for row in rows]
    path.write_text("\n".join([",".join(header(process, 2 if name == "top" else 4)), *lines, ""]))
