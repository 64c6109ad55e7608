"""Timing of calls and of the program."""

import os
import subprocess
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
    megabytes: float


def run(*command: object, folder: Path = PROJECT) -> Run:
    """Runs a command that must succeed, and measures its time and peak memory."""
    start = time.perf_counter()
    words = [str(word) for word in command]
    with subprocess.Popen(words, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise RuntimeError(f"{' '.join(words)} failed")
    return Run(output, time.perf_counter() - start, usage.ru_maxrss / 1024)


def cascade(arguments: str, *more: object) -> Run:
    return run(PROGRAM, *arguments.split(), *more)
