"""The top and the W mass from the endpoints of MT2 and its subsystems, on the top toys of docs/pairs.md.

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

# An edge is fitted in this upper fraction of its events, in bins of ln x, as a shift of at most so many bins.
EDGE_FRACTION = 0.3
BIN, SMOOTHING, REACH = 0.001, 8, 150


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

    def __init__(self, simulated: Array) -> None:
        self.start, self.end = np.log(np.quantile(simulated, [1 - EDGE_FRACTION, 0.999]))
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


def main() -> None:
    def calibration(offset: Array) -> Array:
        return variables(simulate(TRUTH + offset, CALIBRATION_TOYS * PAIRS, seed=TOYS))

    central = calibration(np.zeros(2))
    edges = [Edge(values) for values in central]
    at_truth = shifts(edges, central)
    moved = [shifts(edges, calibration(step)).mean(axis=0) for step in STEP * np.eye(2)]
    response, covariance = (np.array(moved) - at_truth.mean(axis=0)).T / STEP, np.cov(at_truth.T)
    toys = np.hstack([variables(simulate(TRUTH, PAIRS, seed)) for seed in range(TOYS)])
    measured = shifts(edges, toys) - at_truth.mean(axis=0)

    rows = []
    for title, used in [("the three MT2", 3), ("the three MT2 and m(bℓ)", 4)]:
        weighted = np.linalg.solve(covariance[:used, :used], response[:used])
        errors = np.linalg.solve(response[:used].T @ weighted, weighted.T @ measured[:, :used].T)
        rows.append([title, *(f"{rms:.2f}" for rms in np.sqrt((errors**2).mean(axis=1)))])
    publish(PROJECT / "docs/pairs.md", "mt2", ["endpoints of", "rms error of the top", "of the W"], rows)


if __name__ == "__main__":
    main()
