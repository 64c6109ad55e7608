"""Timing of calls and of the program, and the tables in the docs."""

import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
PROGRAM = PROJECT / "target/release/cascade"


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The shortest of several calls."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


@dataclass
class Run:
    output: str
    seconds: float


def run(*command: object, folder: Path = PROJECT) -> Run:
    """Runs a command that must succeed, and measures its time."""
    start = time.perf_counter()
    done = subprocess.run([str(word) for word in command], cwd=folder, stdout=subprocess.PIPE, text=True, check=True)
    return Run(done.stdout, time.perf_counter() - start)


def megabytes(arguments: str, *more: object) -> float:
    """The program's peak memory. A child inherits its parent's peak, so a bare interpreter starts it."""
    script = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    return int(run(sys.executable, "-S", "-c", script, PROGRAM, *arguments.split(), *more).output) / 1024


def cascade(arguments: str, *more: object) -> Run:
    return run(PROGRAM, *arguments.split(), *more)


def publish(page: Path, name: str, headings: list[str], rows: list[list[str]]) -> None:
    table = "".join(f"| {' | '.join(row)} |\n" for row in [headings, ["---"] * len(headings), *rows])
    print(table, flush=True)
    marker = f"<!-- {name} -->\n"
    before, rest = page.read_text().split(marker)
    draft = page.with_suffix(".draft")
    draft.write_text(f"{before}{marker}\n{table}\n{rest[rest.index('<!-- end -->') :]}")
    draft.replace(page)
