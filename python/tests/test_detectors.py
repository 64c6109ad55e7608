"""The recipes and the worked examples for detectors' files, and the keywords that they lead to."""

import os
import re
import runpy
import subprocess
import warnings
from pathlib import Path

import awkward as ak
import cascade_fit
import numpy as np
import pandas as pd
import pytest
import uproot
import vector
from conftest import DATA, PROGRAM, PROJECT, assert_as_shown, blocks, cascade_json

PAGE, OPEN_DATA = "docs/guide/detector-table.md", "docs/reference/open-data.md"
WEIGHTS = np.linspace(1, 2, 50)
TOP = cascade_fit.Chain("2+2")
RECORDED = Path(os.environ.get("CASCADE_SHARED", "")).resolve() / "recorded"
recorded = pytest.mark.skipif("CASCADE_SHARED" not in os.environ, reason="needs the experiments' files")


def recipe(table, particles=(), release="2020", **names):
    """Runs the one that writes this table, with other names if they are given, and reads that."""
    [code] = [block for block in blocks(PAGE, "python") + blocks(OPEN_DATA, "python") if f'"{table}"' in block]
    for old, new in names.items():
        code = code.replace(f'"{old}"', f'"{new}"')
    Path("recipe.py").write_text(code.replace('releases["2020"]', f'releases["{release}"]'))
    with warnings.catch_warnings():
        warnings.simplefilter("error", cascade_fit.CascadeWarning)
        warnings.filterwarnings("ignore", ".*event weights, from")
        runpy.run_path("recipe.py")
    return cascade_fit.read(table, missing=True, particles=particles)


def example(table):
    """Runs the command that reads this file. Gives its masses with their errors."""
    [session] = [block for block in blocks(PAGE, "console") + blocks(OPEN_DATA, "console") if table in block.split()]
    command, shown = session.removeprefix("$ ").split("\n", 1)
    printed = subprocess.run(command, shell=True, check=True, capture_output=True, text=True).stdout
    assert_as_shown(printed, re.sub(r"(?m)^warning: .*\n", "", shown))
    rows = re.findall(r"(?m)^(t|W) +([\d.]+) +\+([\d.]+) -([\d.]+)", printed)
    return {name: (float(value), (float(up) + float(down)) / 2) for name, value, up, down in rows}


def test_delphes_gives_a_top_with_all_its_jets(checkout):
    """The top's error is 1.3 to 1.6 GeV, by the seed and the CPU."""
    recipe("tops.csv", ["jet*", "lep1", "jet*", "lep2"])
    for (value, error), truth in zip(example("tops.csv").values(), [166, 80.4], strict=True):
        assert abs(value - truth) < 2.5 * error and error <= 1.8


def test_delphes_gives_the_table_of_a_response(checkout):
    other_file = {"tests/data/madgraph/delphes_tt_166.root": "tests/data/showered/delphes_with_truth.root"}
    recipe("tops.csv", ["jet*", "lep1", "jet*", "lep2"], **other_file)
    ours, stored = pd.read_csv("tops.csv"), pd.read_csv(DATA / "showered/delphes_tt_173.csv.gz", nrows=3)
    assert "invisible2_pz" in ours
    np.testing.assert_allclose(ours, stored[ours.columns], rtol=1e-6)


def test_two_b_jets_give_a_calibrated_top():
    fit = cascade_fit.Analysis(PROJECT / "examples/calibrated-tops.toml").run()
    for mass, truth in zip(fit.masses[:2], [166, 80.4], strict=True):
        error = np.ptp(mass.interval68) / 2
        assert fit.status == "ok" and abs(mass.value - truth) < 2.5 * error and error <= 2.2


@recorded
def test_cms_gives_the_w(checkout):
    Path("Wmunu.csv").symlink_to(RECORDED / "cms_Wmunu.csv")
    assert abs(example("Wmunu.csv")["W"][0] - 80.4) < 2.5
    assert "missing pT" in Path("w.html").read_text()


