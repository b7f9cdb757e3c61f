"""The null mean of the evidence, over every assignment of small trials."""

import itertools
import math

import numpy as np
import pytest
from scipy.stats import binom

import safestrat as ss
from safestrat._core.numeric.bets import STEP_TYPE, WEALTH_TYPE, Bets
from safestrat._core.numeric.scores import FORECAST_TYPE, PERSON_TYPE, Scorer
from safestrat._endpoints.survival import cohorts
from support.outcomes import followed, numeric_trial, survival_trial
from support.trials import rows

pytestmark = pytest.mark.filterwarnings("ignore::safestrat.DataWarning")
# So large that trials this small do reject.
ALPHA = 0.3


def assignments(size):
    return np.array(list(itertools.product([0, 1], repeat=size)))


def check(looks, chances, least):
    """The mean e-value is at most 1, and not so far below that the test could not fail."""
    chances = np.array(chances) / np.sum(chances)
    assert least < chances @ [look.e_value for look in looks] <= 1 + 1e-9
    assert chances @ [look.rejected for look in looks] <= ALPHA
    assert np.ptp([look.e_value for look in looks]) > 0.5


@pytest.mark.parametrize(
    ("planned", "final", "alternative"),
    [
        (None, True, "two-sided"),
        (5, False, "two-sided"),
        (20, True, "two-sided"),
        (7, False, "less"),
    ],
)
def test_times_to_an_event(planned, final, alternative, monkeypatch):
    """Two cohorts in two strata, with ties. The treated share differs between all four."""
    monkeypatch.setattr(cohorts, "_COHORT_FACTOR", 0.5)
    people = {
        "entry": np.array([0, 0, 1, 2, 2, 3, 4, 4, 5]),
        "site": np.array([0, 1, 0, 0, 1, 0, 1, 1, 0]),
        "days": np.array([6, 1, 2, 2, 4, 1, 3, 0, 2]),
        "died": np.array([1, 1, 1, 1, 0, 1, 1, 1, 0]),
    }
    shares, looks, chances = 0.3 + 0.2 * people["site"] + 0.3 * (people["entry"] > 2), [], []
    for treated in assignments(9):
        trial = survival_trial(
            planned=planned, alpha=ALPHA, alternative=alternative, treatment="new"
        )
        looks.append(trial.look(people | {"arm": np.where(treated, "new", "old")}, final=final))
        chances.append(np.where(treated, shares, 1 - shares).prod())
    check(looks, chances, 0.9)


@pytest.mark.parametrize("how", ["replan", "final"])
@pytest.mark.parametrize("kind", ["time to an event", "number"])
def test_a_plan_that_is_changed_for_what_still_waits(kind, how):
    """The first look has bet on nobody, but shows who did well. The new plan depends on that."""
    entry, looks = np.array([0, 1, 2, 3, 4, 5, 7, 7.5]), []
    first, days = entry < 6, np.array([2, 9, 1, 2.5, 3, 0.5, 1, 9])
    for treated in assignments(8):
        data = {"site": 0 * entry, "arm": np.where(treated, "new", "old")}
        options = {"planned": 40, "alpha": ALPHA, "alternative": "less", "treatment": "new"}
        if kind == "number":
            trial, data = numeric_trial(**options), data | {"moment": entry, "y": days}
            exports = rows(data, first), data
        else:
            trial = survival_trial(**options)
            people = data | {"entry": entry, "event": days, "leaves": 99 + days}
            exports = followed(people, 6), followed(people, 9)
        seen = trial.look(exports[0])
        assert seen.e_value == 1
        looks_good = seen.fixed_n.p_value < 0.3
        if how == "replan":
            trial.replan((seen.events or seen.outcomes) + 2 if looks_good else 80)
        looks.append(trial.look(exports[1], final=how == "final"))
    check(looks, np.ones(len(looks)), 0.9)


@pytest.mark.parametrize("planned", [None, 9])
@pytest.mark.parametrize("ratio", [1, 0.6])
def test_counted_events(planned, ratio):
    events, exposure = np.array([2, 3, 1, 3]), np.array([[5, 1], [2, 2], [1, 4], [3, 2]])
    share = ratio * exposure[:, 1] / (exposure @ [1, ratio])
    periods = {"week": np.repeat([1, 1, 2, 3], 2), "site": np.repeat([0, 1, 0, 0], 2)}
    periods |= {"arm": ["old", "new"] * 4, "years": exposure.ravel()}
    settings = {"group": "arm", "control": "old", "stratum": "site", "time": "week", "null": ratio}
    looks, chances = [], []
    for treated in itertools.product(*map(range, events + 1)):
        outcome = ss.Events("cases", exposure="years")
        trial = ss.Trial(**settings, outcome=outcome, planned=planned, alpha=ALPHA)
        looks.append(
            trial.look(periods | {"cases": np.column_stack([events - treated, treated]).ravel()})
        )
        chances.append(binom.pmf(treated, events, share).prod())
    check(looks, chances, 0.9)


