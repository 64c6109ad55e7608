"""Builds from nothing, and what one chain costs a user's crate."""

import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

from measure import PROJECT, Rows, Run, run
from timing import interleaved

FIRST_COMMAND = "cargo run -q --release -- fit 2+2+3 examples/gluino.csv"
TESTS = "cargo test -q --workspace"


def checkout(commit: str, folder: Path) -> Path:
    """The commit's files, with the crates that they need downloaded."""
    folder.mkdir(parents=True, exist_ok=True)
    archive = subprocess.run(["git", "archive", commit], cwd=PROJECT, stdout=subprocess.PIPE, check=True).stdout
    subprocess.run(["tar", "x"], cwd=folder, input=archive, check=True)
    run("cargo", "fetch", "-q", folder=folder)
    return folder


def within(folder: Path, *command: str) -> Run:
    """With a target folder of its own."""
    return run("env", "-u", "CARGO_TARGET_DIR", *command, folder=folder)


def cold(folder: Path, *command: str) -> Run:
    shutil.rmtree(folder / "target", ignore_errors=True)
    return within(folder, *command)


def cold_time(folder: Path, command: str) -> float:
    return cold(folder, *command.split()).seconds


def cold_cpu_time(folder: Path, command: str) -> float:
    """That of a process of its own, which starts from zero."""
    script = (
        "import os, subprocess, sys; subprocess.run(sys.argv[1:], stdout=2, check=True); print(sum(os.times()[2:4]))"
    )
    return float(cold(folder, sys.executable, "-c", script, *command.split()).output)


def from_nothing(folder: Path) -> Rows:
    """Of the last commit. Each run takes minutes, which evens out the noise, so there is one round of the tests."""
    clone = checkout("HEAD", folder)
    [build] = interleaved([partial(cold_time, clone, FIRST_COMMAND)], 2)
    [tests] = interleaved([partial(cold_cpu_time, clone, TESTS)], 1)
    return [
        ["the first `cargo run --release`, on the clock", str(build)],
        ["`cargo test --workspace`, in CPU time", str(tests)],
    ]


def one_chain(folder: Path) -> Rows:
    crate = folder / "user"
    (crate / "src").mkdir(parents=True)
    manifest = f'[package]\nname = "user"\nedition = "2024"\n[dependencies]\ncascade-runtime.path = "{PROJECT}/cascade-runtime"'
    (crate / "Cargo.toml").write_text(manifest)
    shutil.copy(PROJECT / "Cargo.lock", crate)

    def check(expression: str) -> float:
        (crate / "src/main.rs").write_text(f"use cascade_runtime::*; fn main() {{ let _chain = {expression}; }}")
        return run("cargo", "check", "-q", "--config", "build.incremental=false", folder=crate).seconds

    expressions = ["Spin::One", "cascade!(2+2+3)", "cascade!(2+2+2+2+2+2+2+2)", "cascade!(5+5+5)"]
    check(expressions[0])
    times = interleaved([partial(check, expression) for expression in expressions], 5)
    titles = ["no chain", *(f"`{expression}`" for expression in expressions[1:])]
    return [[title, str(seconds)] for title, seconds in zip(titles, times, strict=True)]
