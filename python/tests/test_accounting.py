"""Nothing is lost on the way from a file to a result, or from one process to another."""

import multiprocessing
import pickle
import subprocess
import sys

import cascade_fit
import numpy as np
import pytest
from conftest import DATA, MASSES, cascade, cascade_json

ROUNDED = DATA / "tables/gluino_chi1_223_narrow_ptetaphim_float.root"

# It has a process of its own, as importing pythia8mc fails in the project's root.
PYTHIA = """
import numpy, pythia8mc
pythia = pythia8mc.Pythia("", False)
for setting in ["Print:quiet = on", "Beams:frameType = 4", "Beams:LHEF = events.lhe", "ProcessLevel:all = off"]:
    assert pythia.readString(setting)
assert pythia.init()
energies = []
while pythia.next():
    energies.append([energy for _, energy in sorted((it.id(), it.e()) for it in pythia.process if it.id() > 9900200)])
numpy.savetxt("energies.txt", energies)
"""


def test_counts_are_the_programs(chain, events, tmp_path):
    path = tmp_path / "events.csv"
    cascade_fit.write(path, np.concatenate([events, events[:20]]))
    path.write_text(path.read_text() + "not,a,row\n")
    with pytest.warns(cascade_fit.CascadeWarning, match="skipped 1"):
        read = cascade_fit.read(path, skip_bad=True)
    expected = {"events_read": 121, "cascades_used": 100, "left_out": {"bad": 1, "repeat": 20}, "unexplained": 0}
    assert cascade_json("fit", "2+2+3", path, "--skip-bad")["counts"] == expected
    assert chain.fit(read).counts == chain.fit(pickle.loads(pickle.dumps(read))).counts == expected
    assert cascade_fit.identify(read).counts == expected


@pytest.mark.parametrize(
    "derive",
    [
        lambda events: events[:100],
        lambda events: events[events[:, 0, 0] > 100].copy(),
        lambda events: pickle.loads(pickle.dumps(events)),
        lambda events: pickle.loads(pickle.dumps(events[::2])),
        lambda events: np.concatenate([events[:50], events[50:]]),
    ],
)
def test_derived_events_keep_their_rounding(derive):
    events = cascade_fit.read(ROUNDED)
    assert cascade_fit.read(derive(events))._roundings == events._roundings
    assert cascade_fit.read(np.array(events))._roundings != events._roundings


def test_fields_of_a_packed_record_array_are_read_at_their_stride(chain, events):
    packed = np.zeros(len(events), dtype=[("id", "i4"), ("p", "f8", (4, 4)), ("masses", "f8", 4)])
    packed["p"], packed["masses"] = events, MASSES
    np.testing.assert_allclose(cascade_fit.read(packed["p"]), events, rtol=1e-12)
    columns = {name: packed["p"][..., axis] for axis, name in enumerate(["E", "px", "py", "pz"])}
    np.testing.assert_allclose(cascade_fit.read(columns), events, rtol=1e-12)
    likelihood = chain.likelihood(events)
    np.testing.assert_array_equal(likelihood(packed["masses"]), likelihood(MASSES))


def test_a_forked_pool_fits_after_its_parent_has(chain, events, fit):
    with multiprocessing.get_context("fork").Pool(2) as pool:
        fits = pool.map_async(chain.fit, [events, events]).get(timeout=120)
    for own in fits:
        np.testing.assert_allclose(own.values, fit.values, atol=fit.draws[:, 3].std())
        assert "invisible" in repr(own)


def test_a_table_without_masses_takes_them_as_an_option(chain, events):
    columns = {name: np.array(events[..., axis]) for axis, name in [(1, "px"), (2, "py"), (3, "pz")]}
    np.testing.assert_allclose(cascade_fit.read(columns, visible_masses=[5] * 4), events, rtol=1e-12)


def test_too_many_toys_are_refused(chain):
    with pytest.raises(ValueError, match="limit"):
        chain.study(MASSES, toys=10**10)


@pytest.mark.parametrize(
    "arguments",
    [
        ["2+2+3", "--masses", "500,400,150,100", "--visible-masses", "5,5,0,0", "--widths", "2.5,2,0,0", "--boost"],
        ["2+2", "--masses", "173,80,0"],
    ],
)
def test_pythia_reads_every_event_that_we_write(arguments, tmp_path):
    path = tmp_path / "events.lhe"
    cascade("sample", *arguments, "-n", 200, "-o", path)
    subprocess.run([sys.executable, "-c", PYTHIA], cwd=tmp_path, check=True)
    np.testing.assert_allclose(np.loadtxt(tmp_path / "energies.txt"), cascade_fit.read(path)[..., 0], rtol=1e-6)
