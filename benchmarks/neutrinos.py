"""The analytic reconstruction of dileptonic top pairs, after the description of CMS in arXiv:1505.04480.

Two mass shells leave each neutrino an ellipse, and the missing momentum leaves at most four points on the two.
Each event is solved a hundred times with smeared jets, leptons and W masses. Each time the solution with the lightest
pair is weighted by the spectrum of m(b l). The jets with the largest sum of weights win, and their tops are averaged.
"""

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple, ParamSpec, TypeVar, cast

import numpy as np
from numba import njit
from numpy.typing import NDArray

Array = NDArray[np.float64]
Four = tuple[float, float, float, float]

TOP, W, W_WIDTH, BOTTOM = 172.5, 80.385, 2.085, 4.8
SMEARINGS = 100

# The spectra of m(b l) and of the pair's mass have bins of so many GeV.
BIN = 5.0

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def compiled(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    return cast(Callable[Arguments, Result], njit(fastmath=True)(function))


def inlined(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    return cast(Callable[Arguments, Result], njit(inline="always")(function))


class Knowledge(NamedTuple):
    """What the rival learns from a simulation."""

    # For each range of a jet's pT, the true pT over the measured one and the turn in eta and phi, of matched jets.
    pt_edges: Array
    smearings: Array
    lepton_error: float
    lepton_jet_spectrum: Array
    pair_spectrum: Array
    # How often the right jets have each two ranks in pT.
    ranks: Array


class Tuning(NamedTuple):
    """The defaults are the published method, which knows no ranks since it has b-tags."""

    jets: int = 2
    # The part of a jet's correction that the missing momentum takes, and its own error in GeV.
    share: float = 1.0
    noise: float = 0.0
    weighs_ranks: bool = False
    # Whether all solutions count, each weighted by the spectrum of the pair's mass.
    weighs_pairs: bool = False
    # Whether the pT and the pair's mass are averaged themselves, over all choices of jets.
    averages_all: bool = False


@inlined
def dot(a: Four, b: Four) -> float:
    return a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3]


@inlined
def plus(a: Four, factor: float, b: Four) -> Four:
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2], a[3] + factor * b[3]


@inlined
def times(factor: float, a: Four) -> Four:
    return factor * a[0], factor * a[1], factor * a[2], factor * a[3]


@inlined
def momentum(pt: float, eta: float, phi: float, mass: float) -> Four:
    pz = pt * math.sinh(eta)
    return math.sqrt(pt * pt + pz * pz + mass * mass), pt * math.cos(phi), pt * math.sin(phi), pz


@compiled
def ellipse(jet: Four, lepton: Four, w_mass: float) -> tuple[bool, Four, Four, Four]:
    """Whether the neutrino has one, and its centre and two axes as four-vectors."""
    cross, square = dot(jet, lepton), BOTTOM * BOTTOM
    with_lepton, with_jet = 0.5 * w_mass * w_mass, 0.5 * (TOP * TOP - w_mass * w_mass - square) - cross
    centre = plus(times(with_lepton / cross, jet), (with_jet - square * with_lepton / cross) / cross, lepton)
    radius_squared = dot(centre, centre)
    if radius_squared <= 0 or centre[0] <= 0:
        return False, centre, centre, centre

    _, x, y, z = jet
    normal = (0.0, y * lepton[3] - z * lepton[2], z * lepton[1] - x * lepton[3], x * lepton[2] - y * lepton[1])
    # The time axis, less its part in the plane of the jet and the lepton.
    time = plus((1.0, 0.0, 0.0, 0.0), -lepton[0] / cross, jet)
    time = plus(time, -(jet[0] - square * lepton[0] / cross) / cross, lepton)
    first, second = (math.sqrt(-radius_squared / dot(normal, normal)), math.sqrt(-radius_squared / dot(time, time)))
    return True, centre, times(first, normal), times(second, time)


@compiled
def real_roots(b: float, c: float, d: float, e: float, roots: Array) -> int:
    """Fills in those of x^4 + b x^3 + c x^2 + d x + e by Ferrari's method, and gives their number."""
    p, q = c - 0.375 * b * b, d - 0.5 * b * c + 0.125 * b**3
    r = e - 0.25 * b * d + b * b * c / 16 - 3 * b**4 / 256
    # The largest root of the resolvent cubic, from its depressed form.
    linear, constant = -p * p / 12 - r, -(p**3) / 108 + p * r / 3 - q * q / 8
    cube = -0.5 * constant + cmath.sqrt(0.25 * constant * constant + linear**3 / 27)
    root = complex(np.cbrt(cube.real)) if cube.imag == 0 else cube ** (1 / 3)
    resolvent = (root - linear / (3 * root)).real - p / 3 if root != 0 else 0.0
    if resolvent <= 0:
        return 0
    count, width = 0, math.sqrt(2 * resolvent)
    for sign in (1.0, -1.0):
        discriminant = -2 * (p + resolvent) - sign * 2 * q / width
        if discriminant >= 0:
            for side in (1.0, -1.0):
                roots[count] = 0.5 * (sign * width + side * math.sqrt(discriminant)) - 0.25 * b
                count += 1
    return count


