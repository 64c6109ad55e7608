import json
import re

import cascade_fit
import numpy as np
import pytest
from conftest import DATA, PROJECT, blocks, cascade, cascade_json

TOPS = cascade_fit.Chain("top > b W, W > l nu").with_("2+2")
EXAMPLES = sorted(PROJECT.glob("examples/*.toml"))

# These take long, so only the tests of their results run them.
SLOW = {"calibrated-tops.toml", "showered-tops.toml", "top-spectra.toml"}


def with_flags(result):
    """Python's warnings name keywords where the program's name flags."""
    return json.loads(re.sub(r"`(\w+)`", lambda name: "--" + name[1].replace("_", "-"), json.dumps(result)))


def test_dicts_give_what_the_lists_give():
    named = {"visible_masses": {"b": 4.8}, "widths": {"W": 2}, "resolution": {"b": "1/sqrt"}, "unordered": "b"}
    listed = {"visible_masses": [4.8, 0] * 2, "widths": [0, 2, 0], "resolution": ["1/sqrt", 0] * 2, "unordered": [1, 3]}
    assert TOPS.visible_names == ["b", "l", "b", "l"]
    np.testing.assert_array_equal(
        TOPS.sample({"nu": 0, "W": 80, "top": 173}, **named), TOPS.sample([173, 80, 0], **listed)
    )


def test_a_wrong_keyword_or_name_gets_the_nearest_right_one(tmp_path):
    with pytest.raises(TypeError, match="did you mean 'resolution'"):
        TOPS.sample([173, 80, 0], resolutions=[0.1] * 4)
    with pytest.raises(ValueError, match="widths: .* did you mean 'top'"):
        TOPS.sample([173, 80, 0], widths={"t": 1.5})
    file = tmp_path / "a.toml"
    file.write_text("format = 1\ncommand = 'sample'\nchain = '2+2'\nmasess = [3, 2, 1]")
    with pytest.raises(ValueError, match="a.toml: .* did you mean 'masses'"):
        cascade_fit.Analysis(file)


def test_format_1_gives_the_programs_events(tmp_path):
    file = DATA / "analysis-format-1.toml"
    cascade("run", file, "--seed", 8, "-o", tmp_path / "events.csv")
    np.testing.assert_allclose(
        cascade_fit.Analysis(file).run(seed=8), cascade_fit.read(tmp_path / "events.csv"), rtol=1e-12
    )


def test_the_headers_widths_are_those_that_one_would_type(tmp_path):
    file = tmp_path / "events.lhe"
    cascade("sample", "2+3", "--masses", "500,350,100", "--widths", "X=5,Y=2", "-o", file)
    file.write_text(file.read_text().replace("</header>", "\nDECAY 9900101 5\nDECAY 9900102 2\n</header>", 1))
    chain = cascade_fit.Chain("2+3")
    assert chain.fit(file, widths="header", draws=100).masses == chain.fit(file, widths=[5, 2, 0], draws=100).masses
    assert "--widths header" in cascade_fit.inspect(file).command
    with pytest.raises(ValueError, match="generator's file"):
        chain.fit(cascade_fit.read(file), widths="header")


@pytest.mark.parametrize("example", [it for it in EXAMPLES if it.name not in SLOW], ids=lambda it: it.name)
def test_an_example_gives_the_programs_result(example):
    theirs, ours = cascade_json("run", example), cascade_fit.Analysis(example).run().to_dict()
    assert theirs.get("status") == "ok" or theirs.get("decided") or theirs.get("failed") == 0
    assert with_flags(ours) == {key: theirs[key] for key in ours}


def test_the_guide_shows_the_examples_as_they_are():
    shown = [block for page in PROJECT.glob("docs/guide/*.md") for block in blocks(page, "toml")]
    assert shown and all(any(example.read_text().endswith(block) for example in EXAMPLES) for block in shown)
