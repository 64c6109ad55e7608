import pickle

import cascade_fit
import numpy as np
import pytest
from cascade_fit import _native
from cascade_fit._events import FileOptions
from cascade_fit._options import EffectOptions
from conftest import cascade, cascade_json


def test_the_keywords_the_flags_and_the_library_list_the_same_effects():
    names = [name for name, _ in _native.effect_options()]
    assert names == [name for name in EffectOptions.__annotations__ if name not in FileOptions.__annotations__]
    for command in ["fit", "identify", "sample", "study"]:
        usage = cascade(command, "--help")
        assert all(f"--{name.replace('_', '-')} " in usage for name in names)


def test_spin_cuts_and_prior_give_the_programs_numbers(tmp_path):
    chain, file = cascade_fit.Chain("t > b W, W > l nu"), tmp_path / "tops.csv"
    detector = {"resolution": np.array([0.12, 0.02]), "min_pt": (30, 20), "max_eta": 2.5, "min_dr": 0.4}
    cascade_fit.write(file, chain.sample([173, 80.4, 0], 200, boost=1, angular={"W": [0.3, 0.7, 0]}, **detector))
    fit = chain.fit(file, fix={"W": 80.4, "nu": 0}, spin={"W": 1}, prior="scale-free", draws=100, **detector)
    flags = "--fix W=80.4,nu=0 --spin W=1 --prior scale-free --draws 100 --resolution 0.12,0.02 --shape free"
    program = cascade_json("fit", "t > b W, W > l nu", file, *flags.split())
    assert (fit.to_dict()["masses"], fit.angular) == (program["masses"], program["angular"])
    assert [spin["spin"] for spin in fit.angular[0]["spins"]] == [0, 0.5, 1]
    assert {"value", "interval68"} <= fit.angular[0]["weights"][0].keys()


def test_a_study_simulates_other_weights_than_it_assumes():
    study = cascade_fit.Chain("2+2").study(
        [173, 80.4, 0],
        6000,
        2,
        fix={"Y": 80.4, "M2": 0},
        resolution=[0.1, 0.02],
        true_angular={"Y": [0.3, 0.7, 0]},
        draws=100,
    )
    assert study.to_dict()["poor_fit"] == 2 and study.failed == 0


def test_weights_follow_their_events_or_their_loss_is_a_warning(chain, events, tmp_path):
    weights, file = np.linspace(1, 3, len(events)), tmp_path / "weighted.csv"
    names = [f"{component}{number}" for number in "1234" for component in ["E", "px", "py", "pz"]]
    with pytest.warns(cascade_fit.CascadeWarning, match="unequal event weights"):
        weighted = cascade_fit.read(dict(zip(names, np.asarray(events).reshape(-1, 16).T, strict=True), weight=weights))
    cascade_fit.write(file, weighted)
    worth = weights.sum() ** 2 / (weights**2).sum()
    assert cascade_json("fit", "2+2+3", file)["effective_events"] == pytest.approx(worth)
    assert chain.fit(events, weights=weights).effective_events == pytest.approx(worth)

    for same in [weighted.copy(), pickle.loads(pickle.dumps(weighted)), np.concatenate([weighted[:30], weighted[30:]])]:
        assert np.array_equal(same.weights, weights) and chain.fit(same).effective_events == pytest.approx(worth)
    assert np.array_equal(weighted[weights > 2][::-1, [1, 0, 2, 3]].weights, weights[weights > 2][::-1])
    with pytest.warns(cascade_fit.CascadeWarning, match="weights were lost"):
        assert chain.fit(np.roll(weighted, 1, axis=0)).effective_events is None


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"spin": {"Y": 1.5}}, "1/2 or 1"),
        ({"shape": "any"}, "free"),
        ({"prior": "jeffreys"}, "scale-free"),
        ({"weights": [1]}, "expected 100"),
    ],
)
def test_bad_options_are_refused(chain, events, options, cause):
    with pytest.raises(ValueError, match=cause):
        chain.fit(events, **options)
