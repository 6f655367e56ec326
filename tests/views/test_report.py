"""The report, and the command that writes it."""

import base64
import os
import re
import shutil
import subprocess
import sys
import xml.etree.ElementTree as ET
from dataclasses import replace
from html.parser import HTMLParser

import pytest
from PySide6.QtGui import QTextLayout

from acousmatic.files.table import write_csv
from acousmatic.results.dataset import Covariate
from acousmatic.results.methods import commands
from acousmatic.results.views.results import ViewOptions
from acousmatic.ui.report.writing import write_report
from acousmatic.wording import in_written_order, listed
from tests.support.answers import write_table, write_two_attributes
from tests.support.cli import run_cli, split_command
from tests.support.results import LONG_NAMES, VIEWS, quick_results, simulated_dataset
from tests.support.studies import make_study, run_listener

pytestmark = pytest.mark.usefixtures("ui")
QUICK = ("--max-iterations", "60")


class WebPage(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.sources, self.texts = set(), [], []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, text):
        self.texts.append(text)


def pdf_pages(path):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    text = subprocess.run(["pdftotext", path, "-"], capture_output=True, check=True).stdout
    return [" ".join(page.split()) for page in text.decode().split("\f")[:-1]]


@pytest.fixture
def answers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    data = simulated_dataset().comparisons
    rows = zip(data.listener, data.winner, data.loser, strict=True)
    named = [(data.listeners[who], data.items[won], data.items[lost]) for who, won, lost in rows]
    write_csv(tmp_path / "my answers.csv", ["listener", "winner", "loser"], named)
    write_csv(tmp_path / "people.csv", ["listener", "SAA"], [(k, k % 5) for k in range(1, 13)])
    return "my answers.csv"


def test_html_is_self_contained_and_names_stay_text(tmp_path):
    markup = '"><script>alert(1)</script>'
    dataset = simulated_dataset(items=[markup, "B", "C"], pairs=3)
    covariates = {markup: Covariate(dict.fromkeys(dataset.comparisons.listeners, markup))}
    dataset = replace(dataset, name=markup, covariates=covariates, left_out={markup: markup})
    results = quick_results(replace(dataset, arguments=(markup,)), 2, groups=2)
    write_report(tmp_path / "r.html", results, ViewOptions(), progress=lambda *_: None)
    page = WebPage(tmp_path / "r.html")
    assert "script" not in page.tags
    assert {markup, *VIEWS} <= set(page.texts)
    images = [source for source in page.sources if not source.startswith("#")]
    assert len(images) > 12
    for image in images:
        drawing = ET.fromstring(base64.b64decode(image.removeprefix("data:image/svg+xml;base64,")))
        assert drawing.find(".//{*}script") is None
        assert "Not converged" in "".join(drawing.itertext())


@pytest.mark.slow
def test_pdf_has_every_view_and_is_marked_on_every_page(tmp_path):
    dataset = replace(simulated_dataset(items=LONG_NAMES, pairs=40), origin="example")
    results = quick_results(dataset, 2, groups=2)
    write_report(tmp_path / "r.pdf", results, ViewOptions(), progress=lambda *_: None)
    pages = pdf_pages(tmp_path / "r.pdf")
    assert all("Not converged · Simulated data" in page for page in pages)
    text = " ".join(pages)
    assert all(heading in text for heading in ("Methods", *VIEWS, "Group 2:", "--groups=2"))
    numbers = {int(number) for number in re.findall(r"Figure (\d+)\.", text)}
    assert numbers == set(range(1, 20))


@pytest.mark.slow
def test_the_command_in_the_report_reproduces_it(answers, tmp_path):
    options = ["--covariates", "people.csv", "--choose-groups", "--max-groups", "2", "--top", "S3"]
    options += ["--leave-out", "4=fell asleep", "--alpha-rate", "0.3", "--listener", "5"]
    first = run_cli("report", answers, *options, "--top-k", "3", *QUICK, "--out", "r.html")
    assert (first.code, "has not converged" in first.err) == (0, True)
    original = WebPage(tmp_path / "r.html")
    [command] = [text for text in original.texts if text.startswith("acousmatic report")]
    (tmp_path / "r.html").unlink()
    assert run_cli(*split_command(command)[1:]).code == 0
    again = WebPage(tmp_path / "r.html")
    assert again.sources == original.sources
    undated = [[t for t in page.texts if "Written by" not in t] for page in (original, again)]
    assert undated[0] == undated[1]


