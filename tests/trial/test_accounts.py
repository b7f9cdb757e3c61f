"""Everyone in the data is used, or is listed with a reason and a group."""

import pickle
import warnings
from collections import Counter

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

import safestrat as ss
from safestrat._input.rows import Losses
from safestrat._trial.accounts import unequal_losses
from support.samples import CASES
from support.shell import safestrat

KINDS = {
    "binary": ({"outcome": "y"}, ["drop", "failure", "pending"]),
    "counts": ({"outcome": "y", "count": "n"}, ["drop", "pending"]),
    "totals": ({"outcome": "y", "total": "n"}, ["drop", "zero", "pending"]),
    "numeric": ({"outcome": ss.Numeric("y")}, ["drop", "zero", "pending"]),
    "survival": ({"outcome": ss.TimeToEvent("t", event="y"), "count": "n"}, ["drop", "censored"]),
    "rates": ({"outcome": ss.Events("y", exposure="t"), "total": "n"}, ["drop", "zero"]),
    "events": ({"outcome": ss.Events("y"), "allocation": 0.5}, ["drop", "zero"]),
}


def random_look(kind, seed):
    """Data with blanks and a third group, and a look at them with options that leave some out."""
    rng, (settings, rules) = np.random.default_rng(seed), KINDS[kind]
    size, missing = int(rng.integers(80, 400)), rules[seed % len(rules)]
    data = pd.DataFrame(
        {
            "arm": rng.choice(list("abc"), size, p=[0.5, 0.35, 0.15]),
            "site": rng.choice(list("xyz"), size),
            "day": rng.integers(0, 30, size).astype(float),
            "y": rng.integers(0, 2, size).astype(float),
            "t": rng.integers(1, 40, size),
            "n": rng.integers(1, 4, size) if {"count", "total"} & settings.keys() else 1,
            "wanted": rng.random(size) < (0.9 if rng.random() < 0.5 else 1),
        }
    )
    for name in ["y", "site", "day", "arm"] if missing == "drop" else ["y"]:
        data[name] = data[name].mask(rng.random(size) < 0.03)
    trial = ss.Trial(
        **settings,
        group="arm",
        control="a",
        treatment=["b", "c"][: rng.integers(1, 3)],
        stratum="site",
        time="day",
        missing=missing,
        where={"wanted": True},
        planned=[None, 40, 1000][rng.integers(3)],
    )
    options = {"last_is_open": kind != "survival" and rng.random() < 0.5}
    with warnings.catch_warnings(action="ignore", category=ss.DataWarning):
        if rng.random() < 0.5:
            trial.look(data, cutoff=10, **options)
        look = trial.look(data, cutoff=[None, 22][rng.integers(2)], **options)
    return data.fillna({"arm": "none"}), look.to_dict()


def sums(entries, what):
    totals = Counter()
    for each in entries:
        totals[each["group"] or "none"] += each[what] or 0
    return +totals


@pytest.mark.parametrize("kind", KINDS)
def test_everyone_is_used_or_listed(kind):
    reasons = set()
    for seed in range(24):
        data, found = random_look(kind, seed)
        left_out, comparisons = found["left_out_by_group"], found["comparisons"]
        counted = {group["group"]: group for each in comparisons for group in each["groups"]}
        listed = [*counted.values(), *left_out]
        if kind != "events":
            assert sums(listed, "people") == dict(data.groupby("arm").n.sum())
        if kind != "numeric":
            # The outcomes of rows that `where` leaves out are never read.
            events = data.y * (data.n if "count" in KINDS[kind][0] else 1) * data.wanted
            assert sums(listed, "events") == +Counter(dict(events.groupby(data.arm).sum()))
        for each in comparisons:
            groups, unused = each["groups"], each["unused_by_group"]
            not_bet_on = sums(groups, "people") - sums(groups, "used")
            assert sums(unused, "people") == not_bet_on
            assert sums(unused, "events") <= sums(groups, "events")
            waiting = [entry for entry in unused if entry["reason"] == "events_waiting"]
            assert sums(waiting, "events").total() == each.get("events_waiting", 0)
        reasons |= {each["reason"] for each in left_out}
    held = {"event_after_cutoff"} if kind == "survival" else {"last_is_open"}
    held |= {"pending", "behind_pending"} if "pending" in KINDS[kind][1] else set()
    assert reasons >= {"where", "other_group", "no_stratum", "no_time", "after_cutoff", *held}


