"""`cascade reconstruct` beside the analytic solution of the two neutrinos, for docs/reference/reconstruction.md.

Both learn from one half of Pythia's simulated top pairs, and are tried on the other. Both run on one core.
"""

import tempfile
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import neutrinos
import numpy as np
import pandas as pd
from measure import PROJECT, cascade, publish
from neutrinos import BIN, TOP, Array, Knowledge, Tuning
from timing import Figure, Work, interleaved, timed

OPTIONS = (
    "--with 2+2 --masses 172.5,80.385,0 --particles jet*,lep1,jet*,lep2 --widths 1.4,2.085,0 --angular M1=0.3,0.7,0 "
    "--min-pt 30,20,30,20 --max-eta 2.5"
)
JETS, DRAWS, ROUNDS = 6, 64, 2

# A jet within this distance in eta and phi is a quark's.
MATCHED = 0.4

# The rival's smearings come in so many ranges of pT.
PT_RANGES = 4

# What the rival may be tuned to, for each field of its `Tuning`.
CHOICES: dict[str, list[Any]] = {
    "jets": [2, 3, 4, JETS],
    "share": [0.0, 0.25, 0.5, 1.0],
    "noise": [0.0, 10.0, 20.0, 30.0, 45.0, 60.0],
    "weighs_ranks": [False, True],
    "weighs_pairs": [False, True],
    "averages_all": [False, True],
}


def polar(table: Any, names: list[str]) -> Array:
    """For each event and each particle its pT, eta, phi and mass, which are zero for an absent one."""
    columns = [f"{name}_{field}" for name in names for field in ("pt", "eta", "phi", "m")]
    return np.ascontiguousarray(table[columns].fillna(0).to_numpy(dtype=np.float64).reshape(len(table), -1, 4))


def cartesian(particles: Array) -> Array:
    pt, eta, phi, own_mass = np.moveaxis(particles, -1, 0)
    return np.stack([np.hypot(own_mass, pt * np.cosh(eta)), pt * np.cos(phi), pt * np.sin(phi), pt * np.sinh(eta)], -1)


def mass(momenta: Array) -> Array:
    squared: Array = momenta[..., 0] ** 2 - (momenta[..., 1:] ** 2).sum(axis=-1)
    return np.sqrt(np.maximum(squared, 0))


def turn(one: Array, other: Array) -> Array:
    """In eta and in phi."""
    return np.stack([one[..., 1] - other[..., 1], (one[..., 2] - other[..., 2] + np.pi) % (2 * np.pi) - np.pi], -1)


def distance(one: Array, other: Array) -> Array:
    return np.asarray(np.linalg.norm(turn(one, other), axis=-1))


class Sample:
    """Its true particles are in the order of the measured leptons."""

    def __init__(self, table: Any) -> None:
        self.jets = polar(table, [f"jet{number + 1}" for number in range(JETS)])
        self.leptons, self.missing = polar(table, ["lep1", "lep2"]), table[["met_px", "met_py"]].to_numpy().copy()
        truth = polar(table, ["true1", "true2", "invisible1", "true3", "true4", "invisible2"]).reshape(-1, 2, 3, 4)
        is_swapped = distance(truth[:, 0, 1], self.leptons[:, 0]) > distance(truth[:, 1, 1], self.leptons[:, 0])
        self.truth = np.where(is_swapped[:, None, None, None], truth[:, ::-1], truth)
        self.tops = cartesian(self.truth).sum(axis=2)

        distances = distance(self.jets[:, None], self.truth[:, :, :1]) + 9 * (self.jets[:, None, :, 0] == 0)
        self.own_jets = np.where(distances.min(axis=2) < MATCHED, distances.argmin(axis=2), -1)
        self.is_whole = (self.own_jets >= 0).all(axis=1) & (self.own_jets[:, 0] != self.own_jets[:, 1])

    def knowledge(self) -> Knowledge:
        own, quarks = self.own_jets[self.is_whole], self.truth[self.is_whole, :, 0].reshape(-1, 4)
        jets = np.take_along_axis(self.jets[self.is_whole], own[:, :, None], axis=1).reshape(-1, 4)
        by_pt = np.argsort(jets[:, 0])[len(jets) % PT_RANGES :].reshape(PT_RANGES, -1)
        smearings = np.column_stack([quarks[:, 0] / jets[:, 0], turn(quarks, jets)])[by_pt]
        ranks = np.histogram2d(own[:, 0], own[:, 1], np.arange(JETS + 1))[0]
        return Knowledge(
            pt_edges=jets[by_pt[1:, 0], 0],
            smearings=smearings,
            lepton_error=float(np.std(np.clip(self.leptons[..., 0] / self.truth[:, :, 1, 0], 0.9, 1.1))),
            lepton_jet_spectrum=spectrum(mass(cartesian(self.truth[:, :, :2]).sum(axis=2)), 200, 1),
            pair_spectrum=spectrum(mass(self.tops.sum(axis=1)), 2000, 9) + 0.01,
            ranks=ranks + ranks.T + 1,
        )


def spectrum(masses: Array, end: float, smoothing: int) -> Array:
    counts = np.histogram(masses, np.arange(0, end, BIN))[0]
    return np.asarray(np.convolve(counts, np.ones(smoothing) / smoothing, mode="same"), dtype=np.float64)


