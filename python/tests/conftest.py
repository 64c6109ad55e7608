import json
import os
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


@pytest.fixture(scope="session")
def chain():
    return cascade_fit.Chain("2+2+3")


@pytest.fixture(scope="session")
def events(chain):
    return chain.sample(MASSES, 100, visible_masses=[5] * 4, seed=1)


@pytest.fixture(scope="session")
def fit(chain, events):
    return chain.fit(events)
