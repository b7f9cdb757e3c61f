"""Protocol files, and the shell for scheduled jobs."""

import json
import subprocess
import sys

import pandas as pd
import pytest

import safestrat as ss
from support.samples import ROOT
from support.shell import safestrat
from support.studies import people, study

PROTOCOL = """
group = "arm"
control = "A"
time = "day"
planned = 600

[goals.a]
outcome = "a"
better = "higher"
design = { effect_size = 1.8, control_rate = 0.5 }

[goals.b]
outcome = "b"
better = "higher"
design = { effect_size = 1.5, control_rate = 0.3 }

[guardrails.y]
outcome = { kind = "Numeric", column = "y" }
better = "higher"
margin = -0.3
design = { sd = 1, trials = 200 }
"""
OF_A_TRIAL = 'group = "arm"\ncontrol = "A"\noutcome = "a"\ntime = "day"\nplanned = 600\n'


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    export({"a": 0.6})
    write(PROTOCOL)


def export(effects, day=29):
    pd.DataFrame(people(3, effects={"B": effects})).query(f"day <= {day}").to_csv(
        "x.csv", index=False
    )


def write(text):
    with open("p.toml", "w") as file:  # noqa: PTH123
        file.write(text)


def monitor(*flags):
    return safestrat("monitor", "x.csv", "--protocol", "p.toml", *flags)


def test_a_protocol_is_the_study_of_its_keys():
    own = study(guardrails={"y": -0.3}).look("x.csv").to_dict()
    assert ss.read_protocol("p.toml").look("x.csv").to_dict() == own == monitor("--json").json
    assert own["settings_checksum"] in monitor("--html", "page.html").out
    write(PROTOCOL.replace("-0.3", "-0.31"))
    assert monitor("--json").json["settings_checksum"] != own["settings_checksum"]


def test_a_protocol_without_goals_is_a_trial():
    write(OF_A_TRIAL + "design = { effect_size = 1.8, control_rate = 0.5 }")
    flags = "--group arm --control A --outcome a --time day --planned 600 --json"
    assert monitor("--json").json == safestrat("monitor", "x.csv", *flags.split()).json
    alone = ss.design(1.8, effect="odds_ratio", control_rate=0.5, outcomes=600, planned=True)
    assert ss.design(protocol="p.toml").power == alone.power


def test_a_graph_in_a_protocol():
    write(PROTOCOL + "[testing]\nweights = { a = 0.8, b = 0.2 }\ntransitions.a = { b = 0.5 }")
    levels = [row["level"] for row in monitor("--json").json["scorecard"]]
    assert levels == pytest.approx([0.02, 0.015, 0.025])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("planned", "planed", "no key 'planed'; did you mean 'planned'?"),
        ("[guardrails", "[guardrail", "did you mean 'guardrails'?"),
        ("margin", "marging", "for \"y\": there is no key 'marging'; did you mean 'margin'?"),
        ("column", "colum", "did you mean 'column'?"),
        ('"Numeric"', '"numeric"', "did you mean 'Numeric'?"),
        (', column = "y"', "", "Numeric needs the key 'column'"),
        ("margin = -0.3", "", "needs the key 'margin'"),
        ("time =", "outcome =", "'outcome' is not for a whole study"),
        ("time =", "time", "line 4"),
    ],
)
def test_a_faulty_protocol_is_refused_with_the_cause(old, new, cause):
    write(PROTOCOL.replace(old, new))
    done = monitor()
    assert done.is_refusal()
    assert "in p.toml: " in done.err
    assert cause in done.err


@pytest.mark.parametrize(
    ("old", "new", "change"),
    [
        ("-0.3", "-0.4", "y.margin was -0.3 and is now -0.4"),
        ("planned = 600", "planned = 900", "a.planned was 600 and is now 900"),
        ("planned = 600", "planned = 600\nalpha = 0.1", "alpha was 0.05 and is now 0.1"),
        ("goals.b", "goals.c", "goals was 'a', 'b' and is now 'a', 'c'"),
        ('better = "higher"\ndesign', 'better = "lower"\ndesign', "a.better was 'higher'"),
    ],
)
def test_a_saved_study_refuses_a_protocol_that_has_changed(old, new, change):
    export({}, 9)
    assert monitor("--state", "s").code == monitor("--state", "s", "--replan", "b=700").code == 0
    assert monitor("--state", "s").out == safestrat("monitor", "x.csv", "--state", "s").out
    write(PROTOCOL.replace(old, new))
    assert change in monitor("--state", "s").err


@pytest.mark.parametrize(
    ("effects", "day", "of_a_study", "of_a_trial"),
    [
        ({"a": 0.2}, 3, 0, 0),
        ({"a": 0.6}, 29, 10, 10),
        ({"a": -1}, 29, 11, 10),
        ({}, 27, 12, 12),
        ({}, 29, 13, 13),
    ],
)
def test_the_exit_code_is_the_decision_if_that_is_asked_for(effects, day, of_a_study, of_a_trial):
    export(effects, day)
    assert (monitor().code, monitor("--exit-code").code) == (0, of_a_study)
    write(OF_A_TRIAL)
    assert (monitor().code, monitor("--exit-code").code) == (0, of_a_trial)


def test_a_doubt_has_its_own_code_and_an_error_is_json():
    write("allocation = 0.2\n" + PROTOCOL)
    assert monitor("--exit-code").code == 14
    done = monitor("--json", "--exit-code", "--alpha", "0.1")
    assert (done.code, json.loads(done.out)["exit_code"]) == (2, 2)
    assert json.loads(done.out)["error"].startswith("--alpha does not go with --protocol")


def test_a_study_reads_its_data_once():
    command = [sys.executable, "-m", "safestrat", "monitor", "-", "--protocol", "p.toml", "--json"]
    with open("x.csv") as file:  # noqa: PTH123
        done = subprocess.run(command, input=file.read(), capture_output=True, text=True)
    assert json.loads(done.stdout) == monitor("--json", "--source", "b=x.csv").json


def test_the_design_of_a_study():
    plan = safestrat("design", "--protocol", "p.toml", "--json").json
    a, b, y = plan["outcomes"].values()
    settings = {"effect": "odds_ratio", "alternative": "greater", "alpha": 0.0125, "planned": True}
    assert a["power"] == ss.design(1.8, control_rate=0.5, outcomes=600, **settings).power.value
    assert [each["level"] for each in (a, b, y)] == [0.0125, 0.0125, 0.025]
    assert plan["success"] == pytest.approx(a["power"] + y["power"] - 1)
    write(PROTOCOL.replace("effect_size = 1.8", "effectsize = 1.8"))
    assert "did you mean 'effect_size'" in safestrat("design", "--protocol", "p.toml").err


def test_a_success_after_the_cutoff_does_not_count():
    log = pd.read_csv(ROOT / "examples" / "simulated_checkout.csv")
    settings = {"group": "variant", "control": "old", "id": "user", "time": "date"}
    own = ss.Trial(outcome="ordered", repeats="any", planned_looks=14, **settings)
    ordered = log[log.date <= "2026-05-07"].groupby("user").ordered.max()
    assert own.look(log, cutoff="2026-05-07").events == ordered.sum()