@compiled
def solve(
    visibles: tuple[Four, Four, Four, Four], w_masses: tuple[float, float], missing: tuple[float, float], tops: Array
) -> int:
    """Fills in both tops for each solution, and gives their number. The last row is room to work in."""
    jet, lepton, other_jet, other_lepton = visibles
    exists, centre, first, second = ellipse(jet, lepton, w_masses[0])
    if not exists:
        return 0
    exists, other, third, fourth = ellipse(other_jet, other_lepton, w_masses[1])
    area = third[1] * fourth[2] - third[2] * fourth[1]
    if not exists or area == 0:
        return 0

    # The cosine u and the sine v on the second ellipse are linear in those on the first.
    x, y = missing[0] - centre[1] - other[1], missing[1] - centre[2] - other[2]
    u0, v0 = (x * fourth[2] - y * fourth[1]) / area, (y * third[1] - x * third[2]) / area
    uc, vc = (first[2] * fourth[1] - first[1] * fourth[2]) / area, (first[1] * third[2] - first[2] * third[1]) / area
    us, vs = (
        (second[2] * fourth[1] - second[1] * fourth[2]) / area,
        (second[1] * third[2] - second[2] * third[1]) / area,
    )
    # With t = tan(angle / 2), each times 1 + t^2 is a quadratic in t, and u^2 + v^2 = 1 is a quartic.
    u2, u1, un, v2, v1, vn = u0 - uc, 2 * us, u0 + uc, v0 - vc, 2 * vs, v0 + vc
    lead = u2 * u2 + v2 * v2 - 1
    cubic, linear = 2 * (u2 * u1 + v2 * v1), 2 * (u1 * un + v1 * vn)
    square, constant = u1 * u1 + v1 * v1 + 2 * (u2 * un + v2 * vn) - 2, un * un + vn * vn - 1
    count = real_roots(cubic / lead, square / lead, linear / lead, constant / lead, tops[4, 0])

    for index in range(count):
        t = tops[4, 0, index]
        cos, sin = (1 - t * t) / (1 + t * t), 2 * t / (1 + t * t)
        top = plus(plus(plus(plus(centre, cos, first), sin, second), 1.0, jet), 1.0, lepton)
        neutrino = plus(plus(other, u0 + uc * cos + us * sin, third), v0 + vc * cos + vs * sin, fourth)
        other_top = plus(plus(neutrino, 1.0, other_jet), 1.0, other_lepton)
        for axis in range(4):
            tops[index, 0, axis], tops[index, 1, axis] = top[axis], other_top[axis]
    return count


@inlined
def height(spectrum: Array, mass_squared: float) -> float:
    return float(spectrum[min(int(math.sqrt(max(mass_squared, 0.0)) / BIN), len(spectrum) - 1)])


@compiled
def smeared(jets: Array, known: Knowledge, out: Array) -> None:
    """Each jet once for each smearing: its four-momentum, and what that adds to its measured px and py."""
    for index in range(len(jets)):
        pt, eta, phi = jets[index, 0], jets[index, 1], jets[index, 2]
        choices, measured = known.smearings[np.searchsorted(known.pt_edges, pt)], momentum(pt, eta, phi, 0.0)
        for smearing in range(SMEARINGS):
            pick = np.random.randint(len(choices))
            quark = momentum(pt * choices[pick, 0], eta + choices[pick, 1], phi + choices[pick, 2], BOTTOM)
            for axis in range(4):
                out[index, smearing, axis] = quark[axis]
            out[index, smearing, 4], out[index, smearing, 5] = quark[1] - measured[1], quark[2] - measured[2]


@inlined
def four(row: Array) -> Four:
    return row[0], row[1], row[2], row[3]


