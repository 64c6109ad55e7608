import pickle

import cascade_fit
import numpy as np
import pytest
import vector
from conftest import PROJECT, cascade_json

TOPS = cascade_fit.Chain("2+2").with_("2+2")
DETECTOR = {"resolution": [0.12, 0.02] * 2, "missing_resolution": 15, "unordered": [1, 3]}
QUICK = {"fix": {"invisible": 0}, "draws": 100}


@pytest.fixture(scope="module")
def pairs():
    return TOPS.sample([173, 80.4, 0], 100, seed=1, **DETECTOR)


def test_a_fit_of_pairs_is_the_programs(pairs, tmp_path):
    file = tmp_path / "pairs.csv"
    cascade_fit.write(file, pairs)
    flags = "--with 2+2 --resolution 0.12,0.02,0.12,0.02 --missing-resolution 15 --unordered 1,3 --fix M2=0 --draws 100"
    theirs, ours = cascade_json("fit", "2+2", file, *flags.split()), TOPS.fit(file, **DETECTOR, **QUICK).to_dict()
    assert (ours["with"], ours["events"], ours["masses"]) == ("2+2", 100, theirs["masses"])


def test_a_ranking_of_pairs_is_the_programs(pairs, tmp_path):
    file = tmp_path / "pairs.csv"
    cascade_fit.write(file, pairs)
    flags = (
        "--pair --resolution 0.12,0.02,0.12,0.02 --missing-resolution 15 --unordered 1,3 --fix invisible=0 --draws 100"
    )
    theirs, ours = (
        cascade_json("identify", file, *flags.split()),
        cascade_fit.identify(file, pair=True, **DETECTOR, **QUICK),
    )
    assert [it.log_evidence for it in ours.ranking] == [it["log_evidence"] for it in theirs["ranking"]]
    assert ours.best == "2+2"
    assert "ranking" in ours.plots()
    bare = cascade_fit.identify(np.asarray(pairs), pair=True, missing=pairs.missing, **DETECTOR, **QUICK)
    assert bare.best == "2+2"


def test_the_missing_momentum_may_be_given_in_any_form(pairs):
    px, py = pairs.missing.T
    forms = [pairs.missing, {"px": px, "py": py}, vector.array({"pt": np.hypot(px, py), "phi": np.arctan2(py, px)})]
    fits = [TOPS.fit(np.asarray(pairs), missing=form, **DETECTOR, **QUICK).to_dict() for form in forms]
    tops = [fit["masses"][0]["value"] for fit in fits]
    assert np.ptp(tops) < 1 and abs(tops[0] - 173) < 7


def test_the_missing_momentum_follows_its_events(pairs):
    joined = np.concatenate([pairs[60:].copy(), pickle.loads(pickle.dumps(pairs))[:60]])
    assert np.array_equal(joined.missing, np.roll(pairs.missing, -60, axis=0))
    assert repr(pickle.loads(pickle.dumps(TOPS))) == "Chain('2+2', with_='2+2')"


def test_what_is_wrong_with_it_is_named(pairs):
    bad = pairs.missing.copy()
    bad[4, 1] = np.nan
    for missing, problem in [
        (None, "no missing momentum"),
        (bad, "event 5"),
        (bad.T, "shape"),
        (bad[:9], "100 values"),
    ]:
        with pytest.raises(ValueError, match=problem):
            TOPS.fit(np.asarray(pairs), missing=missing, **DETECTOR, **QUICK)
    with pytest.raises(ValueError, match="missing_resolution"):
        TOPS.fit(pairs, missing=pairs.missing)


@pytest.mark.filterwarnings("ignore::cascade_fit.CascadeWarning")
def test_a_record_gives_balanced_pairs_and_cuts_keep_some():
    true = cascade_fit.read(PROJECT / "tests/data/madgraph/ttbar.lhe.gz", "2+2", with_="2+2", chain="6,24,12/14")
    assert true.shape == (500, 4, 4) and np.allclose(true[:, :, 1:3].sum(axis=1), -true.missing, atol=1e-5)
    measured = TOPS.extract(true, min_pt=[30, 20, 30, 20], **DETECTOR)
    assert 200 < len(measured) < 350 and np.hypot(measured[:, :, 1], measured[:, :, 2]).min() >= 20
