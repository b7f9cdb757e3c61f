"""A look's words, JSON, HTML and picture; and the command line."""

import io
import json
import re

import matplotlib
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import safestrat as ss
from support.samples import ROOT
from support.shell import safestrat
from support.trials import export, rows, trial

matplotlib.use("agg")
DATA = export(0)
FLAGS = ["--group", "arm", "--outcome", "ok", "--control", "old", "--stratum", "site"]


def words(look):
    return " ".join(str(look).split())


def test_the_parts_come_in_order():
    text = str(trial(planned=2000).look(DATA))
    headings = re.findall(
        r"^(Decision|Evidence|Rates|Effect|Plan|Stratum|Strata|Fixed n|Unused) ", text, re.MULTILINE
    )
    assert headings == [
        "Decision",
        "Effect",
        "Evidence",
        "Plan",
        "Rates",
        "Stratum",
        "Strata",
        "Fixed n",
        "Unused",
    ]


def test_an_odds_ratio_implies_a_difference_and_a_lift():
    table = {"arm": ["old", "new"], "ok": [100, 260], "n": [1000, 2000]}
    look = trial(total="n", stratum=None, time=None).look(table)
    found = look.to_dict()["comparisons"][0]
    for end in ("low", "high"):
        odds_ratio = getattr(look.interval, end)

        def treated(a, odds_ratio=odds_ratio):
            return a * odds_ratio / (1 - a + a * odds_ratio)

        # At the observed event rate. Its uncertainty moves each end out, here by very little.
        a = brentq(lambda a, treated=treated: 1000 * a + 2000 * treated(a) - 360, 0, 1)
        for scale, known in (("risk_difference", treated(a) - a), ("risk_ratio", treated(a) / a)):
            estimate = found[scale]["estimate"]
            assert 1 < (found[scale]["interval"][end] - estimate) / (known - estimate) < 1.03
    assert "a difference of +3.00 percentage points" in words(look)
    assert "a lift of +30.0%" in words(look)


def test_a_plan_that_ends_futility_and_evidence_that_falls():
    null = export(1, 2000, lift=0)
    assert "Decision The plan has ended." in words(trial(planned=2000).look(null))
    assert "Consider stopping for futility" in words(trial(planned=2100).look(null))
    assert "Decision You may go on." in words(trial(planned=10**5).look(null))
    null["ok"] = np.where(null["day"] < 1, null["arm"] == "new", null["ok"])
    assert "later data do not bear that out" in words(
        trial().look(rows(null, np.r_[0:30, 100:2000]))
    )


def test_the_outlook_is_about_the_chance_to_reject():
    chances, rejections = [], 0
    for seed in range(80):
        data, monitored = export(seed, 600, lift=0.105), trial(planned=600, stratum=None)
        half = monitored.look(rows(data, data["day"] < 10))
        chances.append(
            1 if half.rejected else half.to_dict()["comparisons"][0]["outlook"]["if_as_planned"]
        )
        rejections += monitored.look(data).rejected
    assert np.mean(chances) == pytest.approx(rejections / 80, abs=0.1)


def test_the_fixed_n_test_is_not_fooled_by_a_rollout():
    data = export(0, 40_000, lift=0, allocation="rollout", drifts=True)
    merged = trial(time=None).look(data).fixed_n.p_value
    assert merged < 1e-6
    assert min(trial(time=time).look(data).fixed_n.p_value for time in ("day", "moment")) > 0.01


@pytest.mark.filterwarnings("ignore::safestrat.DataWarning")
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"planned": 4, "effect": "risk_ratio"},
        {"effect": "risk_difference", "alternative": "less", "planned": 99},
    ],
    ids=str,
)
@pytest.mark.parametrize(
    ("arm", "ok"),
    [
        ([], []),
        (["old"], [1]),
        (["new"] * 2, [0, 1]),
        (["old", "new"] * 3, [0] * 6),
        (["old", "new"] * 30, [0, 1] * 30),
        (["old", "new"] * 3, [1] * 6),
    ],
    ids=range(6),
)
def test_degenerate_data_render(arm, ok, settings):
    data = {
        "arm": arm,
        "ok": ok,
        "site": ["x"] * len(ok),
        "day": np.datetime64("2024-01-01") + np.arange(len(ok)),
    }
    look = trial(**settings).look(data)
    assert json.loads(json.dumps(look.to_dict(), allow_nan=False))["outcomes"] == len(ok)
    assert not re.search(r"\bnan\b", str(look))
    ss.plot.summary(look).savefig(io.BytesIO(), dpi=30)


