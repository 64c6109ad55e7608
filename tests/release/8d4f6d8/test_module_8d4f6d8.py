"""A script written against what commit 8d4f6d8 added. Do not edit it."""

import json
import pickle
from pathlib import Path

import cascade_fit
import numpy as np
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::cascade_fit.CascadeWarning")

STORED = Path(__file__).parent / "stored"
SEED = 1
SQUARK, TOP = [500, 350, 200, 100], [173, 80.4, 0]
CHAIN = cascade_fit.Chain("t > b W, W > l nu")
PAIR = CHAIN.with_(CHAIN)
QUICK = {"fix": {"W": 80.4, "nu": 0}, "draws": 100, "seed": SEED}

TABLE = np.loadtxt(STORED / "pairs.csv", delimiter=",", skiprows=1)
MOMENTA, MISSING, WEIGHTS = TABLE[:, :20].reshape(12, 5, 4), TABLE[:, 20:22], TABLE[:, 22]


def agrees(estimate, truth):
    """Whether the truth lies within five errors or a tenth, since a quick fit's error is rough."""
    low, high = estimate.interval68
    return abs(estimate.value - truth) <= max(5 * (high - estimate.value), 5 * (estimate.value - low), 0.1 * truth)


def assert_stored(events, weights=WEIGHTS, rows=slice(None)):
    np.testing.assert_allclose(np.asarray(events), MOMENTA[rows], atol=1e-6)
    np.testing.assert_allclose(events.missing, MISSING[rows], atol=1e-6)
    assert events.weights is None if weights is None else np.array_equal(events.weights, weights[rows])


def test_chains_are_paired():
    for pair in [cascade_fit.Chain("2+3", with_="3"), cascade_fit.Chain("2+3").with_(second="3")]:
        copy = pickle.loads(pickle.dumps(pair))
        assert (copy.topology, len(copy.mass_names), len(copy.visible_names)) == ("2+3", 3, 5)
    assert PAIR.visible_names == ["b", "l", "b", "l"] and len(cascade_fit.Chain("2").visible_names) == 1
    with pytest.raises(ValueError):
        CHAIN.with_("3")


def test_the_stored_pairs_open_whole():
    for name, weights in [("pairs.csv", WEIGHTS), ("pairs.parquet", WEIGHTS), ("pairs.lhe", None)]:
        assert_stored(cascade_fit.read(STORED / name, "2+2+2", with_="2+2", missing=True), weights)
    assert_stored(cascade_fit.read(STORED / "pairs.csv", ignore_weights=True, max_cascades=12, max_gap=0.5), None)
    with pytest.raises(ValueError):
        cascade_fit.read(STORED / "pairs.csv", max_cascades=5)
    options = {"visible_masses": [0] * 5, "missing": True, "ignore_weights": True, "max_cascades": 12, "max_gap": 0.5}
    assert cascade_fit.inspect(STORED / "pairs.parquet", **options).events == 12


def test_events_keep_their_weights_and_missing_momentum():
    events = cascade_fit.read(STORED / "pairs.csv")
    for same in [events.copy(), pickle.loads(pickle.dumps(events)), np.concatenate([events[:5], events[5:]])]:
        assert_stored(same)
    assert_stored(events[2:9:3], rows=slice(2, 9, 3))


def test_a_detectors_records_are_written(tmp_path):
    in_mev = np.moveaxis(1000 * MOMENTA, 0, -1)
    records = [{"Jet.px": px, "Jet.py": py, "Jet.pz": pz, "Jet.BTag": np.ones(12)} for _, px, py, pz in in_mev]
    px, py = 1000 * MISSING.T
    for missing in [1000 * MISSING, {"px": px, "py": py}, {"met_et": np.hypot(px, py), "met_phi": np.arctan2(py, px)}]:
        assert_stored(cascade_fit.read(records, missing=missing, unit="MeV"), None)
        cascade_fit.write(tmp_path / "a.csv", records, visible_masses=[0] * 5, missing=missing, unit="MeV")
        assert_stored(cascade_fit.read(tmp_path / "a.csv"), None)
    np.testing.assert_allclose(np.asarray(cascade_fit.read(1e6 * MOMENTA, unit="keV")), MOMENTA, atol=1e-6)


def test_events_are_extracted():
    truth = PAIR.sample(TOP, 200, missing_resolution=0, seed=SEED)
    detector = {"resolution": ["0.5/sqrt+0.05", 0.02] * 2, "scale_error": [0.01, 0] * 2, "missing_resolution": 10}
    cuts = {"min_pt": [20] * 4, "max_eta": 2.5, "min_dr": 0.4, "unordered": [1, 3]}
    events = PAIR.extract(np.asarray(truth), missing=truth.missing, seed=SEED, **detector, **cuts)
    assert isinstance(events, cascade_fit.Events) and 0 < len(events) < 200 and events.missing.shape == (len(events), 2)
    for passed in map(np.asarray, [events, PAIR.sample(TOP, 50, seed=SEED, **detector, **cuts)]):
        pt = np.hypot(passed[..., 1], passed[..., 2])
        assert pt.min() >= 20 and np.abs(np.arcsinh(passed[..., 3] / pt)).max() <= 2.5