@pytest.mark.parametrize("is_lazy", [False, True])
def test_further_rows_of_one_person(is_lazy):
    data = pl.DataFrame({"id": [1, 1, 1, 2, 2, 3, 4], "arm": list("aaabbab"), "day": range(7)})
    data = data.with_columns(y=1, kept=pl.col("id") < 4)
    settings = {"id": "id", "repeats": "first", "time": "day", "where": {"kept": True}}
    trial = ss.Trial(group="arm", control="a", outcome="y", **settings)
    found = trial.look(data.lazy() if is_lazy else data).to_dict()["left_out_by_group"]
    assert [tuple(each.values())[:3] for each in found] == [
        ("where", "b", 1),
        ("repeat", "a", 2),
        ("repeat", "b", 1),
    ]


def test_tables_that_are_left_out():
    data = {"ya": [1, 2, 3], "na": [10, 20, 30], "yb": [4, None, 6], "nb": [11, 21, 31]}
    data |= {"day": [1, 2, 3], "kept": [0, 1, 1]}
    settings = {"counts": ["ya", "na", "yb", "nb"], "time": "day", "where": {"kept": 1}}
    found = ss.Trial(**settings, missing="drop").look(data).to_dict()["left_out_by_group"]
    assert [tuple(each.values()) for each in found] == [
        ("where", "ya", 10, None),
        ("where", "yb", 11, None),
        ("no_count", "ya", 20, 2),
        ("no_count", "yb", 21, 0),
    ]
    filled = ss.Trial(**settings, missing="zero").look(data)
    assert (filled.outcomes, filled.events) == (102, 11)


@pytest.mark.parametrize(
    ("name", "flags", "rule", "estimate"),
    [
        ("blank_revenue", "--group variant --control old --numeric revenue", "zero", 4.22),
        (
            "blank_cause",
            "--group arm --control placebo --duration days --event cause --success heart",
            "censored",
            0.379,
        ),
    ],
)
def test_a_blank_that_has_a_meaning(name, flags, rule, estimate):
    flags = ["monitor", CASES / f"{name}.csv", *flags.split()]
    assert f"set --missing to {rule}" in safestrat(*flags).err
    found = safestrat(*flags, "--missing", rule, "--json").json
    assert found["comparisons"][0]["estimate"] == pytest.approx(estimate, rel=2e-3)
    data = pd.read_csv(CASES / f"{name}.csv")
    blanks = data.iloc[:, -1].isna().groupby(data.iloc[:, 0]).sum()
    assert sums(found["filled_in_by_group"], "people") == dict(blanks)
    assert not found["guarantee_in_doubt"]


def test_each_rule_is_for_its_own_outcomes():
    for outcome, rule in [("y", "zero"), ("y", "censored"), (ss.Numeric("y"), "censored")]:
        with pytest.raises(ValueError, match="missing"):
            ss.Trial(group="arm", control="a", outcome=outcome, missing=rule)
    outcome = ss.TimeToEvent("t", event="y")
    trial = ss.Trial(group="arm", control="a", outcome=outcome, missing="censored")
    with pytest.raises(ValueError, match=r"t\[0\] is missing"):
        trial.look({"arm": ["a", "b"], "t": [None, 1], "y": [None, 1]})


def test_unequal_losses_are_a_doubt():
    trial = ss.Trial(group="arm", control="C", outcome=ss.Numeric("y"), missing="drop")
    with pytest.warns(
        ss.DataWarning, match=r'0 of 200 \(0%\) in "C", and 50 of 200 \(25%\) in "T"'
    ):
        look = pickle.loads(pickle.dumps(trial.look(CASES / "dropout.csv")))
    assert look.to_dict()["doubt_codes"] == ["unequal_losses"]
    text = " ".join(str(look).split())
    assert '50 records dropped, with no outcome: 0 in "C", 50 in "T".' in text


def test_one_blank_row_of_many_people_is_one_loss():
    data = {"arm": ["a", "b"] * 3, "day": [1, 1, 2, 2, 3, 3], "y": [None, 90, 80, 70, 95, 99]}
    trial = ss.Trial(group="arm", control="a", outcome="y", total="n", time="day", missing="drop")
    assert not trial.look(data | {"n": [900, 950, 700, 720, 880, 860]}).warnings


@pytest.mark.parametrize("sizes", [(10, 10), (25, 25), (12, 120), (150, 150)])
def test_equal_losses_are_seldom_a_doubt(sizes):
    a, b = sizes
    is_doubt = np.array(
        [
            [any(unequal_losses({0: Losses(i, a), 1: Losses(j, b)}, [0, 1])) for j in range(b + 1)]
            for i in range(a + 1)
        ]
    )
    for rate in (0.01, 0.05, 0.1, 0.25, 0.5):
        first, second = (stats.binom.pmf(np.arange(n + 1), n, rate) for n in sizes)
        assert first @ is_doubt @ second < 0.001
