"""Which analysis to run on ATLAS's lepton-and-jets events, tried on Pythia's top pairs through a simple detector.

The one with the least rms error is taken.
"""

import json
import subprocess
import tempfile
from contextlib import chdir
from pathlib import Path
from typing import Any

import numpy as np
from measure import PROGRAM, PROJECT, publish
from numpy.typing import NDArray

Array = NDArray[np.float64]

TOP_MASS, SAMPLES, EVENTS = 172.5, 16, 648
SETTINGS = [
    "Beams:eCM = 13000",
    "Top:gg2ttbar = on",
    "Top:qqbar2ttbar = on",
    f"6:m0 = {TOP_MASS}",
    "24:onMode = off",
    "24:onPosIfAny = 11 13",
    "24:onNegIfAny = 1 2 3 4 5",
    "PartonLevel:MPI = off",
    "Print:quiet = on",
]

# The detector: the jets' stochastic and constant term, the lepton's error, and that of the missing momentum in GeV.
JET_TERMS, LEPTON_ERROR, MISSING_ERROR = (1.0, 0.05), 0.02, 15.0
TAG_RATES = {True: 0.7, False: 0.02}
JET_RADIUS, JET_PT, LEPTON_PT, MAX_ETA = 0.4, 20.0, 27.0, 2.5

COMMON = (
    "--fix Y=80.4,invisible=0 --widths 1.4,2.1,0 --angular Y=0.3,0.7,0 --resolution 1/sqrt+0.1,0.02 --background fit"
)
CUTS = f"--min-pt {JET_PT:.0f},{LEPTON_PT:.0f} --max-eta {MAX_ETA} --min-dr {JET_RADIUS}"
ANALYSES = {
    "the pair mass, with the cuts ignored": "",
    "the pair mass, with a free shape for the cuts": CUTS,
    "the missing momentum to 20 GeV, with the cuts' efficiency": f"{CUTS} --missing-resolution 20",
}


def components(momentum: Any) -> Array:
    return np.array([momentum.e(), momentum.px(), momentum.py(), momentum.pz()])


def pt_eta_phi(p: Array) -> tuple[float, float, float]:
    pt = float(np.hypot(p[1], p[2]))
    return pt, float(np.arcsinh(p[3] / pt)), float(np.arctan2(p[2], p[1]))


def is_near(a: Array, b: Array) -> bool:
    (_, eta, phi), (_, other_eta, other_phi) = pt_eta_phi(a), pt_eta_phi(b)
    return bool(np.hypot(eta - other_eta, (phi - other_phi + np.pi) % (2 * np.pi) - np.pi) < JET_RADIUS)


def passes(p: Array, least_pt: float) -> bool:
    pt, eta, _ = pt_eta_phi(p)
    return bool(p[0] > 0 and pt > least_pt and abs(eta) < MAX_ETA)


def pairings(pythia: Any, finder: Any, rng: np.random.Generator) -> list[Array]:
    """The rows of the current event: each tagged jet with the lepton and the missing momentum."""
    decayed = [particle for particle in pythia.process if particle.status() > 0]
    quarks = [components(it.p()) for it in decayed if it.idAbs() == 5]
    [lepton] = [components(it.p()) for it in decayed if it.idAbs() in (11, 13)]
    [neutrino] = [components(it.p()) for it in decayed if it.idAbs() in (12, 14)]
    lepton *= rng.normal(1, LEPTON_ERROR)

    finder.analyze(pythia.event)
    true = [components(finder.p(index)) for index in range(finder.sizeJet())]
    true = [jet for jet in true if not is_near(jet, lepton)]
    measured = [jet * rng.normal(1, np.hypot(JET_TERMS[0] / np.sqrt(jet[0]), JET_TERMS[1])) for jet in true]
    missing = (neutrino + sum(true) - sum(measured))[1:3] + rng.normal(0, MISSING_ERROR, 2)
    jets = [jet for jet in measured if passes(jet, JET_PT)]
    if not passes(lepton, LEPTON_PT) or not 3 <= len(jets) <= 5:
        return []
    tagged = [jet for jet in jets if rng.random() < TAG_RATES[any(is_near(jet, quark) for quark in quarks)]]
    return [np.concatenate([jet, lepton, missing]) for jet in tagged]


def simulate(folder: Path) -> list[Path]:
    # The module reads a file of the current folder as it is imported, and fails on a Cargo.toml.
    with chdir(folder):
        import pythia8mc

    pythia, rng = pythia8mc.Pythia("", False), np.random.default_rng(1)
    if not all(map(pythia.readString, SETTINGS)) or not pythia.init():
        raise RuntimeError("Pythia did not start")
    # Anti-kt jets of the visible particles.
    finder = pythia8mc.SlowJet(-1, JET_RADIUS, 10.0, 4.5, 2)
    tables = [folder / f"{number}.csv" for number in range(SAMPLES)]
    for table in tables:
        events: list[list[Array]] = []
        while len(events) < EVENTS:
            if pythia.next() and (rows := pairings(pythia, finder, rng)):
                events.append(rows)
        header = "E1,px1,py1,pz1,E2,px2,py2,pz2,met_px,met_py"
        np.savetxt(table, np.concatenate(events), delimiter=",", header=header, comments="")
    return tables


def summary(name: str, tables: list[Path]) -> list[str]:
    options = f"{COMMON} {ANALYSES[name]} --draws 200 --json".split()
    runs = [subprocess.run([PROGRAM, "fit", "2+2", it, *options], capture_output=True, check=False) for it in tables]
    fits = [json.loads(run.stdout) for run in runs if run.returncode == 0]
    offsets = np.array([fit["masses"][0]["value"] - TOP_MASS for fit in fits])
    error = np.median([np.ptp(fit["masses"][0]["interval68"]) / 2 for fit in fits])
    figures = [f"{figure:.1f}" for figure in (np.sqrt(np.mean(offsets**2)), offsets.mean(), error)]
    return [name, *figures, str(sum(fit["status"] == "poor_fit" for fit in fits)), str(len(runs) - len(fits))]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        samples = simulate(Path(scratch))
        headings = ["analysis", "rms error", "bias", "stated error", "poor fits", "failed"]
        publish(
            PROJECT / "docs/reference/open-data.md", "atlas", headings, [summary(name, samples) for name in ANALYSES]
        )
