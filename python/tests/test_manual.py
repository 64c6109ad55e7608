"""Runs the manual's `console` and `python` blocks, and follows its links. Its `rust` blocks are doctests."""

import re
import runpy
from pathlib import Path

import pytest
from conftest import PROJECT, assert_as_shown, blocks, run_as_shown


@pytest.mark.parametrize("page", ["README.md", "docs/guide/generator-file.md", "docs/guide/planning.md"])
def test_commands_print_what_is_shown(page, checkout):
    sessions = re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]
    assert sessions
    for session in sessions:
        run_as_shown(session)


@pytest.mark.parametrize(
    "stale", [("172.0", "174.0"), ("+1.0 -1.0", "+3.0 -3.0"), ("100 ev", "99 ev"), ("-50.0", "-52.0")]
)
def test_a_stale_figure_is_noticed(stale):
    shown = "100 events\nt 172.0 +1.0 -1.0 170.1 to 173.9\n-50.0 ± 0.1"
    assert_as_shown(shown.replace("172.0", "172.5"), shown)
    with pytest.raises(AssertionError):
        assert_as_shown(shown, shown.replace(*stale))


def test_python_examples_run(checkout):
    script = Path("examples.py")
    script.write_text("".join(blocks("docs/guide/python.md", "python")))
    assert runpy.run_path(str(script))["fit"].status == "ok"


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere():
    for page in [*PROJECT.glob("*.md"), *PROJECT.glob("docs/*/*.md"), PROJECT / "tests/data/README.md"]:
        for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists() and (not anchor or anchor in anchors(target)), (page.name, path, anchor)
