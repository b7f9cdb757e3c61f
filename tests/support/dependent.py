"""Simulated trials with no effect: of clusters, of repeated events, and sound ones that look alike.

Each gives its data, and the settings of its `Trial`.
"""

import warnings

import numpy as np
import pandas as pd

import safestrat as ss

KINDS = {
    "yes or no": "ok",
    "number": ss.Numeric("score"),
    "time to an event": ss.TimeToEvent(duration="days", event="ok"),
    "events": ss.Events("attacks", exposure="years"),
}
DAYS = 10


def look(data, settings):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ss.DataWarning)
        return ss.Trial(group="arm", control=0, **settings).look(data).to_dict()


def _people(rng, arm, shift, kind):
    """`shift` moves each person's outcome, in standard deviations."""
    size = len(arm)
    score, years = shift + rng.normal(size=size), rng.uniform(0.5, 2, size)
    outcomes = {
        "yes or no": {"ok": score > 0.3},
        "number": {"score": score},
        "time to an event": {"ok": score > 0.3, "days": rng.exponential(100, size)},
        "events": {"attacks": rng.poisson(years * np.exp(shift)), "years": years},
    }
    return pd.DataFrame(
        {"patient": np.arange(size), "arm": arm, "age": rng.integers(18, 90, size)}
        | {"day": rng.integers(0, DAYS, size)}
        | outcomes[kind]
    )


def _counted(people, *keys):
    return people.groupby([*keys, "arm"]).ok.agg(ok="sum", n="size").reset_index()


def clusters(rng, count, layout, kind="yes or no"):
    """Of unequal sizes, at 1:1 or 2:1, labelled and sorted in any way, under a title that says
    nothing. Their intraclass correlation is from 0.001 to 0.2."""
    arm = np.arange(count) >= count // rng.choice([2, 3])
    arm = arm if rng.random() < 0.25 else rng.permutation(arm)
    labels = [
        np.arange(count) + rng.choice([0, 1, 11, 101]),
        rng.choice(9000, count, replace=False),
        np.array([f"K{i}" for i in range(count)]),
    ][rng.integers(3)]
    sizes = np.ceil(rng.choice([5, 15, 40]) * rng.lognormal(0, 0.5, count)).astype(int)
    unit = np.repeat(np.arange(count), sizes)
    shift = rng.normal(0, 10 ** rng.uniform(-1.5, -0.3), count)
    data = _people(rng, arm[unit].astype(int), shift[unit], kind).assign(x=labels[unit])
    settings = {"outcome": KINDS[kind]}
    if layout.startswith("counts"):
        data = _counted(data, "x", "day")
        data["patient"], settings["total"] = np.arange(len(data)), "n"
    data = data.sample(frac=1, random_state=rng).sort_values(rng.choice(["x", "arm", "day"]))
    return data, settings | {"time": "day", "id": "patient" if layout.endswith("id") else None}


def repeated(rng, people, spread, *, of_sessions, has_id):
    """A row for each person, whose own rate has this coefficient of variation."""
    data = _people(rng, rng.integers(0, 2, people), 0, "events")
    frailty = rng.gamma(spread**-2, spread**2, people) if spread else np.ones(people)
    settings = {"id": "patient" if has_id else None, "time": rng.choice(["day", None])}
    if of_sessions:
        sessions = rng.geometric(1 / 8, people)
        errors = rng.binomial(sessions, np.minimum(0.2 * frailty, 1))
        data = data.drop(columns=["attacks", "years"]).assign(ok=errors, n=sessions)
        return data, settings | {"outcome": "ok", "total": "n", "planned": int(sessions.sum())}
    data["attacks"] = rng.poisson(3 * data.years * frailty)
    return data, settings | {"outcome": KINDS["events"], "planned": int(data.attacks.sum())}


def small_sites(rng, layout, kind="yes or no"):
    """People are randomised one by one, at 10 to 300 sites of 2 to 10 whose rates differ."""
    count = round(10 * 30 ** rng.random())
    site = np.repeat(np.arange(count), 1 + rng.poisson(rng.choice([1, 2, 4, 9]), count))
    arm = rng.random(len(site)) < rng.choice([0.5, 0.5, 0.67, 0.9])
    arm[:2] = False, True
    is_named = kind == "events" or rng.random() < 0.5
    data = _people(rng, arm.astype(int), rng.normal(0, 0.4, count)[site], kind).assign(x=site)
    settings = {"outcome": KINDS[kind], "stratum": "x" if is_named else None}
    if layout == "counts":
        return _counted(data, "x"), settings | {"total": "n"}
    return data, settings | {"id": rng.choice(["patient", None])}


def segments(rng):
    """Daily counts by device and country, of which any may go unnamed."""
    sizes = rng.integers(3, 30), rng.integers(1, 4), rng.integers(1, 6), 2
    day, device, country, arm = np.indices(sizes).reshape(4, -1)
    share = np.where(arm, *rng.permutation([[0.5, 0.5], [0.1, 0.9]])[0])
    n = rng.poisson(10 ** rng.uniform(1.5, 4) * share / (1 + country))
    rate = 0.05 * (1 + device) * (1 + 0.3 * (day % 7 > 4))
    data = pd.DataFrame({"day": day, "device": device, "country": country, "arm": arm, "n": n})
    data = data.assign(ok=rng.binomial(n, rate), spent=rng.gamma(2, 9, len(n)).round(2))[n > 0]
    settings = {"time": rng.choice(["day", None]), "stratum": rng.choice(["device", None])}
    data = data.sort_values(rng.choice(["day", "arm", "country"]), kind="stable")
    return data, settings | {"outcome": "ok", "total": "n"}


def with_columns_of_the_group(rng, kind="yes or no"):
    """People are randomised one by one under a rollout, and many columns follow from that."""
    size = round(10 ** rng.uniform(1.8, 3.5))
    hour = np.sort(rng.integers(0, size // 3, size))
    arm = (rng.random(size) < np.interp(hour, [0, size // 3], [0.05, 0.95])).astype(int)
    response = rng.normal(size=size)
    data = _people(rng, arm, 0.5 * response * (kind != "events"), kind).assign(
        copy=np.where(arm, "drug", "placebo"),
        dose=rng.choice([5, 10, 20, 40], size) * (1 + 2 * arm),
        kit=rng.permutation(size),
        batch=2 * rng.integers(0, rng.integers(3, 20), size) + arm,
        level=arm * rng.integers(1, 60, size),
        ldl=(150 + 10 * response - arm * rng.uniform(10, 90)).round(),
        hour=hour,
    )
    data = data.sort_values(rng.choice(["hour", "arm"]))
    return data, {"outcome": KINDS[kind], "id": rng.choice(["patient", None])}


def totals_to_date(rng, looks, users=600):
    """The first look that rejects, or else the last. Users come back, so each look is revised."""
    arm, day = rng.integers(0, 2, users), np.sort(rng.integers(0, looks, users))
    spent = rng.poisson(rng.gamma(2, 1, users), (looks, users)) * (np.arange(looks)[:, None] >= day)
    trial = ss.Trial(group="arm", control=0, outcome=KINDS["number"], time="day", planned=users)
    for today, score in enumerate(spent.cumsum(axis=0)):
        data = pd.DataFrame({"arm": arm, "day": day, "score": score})[day <= today]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ss.DataWarning)
            found = trial.look(data, revised=True).to_dict()
        if found["rejected"]:
            break
    return found
