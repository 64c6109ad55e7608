"""One suite of tables, each read from a file by the program and from memory by the module."""

import json
import re
import subprocess
import warnings
from dataclasses import dataclass

import awkward as ak
import cascade_fit
import numpy as np
import pandas as pd
import pytest
import uproot
from conftest import DATA, PROGRAM, cascade_json

COUNT = 40
TOPS = cascade_fit.Chain("2+2").sample([173, 80.4, 0], COUNT, visible_masses=[5, 0], missing_resolution=10, seed=1)
PX, PY = TOPS.missing.T
SIZE, ANGLE = np.hypot(PX, PY), np.arctan2(PY, PX)
WEIGHTS, OTHERS = np.linspace(1, 2, COUNT), np.linspace(3, 1, COUNT)


def visibles(*names, unit=1, suffix=""):
    table = {}
    for number, mass in [(1, 5), (2, 0)]:
        energy, px, py, pz = np.asarray(TOPS)[:, number - 1].T
        pt = np.hypot(px, py)
        energies = {"E": energy, "px": px, "py": py, "pz": pz, "pt": pt, "m": np.full(COUNT, mass)}
        angles = {"eta": np.arcsinh(pz / pt), "y": np.arctanh(pz / energy), "phi": np.arctan2(py, px)}
        table |= {f"{name}{number}{suffix}": unit * energies[name] for name in names if name in energies}
        table |= {f"{name}{number}": angles[name] for name in names if name in angles}
    return table


def with_cell(column, value):
    return np.where(np.arange(COUNT) == 4, value, column)


PLAIN = visibles("pt", "eta", "phi", "m")
MET = {"met": SIZE, "met_phi": ANGLE}
PF, PUPPI = {"PFMET_pt": SIZE, "PFMET_phi": ANGLE}, {"PuppiMET_pt": 2 * SIZE, "PuppiMET_phi": -ANGLE}


@dataclass
class Read:
    events: cascade_fit.Events
    warnings: list
    columns: dict


def by_program(table, folder, **options):
    pd.DataFrame(table).to_csv(folder / "in.csv", index=False)
    flags = ["--skip-bad"] * options.get("skip_bad", 0) + ["--missing-resolution=0"] * options.get("missing", 0)
    flags += [f"--columns={meaning}={name}" for meaning, name in options.get("columns", {}).items()]
    command = [PROGRAM, "extract", "2+2", "in.csv", "-o", "out.csv", "--json", *flags]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if run.returncode:
        raise ValueError(run.stderr)
    printed = json.loads(run.stdout)
    return printed["warnings"], printed["columns"]


def by_module(table, folder, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        cascade_fit.write(folder / "out.csv", table, **options)
    return [str(warning.message) for warning in caught], cascade_fit.inspect(table, **options).columns


@pytest.fixture(params=[by_program, by_module])
def read(request, tmp_path):
    def read(table, **options):
        told, [columns] = request.param(table, tmp_path, **options)
        with warnings.catch_warnings(action="ignore"):
            events = cascade_fit.read(tmp_path / "out.csv")
        return Read(events, [it for it in told if "unequal event weights" not in it], columns)

    return read


def assert_warns(result, pattern):
    assert re.search(pattern, "\n".join(result.warnings)) if pattern else not result.warnings, result.warnings


@pytest.mark.parametrize(
    ("more", "mapping", "expected", "warning"),
    [
        ({"genWeight": OTHERS, "totalWeight": WEIGHTS}, {"weight": "totalWeight"}, WEIGHTS, None),
        ({"weight": OTHERS, "x": WEIGHTS}, {"Weight": "X"}, WEIGHTS, None),
        ({"genWeight": WEIGHTS, "totalWeight": OTHERS}, {}, WEIGHTS, "`genWeight` is read .* `totalWeight` is not"),
        *[
            ({name: WEIGHTS}, {}, WEIGHTS, None)
            for name in ["weight_mc", "weights", "totalWeight", "sWeight", "Generator_weight", "w"]
        ],
        ({"btagWeight_up": WEIGHTS, "nsig_sw": OTHERS}, {}, None, "`btagWeight_up`, `nsig_sw` are not used"),
        ({"W": WEIGHTS}, {}, None, None),
    ],
)
def test_weights(read, more, mapping, expected, warning):
    result = read(PLAIN | more, columns=mapping)
    assert result.events.weights is None if expected is None else np.allclose(result.events.weights, expected)
    assert_warns(result, warning)


def test_weights_that_leave_few_events_are_warned_of(read):
    assert_warns(read(PLAIN | {"weight": with_cell(WEIGHTS, 1e4)}), "40 cascades worth only 1.0")


@pytest.mark.parametrize(
    ("table", "mapping", "warning"),
    [
        (visibles("pt", "y", "phi", "m") | MET, {}, None),
        (visibles("pt", "y", "phi", "E") | MET, {}, None),
        (PLAIN | MET | {"y1": OTHERS, "vertex_x": PX, "vertex_y": PY, "vertex_z": PX, "vertex_t": SIZE}, {}, None),
        (PLAIN | PF, {}, None),
        (PLAIN | PF | PUPPI, {"met_pt": "PFMET_pt", "met_phi": "PFMET_phi"}, None),
        (PLAIN | PUPPI | MET, {}, "from `met`, `met_phi`, and not from `PuppiMET_pt`"),
        (PLAIN | {"met_px": PY, "met_py": PX, "a": SIZE, "b": ANGLE}, {"met": "a", "met_phi": "b"}, None),
        (PLAIN | {"met": SIZE, "met_phi [deg]": np.degrees(ANGLE)}, {}, None),
        (PLAIN | {"size [MeV]": 1e3 * SIZE, "met_phi": ANGLE}, {"met": "size"}, "is in MeV, but GeV is assumed"),
        (PLAIN | {"missingET_px": PX, "missingET_py": PY, "missingET_pz": PX, "missingET_e": 2 * SIZE}, {}, None),
        (PLAIN | MET | {"GenMET_pt": SIZE, "GenMET_eta": ANGLE, "GenMET_phi": ANGLE, "GenMET_m": SIZE}, {}, None),
        (PLAIN | MET | {"m1": OTHERS, "a": TOPS[:, 0, 0]}, {"E1": "a"}, None),
        (visibles("pt", "eta", "phi", "m", unit=1e3, suffix=" [MeV]") | MET, {}, "GeV is assumed for `met`"),
    ],
)
def test_tables_that_give_the_events(read, table, mapping, warning):
    result = read(table, columns=mapping)
    assert np.allclose(result.events, TOPS) and np.allclose(result.events.missing, TOPS.missing)
    assert_warns(result, warning)


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"met": with_cell(SIZE, np.nan), "met_phi": ANGLE}, "column `met`"),
        ({"met": with_cell(SIZE, -999), "met_phi": ANGLE}, "negative"),
        ({"met": SIZE, "met_phi": with_cell(ANGLE, -999)}, "exceeds 2π"),
        ({"met_px": with_cell(PX, -999), "met_py": with_cell(PY, -999)}, "placeholder"),
    ],
)
def test_a_bad_missing_momentum_makes_a_bad_row(read, more, cause):
    with pytest.raises(ValueError, match=f"(line 6|event 5).*{cause}"):
        read(PLAIN | more)
    result = read(PLAIN | more, skip_bad=True)
    assert np.allclose(result.events.missing, np.delete(TOPS.missing, 4, axis=0))
    assert_warns(result, "skipped 1 bad")
    with pytest.warns(cascade_fit.CascadeWarning, match="left out of all events, since event 5"):
        assert cascade_fit.read(PLAIN | more).missing is None


