"""A script written against commit 9d03cba. Do not edit it."""

from pathlib import Path

import cascade_fit
import numpy as np
import pytest

STORED = Path(__file__).parent / "stored"
MASSES = [500, 350, 200, 100]
CHAIN = cascade_fit.Chain("sq > q n2, n2 > l sl, sl > l n1")


def test_chains_events_and_densities():
    assert (CHAIN.topology, CHAIN.mass_names[0], CHAIN.visible_names) == ("2+2+2", "sq", ["q", "l", "l"])
    assert cascade_fit.__version__ and "digraph" in cascade_fit.formulas("2+3", format="dot")
    events = CHAIN.sample(MASSES, events=20, visible_masses=[1, 0, 0], boost=1.0, seed=1)
    assert isinstance(events, cascade_fit.Events) and events.shape == (20, 3, 4)
    endpoint = CHAIN.endpoints(MASSES, visible_masses=[0, 0, 0])[0]
    assert endpoint == cascade_fit.Endpoint(particles=[1, 2], max_m2=pytest.approx(85867.347), numerical=False)
    likelihood = CHAIN.likelihood(events, visible_masses=[1, 0, 0])
    assert isinstance(likelihood, cascade_fit.Likelihood) and likelihood([MASSES, MASSES]).shape == (2,)
    assert likelihood(MASSES) == pytest.approx(CHAIN.log_densities(events, MASSES, visible_masses=[1, 0, 0]).sum())


def test_files(tmp_path):
    ids = [9900101, 9900102, [9900103, 1], 1000022]
    events = cascade_fit.read(STORED / "events.lhe", topology="2+2+2", chain=ids, unit="GeV", tree="t", skip_bad=True)
    cascade_fit.write(tmp_path / "copy.csv", events)
    np.testing.assert_allclose(cascade_fit.read([tmp_path / "copy.csv"], columns={"E1": "E1"}), events, rtol=1e-9)
    assert cascade_fit.read(STORED / "events.parquet", particles=["3", "2"], visible_masses=[0, 0]).shape == (20, 2, 4)
    with pytest.warns(cascade_fit.CascadeWarning):
        cascade_fit.read(STORED / "events.csv", unit="TeV")
    inspection = cascade_fit.inspect(STORED / "events.lhe", skip_bad=True)
    assert isinstance(inspection, cascade_fit.Inspection) and inspection.warnings == []
    assert (inspection.format, inspection.events, inspection.chains[0]["count"]) == ("lhe", 20, 20)


def test_fits(tmp_path):
    effects = {"widths": [2, 1, 0, 0], "resolution": [0.03] * 3, "background": 0.1, "unordered": [1, 2]}
    events = CHAIN.sample(MASSES, 100, seed=1, **effects)
    assumed = {
        "widths": np.array([2.0, 1, 0, 0]),
        "resolution": lambda visible, energy: 0.03,
        "background": "fit",
        "background_sample": CHAIN.sample(MASSES, 500, background=0.99, seed=2),
        "unordered": [[1, 2]],
    }
    fit = CHAIN.fit(events, method="posterior", max_mass=2000, fix={"n1": 100}, draws=100, seed=1, **assumed)
    assert isinstance(fit, cascade_fit.Fit) and fit.to_dict()["status"] == fit.status == "ok"
    assert (fit.topology, fit.events, fit.method, fit.max_mass, fit.names[3]) == ("2+2+2", 100, "posterior", 2000, "n1")
    assert fit.masses[3] == cascade_fit.Estimate("n1", 100, [100, 100], [100, 100], None, True)
    assert abs(fit.values[0] - 500) < 30 and len(fit.gaps) == 3 and fit.correlations.shape == (4, 4)
    assert fit.draws.shape[1] == 4 and fit.effective_sample_size >= 100 and np.isfinite(fit.log_evidence)
    assert fit.background.value < 0.5 and fit.signal_probabilities.shape == (100,)
    assert fit.assignments["orders"] == [[1, 2, 3], [2, 1, 3]] and fit.modes == [] and fit.exclusion is None
    assert hasattr(fit, "goodness_of_fit") and isinstance(fit.warnings, list)
    fit.report(tmp_path / "fit.html", command="mine")
    assert "mine" in (tmp_path / "fit.html").read_text() and "<svg" in fit.plots()["boundary"]
    assert "<table" in fit._repr_html_() and "n1" in repr(fit)
    with pytest.raises(TypeError):
        CHAIN.fit(events, widht=1)
    with pytest.raises(ValueError):
        CHAIN.fit(events, background="much")


def test_rankings_and_studies(tmp_path):
    ranked = cascade_fit.identify(CHAIN.sample(MASSES, seed=1), visible_masses=[0, 0, 0], draws=200)
    assert isinstance(ranked, cascade_fit.Identification) and ranked.best == "2+2+2" and ranked.decided
    assert ranked.ranking[0].probability > 0.95 and isinstance(ranked.ranking[0].warnings, list)
    settings = {"visible_masses": [0, 0, 0], "identify": False, "true_background": 0.0, "true_resolution": [0, 0, 0]}
    study = CHAIN.study(MASSES, 30, 2, first_toy=4, client=None, draws=100, **settings)
    assert isinstance(study, cascade_fit.Study) and (study.toys, study.failed, study.values.shape) == (2, 0, (2, 4))
    study.to_csv(tmp_path / "toys.csv")
    assert cascade_fit.merge([tmp_path / "toys.csv"]).masses == study.masses
    stored = cascade_fit.merge([STORED / "toys.csv"])
    assert stored.toys == 4 and stored.chosen[0]["topology"] == "2+2+2" and len(stored.directions) == 4
