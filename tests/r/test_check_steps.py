"""The script in base R recomputes a trial's e-value from its export and its steps."""

import os
import pickle
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import safestrat as ss
from safestrat._report.steps_file import as_csv
from support.samples import ROOT
from support.shell import safestrat
from support.studies import people, study

pytestmark = pytest.mark.skipif(
    not (os.environ.get("SAFESTRAT_REQUIRE_R") or shutil.which("Rscript")), reason="it needs R"
)

SCRIPT = Path(ss.r_package(), "inst", "check_steps.R")
DATA = pd.DataFrame(people(1, 240, {"B": {"a": 0.3, "y": 0.3, "t": 0.3}}, arms="AAB")).assign(
    site=np.array(["=1+1", "-2", "north"])[np.arange(240) % 3],
    a=lambda frame: 1 * frame.a,
    died=lambda frame: 1 * frame.died,
    before=lambda frame: frame.y.round() + np.sin(frame.index),
    years=1 + np.arange(240) % 7,
)
KINDS = {
    "yes or no": ("a", "yes=a", 220),
    "survival": (ss.TimeToEvent("t", event="died"), "duration=t event=died", 120),
    "exposure": (ss.Events("a", exposure="years"), "events=a exposure=years", 100),
    "allocation": (ss.Events("a"), "events=a share=0.3", 100),
    "number": (ss.Numeric("y", covariates=["before"]), "number=y covariates=before", 220),
}


def check(folder, steps, flags, data=DATA):
    data.to_csv(folder / "export.csv", index=False)
    (folder / "steps.csv").write_text(as_csv(steps))
    return run(folder / "export.csv", folder / "steps.csv", f"group=arm control=A time=day {flags}")


def run(export, steps, flags):
    command = ["Rscript", SCRIPT, export, steps, *flags.split()]
    return subprocess.run(command, capture_output=True, text=True)


def e_values(done):
    assert done.returncode == 0, done.stderr
    return [float(each) for each in re.findall(r"E-value: (\S+)", done.stdout)]


def trial(kind, **more):
    outcome, _, planned = KINDS[kind]
    usual = {"group": "arm", "control": "A", "time": "day", "stratum": "site", "planned": planned}
    return ss.Trial(outcome=outcome, allocation=0.3, **usual | more)


@pytest.mark.filterwarnings("ignore:A margin on the rate ratio")
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "settings", [{}, {"planned": None}, {"alternative": "less", "null": 1.4, "reserve": 0.02}]
)
def test_the_script_agrees(kind, settings, tmp_path):
    look = trial(kind, **settings).look(DATA)
    done = check(tmp_path, look.steps, f"stratum=site {KINDS[kind][1]}")
    assert e_values(done) == pytest.approx([look.e_value], rel=1e-6)


@pytest.mark.parametrize("kind", KINDS)
def test_it_agrees_after_a_new_plan_and_a_final_look(kind, tmp_path):
    own = trial(kind, alpha=1e-4)
    own.look(DATA, cutoff=4)
    own.replan(400).look(DATA, cutoff=8)
    look = own.look(DATA, final=True)
    done = check(tmp_path, look.steps, f"stratum=site {KINDS[kind][1]}")
    assert e_values(done) == pytest.approx([look.e_value], rel=1e-6)


@pytest.mark.parametrize("kind", ["yes or no", "survival", "exposure", "number"])
@pytest.mark.parametrize(
    ("column", "change", "fault"),
    [
        ("higher_x", -0.5, "is not fair"),
        ("lower_factor", 0.01, "is not fair"),
        ("yb", 1, "not that of the export"),
        ("higher_after", 0.001, "wealth after it is wrong"),
        ("lower_before", 0.001, "wealth before it is wrong"),
        ("e_value", 0.01, "e-value is wrong"),
    ],
)
def test_it_fails_where_the_steps_were_tampered_with(kind, column, change, fault, tmp_path):
    steps = trial(kind).look(DATA).steps
    steps[column][steps["step"] == 2] += change
    done = check(tmp_path, steps, f"stratum=site {KINDS[kind][1]}")
    assert done.returncode == 1
    assert re.search(f"step 2: .*{fault}", done.stderr)


def test_a_step_that_is_listed_twice_is_found(tmp_path):
    steps = pd.DataFrame(trial("yes or no", planned=None).look(DATA).steps)
    twice = pd.concat([steps, steps.tail(1).assign(step=999)])
    assert "bet on twice" in check(tmp_path, twice, "stratum=site yes=a").stderr


def test_the_shell_writes_steps_with_dates(tmp_path):
    export, steps = ROOT / "examples" / "simulated_survival.csv", tmp_path / "steps.csv"
    flags = "group=arm control=placebo duration=days event=died stratum=site time=enrolled"
    given = [part for each in flags.split() for part in f"--{each}".split("=")]
    found = safestrat("monitor", export, *given, "--planned", 320, "--steps", steps, "--json").json
    own = [found["comparisons"][0]["e_value"]]
    assert e_values(run(export, steps, flags)) == pytest.approx(own, rel=1e-6)


def test_each_test_of_a_study_can_be_checked(tmp_path):
    data = pd.DataFrame(people(2, 300, {"C": {"a": 1}}, arms="ABC")).astype({"a": int})
    look = study("ay", treatment=["B", "C"], planned=300).look(data)
    # Two treatments, each with three levels and a test for harm.
    assert len(e_values(check(tmp_path, look.steps, "outcome=a yes=a", data))) == 8


def test_labels_cannot_become_formulas():
    cells = {line.split(",")[2] for line in as_csv(trial("yes or no").look(DATA).steps).split()}
    assert cells == {"stratum", "'=1+1", "'-2", "north"}


def test_steps_that_cannot_be_listed_are_refused():
    untimed = trial("yes or no", time=None)
    untimed.look(DATA[:100])
    looks = {
        "depends on the earlier looks": untimed.look(DATA),
        "on the odds ratio": trial("yes or no", effect="risk_ratio").look(DATA),
        "not for planned looks": trial("number", planned=None, planned_looks=1).look(DATA),
        "no longer has its rows": pickle.loads(pickle.dumps(trial("number").look(DATA))),
    }
    for cause, look in looks.items():
        with pytest.raises(ValueError, match=cause):
            _ = look.steps