@recorded
def test_atlas_gives_the_top(checkout):
    Path("atlas.root").symlink_to(RECORDED / "atlas_ljets_data.root")
    assert 20 < np.median(np.hypot(*recipe("pairings.csv").missing.T)) < 200
    value, error = example("pairings.csv")["t"]
    assert abs(value - 172.5) < 2 * error and error <= 8


@recorded
def test_the_recipe_takes_a_real_nanoaod(checkout):
    Path("nano.root").symlink_to(RECORDED / "cms_nano2015_ttbar.root")
    muons = recipe("muon-and-jet.csv")[:, 1]
    assert len(muons) and np.allclose(muons[:, 0] ** 2 - (muons[:, 1:] ** 2).sum(axis=1), 0.1057**2, atol=1e-4)


@pytest.fixture(scope="module")
def tops():
    return TOP.sample([173, 80.4, 0], 50, visible_masses=[9, 0], missing_resolution=10, min_pt=[21, 21], seed=1)


def lists(momenta, unit, names, **more):
    """Lists of one particle each, under these names for pt, eta, phi and the mass or the energy."""
    four = vector.array(dict(zip(["E", "px", "py", "pz"], np.asarray(momenta).T * unit, strict=True)))
    columns = {name: getattr(four, "E" if name.upper() == "E" else name.lower()) for name in names}
    columns |= {name: np.full(len(momenta), value) for name, value in more.items()}
    return ak.unflatten(ak.zip(columns), np.ones(len(momenta), dtype=int))


def polar(tops, unit):
    px, py = tops.missing.T
    return unit * np.hypot(px, py), np.arctan2(py, px)


def save(path, tree, branches, **names):
    with uproot.recreate(path) as file:
        types = {name: ak.Array(values).type.content for name, values in branches.items()}
        file.mktree(tree, types, **names).extend(branches)


def assert_is_named(path, layout):
    run = subprocess.run([PROGRAM, "fit", "2+2", path], capture_output=True, text=True, check=False)
    assert run.returncode == 2 and f"layout of {layout}" in run.stderr and PAGE in run.stderr


@pytest.mark.parametrize(("tagger", "met"), [("btagCSVV2", "MET"), ("btagUParTAK4B", "PFMET")])
def test_nanoaod_is_named_and_its_recipe_gives_the_events_back(tops, checkout, tagger, met):
    names = ["pt", "eta", "phi", "mass"]
    branches = {"Jet": lists(tops[:, 0], 1, names, **{tagger: 0.9}), "Muon": lists(tops[:, 1], 1, names)}
    # Some events get a second jet, so that the lists vary in length.
    branches["Jet"] = ak.concatenate([branches["Jet"], branches["Jet"][branches["Jet"].eta > 0]], axis=1)
    branches |= dict(zip([f"{met}_pt", f"{met}_phi"], polar(tops, 1), strict=True))
    save("nano.root", "Events", branches | {"genWeight": WEIGHTS})
    events = recipe("muon-and-jet.csv", btagCSVV2=tagger, MET=met)
    assert np.array_equal(events.weights, WEIGHTS)
    assert np.allclose(events, tops) and np.allclose(events.missing, tops.missing)

    assert_is_named("nano.root", "NanoAOD")
    with uproot.open("nano.root") as file:
        ak.to_parquet(file["Events"].arrays(), "nano.parquet")
        with pytest.raises(ValueError, match="layout of NanoAOD"):
            TOP.fit(file["Events"])
    assert_is_named("nano.parquet", "NanoAOD")


