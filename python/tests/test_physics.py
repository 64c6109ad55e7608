"""Each call reaches the library, and its result suits the usual tools."""

import os
import pickle
import signal
import threading

import cascade_fit
import corner
import emcee
import numpy as np
import pytest
from conftest import MASSES


def test_a_fit_finds_the_masses_and_renders(fit):
    assert fit.status == "ok"
    np.testing.assert_allclose(fit.values, MASSES, atol=2)
    assert "<table" in fit._repr_html_() and "invisible" in repr(fit)
    assert len(corner.corner(fit.draws, labels=fit.names).axes) == 16


def test_emcee_samples_the_likelihood(chain, events, fit):
    likelihood = pickle.loads(pickle.dumps(chain.likelihood(events)))
    assert likelihood(MASSES) == pytest.approx(chain.log_densities(events, MASSES).sum())
    assert likelihood([450, 400, 150, 100]) == -np.inf
    sampler = emcee.EnsembleSampler(32, 4, likelihood, vectorize=True)
    start = emcee.State(fit.draws[:: len(fit.draws) // 32][:32], random_state=np.random.RandomState(1).get_state())
    sampler.run_mcmc(start, 2000, skip_initial_state_check=True)
    # Within one standard deviation of the posterior.
    assert np.all(abs(np.median(sampler.get_chain(flat=True), axis=0) - fit.values) < fit.draws.std(axis=0))


def test_endpoints_and_formulas(chain):
    last_pair = next(endpoint for endpoint in chain.endpoints(MASSES) if endpoint.particles == [3, 4])
    assert last_pair.max_m2 == pytest.approx(50**2)
    assert r"\lambda" in chain._repr_markdown_()
    assert "fn skeleton" in cascade_fit.formulas("4+2+3", "rust")


def test_options_reach_the_fit(chain, events):
    assert chain.fit(events, fix={"invisible": 100}).masses[3].fixed
    assert chain.fit(events, method="endpoints").masses[0].interval68 is None
    errors = [0.1, 0.1, 0.02, 0.02]
    blurred = chain.sample(MASSES, 100, resolution=errors, seed=2)
    constant = chain.fit(blurred, resolution=errors, draws=200)
    function = chain.fit(blurred, resolution=lambda visible, _: errors[visible], draws=200)
    np.testing.assert_allclose(function.values, constant.values, atol=constant.draws[:, 3].std())


def test_identify_names_the_chain():
    events = cascade_fit.Chain("2+2+2").sample([500, 350, 200, 100], seed=3)
    assert cascade_fit.identify(events).best == "2+2+2"


def test_ctrl_c_stops_a_study(chain):
    # The timer's thread can only run if the interpreter lock is released.
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        chain.study(MASSES, toys=1_000_000)