@pytest.mark.slow
def test_a_comparison_with_other_settings_has_its_own_command(two_groups):
    selection = two_groups.analysis.selection
    other = replace(selection, settings=replace(selection.settings, seed=9))
    select, report = commands(
        two_groups.dataset, replace(two_groups.analysis, selection=other), ViewOptions(), "r.pdf"
    )
    assert select.startswith("acousmatic select answers.csv --seed=9")
    assert "--max-groups" not in report


@pytest.mark.slow
def test_the_command_needs_no_screen(answers, tmp_path):
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    bare = {name: value for name, value in os.environ.items() if name not in screens}
    command = [sys.executable, "-m", "acousmatic", "report", answers, *QUICK, "--out", "r.pdf"]
    done = subprocess.run(command, env=bare, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout) == (0, "Wrote r.pdf\n")
    assert "144 paired comparisons" in pdf_pages(tmp_path / "r.pdf")[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--out", "r.docx"], ".pdf or .html"),
        (["--out", "people.csv/r.pdf"], "people.csv"),
        (["--out", "r.pdf", "--top", "S9"], "“S9”"),
        (["--out", "r.pdf", "--listener", "Zed"], "“Zed”"),
        (["--out", "r.pdf", "--top-k", "6"], "from 1 to 5"),
        (["--out", "r.pdf", "--groups", "13"], "more groups"),
    ],
)
def test_bad_options_are_named(answers, tmp_path, options, cause):
    result = run_cli("report", answers, *QUICK, *options)
    assert (result.code, cause in result.err) == (2, True)
    assert not list(tmp_path.glob("r.*"))


def test_a_study_reports_its_own_record(tmp_path):
    study = make_study(tmp_path / "study")
    codes = [run_listener(study, seed=seed) for seed in range(3)]
    run_listener(study, stop_after=1)
    assert run_cli("exclude", study.folder, codes[0], "--reason", "hummed along").code == 0
    assert run_cli("report", study.folder, *QUICK, "--out", tmp_path / "r.html").code == 0
    text = " ".join(WebPage(tmp_path / "r.html").texts)
    for phrase in (
        *("by 2 listeners", "hummed along: 1", "of whom 1 did not finish"),
        *("The first sound was chosen in", "Median time (s)", "by MSI", "by SAA"),
    ):
        assert phrase in text


@pytest.mark.slow
def test_a_report_goes_through_attributes_and_materials(tmp_path):
    table, out = write_two_attributes(tmp_path / "t.csv"), tmp_path / "r.html"
    assert run_cli("report", table, "--by-material", *QUICK, "--out", out).code == 0
    texts = WebPage(out).texts
    chapters = [
        [word.removeprefix("--where=") for word in text.split() if word.startswith("--where")]
        for text in texts
        if text.startswith("acousmatic report")
    ]
    assert chapters == [
        [f"attribute={attribute}", *material]
        for attribute in ("depth", "width")
        for material in ([], ["material=song"], ["material=speech"])
    ]
    figures = [text.split(".")[0] for text in texts if text.startswith("Figure ")]
    assert len(set(figures)) == len(figures)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["mallows", "counts"])
def test_two_conditions_work_in_every_view(tmp_path, model):
    rows = [(f"P{n}", *["ab", "ba"][(n + k) % 3 == 0]) for n in range(8) for k in range(n % 3 + 1)]
    table, options = write_table(tmp_path / "t.csv", rows), ["--column", "listener=#0"]
    if model == "mallows":
        people = [(f"P{n}", n % 5, 100 * n) for n in range(8)]
        options = ["--covariates", write_table(tmp_path / "p.csv", people, "listener,SAA,MSI")]
        options += ["--groups", 2, "--max-groups", 2, "--mistakes", "logistic", *QUICK]
    outcome = run_cli("report", table, *options, "--out", tmp_path / "r.html")
    assert outcome.code == 0, outcome.err
    assert set(VIEWS if model == "mallows" else ["Data"]) <= set(WebPage(tmp_path / "r.html").texts)


def test_names_in_hebrew_keep_their_places():
    names = ["אבג", "דהו"]
    layout = QTextLayout(shown := in_written_order(f"{listed(names)} first"))
    layout.beginLayout()
    line = layout.createLine()
    layout.endLayout()
    places = [line.cursorToX(shown.index(word) + 1)[0] for word in (*names, "first")]
    assert places == sorted(places)
