"""The peers' times for unweighted 2+2+3 events of (500, 400, 150, 100) with 5 GeV visibles."""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray
from timing import Work, timed

# madspace is fastest in batches that fit the cache, so a larger call is made of them.
BATCH = 10_000

# The bound on the three-body weight is the largest of a million trials, far tighter than ROOT's own.
GENERATOR = """
#pragma cling optimize(3)
#include <TGenPhaseSpace.h>
#include <TRandom.h>
const double first[] = {5, 400}, second[] = {5, 150}, third[] = {5, 5, 100};
double tightest_bound() {
    TLorentzVector z(0, 0, 0, 150);
    TGenPhaseSpace decay;
    decay.SetDecay(z, 3, third);
    double bound = 0;
    for (int trial = 0; trial < 1000000; ++trial) bound = std::max(bound, decay.Generate());
    return bound;
}
std::size_t generate(int count, double bound) {
    static std::vector<double> momenta;
    momenta.clear();
    momenta.reserve(16 * count);
    TLorentzVector x(0, 0, 0, 500);
    TGenPhaseSpace a, b, c;
    a.SetDecay(x, 2, first);
    for (int event = 0; event < count; ++event) {
        a.Generate();
        b.SetDecay(*a.GetDecay(1), 2, second);
        b.Generate();
        c.SetDecay(*b.GetDecay(1), 3, third);
        while (c.Generate() < bound * gRandom->Rndm()) {}
        for (auto* p : {a.GetDecay(0), b.GetDecay(0), c.GetDecay(0), c.GetDecay(1)})
            momenta.insert(momenta.end(), {p->E(), p->Px(), p->Py(), p->Pz()});
    }
    return momenta.size();
}
"""


@functools.cache
def root() -> tuple[Any, float]:
    import ROOT

    ROOT.gInterpreter.Declare(GENERATOR)
    return ROOT.generate, ROOT.tightest_bound()


def by_root(count: int) -> Work:
    generate, bound = root()
    generate(1, bound)
    return timed(lambda: generate(count, bound), max(1, 100_000 // count))


def by_madspace(count: int) -> Work:
    import madspace

    context, rng = madspace.Context(1), np.random.default_rng(1)
    at_rest, moving, three_body = (
        madspace.FunctionRuntime(mapping.forward_function(), context)
        for mapping in (madspace.TwoBodyDecay(True), madspace.TwoBodyDecay(False), madspace.ThreeBodyDecay(False))
    )
    masses = {mass: np.full(BATCH, float(mass)) for mass in (500, 400, 150, 100, 5)}

    def weighted() -> tuple[list[NDArray[np.float64]], NDArray[np.float64]]:
        uniforms = rng.random((9, BATCH))
        p1, y, _ = at_rest(*uniforms[:2], masses[500], masses[5], masses[400])
        p2, z, _ = moving(*uniforms[2:4], masses[400], masses[5], masses[150], y)
        p3, p4, _, weights = three_body(*uniforms[4:], masses[150], masses[5], masses[5], masses[100], z)
        return [p1, p2, p3, p4], weights

    weights = np.concatenate([weighted()[1] for _ in range(20)])
    bound = weights.max()

    def unweighted() -> list[NDArray[np.float64]]:
        visibles, weights = weighted()
        kept = weights > bound * rng.random(BATCH)
        return [visible[kept] for visible in visibles]

    batches = count / (BATCH * weights.mean() / bound)
    batch = timed(unweighted, max(10, round(batches)))
    return lambda: float(batches * batch())
