import json
import os
import re
import subprocess
from pathlib import Path

import cascade_fit
import pytest

PROJECT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("CASCADE_PROGRAM", PROJECT / "target/debug/cascade"))
DATA = PROJECT / "tests/data"
MASSES = [500, 400, 150, 100]


def cascade(*arguments):
    return subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, text=True, check=True).stdout


def cascade_json(*arguments):
    return json.loads(cascade(*arguments, "--json"))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (PROJECT / page).read_text(), re.DOTALL | re.MULTILINE)


def shape(text):
    """Without what depends on the CPU's vector instructions: the digits, and whether a wrong chain just fits."""
    text = re.sub(r"(?m)^([\d+]+ +)poor_fit", r"\1ok", text)
    return re.sub(r"[-−+]?[\d.]+", "#", text).split()


def estimates(text):
    """Each value that has errors, with their mean."""
    rows = re.findall(r"(-?[\d.]+) +\+([\d.]+) -([\d.]+) ", text)
    return [(float(value), (float(up) + float(down)) / 2) for value, up, down in rows]


def assert_as_shown(printed, shown):
    """Another CPU gives other random numbers, so a value may move by its error and an error by a half. Counts may not."""
    assert shape(printed) == shape(shown)
    for ours, (value, error) in zip(estimates(printed), estimates(shown), strict=True):
        assert ours == (pytest.approx(value, abs=error), pytest.approx(error, rel=0.5)), printed
    evidences = [re.findall(r"(-[\d.]+) ± ([\d.]+)", text) for text in (printed, shown)]
    for (ours, _), (value, error) in zip(*evidences, strict=True):
        assert float(ours) == pytest.approx(float(value), abs=6 * float(error)), printed
    counts = [re.findall(r"\d+ (?:events|cascades|toys)", text) for text in (printed, shown)]
    assert counts[0] == counts[1]


def run_as_shown(session):
    """Runs one command of a `console` block of the manual, and gives what it prints."""
    command, shown = session.removeprefix("$ ").split("\n", 1)
    command = command.replace("cargo run --release --", "cascade")
    run = subprocess.run(command, shell=True, check=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert_as_shown(run.stdout, shown)
    return run.stdout


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    for folder in ["examples", "tests"]:
        (tmp_path / folder).symlink_to(PROJECT / folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(PROGRAM.parent), prepend=os.pathsep)


@pytest.fixture(scope="session")
def chain():
    return cascade_fit.Chain("2+2+3")


@pytest.fixture(scope="session")
def events(chain):
    return chain.sample(MASSES, 100, visible_masses=[5] * 4, seed=1)


@pytest.fixture(scope="session")
def fit(chain, events):
    return chain.fit(events)
