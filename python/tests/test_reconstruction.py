import runpy
from pathlib import Path

import cascade_fit
import numpy as np
import pandas as pd
import pyarrow.parquet
import pytest
from conftest import DATA, blocks, cascade, cascade_json, run_as_shown

TOPS, MASSES = cascade_fit.Chain("2+2").with_("2+2"), [173, 80.4, 0]
DETECTOR = {"resolution": [0.12, 0.02] * 2, "missing_resolution": 15, "unordered": [1, 3]}
FLAGS = "--with 2+2 --masses 173,80.4,0 --resolution 0.12,0.02,0.12,0.02 --missing-resolution 15 --unordered 1,3"


@pytest.fixture
def file(tmp_path):
    """Its third row is bad, and nothing explains its fifth."""
    path = tmp_path / "pairs.csv"
    cascade_fit.write(path, TOPS.sample(MASSES, 50, seed=1, **DETECTOR))
    table = pd.read_csv(path)
    table.loc[2, "px1"] = np.nan
    table.loc[4] *= 64
    table.to_csv(path, index=False)
    return path


@pytest.mark.filterwarnings("ignore::cascade_fit.CascadeWarning")
@pytest.mark.parametrize("draws", [None, 3])
def test_the_table_is_the_programs_in_either_format(file, draws):
    flags = [*FLAGS.split(), "--skip-bad", *(["--draws", draws] if draws else [])]
    csv, parquet = file.with_name("tops.csv"), file.with_name("tops.parquet")
    counts = cascade_json("reconstruct", "2+2", file, *flags, "-o", csv)["counts"]
    cascade("reconstruct", "2+2", file, *flags, "-o", parquet)
    assert (counts["events_read"], counts["left_out"], counts["unexplained"]) == (50, {"bad": 1}, 1)
    stored = pyarrow.parquet.read_table(parquet)
    assert stored["permutation"].null_count == stored["M2_2_pz"].null_count == 2 * (draws or 1)

    for source in file, pd.read_csv(file):
        result = TOPS.reconstruct(source, MASSES, skip_bad=True, draws=draws, **DETECTOR)
        ours = pd.DataFrame(result)
        assert result.counts == counts
        assert set(ours.event[ours.log_density.isna()]) == {3, 5}
        for theirs in pd.read_csv(csv), stored.to_pandas():
            pd.testing.assert_frame_equal(ours, theirs.fillna({"permutation": ""}), check_dtype=False)


def test_a_reference_gives_parts_the_numbers_of_the_whole():
    # A slice is rebuilt from its numbers, which rounds it, so the whole must be one too.
    events = TOPS.sample(MASSES, 60, seed=2, **DETECTOR)[:]
    whole = TOPS.reconstruct(events, MASSES, **DETECTOR)
    part = TOPS.reconstruct(events[50:], MASSES, reference=events, **DETECTOR)
    np.testing.assert_array_equal(part["log_density"], whole["log_density"][50:])
    assert set(whole["permutation"]) == {"1 2 3 4", "3 2 1 4"}
    with pytest.warns(cascade_fit.CascadeWarning, match="reference"):
        TOPS.reconstruct(events[50:], MASSES, **DETECTOR)


@pytest.mark.parametrize(
    ("masses", "options", "cause"),
    [([173, 80.4], {}, "has 3, from"), (MASSES, {"draws": 0}, "draws"), (MASSES, {"draws": 10**9}, "more than 100000")],
)
def test_bad_arguments_are_named(masses, options, cause):
    with pytest.raises(ValueError, match=cause):
        TOPS.reconstruct(TOPS.sample(MASSES, 40, seed=1, **DETECTOR), masses, **DETECTOR, **options)


@pytest.mark.filterwarnings("ignore::cascade_fit.CascadeWarning")
def test_a_permutation_has_the_inputs_names_however_its_jets_are_sorted():
    table = pd.read_csv(DATA / "showered/top_simulated.csv.gz")
    events = table[:40].filter(regex="^(jet|lep|met)")
    swapped = events.rename(columns=lambda name: name.translate(str.maketrans("12", "21")) if "jet" in name else name)
    options = {"particles": ["jet*", "lep1", "jet*", "lep2"], "response": table[:800], "min_pt": [30, 20] * 2}
    first, second = (TOPS.reconstruct(it, [172.5, 80.385, 0], **options)["permutation"] for it in (events, swapped))
    assert any("jet3" in it for it in first)
    assert [it.replace("jet1", "_").replace("jet2", "jet1").replace("_", "jet2") for it in first] == list(second)


def test_the_manuals_page_gives_spectra_of_all_its_events(checkout):
    [session], [code] = (blocks("docs/guide/each-event.md", language) for language in ("console", "python"))
    run_as_shown(session)
    Path("spectra.py").write_text(code)
    found = runpy.run_path("spectra.py")
    assert 950 < round(found["mass_spectrum"].sum()) <= 1000
    assert 1900 < round(found["pt_spectrum"].sum()) <= 2000
