"""Runs the manual's `console` and `python` blocks. Its `rust` blocks are doctests."""

import os
import re
import runpy
import subprocess
from pathlib import Path

import pytest
from conftest import PROGRAM, PROJECT


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (PROJECT / page).read_text(), re.DOTALL | re.MULTILINE)


def shape(text):
    """Without what depends on the CPU's vector instructions: the digits, and whether a wrong chain just fits."""
    text = re.sub(r"(?m)^([\d+]+ +)poor_fit", r"\1ok", text)
    return re.sub(r"[-−+]?[\d.]+", "#", text).split()


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    for folder in ["examples", "tests"]:
        (tmp_path / folder).symlink_to(PROJECT / folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(PROGRAM.parent), prepend=os.pathsep)


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_commands_print_what_is_shown(page, checkout):
    sessions = re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]
    assert sessions
    for session in sessions:
        command, shown = session.split("\n", 1)
        command = command.replace("cargo run --release --", "cascade")
        run = subprocess.run(
            command, shell=True, check=False, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        assert run.returncode == int(": ruled_out" in shown), run.stdout
        if shown:
            assert shape(run.stdout) == shape(shown), command


def test_python_examples_run(checkout):
    script = Path("examples.py")
    script.write_text("".join(blocks("docs/python.md", "python")))
    assert runpy.run_path(str(script))["fit"].status == "ok"
