"""Runs the manual's `console` and `python` blocks. Its `rust` blocks are doctests."""

import re
import runpy
import subprocess
from pathlib import Path

import pytest
from conftest import blocks, shape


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