def test_pairs_are_fitted_with_their_missing_momentum():
    resolution = [0.1, 0.02] * 2
    events = PAIR.sample(TOP, 60, production=[0.5, 0.4, 0.2], resolution=resolution, missing_resolution=15, seed=SEED)
    fit = PAIR.fit(np.asarray(events), missing=events.missing, resolution=resolution, missing_resolution="fit", **QUICK)
    assert agrees(fit.masses[0], 173) and fit.to_dict()["with"] == "2+2"
    nuisances = {nuisance.name: nuisance for nuisance in fit.nuisances}
    assert agrees(nuisances["rapidity spread"], 0.5) and nuisances["missing resolution"].value > 0


def test_spin_and_shape_are_fitted():
    events = CHAIN.sample(TOP, 300, resolution=[0.05, 0.02], angular={"W": [0.3, 0.7, 0]}, seed=SEED)
    fit = CHAIN.fit(events, resolution=[0.05, 0.02], spin={"W": 1}, shape="free", **QUICK)
    (angular,) = fit.angular
    assert agrees(fit.masses[0], 173) and (angular["name"], len(angular["weights"])) == ("W", 4)
    assert sum(angular["mean_weights"]) == pytest.approx(1) and [it["spin"] for it in angular["spins"]] == [0, 0.5, 1]
    assert sum(it["probability"] for it in angular["spins"]) == pytest.approx(1)
    assert 0 <= fit.shape_check["p_value"] <= 1 and {"distribution", "shifts"} <= fit.shape_check.keys()
    for half in [0.5, "1/2"]:
        fit = CHAIN.fit(events[:50], resolution=[0.05, 0.02], spin={"W": half}, **QUICK)
        assert len(fit.angular[0]["weights"]) == 2


def test_scales_and_calibrations_widen_the_intervals():
    detector = {"resolution": ["0.3/sqrt+0.03", 0.02]}
    events = CHAIN.sample(TOP, 200, seed=SEED, **detector)
    rows = [[160, 80.4, 0], [190, 80.4, 0]]
    samples = [CHAIN.sample(row, 300, seed=SEED + row[0], **detector) for row in rows]
    fit = CHAIN.fit(events, scale_error=[0.05, 0], calibration=samples, calibration_masses=rows, **detector, **QUICK)
    top = fit.masses[0]
    assert agrees(top, 173) and np.ptp(top.statistical_interval68) < np.ptp(top.interval68)
    errors = {source["name"].split()[0]: source["errors"][0] for source in fit.systematics}
    assert errors["calibration"] > 0 and errors["scale"] > 0
    assert [sample["truth"] for sample in fit.calibration["samples"]] == rows
    assert {"uncalibrated", "slopes", "p_value"} <= fit.calibration.keys()
    single = CHAIN.fit(events, calibration=samples[0], calibration_masses=rows[0], **detector, **QUICK)
    assert len(single.calibration["samples"]) == 1
    assert cascade_fit.Estimate("t", 1, None, None, None, False, statistical_interval68=[0, 2]).value == 1


def test_weights_priors_counts_and_pickled_results():
    chain = cascade_fit.Chain("2+2+2")
    events = chain.sample(SQUARK, 60, seed=SEED)
    options = {"prior": "scale-free", "fix": {"invisible": 100}, "draws": 100, "seed": SEED}
    fit = chain.fit(events, weights=[1, 3] * 30, **options)
    assert (fit.prior, fit.effective_events, fit.calibration) == ("scale-free", pytest.approx(48), None)
    copy = pickle.loads(pickle.dumps(fit))
    assert (copy.masses, copy.to_dict(), repr(copy)) == (fit.masses, fit.to_dict(), repr(fit))

    ranked = cascade_fit.identify(events, weights=[0] * 5 + [1] * 55, **options)
    for counts in [ranked.counts, ranked.ranking[0].counts, pickle.loads(pickle.dumps(ranked)).counts]:
        assert (counts["events_read"], counts["cascades_used"], counts["left_out"]["zero_weight"]) == (60, 55, 5)
    assert (ranked.ranking[0].prior, fit.counts["cascades_used"]) == ("scale-free", 60)


def test_studies():
    assumed = {"resolution": [0.1, 0.02] * 2, "missing_resolution": 15, **QUICK}
    study = PAIR.study(TOP, 20, 1, max_toys=1, production=[0.5, 0.4, 0.2], true_missing_resolution=12, **assumed)
    assert study.toys == 1 and "poor_fit" in study.to_dict()
    assert all(it in study.to_dict()["settings"] for it in ["true production", "true missing resolution 12"])
    study = CHAIN.study(TOP, 30, 1, boost=0.5, true_angular={"W": [0.3, 0.7, 0]}, resolution=[0.05, 0.02], **QUICK)
    assert all(it in study.to_dict()["settings"] for it in ["true boost 0.5", "true W angular"])
    with pytest.raises(ValueError):
        CHAIN.study(TOP, 30, 2, max_toys=1)


@pytest.mark.parametrize("name", ["toys_pairs", "toys_spin"])
def test_the_stored_studies_open_whole(name):
    study, then = cascade_fit.merge([STORED / f"{name}.csv"]), json.loads((STORED / f"{name}.json").read_text())
    for key in ["topology", "events", "settings", "toys", "failed", "poor_fit"]:
        assert study.to_dict()[key] == then[key]
    assert study.values.mean(axis=0) == pytest.approx([mass["mean"] for mass in then["masses"]])
    assert pickle.loads(pickle.dumps(study)).masses == study.masses