@compiled
def add_solutions(tops: Array, count: int, weight: float, known: Knowledge, tuning: Tuning, sums: Array) -> float:
    """Adds to the sums each weighted top with its pT and the pair's mass, and gives the sum of the weights."""
    total, lightest, least = 0.0, 0, 1e30
    for index in range(count):
        pair = plus(four(tops[index, 0]), 1.0, four(tops[index, 1]))
        tops[4, 1, index] = weight * height(known.pair_spectrum, dot(pair, pair)) if tuning.weighs_pairs else 0.0
        if dot(pair, pair) < least:
            lightest, least = index, dot(pair, pair)
    if not tuning.weighs_pairs:
        tops[4, 1, lightest] = weight
    for index in range(count):
        own, pair = tops[4, 1, index], plus(four(tops[index, 0]), 1.0, four(tops[index, 1]))
        total += own
        for side in range(2):
            for axis in range(4):
                sums[side, axis] += own * tops[index, side, axis]
            if tuning.averages_all:
                sums[side, 4] += own * math.sqrt(tops[index, side, 1] ** 2 + tops[index, side, 2] ** 2)
                sums[side, 5] += own * math.sqrt(dot(pair, pair))
    return total


@compiled
def weigh(
    quarks: tuple[Array, Array], rest: Array, known: Knowledge, tuning: Tuning, tops: Array, sums: Array
) -> float:
    """The sum of weights of one choice of jets. `rest` has each smearing's leptons, W masses and missing momentum."""
    total = 0.0
    for smearing in range(SMEARINGS):
        one, other, own = quarks[0][smearing], quarks[1][smearing], rest[smearing]
        visibles = (four(one), four(own), four(other), four(own[4:]))
        weight = height(known.lepton_jet_spectrum, BOTTOM * BOTTOM + 2 * dot(visibles[0], visibles[1]))
        weight *= height(known.lepton_jet_spectrum, BOTTOM * BOTTOM + 2 * dot(visibles[2], visibles[3]))
        if weight > 0:
            missing = (own[10] - tuning.share * (one[4] + other[4]), own[11] - tuning.share * (one[5] + other[5]))
            count = solve(visibles, (own[8], own[9]), missing, tops)
            total += add_solutions(tops, count, weight, known, tuning, sums) if count else 0.0
    return total


@compiled
def smeared_rest(leptons: Array, missing: Array, known: Knowledge, tuning: Tuning, rest: Array) -> None:
    for smearing in range(SMEARINGS):
        for axis in range(2):
            rest[smearing, 10 + axis] = missing[axis] + (tuning.noise * np.random.normal() if tuning.noise else 0.0)
    for side in range(2):
        lepton = momentum(leptons[side, 0], leptons[side, 1], leptons[side, 2], 0.0)
        for smearing in range(SMEARINGS):
            error = known.lepton_error * np.random.normal()
            for axis in range(4):
                rest[smearing, 4 * side + axis] = (1 + error) * lepton[axis]
            for axis in range(2):
                rest[smearing, 10 + axis] -= error * lepton[1 + axis]
            # A Breit-Wigner, within some twenty widths.
            rest[smearing, 8 + side] = W + 0.5 * W_WIDTH * math.tan(3.09 * (np.random.random() - 0.5))


@compiled
def reconstruct(jets: Array, leptons: Array, missing: Array, known: Knowledge, tuning: Tuning) -> tuple[Array, Array]:
    """For each event the index of each lepton's jet, or -1 without a solution, and the means of `add_solutions`.

    Jets and leptons are rows of pT, eta and phi. The jets fall in pT, and an absent one has a pT of zero.
    """
    np.random.seed(1)
    chosen, results = np.full((len(jets), 2), -1.0), np.zeros((len(jets), 2, 6))
    quarks, rest = np.zeros((jets.shape[1], SMEARINGS, 6)), np.zeros((SMEARINGS, 12))
    tops, sums = np.zeros((5, 2, 4)), np.zeros((2, 6))
    for event in range(len(jets)):
        count, best, scores = min(tuning.jets, int(np.count_nonzero(jets[event, :, 0]))), 0.0, 0.0
        smeared(jets[event, :count], known, quarks)
        smeared_rest(leptons[event], missing[event], known, tuning, rest)
        for one in range(count):
            for other in range(count):
                sums[:] = 0
                total = weigh((quarks[one], quarks[other]), rest, known, tuning, tops, sums) if one != other else 0.0
                score = total * (known.ranks[one, other] if tuning.weighs_ranks else 1.0)
                scores += score
                if score > 0 and (tuning.averages_all or score > best):
                    results[event] += (sums / total - results[event]) * (score / scores if tuning.averages_all else 1.0)
                if score > best:
                    best, chosen[event, 0], chosen[event, 1] = score, one, other
    return chosen, results