def test_labels_stay_text():
    labels = np.array(["<script>x</script>", r"$\frac{$", "two\x1b[31m"])
    look = trial().look(DATA | {"site": labels[DATA["site"]]})
    assert "<script>" not in look._repr_html_()
    assert "&lt;script&gt;" in look._repr_html_()
    assert "\x1b" not in str(look)
    ss.plot.summary(look).savefig(io.BytesIO())


def test_the_page_marks_the_plan_and_ends_in_the_overall_effect():
    dated = DATA | {"day": np.datetime64("2024-01-01") + DATA["day"]}
    evidence, _, forest = ss.plot.summary(trial(planned=900).look(dated)).axes
    assert evidence.get_xlabel().startswith("Date")
    assert "plan" in [text.get_text() for text in evidence.texts]
    assert [label.get_text() for label in forest.get_yticklabels()] == ["0", "1", "2", "Overall"]


def test_monitor_with_a_state(tmp_path):
    def monitor(last_day, *flags):
        pd.DataFrame(rows(DATA, DATA["day"] <= last_day)).to_csv(tmp_path / "export.csv")
        return safestrat(
            "monitor", tmp_path / "export.csv", "--state", tmp_path / "state", "--json", *flags
        )

    monitored = trial(time=None, planned=900)
    assert (
        monitor(5, *FLAGS, "--planned", 900).json
        == monitored.look(rows(DATA, DATA["day"] <= 5)).to_dict()
    )
    before = (tmp_path / "state").read_bytes()
    refused = monitor(9, *FLAGS, "--planned", 600, "--alpha", 0.1)
    assert "--planned was 900 and is now 600; --alpha was 0.05 and is now 0.1" in refused.err
    assert "vanished" in monitor(3).err
    assert monitor(9, "--plot", tmp_path / "none" / "page.png").is_refusal()
    assert (tmp_path / "state").read_bytes() == before
    expected = monitored.replan(600).look(DATA).to_dict()
    assert monitor(99, *FLAGS, "--planned", 900, "--replan", 600).json == expected
    assert monitor(99).json == monitor(99, *FLAGS, "--planned", 900).json == expected


def test_data_that_turn_are_not_a_reason_to_stop():
    data = {"day": [1, 1, 2, 2], "arm": [0, 1] * 2, "ok": [20, 80, 900, 600]}
    look = ss.Trial(group="arm", outcome="ok", control=0, total="n", time="day").look(
        data | {"n": [100, 100, 1500, 1500]}
    )
    assert look.estimate < 1
    assert "they point the other way" in words(look)
    assert "You may stop" not in words(look)


def test_the_difference_is_that_of_the_rates_when_they_vary_by_day():
    data = {"day": [1, 1, 2, 2], "arm": [0, 1] * 2, "ok": [10_000, 12_000, 88_000, 90_000]}
    look = ss.Trial(group="arm", outcome="ok", control=0, total="n", time="day").look(
        data | {"n": [100_000] * 4}
    )
    found = look.to_dict()["comparisons"][0]["risk_difference"]
    assert found["estimate"] == pytest.approx(0.02)
    assert 0.015 < found["interval"]["low"] < 0.02 < found["interval"]["high"] < 0.025


def test_a_state_takes_options_that_repeat_its_own(tmp_path):
    path, state = ROOT / "examples" / "simulated_trial.csv", ["--state", tmp_path / "state"]
    assert "to start a trial there" in safestrat("monitor", path, *state).err
    columns = ["--group", "arm", "--outcome", "recovered", "--control", "placebo"]
    first = safestrat("monitor", path, *state, *columns, "--time", "enrolled", "--planned", 400)
    assert safestrat("monitor", path, *state, "--planned", 400) == first
    assert "was 400 and is now 500" in safestrat("monitor", path, *state, "--planned", 500).err


def test_a_rejection_is_not_dated_before_records_that_it_used():
    data, monitored = export(0, lift=0.13), trial(missing="pending")
    is_blank = (data["site"] > 0) & (data["day"] == 0)
    assert not monitored.look(data | {"ok": np.where(is_blank, np.nan, data["ok"])}).rejected
    assert "at day 19." in words(monitored.look(data))


def test_warnings_and_counts_have_codes_beside_their_sentences():
    data = export(0) | {"ok": np.where(np.arange(600) == 590, np.nan, export(0)["ok"])}
    with pytest.warns(ss.DataWarning):
        look = trial(allocation=0.1, missing="pending", where={"site": [data["site"][590]]}).look(
            data
        )
    found = look.to_dict()
    assert found["warning_codes"] == found["doubt_codes"] == ["allocation"]
    assert found["remarks_by_code"] == {"where": (data["site"] != data["site"][590]).sum()}
    assert found["held_back_by_code"]["pending"] == 1
    assert list(found["held_back_by_code"].values()) == list(found["held_back"].values())
