"""Events arrive in many containers, and all give the same numbers."""

import awkward as ak
import cascade_fit
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pylhe
import pytest
import uproot
import vector
from conftest import DATA, cascade, cascade_json


def named(events):
    components = enumerate(["E", "px", "py", "pz"])
    return {f"{name}{i + 1}": np.array(events[:, i, c]) for c, name in components for i in range(events.shape[1])}


def momenta(events):
    return {name: np.array(events[..., c]) for c, name in enumerate(["E", "px", "py", "pz"])}


@pytest.mark.parametrize("name", ["double", "ptetaphim_float"])
def test_a_tree_read_by_uproot_gives_the_programs_numbers(chain, name):
    path = DATA / f"tables/gluino_chi1_223_narrow_{name}.root"
    with uproot.open(path) as file:
        fit = chain.fit(file[file.keys()[0]].arrays(), seed=7)
    assert fit.to_dict()["masses"] == cascade_json("fit", "2+2+3", path, "--seed", 7)["masses"]


@pytest.mark.parametrize(
    "pack",
    [
        np.array,
        named,
        lambda events: np.array(events).reshape(len(events), -1),
        lambda events: pd.DataFrame(named(events)).assign(label="text"),
        lambda events: ak.Array(named(events)),
        lambda events: ak.from_regular(vector.zip(momenta(events))),
        lambda events: [vector.array(momenta(events[:, i])) for i in range(4)],
    ],
)
def test_containers_give_the_same_events(events, pack):
    np.testing.assert_allclose(cascade_fit.read(pack(events)), events, rtol=1e-12)


def test_an_rntuple_is_read_through_uproot(events, tmp_path):
    with uproot.recreate(tmp_path / "events.root") as file:
        file.mkrntuple("events", ak.Array(named(events)))
    with uproot.open(tmp_path / "events.root") as file:
        np.testing.assert_allclose(cascade_fit.read(file["events"]), events, rtol=1e-12)
    with pytest.raises(ValueError, match="RNTuple"):
        cascade_fit.read(tmp_path / "events.root")


def test_other_libraries_read_what_the_program_writes(tmp_path):
    for name in ["events.lhe", "events.parquet"]:
        cascade("sample", "2+2+3", "--masses", "500,400,150,100", "-n", 20, "--boost", "-o", tmp_path / name)
    ours = cascade_fit.read(tmp_path / "events.parquet")
    np.testing.assert_array_equal(pq.read_table(tmp_path / "events.parquet")["px2"], ours[:, 1, 1])
    records = pylhe.LHEFile.fromfile(tmp_path / "events.lhe").events
    energies = [[particle.e for particle in event.particles if particle.id // 100 == 99002] for event in records]
    np.testing.assert_allclose(energies, ours[..., 0], rtol=1e-9)


def test_mistakes_raise_ordinary_exceptions(chain, events, tmp_path):
    broken = np.array(events)
    broken[4, 1, 2] = np.nan
    for error, message, call in [
        (ValueError, "daughter", lambda: cascade_fit.Chain("2+1+3")),
        (ValueError, "event 5", lambda: chain.fit(broken)),
        (ValueError, "visible", lambda: chain.fit(np.array(events)[:, :3])),
        (ValueError, "shape", lambda: chain.fit(np.zeros(7))),
        (ValueError, "mass", lambda: chain.sample([100, 400, 150, 100])),
        (TypeError, "widht", lambda: chain.fit(events, widht=1)),
        (FileNotFoundError, "absent", lambda: chain.fit(tmp_path / "absent.csv")),
    ]:
        with pytest.raises(error, match=message):
            call()
