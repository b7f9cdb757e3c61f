"""Follow-up that comes after a plan of events has ended, or after a final look."""

import itertools

import numpy as np
import pandas as pd
import pytest

from support.event_claims import rejects_beyond_the_plan
from support.outcomes import cohort, followed, survival_trial
from support.samples import CASES

pytestmark = pytest.mark.filterwarnings("ignore::safestrat.DataWarning")
DATA = pd.read_csv(CASES / "after_the_plan.csv")


def trial():
    return survival_trial(control="C", stratum=None, planned=40)


def test_later_deaths_count():
    at_the_end, later = trial().look(DATA, cutoff=200), trial().look(DATA)
    assert (at_the_end.events, round(at_the_end.e_value, 3)) == (40, 0.033)
    figures = later.to_dict()["comparisons"][0]
    assert [group["events"] for group in figures["groups"]] == [100, 20]
    assert figures["unused_by_group"] == []
    assert (later.rejected, figures["direction"], figures["events_too_late"]) == (True, "lower", 0)


def test_the_bets_up_to_the_end_do_not_depend_on_what_follows():
    people = cohort(0, 200, 0.7)
    whole = survival_trial(planned=60).look(followed(people))._only.course
    end = float(whole["time"][whole["seen"] == 60][0])
    at_the_end = survival_trial(planned=60).look(followed(people), cutoff=end)
    assert at_the_end.log_e_value == pytest.approx(whole["log_e"][whole["seen"] == 60][0], abs=1e-9)
    assert whole["seen"][-1] > 100


def test_a_new_plan_after_the_end_bets_on_the_same_people():
    kept = trial()
    assert not kept.look(DATA, cutoff=200).rejected
    assert kept.replan(120).look(DATA).rejected


def test_over_every_assignment_of_people_who_entered_at_once():
    """The plan ends, a look comes later, and a new plan follows."""
    people = {"entry": np.zeros(7), "site": np.zeros(7), "leaves": np.full(7, 6.5)}
    people["event"], e_values = np.array([1, 2, 3, 4, 4, 5, 9]), []
    for arm in itertools.product(["old", "new"], repeat=7):
        kept = survival_trial(planned=2, alpha=0.3, alternative="less", treatment="new")
        kept.look(followed(people | {"arm": np.array(arm)}, 3))
        kept.replan(6)
        look = kept.look(followed(people | {"arm": np.array(arm)}, 9))
        e_values.append(look.e_value)
    assert 0.9 < np.mean(e_values) <= 1 + 1e-9
    assert np.ptp(e_values) > 0.5


@pytest.mark.parametrize("planned", [None, 1])
def test_over_every_assignment_and_outcome_of_people_who_entered_in_turn(planned):
    """Later risk sets gain people, so the argument needs the outcomes to be random too. Without a
    plan, a final look splits the follow-up, and the mean is then 1 but for the quadrature."""
    chances, mean = {15: 0.4, 25: 0.3, 90: 0.3}, 0
    people = {"entry": np.array([0, 1, 10]), "site": np.zeros(3), "leaves": np.full(3, 30)}
    # The test is two-sided, so the first person's arm may be fixed.
    for arms in itertools.product(["old", "new"], repeat=2):
        for events in itertools.product(chances, repeat=3):
            own = people | {"arm": np.array(["old", *arms]), "event": np.array(events)}
            kept = survival_trial(planned=planned, alpha=0.3, treatment="new")
            if planned is None:
                kept.look(followed(own, 22), cutoff=22, final=True)
            e_value = kept.look(followed(own, 90), cutoff=90).e_value
            mean += e_value * np.prod([chances[each] for each in events]) / 4
    assert (1 - 1e-4 if planned is None else 0.95) < mean <= 1 + 1e-4


def test_the_level_holds_through_a_new_plan():
    runs, alpha = 120, 0.2
    rate = np.mean(
        [rejects_beyond_the_plan(seed, "less", replans=True, alpha=alpha) for seed in range(runs)]
    )
    assert alpha / 2 < rate < alpha + 2 * np.sqrt(alpha * (1 - alpha) / runs)
