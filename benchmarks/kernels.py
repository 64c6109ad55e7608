"""The likelihood, the two integrals and the sampler, each on one core beside its baseline."""

import json
import subprocess
from typing import Any

import integrals
import numba
import numpy as np
from measure import PROJECT, Rows
from samplers import by_madspace, by_root
from timing import Work, interleaved, least, timed

ROUNDS = 15

# Its kernel has seven multiply-adds and four other operations for each event, in double precision.
LIKELIHOOD_OPERATIONS = 18 * 1000

# So many of the climb's events have their operations counted.
COUNTED = 30


class Ours:
    """The program of `cargo bench`, which times a work when it is told its name."""

    def __init__(self) -> None:
        command = ["cargo", "bench", "-q", "-p", "cascade-tests", "--bench", "speed"]
        self.program = subprocess.Popen(command, cwd=PROJECT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self.given: dict[str, Any] = json.loads(self.answer())

    def answer(self) -> str:
        assert self.program.stdout
        return str(self.program.stdout.readline())

    def work(self, name: str) -> Work:
        def seconds() -> float:
            print(name, file=self.program.stdin, flush=True)
            return float(self.answer())

        return seconds


def beside(ours: Ours, name: str, baseline: Work, count: int, operations: float) -> list[str]:
    """The time for each of so many things, the ratio, and the share of the peak in single precision."""
    own, theirs, peak = interleaved([ours.work(name), baseline, ours.work("peak")], ROUNDS)
    share = own.per(operations) / peak.per(2 * ours.given["multiply_adds"])
    return [str(own.times(1e9 / count)), str(theirs / own), str(share.times(100))]


def integrals_and_likelihood(ours: Ours) -> Rows:
    compiled = numba.njit(fastmath=True, error_model="numpy")
    squares = np.array(ours.given["masses"][::-1]) ** 2
    events = np.array(ours.given["points"]).reshape(len(ours.given["points"]), -1, 21)
    climb, pair_sum = integrals.climb(compiled), compiled(integrals.pair_sum)
    clouds = [np.ascontiguousarray(np.array(cloud, np.float32).T) for cloud in ours.given["clouds"]]
    np.testing.assert_allclose(climb(events, squares), ours.given["densities"], rtol=5e-3)
    np.testing.assert_allclose(pair_sum(*clouds), ours.given["pair_sum"], rtol=1e-3)

    of_climb = integrals.operations(integrals.climb(lambda it: it), events[:COUNTED], squares) * len(events) / COUNTED
    of_pairs = integrals.operations(integrals.pair_sum, *clouds)
    points, pairs = events[..., 0].size, clouds[0].shape[1] * clouds[1].shape[1]
    # A double takes the room of two singles.
    of_events = 2 * LIKELIHOOD_OPERATIONS
    return [
        [
            "the integral over true energies, for each point",
            "numba",
            *beside(ours, "climb", timed(lambda: climb(events, squares), 10), points, of_climb),
        ],
        [
            "the sum over pairs, for each pair",
            "numba",
            *beside(ours, "pair sum", timed(lambda: pair_sum(*clouds), 300), pairs, of_pairs),
        ],
        [
            "ln L of 1,000 perfect events, for each",
            "nalgebra's determinant",
            *beside(ours, "likelihood", ours.work("nalgebra"), 1000, of_events),
        ],
        [
            "ln L of 1,000 perfect events, for each",
            "the unrolled scalar determinant",
            *beside(ours, "likelihood", ours.work("unrolled"), 1000, of_events),
        ],
    ]


def sampler(ours: Ours) -> Rows:
    rows = []
    for count in (10_000, 1_000_000):
        works = [ours.work(f"sample_into {count}"), ours.work(f"sample {count}"), by_root(count), by_madspace(count)]
        kept, fresh, root, madspace = interleaved(works, ROUNDS)
        rates = [str(figure.per(count / 1e6)) for figure in (kept, root, madspace)]
        rows.append([f"{count:,}", *rates, str(least(root, madspace) / kept), str(least(root, madspace) / fresh)])
    return rows