@pytest.mark.parametrize(
    ("more", "options", "cause"),
    [
        ({"met": SIZE, "met_phi": np.degrees(ANGLE)}, {"skip_bad": True}, "degrees"),
        (PF | PUPPI, {"missing": True}, "several missing momenta.*PFMET_pt.*PuppiMET_pt"),
        (MET, {"columns": {"weight": "unit"}}, "no column 'unit'"),
        (MET, {"columns": {"weight": "met", "met": "met"}}, "two meanings"),
    ],
)
def test_tables_that_are_refused(read, more, options, cause):
    with pytest.raises(ValueError, match=cause):
        read(PLAIN | more, **options)


def test_each_column_is_accounted_for(read):
    columns = read(PLAIN | MET | {"run": OTHERS, "mcWeight": WEIGHTS}).columns
    used = {column["name"]: (column["meaning"], column["unit"]) for column in columns["used"]}
    assert columns["unused"] == ["run"] and len(used) == 11
    assert [used[name] for name in ["pt2", "eta1", "met_phi", "mcWeight"]] == [
        ("pt of visible 2", "GeV"),
        ("eta of visible 1", None),
        ("missing phi", "rad"),
        ("weight", None),
    ]


@pytest.mark.parametrize(
    ("missing", "doubt"),
    [({"met": 0 * SIZE}, "zero throughout"), ({"met": 1e3 * SIZE}, "MeV"), ({"met_phi": np.arctan(PY / PX)}, "half")],
)
def test_an_inspection_checks_the_missing_momentum(missing, doubt):
    assert doubt in cascade_fit.inspect(PLAIN | MET | missing).warnings[0]


def test_both_remedies_for_lists_of_one_work(tmp_path):
    with uproot.open(DATA / "ordinary/missing_in_lists_of_one.root") as file:
        events, arrays = cascade_fit.read(file["events"], missing=True), file["events"].arrays()
    ak.to_parquet(arrays, tmp_path / "a.parquet")
    for own in [events, cascade_fit.read(tmp_path / "a.parquet", missing=True)]:
        assert own.shape == (200, 4, 4) and np.allclose(np.hypot(*own.missing.T), ak.flatten(arrays.met))


def test_a_mapping_or_a_unit_may_hold_for_the_simulation_alone(checkout):
    pd.DataFrame(PLAIN).to_csv("data.csv")
    pd.DataFrame(visibles("pt", "eta", "phi", "m", unit=1e3) | {"a": WEIGHTS}).to_csv("mc.csv")
    fit = "fit 2+2 data.csv --fix M1=80.4,M2=0 --resolution 0.1,0.1 --draws 100"
    fit = [*fit.split(), "--calibration=mc.csv", "--calibration-masses=173,80.4,0"]
    for mapping in ["--columns=weight=a", "--calibration-columns=weight=a"]:
        result = cascade_json(*fit, mapping, "--calibration-unit=MeV")
        assert [table["used"][-1]["name"] for table in result["columns"]] == ["m2", "a"]
        assert abs(result["masses"][0]["value"] - 173) < 10
    for more, cause in [
        ([], "--calibration-unit"),
        (["--columns=weight=b"], "none of the tables"),
        (["--calibration-columns=weight=b"], "mc.csv has no column"),
    ]:
        run = subprocess.run([PROGRAM, *fit, *more], capture_output=True, text=True, check=False)
        assert run.returncode == 2 and cause in run.stderr
