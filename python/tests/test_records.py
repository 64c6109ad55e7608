"""One record a visible, with the missing momentum and the weights beside them."""

import importlib.metadata

import awkward as ak
import cascade_fit
import numpy as np
import pytest
import vector

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*unequal event weights")

COUNT = 40
TOPS = cascade_fit.Chain("2+2").sample([173, 80.4, 0], COUNT, visible_masses=[5, 0], missing_resolution=10, seed=1)
ARRAY, ONES, WEIGHTS = np.array(TOPS), np.ones(COUNT), np.linspace(1, 2, COUNT)
PX, PY = TOPS.missing.T
SIZE, ANGLE = np.hypot(PX, PY), np.arctan2(PY, PX)
GOOD = np.arange(COUNT) % 10 > 0


def cartesian(place):
    return dict(zip(["E", "px", "py", "pz"], ARRAY[:, place].T, strict=True))


def direction(place):
    four = vector.array(cartesian(place))
    return {"pt": four.pt, "eta": four.eta, "phi": four.phi}


def as_roots(place):
    energy, *momentum = ARRAY[:, place].T
    return {"fP": dict(zip(["fX", "fY", "fZ"], momentum, strict=True)), "fE": energy}


JET, LEPTON = cartesian(0), cartesian(1)


@pytest.mark.parametrize(
    "jet",
    [
        vector.zip(JET | {"btag": ONES}),
        vector.zip(direction(0) | {"mass": 5 * ONES, "charge": ONES}),
        ak.zip(dict(zip("txyz", ARRAY[:, 0].T, strict=True))),
        as_roots(0),
        {"fCoordinates": dict(zip(["fPt", "fEta", "fPhi", "fM"], [*direction(0).values(), 5 * ONES], strict=True))},
    ],
)
def test_a_record_is_never_dropped(jet):
    assert np.allclose(cascade_fit.read([jet, vector.zip(LEPTON)]), TOPS)
    assert np.allclose(cascade_fit.read({"p1": jet, "p2": LEPTON}), TOPS)


def test_a_record_of_a_table_is_not_left_out_silently():
    four = vector.zip(LEPTON)
    for other in [four.to_rhophithetatau(), four.to_xyetat(), four.to_rhophizt(), four.to_xyz()]:
        with pytest.warns(cascade_fit.CascadeWarning, match="left out"):
            assert np.allclose(cascade_fit.read({"p1": JET, "p2": LEPTON, "other": other}), TOPS)


def test_a_record_of_lists_gives_a_visible_for_each_place():
    both = dict(zip(["E", "px", "py", "pz"], np.moveaxis(ARRAY, 2, 0), strict=True))
    assert np.allclose(cascade_fit.read([both, JET]), ARRAY[:, [0, 1, 0]])


def test_a_record_without_a_momentum_is_refused():
    for record, cause in [({"btag": ONES}, "record 2 has no fields"), (ONES, "record 2"), ({"pt": ONES}, "eta, phi")]:
        with pytest.raises(ValueError, match=cause):
            cascade_fit.read([JET, record])


@pytest.mark.parametrize(
    ("more", "taken", "mass"),
    [
        ({"jetMass": 5 * ONES}, "`1.jetMass` is taken as its mass", 5),
        ({"cluster_E": JET["E"]}, "`1.cluster_E` is taken as its energy", 5),
        ({"massError": ONES, "EnergyFraction": ONES}, "taken as massless", 0),
        ({"m": 5 * ONES} | {f"gen_{name}": it for name, it in direction(1).items()}, "and not `1.gen_pt`", 5),
    ],
)
def test_a_guess_is_told(more, taken, mass):
    with pytest.warns(cascade_fit.CascadeWarning, match=taken):
        jets = cascade_fit.read([direction(0) | more, LEPTON])[:, 0]
    assert np.allclose(jets[:, 0] ** 2 - (jets[:, 1:] ** 2).sum(axis=1), mass**2, atol=1e-6)


