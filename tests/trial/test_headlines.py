"""What a committee reads first, and what an archive keeps."""

import numpy as np
import pytest

import safestrat as ss
from support.samples import CASES, ROOT

ADTTE = {"group": "TRT01P", "control": "Placebo", "time": "STARTDT", "outcome_name": "death"}
ADTTE |= {"outcome": ss.TimeToEvent(end="ADT", censored="CNSR"), "planned": 379}
ONE_SIDED = {"alternative": "less", "alpha": 0.025}
SURVIVAL = ROOT / "examples" / "simulated_survival.csv"


def survival(**more):
    outcome = ss.TimeToEvent("days", event="died")
    usual = {"group": "arm", "control": "placebo", "time": "enrolled", "stratum": "site"}
    return ss.Trial(outcome=outcome, outcome_name="death", **usual | {"planned": 320} | more)


def said(look):
    return " ".join(str(look).split())


def test_the_finding_comes_first_and_all_to_act_on_fits_one_screen():
    look = survival().look(SURVIVAL)
    top = str(look).split("\n\n")[0].splitlines()
    assert top[0] == 'Finding    The hazard of death is lower under treatment ("drug").'
    assert top[1] == "Decision   You may stop."
    assert len(top) < 20


def test_a_margin_that_is_met_is_called_non_inferiority():
    look = survival(null=1.3, **ONE_SIDED).look(SURVIVAL)
    assert "is below the margin of 1.3. That shows non-inferiority" in said(look)


def test_a_one_sided_trial_says_when_the_data_point_to_harm():
    look = ss.Trial(**ADTTE, **ONE_SIDED).look(CASES / "harm_one_sided.csv")
    assert said(look).startswith("Finding The data point to harm")
    assert "the 95% interval is 1.11 to 3.02" in said(look)
    assert "You may go on" not in said(look)
    assert "too early for a median in either group" in said(look)
    assert look.to_dict()["warning_codes"] == ["other_way"]


def test_a_stale_win_shows_both_results():
    trial = ss.Trial(**ADTTE, **ONE_SIDED, stratum=["ECOG", "REGION"])
    then = trial.look(CASES / "stale.csv", cutoff="2024-03-20")
    look = trial.look(CASES / "stale.csv")
    assert "at the decision, but later data do not bear that out" in said(look)
    assert "At the decision 289 0.784 at most 1.00 40.8 With all the data 427 0.944" in said(look)
    found = look.to_dict()["comparisons"][0]
    assert found["at_the_decision"]["estimate"] == pytest.approx(then.estimate)
    assert found["evidence_has_fallen"]


def test_a_fading_effect_has_a_code():
    rng, arm, day = np.random.default_rng(0), np.arange(4000) % 2, np.arange(4000) // 100
    data = {"arm": arm, "day": day, "ok": rng.random(4000) < 0.3 + 0.3 * arm * (day < 8)}
    look = ss.Trial(group="arm", control=0, outcome="ok", time="day", planned=4000).look(data)
    assert look.to_dict()["warning_codes"] == ["effect_changes"]
    assert said(look).count("to change over time") == 1


def test_the_outlook_names_its_effect():
    look = survival(stratum=None).look(SURVIVAL, cutoff="2024-08-01")
    size = look.to_dict()["comparisons"][0]["outlook"]["planned_effect"]
    own = ss.design(power=0.8, outcomes=320, effect="hazard_ratio", planned=True, **ONE_SIDED)
    assert size == pytest.approx(own.effect_size, abs=0.015)
    assert f"For a hazard ratio of about {size:.2f}" in said(look)


@pytest.mark.parametrize(("effect", "has_a_lift"), [(None, False), ("mean_ratio", True)])
def test_a_score_has_a_lift_only_if_that_is_asked_for(effect, has_a_lift):
    data = {"arm": np.arange(200) % 2, "y": np.arange(200) % 7}
    look = ss.Trial(group="arm", control=0, outcome=ss.Numeric("y"), effect=effect).look(data)
    assert ("a lift" in said(look)) == has_a_lift


def test_the_archive_has_the_version_the_cutoff_and_every_setting():
    look = survival(title="The <i> trial").look(SURVIVAL, cutoff="2025-02-01")
    found, page = look.to_dict(), look.to_html()
    assert (found["version"], found["cutoff"]) == (ss.__version__, "2025-02-01")
    assert {"reserve", "missing", "where", "planned_looks"} <= found["settings"].keys()
    assert found["settings"]["outcome"]["kind"] == "TimeToEvent"
    assert "<h1>The &lt;i&gt; trial</h1>" in page
    assert "<b>Outcome.</b> death" in page


@pytest.mark.parametrize("settings", [{}, ONE_SIDED])
def test_a_masked_page_does_not_say_which_arm_is_the_control(settings):
    look = survival(**settings).look(SURVIVAL)
    pages = [look.to_html(mask=arm) for arm in ("placebo", "drug", True)]
    for word in ("placebo", "drug", "control", "treatment", "at most", "at least"):
        assert not any(word in page.lower() for page in pages), word
    assert ("B against A: 0.768" in pages[0], "B against A: 1.30" in pages[1]) == (True, True)
    assert pages[2] in pages[:2]
    with pytest.raises(ValueError, match="must be one of 'placebo', 'drug'"):
        look.to_html(mask="A")
