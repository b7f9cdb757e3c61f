"""Simulated trials that try what is claimed of hazard ratios and rate ratios."""

import numpy as np

import safestrat as ss

from .levels import misses
from .outcomes import cohort, followed, survival_trial

MONTH = 30.4375


def in_whole_months(seed, size, median, ratio=0.5, share=0.5):
    """Everyone is followed for four medians of the controls."""
    rng = np.random.default_rng(seed)
    is_new = rng.random(size) < share
    months = np.ceil(rng.exponential(median / np.log(2) / np.where(is_new, ratio, 1)))
    arm, limit = np.where(is_new, "new", "old"), np.ceil(4 * median)
    return {"arm": arm, "days": np.minimum(months, limit), "died": 1 * (months <= limit)}


def misses_with_ties(seed, size, median, share=0.5):
    """Of a hazard ratio of 0.5: by the trial's interval, the fixed-n one, and the average's."""
    data = in_whole_months(seed, size, median, share=share)
    look = survival_trial(time=None, stratum=None, planned=int(0.8 * size)).look(data)
    average = look.to_dict()["comparisons"][0]["average_effect"]["interval"]
    return misses(look, 0.5), misses(look.fixed_n, 0.5), not average["low"] < 0.5 < average["high"]


def rejects_beyond_the_plan(seed, alternative, *, replans, alpha=0.025, **kind):
    """A plan of 40 events ends early in a trial of about 150. It may then be raised to 140."""
    people = cohort(seed, 200, sites=2, **kind)
    trial = survival_trial(planned=40, alternative=alternative, alpha=alpha)
    if replans:
        seen = trial.look(followed(people, 560))
        trial.replan(max(seen.events, 140))
    return trial.look(followed(people, 1200)).rejected


def monthly_export(people, day, rounding):
    """With the dates of entry, and the durations in whole months."""
    data = followed(people, day)
    entry = np.datetime64("2024-01-01") + data["entry"].astype(int)
    return data | {"entry": entry, "days": rounding(data["days"] / MONTH)}


def monthly_trial(**more):
    return survival_trial(outcome=ss.TimeToEvent("days", event="died", unit="months"), **more)


def looks_in_whole_months(seed, rounding):
    """Whether any of eight looks rejected no effect, and whether any saw late records."""
    people, trial = cohort(seed, 200), monthly_trial(planned=120, stratum=None)
    looks = [trial.look(monthly_export(people, day, rounding)) for day in range(300, 1001, 100)]
    is_late = ["late_records" in look.to_dict()["warning_codes"] for look in looks]
    return any(look.rejected for look in looks), any(is_late)


def counted_at_a_margin(seed, risk, events=600, margin=1.3):
    """A look at ten periods' first events, when the true ratio is the margin."""
    rng, people = np.random.default_rng(seed), round(events / risk / 2.2)
    hazards = -np.log1p(-risk) * np.array([1, margin])
    free = np.exp(-np.outer(hazards, np.linspace(0, 1, 11)))
    cases = [rng.multinomial(people, [*-np.diff(each), each[-1]])[:-1] for each in free]
    trial = ss.Trial(
        **{"group": "arm", "control": 0, "time": "period", "total": "people", "allocation": 0.5},
        **{"planned": events, "null": margin, "alternative": "less", "alpha": 0.025},
        outcome=ss.Events("cases"),
    )
    data = {"arm": np.repeat([0, 1], 10), "period": np.tile(np.arange(10), 2)}
    return trial.look(data | {"cases": np.ravel(cases), "people": people * (data["period"] == 0)})


def with_a_prognostic_factor(seed, stratum):
    """A look when the true ratio is the margin, and one site has six times the other's hazard."""
    data = followed(cohort(seed, 600, 1.3, sites=2, spread=6))
    options = {"planned": 380, "null": 1.3, "alternative": "less", "alpha": 0.025}
    return survival_trial(stratum=stratum, **options).look(data)
