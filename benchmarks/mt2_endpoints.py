"""The top and the W mass from the endpoints of MT2 and its subsystems, on the top toys of docs/reference/pairs.md.

The endpoints get every advantage: the exact shape of each smeared edge, their response to the masses and their
covariance all come from large simulations at and around the true masses.
"""

import io
import subprocess

import numpy as np
from measure import PROGRAM, PROJECT, publish
from mt2 import mt2
from numpy.typing import NDArray

Array = NDArray[np.float64]

TRUTH = np.array([173.0, 80.4])
TOYS, PAIRS = 200, 1000
DETECTOR = (
    "--with 2+2 --resolution 0.12,0.02,0.12,0.02 --missing-resolution 15 --unordered 1,3 --min-pt 30,20,30,20 "
    "--max-eta 2.5 --min-dr 0.4 --widths 1.4915,2.0476,0 --angular Y=0.3,0.7,0"
)

# The calibration has so many toys' worth of events at each spectrum, and moves each mass by so many GeV.
CALIBRATION_TOYS = 300
STEP = 4.0

# An edge is fitted in each of these upper fractions of its events, in bins of ln x, as a shift of at most so many bins.
EDGE_FRACTIONS = [0.3, 0.6, 0.9, 0.97]
BIN, SMOOTHING, REACH = 0.001, 8, 150

# In GeV. The leptons' MT2 is zero in some events, which have no scale to fit.
LEAST_VALUE = 1.0


def simulate(masses: Array, pairs: int, seed: int) -> Array:
    command = f"sample 2+2 --masses {masses[0]},{masses[1]},0 -n {pairs} --seed {seed} {DETECTOR}"
    table = subprocess.run([PROGRAM, *command.split()], check=True, capture_output=True).stdout
    return np.loadtxt(io.BytesIO(table), delimiter=",", skiprows=1)


def mass(momentum: Array) -> Array:
    squared: Array = momentum[0] ** 2 - (momentum[1:] ** 2).sum(axis=0)
    return np.sqrt(np.maximum(squared, 0))


def stransverse(first: Array, second: Array, missing: Array, invisible: float) -> Array:
    return np.asarray(mt2(mass(first), *first[1:3], mass(second), *second[1:3], *missing, invisible, invisible))


def variables(table: Array) -> Array:
    """MT2 of the whole chains, of the leptons and of the jets, and the larger m(b l), each for its best pairing."""
    jet, lepton, other_jet, other_lepton = table[:, :16].T.reshape(4, 4, -1)
    missing = table[:, 16:].T
    pairings = [(jet + lepton, other_jet + other_lepton), (other_jet + lepton, jet + other_lepton)]
    whole = np.min([stransverse(*pairing, missing, 0) for pairing in pairings], axis=0)
    of_leptons = stransverse(lepton, other_lepton, missing, 0)
    of_jets = stransverse(jet, other_jet, missing + (lepton + other_lepton)[1:3], TRUTH[1])
    pair_mass = np.min([np.maximum(mass(first), mass(second)) for first, second in pairings], axis=0)
    return np.array([whole, of_leptons, of_jets, pair_mass])


class Edge:
    """The upper end of one distribution, whose scale is fitted by maximum likelihood."""

    def __init__(self, simulated: Array, fraction: float) -> None:
        self.start, self.end = np.log(np.quantile(simulated[simulated > LEAST_VALUE], [1 - fraction, 0.999]))
        counts = self.counts(simulated, margin=REACH + 4 * SMOOTHING)
        kernel = np.exp(-0.5 * np.linspace(-4, 4, 8 * SMOOTHING + 1) ** 2)
        smooth = np.convolve(counts + 0.1, kernel, mode="valid")
        shifted = np.lib.stride_tricks.sliding_window_view(smooth, len(smooth) - 2 * REACH)[::-1]
        self.log_shapes = np.log(shifted / shifted.sum(axis=1, keepdims=True))

    def counts(self, values: Array, margin: int = 0) -> Array:
        bins = np.arange(-margin, round((self.end - self.start) / BIN) + margin + 1)
        return np.histogram(np.log(np.maximum(values, 1e-9)), self.start + BIN * bins)[0].astype(np.float64)

    def shift(self, values: Array) -> float:
        """The mean of ln of the scale, under its likelihood."""
        logs = self.log_shapes @ self.counts(values)
        return float(np.average(BIN * np.arange(-REACH, REACH + 1), weights=np.exp(logs - logs.max())))


def shifts(edges: list[Edge], sample: Array) -> Array:
    """One row for each toy's worth of the sample."""
    toys = np.split(sample, sample.shape[1] // PAIRS, axis=1)
    return np.array([[edge.shift(values) for edge, values in zip(edges, toy, strict=True)] for toy in toys])


def rms_errors(central: Array, moved: list[Array], toys: Array) -> list[str]:
    """Those of the two masses, by least squares. All three have the shifts of some edges, with a row for each toy."""
    at_truth = central.mean(axis=0)
    response = np.array([own.mean(axis=0) - at_truth for own in moved]).T / STEP
    weighted = np.linalg.solve(np.cov(central.T), response)
    errors = np.linalg.solve(response.T @ weighted, weighted.T @ (toys - at_truth).T)
    return [f"{rms:.2f}" for rms in np.sqrt((errors**2).mean(axis=1))]


def main() -> None:
    offsets = [np.zeros(2), *STEP * np.eye(2)]
    samples = [variables(simulate(TRUTH + offset, CALIBRATION_TOYS * PAIRS, seed=TOYS)) for offset in offsets]
    samples.append(np.hstack([variables(simulate(TRUTH, PAIRS, seed)) for seed in range(TOYS)]))

    ranges = {}
    for fraction in EDGE_FRACTIONS:
        edges = [Edge(values, fraction) for values in samples[0]]
        ranges[f"the upper {fraction:.0%}"] = [shifts(edges, sample) for sample in samples]
    ranges["all these ranges together"] = [np.hstack(own) for own in zip(*ranges.values(), strict=True)]

    rows = [[title, *rms_errors(central, moved, toys)] for title, (central, *moved, toys) in ranges.items()]
    headings = ["what is fitted of each distribution", "rms error of the top", "of the W"]
    publish(PROJECT / "docs/reference/pairs.md", "mt2", headings, rows)


if __name__ == "__main__":
    main()