@pytest.mark.parametrize(
    ("release", "tree", "unit", "energy", "size", "tag"),
    [("2020", "mini", 1e3, "E", "met_et", {"MV2c10": 0.9}), ("2025", "analysis", 1, "e", "met", {"btag_quantile": 4})],
)
def test_atlas_is_named_and_its_recipe_gives_the_events_back_in_gev(
    tops, checkout, release, tree, unit, energy, size, tag
):
    names = ["pt", "eta", "phi", energy]
    branches = {"jet": lists(tops[:, 0], unit, names, **tag), "lep": lists(tops[:, 1], unit, names)}
    branches |= dict(zip([size, "met_phi"], polar(tops, unit), strict=True))
    save("atlas.root", tree, branches | {"mcWeight": WEIGHTS}, counter_name="{}_n".format)
    events = recipe("pairings.csv", release=release)
    assert np.allclose(events, tops) and np.allclose(events.missing, tops.missing)
    assert np.array_equal(events.weights, WEIGHTS)
    assert_is_named("atlas.root", "ATLAS")


def test_records_keep_their_own_field_names_and_their_other_fields(tops):
    def record(momenta, prefix, names, **more):
        own = lists(momenta, 1, names, **more)[:, 0]
        return {prefix + name: own[name] for name in own.fields}

    jet = record(tops[:, 0], "Jet.", ["PT", "Eta", "Phi", "Mass"], DeltaEta=1.0, DeltaPhi=1.0, T=1.0)
    lepton = record(tops[:, 1], "lep_", ["pt", "eta", "phi"], ptcone30=1.0, charge=1)
    size, angle = polar(tops, 1)
    missing = ak.unflatten(ak.zip({"MissingET.MET": size, "MissingET.Eta": size, "MissingET.Phi": angle}), 1)
    events = cascade_fit.read([jet, lepton], missing=missing)
    assert np.allclose(events, tops) and np.allclose(events.missing, tops.missing)

    for visibles, given, cause in [
        ([jet, lepton], {"sumEt": size}, "not `sumEt`"),
        ([jet, lepton], {"MET": ak.Array([[1.0, 2.0]] * 50), "Phi": angle}, "one number for each event"),
        ([jet, lepton], missing[:10], "expected 50"),
        ([jet, ak.mask(ak.zip(lepton), np.arange(50) != 2)], missing, "event 3"),
    ]:
        with pytest.raises(ValueError, match=cause):
            cascade_fit.read(visibles, missing=given)


def test_terms_scales_and_calibrations_are_the_programs(checkout):
    detector, rows = {"resolution": ["0.5/sqrt+0.05", 0.02]}, [[173, 80.4, 0], [160, 80.4, 0], [190, 80.4, 0]]
    files = ["data.csv", "light.csv", "heavy.csv"]
    for seed, (file, masses) in enumerate(zip(files, rows, strict=True)):
        cascade_fit.write(file, TOP.sample(masses, 200, seed=seed, **detector))
    options = {"fix": {"Y": 80.4, "invisible": 0}, "scale_error": [0.02, 0], "draws": 100, **detector}
    fit = TOP.fit(files[0], calibration=files[1:], calibration_masses=rows[1:], **options)
    flags = (
        "--fix Y=80.4,invisible=0 --scale-error 0.02,0 --draws 100 --resolution 0.5/sqrt+0.05,0.02 "
        "--calibration light.csv --calibration-masses 160,80.4,0 --calibration heavy.csv --calibration-masses 190,80.4,0"
    )
    theirs = cascade_json("fit", "2+2", files[0], *flags.split())
    assert (fit.to_dict()["masses"], fit.calibration) == (theirs["masses"], theirs["calibration"])
    assert [source["name"] for source in fit.systematics] == ["scale of visible 1", "calibration"]
    assert np.ptp(fit.masses[0].statistical_interval68) < np.ptp(fit.masses[0].interval68)

    assert TOP.fit(files[0], calibration=files[1], calibration_masses=rows[1], **options).calibration["slopes"][0] == 1
    for wrong in [{"calibration": files[1]}, {"calibration": files[1], "calibration_masses": rows}]:
        with pytest.raises(ValueError, match="calibration_masses"):
            TOP.fit(files[0], **wrong)
