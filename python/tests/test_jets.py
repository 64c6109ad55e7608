"""Jagged lists of jets, responses, and the worked example of docs/reference/jets.md."""

import pickle
from pathlib import Path

import awkward as ak
import cascade_fit
import numpy as np
import pandas as pd
import pytest
from conftest import DATA, PROJECT, cascade_json

PAIR = cascade_fit.Chain("2+2").with_("2+2")
PARTICLES = ["jet*", "lep1", "jet*", "lep2"]
FIELDS = ["pt", "eta", "phi", "m"]
CUTS = {"min_pt": [30, 20, 30, 20], "max_eta": 2.5, "max_candidates": 3}


@pytest.fixture(scope="module")
def table():
    return pd.read_csv(DATA / "showered/top_simulated.csv.gz", nrows=600)


def record(table, name):
    return ak.zip({field: table[f"{name}_{field}"].to_numpy() for field in FIELDS})


def jagged_jets(table):
    jets = ak.zip({field: table[[f"jet{number}_{field}" for number in range(1, 7)]].to_numpy() for field in FIELDS})
    jets = ak.from_regular(jets)
    return jets[~np.isnan(jets.pt)]


def written(events, path):
    cascade_fit.write(path, events)
    return pd.read_csv(path)


def test_a_jagged_array_stands_for_a_starred_name(table, tmp_path):
    jets, missing = jagged_jets(table), table[["met_px", "met_py"]].to_numpy()
    from_lists = cascade_fit.read([jets, record(table, "lep1"), jets, record(table, "lep2")], missing=missing)
    from_columns = cascade_fit.read(table, particles=PARTICLES, missing=True)
    ours, theirs = written(from_lists, tmp_path / "a.csv"), written(from_columns, tmp_path / "b.csv")
    np.testing.assert_array_equal(ours, theirs)
    assert np.array_equal(ours.filter(regex=r"jet\d_E").count(axis=1), ak.num(jets))
    with pytest.raises(ValueError, match="needs a `response`"):
        PAIR.fit(from_lists)


def test_slices_copies_and_pickles_keep_the_spare_jets_the_ids_and_the_truth(table, tmp_path):
    events = cascade_fit.read(table, particles=PARTICLES, truth=True, ids=True)
    whole = written(events, tmp_path / "whole.csv")
    assert {"jet6_E", "lep1_id", "true4_px", "invisible2_pz"} <= set(whole)
    for other in [events.copy(), pickle.loads(pickle.dumps(events)), np.concatenate([events[:100], events[100:]])]:
        pd.testing.assert_frame_equal(written(other, tmp_path / "other.csv"), whole, atol=1e-6)
    part = written(events[5::7], tmp_path / "part.csv")
    np.testing.assert_allclose(part, whole[5::7][part.columns], atol=1e-6)
    assert "jet4_E" in part


def test_a_fit_with_a_response_is_the_programs(table, checkout):
    table.to_csv("simulation.csv", index=False)
    options = {"response": "simulation.csv", "particles": PARTICLES, **CUTS}
    cascade_fit.write("toy.csv", PAIR.sample([167, 80.4, 0], 60, seed=1, **options))
    fit = PAIR.fit("toy.csv", fix={"Y": 80.4, "invisible": 0}, draws=100, **options)
    flags = (
        "--with 2+2 --particles jet*,lep1,jet*,lep2 --response simulation.csv --min-pt 30,20,30,20 --max-eta 2.5 "
        "--max-candidates 3 --fix Y=80.4,invisible=0 --draws 100"
    )
    theirs = cascade_json("fit", "2+2", "toy.csv", *flags.split())
    assert (fit.to_dict()["masses"], fit.response) == (theirs["masses"], theirs["response"])
    assert abs(fit.masses[0].value - 167) < 2 * np.ptp(fit.masses[0].interval68)


def test_a_table_of_records_may_hold_a_list_and_the_truth(table, tmp_path):
    names = ["lep1", "lep2", "true1", "true2", "true3", "true4", "invisible1", "invisible2"]
    records = {"jet": jagged_jets(table)} | {name: record(table, name) for name in names}
    missing = table[["met_px", "met_py"]].to_numpy()
    ours = cascade_fit.read(records, particles=PARTICLES, truth=True, missing=missing)
    theirs = cascade_fit.read(table, particles=PARTICLES, truth=True)
    pd.testing.assert_frame_equal(written(ours, tmp_path / "a.csv"), written(theirs, tmp_path / "b.csv"))


def test_the_worked_example_gives_the_top_and_the_w(checkout):
    fit = cascade_json("run", PROJECT / "examples/showered-tops.toml", "--report", "top.html")
    for mass, truth in zip(fit["masses"][:2], [167, 80.385], strict=True):
        error = np.ptp(mass["interval68"]) / 2
        assert fit["status"] == "ok" and abs(mass["value"] - truth) < 2.5 * error and error < 1.3
    assert "jet*" in Path("top.html").read_text()
