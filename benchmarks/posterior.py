"""The same likelihood in vectorised numpy, under emcee and started at the truth."""

from collections.abc import Callable
from pathlib import Path

import emcee
import numpy as np
from numpy.typing import NDArray
from timing import Work, timed

Array = NDArray[np.float64]

VISIBLE = 5.0
WALKERS = 64
STEPS = 12_000
TIMED_STEPS = 500
METRIC = np.array([1.0, -1.0, -1.0, -1.0])

ANGLES = np.pi * (np.arange(16) + 0.5) / 16


def root_of_triangle(a: Array | float, b: Array | float, c: Array | float) -> Array:
    return np.asarray(np.sqrt((a - b - c) ** 2 - 4 * b * c))


def volume(daughters: int, parent: Array, heir: Array) -> Array:
    """Up to a constant."""
    if daughters == 2:
        return root_of_triangle(parent**2, heir**2, VISIBLE**2) / parent**2
    parent, heir = parent[:, None], heir[:, None]
    half = ((parent - heir) ** 2 - 4 * VISIBLE**2) / 2
    s = 4 * VISIBLE**2 + half * (1 - np.cos(ANGLES))
    integrand = root_of_triangle(parent**2, heir**2, s) * np.sqrt(1 - 4 * VISIBLE**2 / s)
    return np.asarray((integrand * np.sin(ANGLES) * half / parent**2).sum(axis=1))


def log_likelihood(daughters: list[int], file: Path) -> Callable[[Array], Array]:
    """All that depends on the events alone is prepared, so a call is one matrix product."""
    momenta = np.loadtxt(file, delimiter=",", skiprows=1).reshape(-1, 4, 4)
    firsts = np.cumsum([0] + [count - 1 for count in daughters[:-1]])
    sums = np.stack([momenta[:, first:].sum(axis=1) for first in firsts], axis=1)
    gram = np.einsum("eim,ejm,m->eij", sums, sums, METRIC)
    squares = np.einsum("eii->ei", gram)
    affine = np.concatenate([np.broadcast_to(np.eye(len(daughters)), gram.shape), -squares[:, :, None]], axis=2) / 2
    form = np.einsum("eia,eij,ejb->abe", affine, np.linalg.inv(gram), affine).reshape(-1, len(momenta))
    largest = np.sqrt(squares[:, 0].max())

    def evaluate(masses: Array) -> Array:
        deltas = masses**2 - masses[:, -1:] ** 2
        deltas[:, -1] = 1.0
        rho2 = (deltas[:, :, None] * deltas[:, None, :]).reshape(len(masses), -1) @ form - masses[:, -1:] ** 2
        allowed = (rho2.min(axis=1) > 0) & (masses[:, 0] - masses[:, -1] > largest) & (masses[:, -1] > 0)
        inside, result = masses[allowed], np.full(len(masses), -np.inf)
        volumes = [volume(count, inside[:, i], inside[:, i + 1]) for i, count in enumerate(daughters)]
        result[allowed] = -len(momenta) * np.log(inside[:, 0] ** 2 * np.prod(volumes, axis=0))
        if len(daughters) == 3:
            result[allowed] -= 0.5 * np.log(rho2[allowed]).sum(axis=1)
        return result

    return evaluate


def by_emcee(daughters: list[int], truth: list[float], file: Path) -> Work:
    """The seconds for each effective draw, with the better of two moves. Burn-in is not charged."""
    likelihood, rng = log_likelihood(daughters, file), np.random.default_rng(1)
    near = np.array(truth) + 1e-3 * rng.normal(size=(100 * WALKERS, len(truth)))
    start = near[np.isfinite(likelihood(near))][:WALKERS]

    def tried(move: object) -> tuple[float, Work]:
        """A long run gives the steps that an effective draw takes, and short ones the time of a step."""
        sampler = emcee.EnsembleSampler(WALKERS, len(truth), likelihood, vectorize=True, moves=move)
        sampler.random_state = np.random.RandomState(1).get_state()
        state = sampler.run_mcmc(start, STEPS // 4, store=False)
        seconds = timed(lambda: sampler.run_mcmc(state, STEPS))()
        steps = float(sampler.get_autocorr_time(tol=0).max()) / WALKERS
        more = timed(lambda: sampler.run_mcmc(state, TIMED_STEPS, store=False))
        return steps * seconds, lambda: steps * more() / TIMED_STEPS

    return min(map(tried, (emcee.moves.StretchMove(), emcee.moves.DEMove())), key=lambda it: it[0])[1]
