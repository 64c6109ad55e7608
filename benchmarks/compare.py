"""Times Cascade beside its peers, and rewrites the tables of docs/reference/speed.md: all, or those that are named."""

import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

# The peers get one core too. This must come before numpy is imported.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import builds
import fits
import kernels
from measure import PROJECT, Rows, publish, run

# Each has its headings, and is measured in an empty folder.
TABLES: dict[str, tuple[str, Callable[[Path], Rows]]] = {
    "fits": ("fit | milliseconds", fits.ordinary_samples),
    "large": ("sample | events | seconds | µs an event | peak MB", fits.large_samples),
    "kernels": (
        "work | baseline | nanoseconds | ratio | % of the CPU's peak",
        lambda _: kernels.integrals_and_likelihood(kernels.Ours()),
    ),
    "sampler": (
        "events a call | `sample_into` | ROOT | madspace | ratio to the faster | ratio of `sample`",
        lambda _: kernels.sampler(kernels.Ours()),
    ),
    "draws": ("chain and masses | Cascade | numpy and emcee | ratio", fits.draws),
    "other": ("work | seconds | baseline | ratio", fits.other_work),
    "chain": ("in the crate | seconds", builds.one_chain),
    "builds": ("from nothing | seconds", builds.from_nothing),
}


def main() -> None:
    names = sys.argv[1:] or list(TABLES)
    if unknown := set(names) - set(TABLES):
        sys.exit(f"no table is called {', '.join(sorted(unknown))}: choose from {', '.join(TABLES)}")
    run("cargo", "build", "-q", "--release")
    for name in names:
        headings, measure = TABLES[name]
        with tempfile.TemporaryDirectory() as folder:
            publish(PROJECT / "docs/reference/speed.md", name, headings.split(" | "), measure(Path(folder)))


if __name__ == "__main__":
    main()
