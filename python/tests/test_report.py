"""The HTML reports, as headless Chromium builds them."""

import html
import os
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from conftest import PROJECT, cascade


def rendered(page):
    options = ["--headless", "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    # Chromium refuses to start its sandbox as root.
    options += ["--no-sandbox"] if os.geteuid() == 0 else []
    command = ["chromium", *options, f"--user-data-dir={page.parent}/profile", "--dump-dom", page.as_uri()]
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout


def test_names_stay_text(tmp_path):
    file = tmp_path / "<img src=x>&amp;.csv"
    shutil.copy(PROJECT / "examples/gluino.csv", file)
    chain = "go > q <u, <u > q &lt;, &lt; > l l <script"
    cascade("fit", chain, file, "--report", tmp_path / "fit.html", "--plots", tmp_path / "plots")
    page = rendered(tmp_path / "fit.html")
    assert not re.search(r"<(img|script|u)\b", page)
    text = html.unescape(re.sub(r"<[^>]*>", "", page))
    assert all(name in text for name in [file.name, "<u", "&lt;", "<script"])
    plots = list((tmp_path / "plots").glob("*.svg"))
    assert plots and all(ElementTree.parse(plot).getroot().tag.endswith("svg") for plot in plots)


@pytest.mark.parametrize(
    "arguments",
    [
        ["fit", "2+2+3", PROJECT / "examples/gluino.csv"],
        ["identify", PROJECT / "tests/data/root/23_500_350_100_massless.csv"],
        ["study", "2+2+2", "--masses", "500,350,200,100", "--toys", 10],
    ],
)
def test_a_report_is_self_contained_and_records_its_origin(arguments, tmp_path):
    cascade(*arguments, "--seed", 4321, "--report", tmp_path / "report.html")
    page = rendered(tmp_path / "report.html")
    assert "<svg" in page and "<table" in page
    assert "--seed 4321" in page and cascade("--version").split()[1] in page
    assert not re.search(r"""(src|href)="(?!data:|#)|url\((?!#)|@import""", page)