@pytest.mark.parametrize(
    ("covariates", "null", "planned"), [((), 0, 9), (["x"], 0, None), (["x"], -0.7, 9)]
)
def test_numbers_without_bounds(covariates, null, planned):
    """Two blocks, whose outcomes the null fixes but for its shift."""
    rng, site = np.random.default_rng(0), np.array([0, 0, 0, 0, 0, 1, 1, 1, 1])
    x, looks, chances = rng.normal(size=9), [], []
    untreated, shares = x + rng.standard_t(3, 9), 0.3 + 0.3 * site
    for treated in assignments(9):
        data = {"site": site, "x": x, "y": untreated + null * treated}
        trial = numeric_trial(
            covariates, time=None, treatment="new", null=null, planned=planned, alpha=ALPHA
        )
        looks.append(trial.look(data | {"arm": np.where(treated, "new", "old")}))
        chances.append(np.where(treated, shares, 1 - shares).prod())
    check(looks, chances, 0.9)


@pytest.mark.parametrize("whole_steps", [0, 1])
def test_numbers_without_bounds_in_a_given_order(whole_steps):
    """As in a large trial, whose first steps are bet on by their totals and the rest in turn."""
    rng, starts = np.random.default_rng(1), np.array([0, 5, 11])
    x, steps = rng.normal(size=(11, 1)), np.array([(1, 6), (2, 0)], STEP_TYPE)
    untreated, ends = x[:, 0] + rng.standard_t(3, 11), []
    for treated in assignments(11).astype(np.int8):
        if (treated[:5].sum(), treated[5:].sum()) == (2, 3):
            scored, courses = np.zeros(11, PERSON_TYPE), np.empty((2, 2), WEALTH_TYPE)
            order = np.arange(11, dtype=np.int32)
            scorer = Scorer(untreated + 0.4 * treated, treated, x, order, starts, scored)
            scorer.score_shifts(np.arange(3), whole_steps)
            bets = Bets([(scored, None)], starts, steps, whole_steps, False, 0.1, ALPHA, 2)
            bets.fill_courses(0.4, [False, True], courses)
            last = courses[:, -1]
            ends.append([*last["planned"] / (0.45 * ALPHA), *np.exp(last["log_reserve"])])
    assert np.mean(ends, axis=0) == pytest.approx(1, abs=1e-9)
    assert (np.std(ends, axis=0) > 0.1).all()


@pytest.mark.parametrize("difference", [0, 0.2, -0.25])
@pytest.mark.parametrize("is_rising", [False, True])
def test_numbers_with_bounds(difference, is_rising):
    """Only the means agree with the null: the groups differ in spread, and in how the covariate
    acts. The order within a block is random, so the core is given each order as it is."""
    person = [(x, noise) for x in (0, 1) for noise in (-1, 1)]
    starts, steps = np.array([0, 3, 5]), np.array([(1, 2), (2, 0)], STEP_TYPE)
    ends = []
    for first, second in itertools.product(np.eye(3), np.eye(2)):
        treated = np.append(first, second).astype(np.int8)
        for people in itertools.product(person, repeat=5):
            x, noise = np.array(people, float).T
            y = np.where(
                treated,
                0.5 + difference + 0.1 * noise - 0.3 * (x - 0.5),
                0.5 + 0.3 * noise + 0.4 * (x - 0.5),
            )
            scored, course = np.zeros(5, PERSON_TYPE), np.empty(2, WEALTH_TYPE)
            forecasts, order = np.zeros(5, FORECAST_TYPE), np.arange(5, dtype=np.int32)
            scorer = Scorer(y, treated, x.reshape(5, 1).copy(), order, starts, scored)
            scorer.score_means(np.zeros(2, np.int64), 1, forecasts)
            bets = Bets([(scored, forecasts)], starts, steps, 0, False, 0.1, ALPHA, 1)
            bets.fill_courses(difference, [is_rising], course)
            ends.append(
                [course["planned"][-1] / (0.9 * ALPHA), math.exp(course["log_reserve"][-1])]
            )
    assert (np.mean(ends, axis=0) <= 1 + 1e-9).all()
    assert (np.mean(ends, axis=0) > 0.9).all()
    assert (np.std(ends, axis=0) > 0.1).all()