def test_what_is_stated_is_no_guess():
    jet = direction(0) | {"cluster_E": 2 * JET["E"], "a": 5 * ONES}
    for stated in [{"columns": {"m1": "1.a"}}, {"visible_masses": [5, 0]}]:
        assert np.allclose(cascade_fit.read([jet, LEPTON], **stated), TOPS)


@pytest.mark.parametrize("events", [ARRAY, [JET, LEPTON]])
def test_the_missing_momentum_is_found_and_guarded_in_its_record(events):
    named = {"MET": SIZE, "phiMET": ANGLE}
    for missing in [
        named,
        LEPTON | direction(1) | named,
        {"MET": SIZE, "Phi": ANGLE},
        {"GenMET_pt": SIZE, "GenMET_phi": ANGLE},
        vector.zip({"pt": SIZE, "phi": ANGLE}),
        vector.zip({"px": PX, "py": PY}),
    ]:
        assert np.allclose(cascade_fit.read(events, missing=missing).missing, TOPS.missing)
    with pytest.warns(cascade_fit.CascadeWarning, match="and not from `MET`"):
        cascade_fit.read(events, missing=LEPTON | {"MET": SIZE})
    for missing, cause in [
        ({"pt": SIZE, "phi": np.degrees(ANGLE)}, "degrees"),
        ({"pt": np.where(GOOD, SIZE, -999), "phi": ANGLE}, "event 1.*negative"),
        (np.where(GOOD[:, None], TOPS.missing, -999), "event 1.*placeholder"),
    ]:
        with pytest.raises(ValueError, match=cause):
            cascade_fit.read(events, missing=missing)


def test_a_unit_holds_for_the_missing_momentum_that_events_carry():
    events = cascade_fit.read(TOPS, unit="MeV")
    assert np.allclose(1e3 * events, TOPS) and np.allclose(1e3 * events.missing, TOPS.missing)


@pytest.mark.parametrize(
    "events",
    [np.ma.array(ARRAY, mask=np.broadcast_to(~GOOD[:, None, None], ARRAY.shape)), [ak.mask(ak.zip(JET), GOOD), LEPTON]],
)
def test_masked_events_are_bad_ones(events):
    with pytest.raises(ValueError, match="event 1"):
        cascade_fit.read(events)
    with pytest.warns(cascade_fit.CascadeWarning, match="skipped 4"):
        kept = cascade_fit.read(events, missing=TOPS.missing, weights=WEIGHTS, skip_bad=True)
    assert np.allclose(kept, ARRAY[GOOD]) and np.allclose(kept.missing, TOPS.missing[GOOD])
    assert np.array_equal(kept.weights, WEIGHTS[GOOD])


def test_weights_travel(tmp_path):
    chain, file = cascade_fit.Chain("2+2"), tmp_path / "a.parquet"
    for events in [TOPS, ARRAY, [JET, LEPTON]]:
        cascade_fit.write(file, events, weights=WEIGHTS)
        for kept in [cascade_fit.read(events, weights=WEIGHTS), cascade_fit.read(file), chain.extract(file)]:
            assert np.array_equal(kept.weights, WEIGHTS)
    for events in [file, cascade_fit.read(file)]:
        assert np.array_equal(chain.extract(events, weights=WEIGHTS[::-1]).weights, WEIGHTS[::-1])
        assert cascade_fit.read(events, ignore_weights=True).weights is None
    for events in [TOPS, [JET, LEPTON]]:
        with pytest.raises(ValueError, match="sum is not positive"):
            chain.fit(events, weights=-WEIGHTS)
    with pytest.raises(TypeError, match="names a column"):
        cascade_fit.read(file, weights="weight")
    with pytest.warns(cascade_fit.CascadeWarning, match="worth only 1.0"):
        cascade_fit.read(TOPS, weights=[1e4, *ONES[1:]])


def test_the_wheel_has_the_licences_of_its_crates():
    [notices] = [file for file in importlib.metadata.files("cascade-fit") if file.name == "LICENSE-THIRD-PARTY"]
    assert all(f"\n{crate} " in notices.read_text() for crate in ["parquet", "pyo3", "zstd-sys"])