@dataclass
class Answer:
    """For each event: whether there is one, each lepton's jet and the pT of its top, and the pair's mass."""

    is_solved: Any
    jets: Array
    top_pts: Array
    pair_masses: Array

    @staticmethod
    def of_mean_tops(is_solved: Any, jets: Array, tops: Array) -> "Answer":
        """A mean momentum is put back on its mass shell."""
        energies = np.hypot(TOP, np.linalg.norm(tops[..., 1:], axis=-1, keepdims=True))
        pairs = np.concatenate([energies, tops[..., 1:]], axis=-1).sum(axis=1)
        return Answer(is_solved, jets, np.hypot(tops[..., 1], tops[..., 2]), mass(pairs))

    def errors(self, sample: Sample, among: Any) -> list[float]:
        """The rms errors of the top's pT and of the pair's mass."""
        of_pt = self.top_pts - np.hypot(sample.tops[..., 1], sample.tops[..., 2])
        of_mass = self.pair_masses - mass(sample.tops.sum(axis=1))
        return [float(np.sqrt(np.mean(errors[among] ** 2))) for errors in (of_pt, of_mass)]

    def rightly_paired(self, sample: Sample) -> float:
        return float((self.jets == sample.own_jets).all(axis=1)[sample.is_whole].mean())


def by_the_rival(sample: Sample, known: Knowledge, tuning: Tuning) -> Answer:
    jets, tops = neutrinos.reconstruct(sample.jets, sample.leptons, sample.missing, known, tuning)
    if tuning.averages_all:
        return Answer(jets[:, 0] >= 0, jets, tops[..., 4], tops[:, 0, 5])
    return Answer.of_mean_tops(jets[:, 0] >= 0, jets, tops[..., :4])


def best_tuning(sample: Sample, known: Knowledge) -> Tuning:
    """It has the least product of the two errors, over the shares that are solved and rightly paired.

    One field is changed at a time, until no change helps.
    """

    @cache
    def cost(tuning: Tuning) -> float:
        answer = by_the_rival(sample, known, tuning)
        errors = answer.errors(sample, answer.is_solved)
        return float(np.prod(errors) / answer.is_solved.mean() / answer.rightly_paired(sample))

    best = Tuning()
    while True:
        neighbours = [best._replace(**{field: value}) for field, values in CHOICES.items() for value in values]
        better = min(best, *neighbours, key=cost)
        if better == best:
            return best
        best = better


def by_cascade(table: Any, draws: int) -> Answer:
    """From its means, or with each quantity averaged over the draws."""
    columns = [f"M0_{side}_{component}" for side in (1, 2) for component in ("E", "px", "py", "pz")]
    tops = table[columns].to_numpy().reshape(-1, max(draws, 1), 2, 4)
    likeliest = table.sort_values(["event", "permutation_probability"]).groupby("event").tail(1)
    jets = likeliest["permutation"].str.extract(r"jet(\d) lep1 jet(\d)").astype(float).to_numpy() - 1
    is_solved = likeliest["log_density"].notna().to_numpy()
    if not draws:
        return Answer.of_mean_tops(is_solved, jets, tops[:, 0])
    return Answer(
        is_solved, jets, np.hypot(tops[..., 1], tops[..., 2]).mean(axis=1), mass(tops.sum(axis=2)).mean(axis=1)
    )


def reconstructed(folder: Path, name: str, draws: int) -> float:
    """The seconds for the table of this name."""
    command = f"reconstruct 2+2 {OPTIONS} --threads 1" + (f" --draws {draws}" if draws else "")
    samples = ["--response", folder / "train.csv", "--reference", folder / "test.csv"]
    return cascade(command, folder / f"{name}.csv", *samples, "-o", folder / f"{name}{draws}.parquet").seconds


def row(title: str, answer: Answer, sample: Sample, common: Any, rate: Figure) -> list[str]:
    shares = [f"{share:.1%}" for share in (answer.is_solved.mean(), answer.rightly_paired(sample))]
    return [title, *shares, *(f"{error:.1f}" for error in answer.errors(sample, common)), str(rate)]


def main() -> None:
    table = pd.read_csv(PROJECT / "tests/data/showered/top_simulated.csv.gz")
    halves = {"train": table[: len(table) // 2], "test": table[len(table) // 2 :]}
    train, test = map(Sample, halves.values())
    known = train.knowledge()
    tunings = {
        "the analytic solution, as published": Tuning(),
        "the analytic solution, tuned": best_tuning(train, known),
    }
    print(tunings)
    answers = {title: by_the_rival(test, known, tuning) for title, tuning in tunings.items()}
    works: list[Work] = [timed(partial(by_the_rival, test, known, tuning)) for tuning in tunings.values()]

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for part, own in (halves | {"single": table[:1]}).items():
            own.to_csv(folder / f"{part}.csv", index=False)
        ways = {"Cascade, from its mean momenta": 0, f"Cascade, from {DRAWS} draws": DRAWS}
        works += [partial(reconstructed, folder, "test", draws) for draws in ways.values()]
        *seconds, learning = interleaved([*works, partial(reconstructed, folder, "single", 0)], ROUNDS)
        answers |= {title: by_cascade(pd.read_parquet(folder / f"test{n}.parquet"), n) for title, n in ways.items()}

    # Neither side's time includes its learning, which is all that a single event takes.
    seconds[len(tunings) :] = [own - learning for own in seconds[len(tunings) :]]
    common = np.all([answer.is_solved for answer in answers.values()], axis=0)
    rates = [own.per(len(common)) for own in seconds]
    rows = [row(*named, test, common, rate) for named, rate in zip(answers.items(), rates, strict=True)]
    headings = ["method", "solved", "rightly paired", "error of the top's pT", "of the pair's mass", "events a second"]
    publish(PROJECT / "docs/reference/reconstruction.md", "rival", headings, rows)


if __name__ == "__main__":
    main()
