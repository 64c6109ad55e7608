"""Runs of the program, and the tables in the docs."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", PROJECT / "target"))
PROGRAM = TARGET / "release/cascade"

FIRST = "2+2+3 --masses 500,400,150,100 --visible-masses 5,5,5,5"

Rows = list[list[str]]


@dataclass
class Run:
    output: str
    seconds: float


def run(*command: object, folder: Path = PROJECT, may_fail: bool = False) -> Run:
    """Runs a command, and measures its time. One that may fail must still print its result."""
    start = time.perf_counter()
    done = subprocess.run([str(word) for word in command], cwd=folder, stdout=subprocess.PIPE, text=True, check=False)
    if not (may_fail and done.stdout):
        done.check_returncode()
    return Run(done.stdout, time.perf_counter() - start)


def with_memory(arguments: str, *more: object) -> tuple[Run, float]:
    """The program's run and its peak in MB. A child inherits its parent's peak, so a bare interpreter starts it."""
    script = (
        "import resource, subprocess, sys, time; start = time.perf_counter(); subprocess.run(sys.argv[1:], check=True); "
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, end='')"
    )
    output, figures = run(sys.executable, "-S", "-c", script, PROGRAM, *arguments.split(), *more).output.rsplit("\n", 1)
    seconds, kilobytes = map(float, figures.split())
    return Run(output, seconds), kilobytes / 1024


def cascade(arguments: str, *more: object, may_fail: bool = False) -> Run:
    return run(PROGRAM, *arguments.split(), *more, may_fail=may_fail)


def publish(page: Path, name: str, headings: list[str], rows: Rows) -> None:
    table = "".join(f"| {' | '.join(row)} |\n" for row in [headings, ["---"] * len(headings), *rows])
    print(table, flush=True)
    marker = f"<!-- {name} -->\n"
    before, rest = page.read_text().split(marker)
    draft = page.with_suffix(".draft")
    draft.write_text(f"{before}{marker}\n{table}\n{rest[rest.index('<!-- end -->') :]}")
    draft.replace(page)
