"""A look as one web page."""

import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

import safestrat as ss
from safestrat._report.pictures import style
from support.outcomes import cohort, followed, measured, numeric_trial, survival_trial
from support.samples import CASES
from support.shell import safestrat
from support.trials import export, rows, trial

DATA = export(0)
LABELS = np.array(["<script>x</script>", '"><img src=x> $a$', "東京 & co"])
BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts, self.references = [], [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.references += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, data):
        self.texts.append(data)


def counted_events():
    outcome = ss.Events("converted")
    settings = {"group": "variant", "control": "A", "time": "date", "allocation": 0.5}
    return ss.Trial(outcome=outcome, running_totals=True, **settings).look(
        CASES / "late_conversions.csv"
    )


LOOKS = {
    "yes or no": lambda: trial(planned=900).look(DATA | {"site": LABELS[DATA["site"]]}),
    "time to an event": lambda: survival_trial(planned=300).look(followed(cohort(0))),
    "events": counted_events,
    "number": lambda: numeric_trial(["before"]).look(measured(0)),
    "three arms": lambda: trial(treatment=list(LABELS[:2])).look(
        DATA | {"arm": np.where(DATA["arm"] == "new", LABELS[np.arange(600) % 2], "old")}
    ),
}


@pytest.mark.parametrize("kind", LOOKS)
def test_the_page_is_whole_and_loads_nothing(kind):
    look = LOOKS[kind]()
    html = look.to_html()
    page = Page(html)
    assert html == look._repr_html_()
    assert {"script", "img", "link", "iframe", "image"}.isdisjoint(page.tags)
    assert all(target.startswith("#") for target in page.references)
    assert not re.search(r"https?:|url\((?!#)|@import", html)
    assert page.tags.count("svg") >= 2
    order = ["Who was counted", "The evidence", "The effect", "Methods", "Settings"]
    assert [text for text in page.texts if text in order] == order
    assert html.index('class="decision"') < html.index(order[0])
    assert {look.to_dict()["checksum"], f"safestrat {ss.__version__}"} <= set(page.texts)


def test_labels_stay_text_in_tables_and_pictures():
    texts = Page(LOOKS["yes or no"]().to_html()).texts
    assert [texts.count(label) for label in LABELS] == [2, 2, 2]


def test_doubts_come_first_and_earlier_looks_and_plans_are_listed():
    monitored = trial(planned=700, allocation=0.1)
    with pytest.warns(ss.DataWarning):
        monitored.look(rows(DATA, DATA["day"] < 5))
    with pytest.warns(ss.DataWarning):
        texts = Page(monitored.replan(900).look(DATA).to_html()).texts
    assert texts.index("Doubt.") < texts.index("Who was counted") < texts.index("Earlier look")
    assert "The plan was for 700 people, and was changed to 900." in texts


def test_without_matplotlib_it_says_that_there_are_no_pictures(monkeypatch):
    monkeypatch.setattr(style, "has_matplotlib", lambda: False)
    html = trial().look(DATA).to_html()
    assert ("<svg" in html, "no pictures" in html) == (False, True)


@pytest.mark.filterwarnings("ignore::safestrat.DataWarning")
def test_a_trial_without_records_has_a_page():
    assert "no records yet" in survival_trial().look(followed(cohort(0), -1)).to_html()


@pytest.mark.parametrize("column", ["y", "before", "moment"])
def test_the_checksum_knows_the_records_but_not_their_order_or_format(column, tmp_path):
    def checksum(data):
        return numeric_trial(["before"]).look(data).to_dict()["checksum"]

    frame = pd.DataFrame(measured(0))
    frame[::-1].to_csv(tmp_path / "export.csv")
    changed = frame.assign(**{column: frame[column] + 0.001 * (frame.index == 9)})
    assert checksum(frame) == checksum(tmp_path / "export.csv") != checksum(changed)


def test_the_shell_writes_the_same_page_and_never_over_its_input(tmp_path):
    pd.DataFrame(DATA).to_csv(path := tmp_path / "export.csv")
    flags = [
        "--group",
        "arm",
        "--outcome",
        "ok",
        "--control",
        "old",
        "--stratum",
        "site",
        "--time",
        "day",
    ]
    assert safestrat("monitor", path, *flags, "--html", path).is_refusal()
    assert safestrat("monitor", path, *flags, "--html", tmp_path / "page.html").code == 0
    assert (tmp_path / "page.html").read_text(encoding="utf-8") == trial().look(path).to_html()


@pytest.mark.skipif(
    not (BROWSER or os.environ.get("SAFESTRAT_REQUIRE_BROWSER")),
    reason="rendering the page needs Chromium",
)
def test_a_browser_prints_it_on_a4(tmp_path):
    (tmp_path / "page.html").write_text(LOOKS["time to an event"]().to_html(), encoding="utf-8")
    offline = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    options = ["--headless", "--no-sandbox", f"--user-data-dir={tmp_path / 'profile'}", *offline]
    subprocess.run(
        [BROWSER, *options, "--print-to-pdf=page.pdf", "page.html"],
        cwd=tmp_path,
        check=True,
        capture_output=True,
        timeout=120,
    )
    sheets = re.findall(
        rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", (tmp_path / "page.pdf").read_bytes()
    )
    assert 2 <= len(sheets) <= 3
    assert np.array(sheets).astype(float) == pytest.approx(
        np.array([[595, 842]] * len(sheets)), abs=2
    )
