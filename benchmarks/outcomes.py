"""Error rates and sizes for times to an event, counts and numbers, on simulated data:
PYTHONPATH=tests python benchmarks/outcomes.py [PART ...]

The parts are levels, steering, shifts, sizes, revenue and swapped.
"""

import sys
import warnings

import numpy as np
from scipy import stats

import safestrat as ss
from support import levels
from support.numeric_levels import no_intervals
from support.outcomes import SHAPES, cohort, followed, measured, numeric_trial, survival_trial

RUNS = 2000


def rate(errs, *arguments, runs=RUNS):
    return f"{np.mean([errs(seed, *arguments) for seed in range(runs)]):.3f}"


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def error_rates():
    print("Times to an event: rejections with no effect; misses of a hazard ratio of 0.6")
    for case in levels.SURVIVAL:
        row(case, *(rate(levels.survival_errs, case, ratio) for ratio in (1, 0.6)))
    for visits in (60, 180):
        row(
            f"monthly looks, visits every {visits} days",
            rate(levels.monthly_looks_reject, visits, runs=1000),
        )
    row("late conversions", rate(levels.late_conversions_reject))
    print("Numbers: rejections with no effect, and misses of a shift of 1", *levels.NUMERIC)
    for shape in SHAPES:
        pairs = (
            [rate(levels.numeric_errs, shape, case, shift) for shift in (0, 1)]
            for case in levels.NUMERIC
        )
        row(shape, *map(", ".join, pairs))


def steering():
    print("Rejections with no effect, when the plan is cut as soon as the fixed-n test rejects")
    for kind in ("time to an event", "number", "yes or no"):
        for how in ("replan", "final"):
            row(kind, how, rate(levels.steered_by_the_usual_test, kind, how, runs=1000))
    row("nudged", rate(levels.steered_by_the_usual_test, "time to an event", "nudged", runs=1000))


def shifts():
    print("Misses of the difference in means: no bounds, bounds, Welch")
    for shape, factor, share in [
        ("normal", 2, 0.5),
        ("normal", 2, 0.1),
        ("heavy-tailed", 2, 0.1),
        ("ordinal", 2, 0.1),
        ("zero-heavy", 1.2, 0.5),
        ("zero-heavy", 0.5, 0.5),
        ("zero-heavy", 2, 0.1),
    ]:
        found = []
        for seed in range(RUNS):
            data, bounds, truths = levels.far_from_a_shift(seed, shape, factor, share)
            looks = [numeric_trial((), each, planned=1000).look(data) for each in (None, bounds)]
            groups = [data["y"][data["arm"] == arm] for arm in ("new", "old")]
            welch = stats.ttest_ind(*groups, equal_var=False).confidence_interval()
            found.append(
                [*map(levels.misses, looks, truths), not welch.low <= truths[0] <= welch.high]
            )
        row(shape, factor, share, *(f"{each:.3f}" for each in np.mean(found, axis=0)))


def beside_its_design(name, plan, look_of, fixed=None):
    with no_intervals():
        stops = [look_of(seed).rejected_at for seed in range(RUNS)]
    fixed, mean = fixed or plan.fixed_outcomes, np.mean([at or plan.planned for at in stops])
    power = np.mean([at is not None for at in stops])
    row(name, plan.planned, f"{plan.planned / fixed:.2f}", f"{mean / fixed:.2f}", f"{power:.3f}")


def sizes():
    print("The plan; it and the mean size at stopping, over fixed-n; the power of a Trial")
    for ratio, sites, median, block in (
        (0.5, 1, 560, None),
        (0.7, 4, 300, 4),
        (0.7, 4, 300, None),
        (0.8, 8, 2900, None),
    ):
        plan = ss.design(
            ratio,
            0.8,
            effect="hazard_ratio",
            planned=True,
            trials=8000,
            n_strata=sites,
            control_median=median,
            accrual=600,
            follow_up=300,
            permuted_block=block,
        )

        def look_of(seed, plan=plan, ratio=ratio, sites=sites, median=median, block=block):
            people = cohort(
                seed, plan.people, ratio, sites=sites, median=median, block=block, spread=1
            )
            return survival_trial(planned=plan.planned).look(followed(people, 1500))

        beside_its_design(f"hazard ratio {ratio}, {sites} strata, blocks of {block}", plan, look_of)

    plan = ss.design(0.7, 0.8, effect="rate_ratio", planned=True, trials=8000)

    def counted(seed):
        arms = np.random.default_rng(seed).random(plan.planned) < 0.7 / 1.7
        data = {"arm": arms, "cases": np.ones(len(arms)), "time": np.arange(len(arms))}
        outcome = ss.Events("cases")
        return ss.Trial(
            group="arm", control=False, outcome=outcome, time="time", **plan.trial_settings
        ).look(data)

    beside_its_design("rate ratio 0.7", plan, counted)

    pilots = {name: draw(np.random.default_rng(0), 10**5) for name, draw in SHAPES.items()}
    for shape, shift, rho, bounds, looks in [
        ("normal", 0.5, 0, None, None),
        ("normal", 0.2, 0, None, None),
        ("normal", 0.2, 0.7, None, None),
        ("heavy-tailed", 0.2, 0, None, None),
        ("normal", 0.2, 0, None, 1),
        ("normal", 0.5, 0, (-4, 4), None),
        ("normal", 0.2, 0, (-4, 4), None),
    ]:
        plan = ss.design(
            shift,
            0.8,
            effect="mean_difference",
            planned=True,
            trials=4000,
            pilot=pilots[shape],
            variance_explained=rho**2,
            bounds=bounds,
            looks=looks,
        )

        def look_of(seed, plan=plan, case=(shape, shift, rho, bounds, looks)):
            shape, shift, rho, bounds, looks = case
            data = measured(seed, plan.planned, shift, shape=shape, rho=rho, sites=1)
            trial = numeric_trial(
                ["before"] if rho else (),
                bounds,
                planned=plan.planned,
                time=None if looks else "moment",
            )
            return trial.look(data)

        name = f"{shape}, {shift} sd, correlation {rho}, bounds {bounds}, looks {looks}"
        beside_its_design(name, plan, look_of, 4 * 7.849 / shift**2 + 2)


def revenue():
    print("Plans from a pilot that is nine tenths zeros, for a mean that rises by a fifth")
    pilot = SHAPES["zero-heavy"](np.random.default_rng(0), 20_000)
    rise = 0.2 * pilot.mean()
    for bounds in (None, (0, 10)):
        values = np.clip(pilot, *bounds or (0, np.inf))
        settings = {"effect": "mean_difference", "planned": True, "looks": 14, "bounds": bounds}
        plan = ss.design(rise, 0.8, pilot=pilot, trials=4000, **settings)
        for how in ("a shift", "more buyers")[bool(bounds) :]:

            def look_of(seed, size=plan.planned, case=(values, bounds, how)):
                (values, bounds, how), rng = case, np.random.default_rng(seed)
                is_new = rng.random(size) < 0.5
                more = 1 + is_new * (how == "more buyers") * rise / values.mean()
                buys = rng.random(size) < np.mean(values > 0) * more
                y = buys * rng.choice(values[values > 0], size) + is_new * (how == "a shift") * rise
                data = {"arm": is_new, "y": y, "day": np.arange(size) * 14 // size}
                columns = {"control": False, "time": "day", "stratum": None}
                return numeric_trial((), bounds, planned=size, **columns).look(data)

            beside_its_design(f"{how}, bounds {bounds}", plan, look_of)


def swapped():
    print("Survival exports that are said to swap events and censoring: sound ones, and swapped")
    for visits in (None, 30, 90):
        rng, found = np.random.default_rng(0), []
        for seed in range(RUNS // 2):
            size, shape, median, day = map(
                rng.choice, ([40, 150, 400, 1500], [0.6, 1, 2], [150, 300, 3000], [300, 700, 1500])
            )
            people = cohort(seed, size, 0.8, shape=shape, median=median, dropout=(0.1, 0.1))
            data = followed(people, day, visits)
            data["flag"] = data.pop("died")
            outcomes = [ss.TimeToEvent("days", **{role: "flag"}) for role in ("event", "censored")]
            looks = [survival_trial(outcome=each).look(data).to_dict() for each in outcomes]
            found.append(["status_reversed" in each["doubt_codes"] for each in looks])
        row(f"visits every {visits} days", *(f"{each:.3f}" for each in np.mean(found, axis=0)))


if __name__ == "__main__":
    warnings.simplefilter("ignore", ss.DataWarning)
    parts = {
        "levels": error_rates,
        "steering": steering,
        "shifts": shifts,
        "sizes": sizes,
        "revenue": revenue,
        "swapped": swapped,
    }
    for name in sys.argv[1:] or parts:
        parts[name]()
