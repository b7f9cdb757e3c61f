"""What is new at a look, and what a trial keeps between looks."""

import copy
import math
import pickle

import numpy as np
import pandas as pd
import pytest

import safestrat as ss
from support.ctrl_c import stopped_by_ctrl_c
from support.trials import COLUMNS, DAYS, export, rows, trial

DATA = export(0)
each_test = pytest.mark.parametrize(
    "settings",
    [
        {},
        {"planned": 500},
        {"effect": "risk_difference"},
        {"effect": "risk_ratio", "planned": 700, "null": 0.9, "alternative": "greater"},
    ],
    ids=str,
)


def figures(look):
    return [
        look.log_e_value,
        look.p_value,
        *look.interval,
        look.estimate,
        look.used,
        look.rejected_at,
        look.heterogeneity,
    ]


def until(day, data=DATA):
    return rows(data, data["day"] <= day)


def saved_size(monitored, tmp_path):
    ss.save(monitored, tmp_path / "state")
    return (tmp_path / "state").stat().st_size


@each_test
def test_daily_looks_with_a_save_between_equal_one_look(settings, tmp_path):
    ss.save(trial(**settings), tmp_path / "state")
    for day in range(DAYS):
        monitored = ss.load(tmp_path / "state")
        look = monitored.look(until(day))
        ss.save(monitored, tmp_path / "state")
    assert figures(look) == pytest.approx(figures(trial(**settings).look(DATA)), rel=1e-9)


@each_test
@pytest.mark.parametrize("time", ["day", None])
def test_the_order_of_rows_and_the_names_of_strata_change_nothing(settings, time):
    shuffled = rows(DATA, np.random.default_rng(0).permutation(600))
    expected = trial(time=time, **settings).look(DATA)
    assert trial(time=time, **settings).look(shuffled).to_dict() == expected.to_dict()
    renamed = shuffled | {"site": np.array(["z", "a", "m"])[shuffled["site"]]}
    assert figures(trial(time=time, **settings).look(renamed)) == pytest.approx(
        figures(expected), rel=1e-9
    )


@each_test
def test_every_layout_gives_the_same_answer(settings):
    frame, keys = pd.DataFrame(DATA), ["day", "site", "arm"]
    expected = pytest.approx(figures(trial(**settings).look(frame)), rel=1e-9)
    by_outcome = frame.value_counts([*keys, "ok"]).rename("n").reset_index()
    daily = frame.groupby(keys).ok.agg(ok="sum", n="size")
    wide = daily.unstack(fill_value=0).set_axis(["yb", "ya", "nb", "na"], axis=1).reset_index()
    running = daily.groupby(["site", "arm"]).cumsum().reset_index()
    by_table = {"group": None, "outcome": None, "control": None, "counts": ["ya", "na", "yb", "nb"]}
    assert figures(trial(count="n", **settings).look(by_outcome)) == expected
    assert figures(trial(total="n", **settings).look(daily.reset_index())) == expected
    assert figures(trial(**by_table, **settings).look(wide)) == expected
    assert (
        figures(trial(total="n", running_totals=True, **settings).look(running[::-1])) == expected
    )


def test_without_times_what_is_new_is_one_table_for_each_stratum():
    monitored, tables = trial(time=None), []
    first = monitored.look(until(9))
    assert "keep this trial" in first.warnings[0]
    assert monitored.look(until(9)).to_dict() == first.to_dict()
    look = monitored.look(DATA)
    for part in (DATA["day"] <= 9, DATA["day"] > 9):
        tables.append(
            ss.Blocks.from_periods(
                *(DATA[k][part] for k in ("arm", "ok")), 0, DATA["site"][part], control="old"
            )
        )
    assert look.log_e_value == pytest.approx(
        ss.SafeCMH().update(tables[0]).update(tables[1]).log_e_value
    )
    assert not look.warnings


def test_late_records_count_as_new():
    monitored, is_late = trial(), (np.arange(600) % 9 == 0) & (DATA["day"] <= 9)
    monitored.look(rows(DATA, (DATA["day"] <= 9) & ~is_late))
    look = monitored.look(DATA)
    assert look.outcomes == 600
    assert f"{is_late.sum()} records came late" in look.to_dict()["notes"][0]
    assert figures(monitored.look(DATA)) == figures(look)


def changed(name, row, value):
    column = DATA[name].copy()
    column[row] = value
    return DATA | {name: column}


def swapped_outcomes():
    """Two neighbours of one stratum and group exchange their outcomes, which no count shows."""
    alike = np.flatnonzero((DATA["site"] == 0) & (DATA["arm"] == "old"))
    i = np.flatnonzero(np.diff(DATA["ok"][alike]))[0]
    return changed("ok", alike[[i, i + 1]], DATA["ok"][alike[[i + 1, i]]])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (changed("ok", 5, 1 - DATA["ok"][5]), "had .* and now has"),
        (rows(DATA, slice(1, None)), "had .* and now has"),
        (rows(DATA, DATA["day"] > 9), "Give all the data so far"),
        (changed("site", 7, 99), "changed or vanished"),
        (swapped_outcomes(), "changed or vanished"),
        (changed("arm", 599, "other"), "third value"),
        (DATA | {"moment": np.datetime64("2024-01-01") + DATA["day"]}, "another kind of time"),
    ],
)
def test_a_look_that_fails_changes_nothing(data, message):
    monitored = trial(time="moment", planned=600)
    monitored.look(until(9))
    before = pickle.dumps(monitored)
    with pytest.raises(ValueError, match=message):
        monitored.look(data)
    assert pickle.dumps(monitored) == before


def test_a_warning_that_is_raised_changes_nothing():
    monitored = trial(allocation=0.2)
    with pytest.raises(ss.DataWarning, match="stated allocation"):
        monitored.look(DATA)
    assert repr(monitored) == "Trial(0 outcomes in 0 looks, no plan)"


def test_ctrl_c_stops_a_long_look_and_changes_nothing():
    size, monitored = 400_000, ss.Trial(counts=list("abcd"), stratum="k", time="t", planned=10**12)
    rng = np.random.default_rng(0)
    data = {
        k: rng.binomial(10**5, p, size) for k, p in zip("abcd", [0.1, 0.9, 0.1, 0.9], strict=True)
    }
    with stopped_by_ctrl_c():
        monitored.look(data | {"k": np.zeros(size), "t": np.arange(size)})
    assert "0 outcomes" in repr(monitored)


def test_pending_outcomes_hold_their_stratum_back():
    row = np.flatnonzero((DATA["site"] == 1) & (DATA["day"] == 12))[0]
    outcomes = DATA["ok"].astype(float)
    outcomes[row] = np.nan
    monitored, is_held = trial(missing="pending"), (DATA["site"] == 1) & (DATA["day"] >= 12)
    look = monitored.look(DATA | {"ok": outcomes})
    assert figures(look) == figures(trial().look(rows(DATA, ~is_held)))
    assert sum(look.to_dict()["held_back"].values()) == is_held.sum()
    assert monitored.look(DATA).log_e_value == pytest.approx(trial().look(DATA).log_e_value)


def test_a_late_blank_holds_back_late_records_too():
    monitored, is_late = trial(missing="pending"), np.arange(600) < 12
    before = monitored.look(rows(DATA, ~is_late & (DATA["day"] <= 9)))
    blank = DATA | {"ok": np.where(is_late & (np.arange(600) % 2 == 0), np.nan, DATA["ok"])}
    held = set(DATA["site"][:12:2])
    waiting = monitored.look(until(9, blank))
    assert waiting.outcomes == before.outcomes + sum(k not in held for k in DATA["site"][:12])
    assert monitored.look(DATA).outcomes == 600


def test_the_last_time_can_be_held_back():
    monitored = trial()
    part = rows(DATA, slice(0, np.searchsorted(DATA["day"], 10) + 5))
    assert figures(monitored.look(part, last_is_open=True)) == figures(trial().look(until(9)))
    assert figures(monitored.look(DATA)) == pytest.approx(figures(trial().look(DATA)))


def test_a_saved_trial_has_no_ids_and_does_not_grow_with_the_records(tmp_path):
    sizes = []
    for size in (3000, 100_000):
        monitored = trial(time="moment", id="id", planned=10**6)
        monitored.look(
            export(0, size, allocation="late launch") | {"id": [f"secret{i}" for i in range(size)]}
        )
        sizes.append(saved_size(monitored, tmp_path))
    assert b"secret" not in (tmp_path / "state").read_bytes()
    assert sizes[1] < 1.2 * sizes[0] < 100_000


def test_a_new_plan():
    data, monitored = export(4, lift=0.11), trial(planned=3000)
    monitored.look(until(9, data))
    unchanged = copy.deepcopy(monitored)
    with pytest.raises(ValueError, match="fewer than"):
        monitored.replan(100)
    look = monitored.replan(600).look(data)
    assert (look.to_dict()["plan_has_ended"], monitored.planned) == (True, 600)
    assert look.interval.width < 0.8 * unchanged.look(data).interval.width


def test_several_treatments_have_blocks_of_their_own():
    data = export(2, 900)
    data["arm"] = np.where((data["arm"] == "new") & (np.arange(900) % 2 == 0), "alt", data["arm"])
    look = trial(treatment=["new", "alt"]).look(data)
    for name, own in look.comparisons.items():
        assert figures(own) == pytest.approx(figures(trial(treatment=name, alpha=0.025).look(data)))
    assert (look.outcomes, look.rejected) == (
        900,
        any(own.rejected for own in look.comparisons.values()),
    )
    assert look.e_value == pytest.approx(
        np.mean([own.e_value for own in look.comparisons.values()])
    )
    with pytest.raises(AttributeError, match="use comparisons"):
        _ = look.estimate


@pytest.mark.parametrize("planned", [None, 4000])
@pytest.mark.parametrize(
    ("effect", "null"), [("odds_ratio", 0.6), ("risk_difference", -0.1), ("risk_ratio", 0.7)]
)
def test_non_inferiority(effect, null, planned):
    settings = {"effect": effect, "null": null, "alternative": "greater", "planned": planned}
    equal, worse = (trial(**settings).look(export(0, 4000, lift=lift)) for lift in (0, -0.12))
    assert (equal.rejected, worse.rejected) == (True, False)
    assert worse.interval.low < null <= equal.interval.low
    assert equal.interval.high == (1 if effect == "risk_difference" else math.inf)


@pytest.mark.parametrize("effect", ["odds_ratio", "risk_difference", "risk_ratio"])
def test_a_rejection_and_its_interval_agree(effect):
    none, found = float(effect != "risk_difference"), set()
    for seed in range(25):
        look = trial(effect=effect, planned=600).look(export(seed, lift=0.08))
        assert look.rejected == (not look.interval.low < none < look.interval.high)
        found.add(look.rejected)
    assert found == {True, False}


def test_the_check_on_allocation():
    assert trial(allocation={"old": 1, "new": 1}).look(DATA).to_dict()["allocation_log_e_value"] < 1
    with pytest.warns(ss.DataWarning, match=r"treatment has 5\d.\d\d% for 50.00%"):
        look = trial(allocation=0.5).look(export(0, 6000, allocation="55/45"))
    assert "The guarantee may not hold" in str(look).split("\n")[0]


def test_tables_without_strata_are_each_their_own():
    studies = {
        "year": [1, 1, 2],
        "ya": [450, 750, 30],
        "na": [9000, 5000, 100],
        "yb": [40, 600, 12],
        "nb": [1000, 5000, 100],
    }
    tables = ss.Blocks(**{k: v for k, v in studies.items() if k != "year"}, stratum=[0, 1, 2])
    monitored = ss.Trial(counts=["ya", "na", "yb", "nb"], time="year")
    monitored.look({k: v[2:] for k, v in studies.items()})
    look = monitored.look(studies)
    assert look.log_e_value == pytest.approx(ss.SafeCMH().update(tables).log_e_value)
    assert look.heterogeneity == pytest.approx(ss.SafeHeterogeneity().update(tables).e_value)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"control": None}, "give the option 'control'"),
        ({"counts": list("abcd")}, "does not go with"),
        ({"count": "n", "total": "m"}, "does not go with"),
        ({"running_totals": True}, "needs the option 'total'"),
        ({"group": ["arm"]}, "must name a column"),
        ({"outcome": "arm"}, "name the same column"),
        ({"treatment": ["x", "X"]}, "twice"),
        ({"treatment": "Old"}, "control and treatment are both"),
        ({"null": 0}, "on the scale of the odds ratio"),
        ({"planned": 0.5}, "positive whole number"),
        ({"allocation": 50}, "treated share"),
        ({"allocation": {"x": 1, "y": 1}}, "a share to the control"),
        ({"missing": "skip"}, "missing must be one of"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(ValueError, match=message):
        ss.Trial(**COLUMNS | settings)


@pytest.mark.parametrize(
    "days",
    [["3/1/2024", "3/2/2024", "3/13/2024"], ["03/05/2024", "03/06/2024"], ["12.2024", "01.2025"]],
)
def test_a_date_that_later_ones_explain(days):
    def up_to(count):
        data = until(count - 1 + DATA["day"].min())
        return data | {"day": [days[day - DATA["day"].min()] for day in data["day"]]}

    monitored = trial(planned=600)
    for count in range(1, len(days) + 1):
        look = pickle.loads(pickle.dumps(monitored)).look(up_to(count))
        monitored.look(up_to(count))
    at_once = trial(planned=600).look(up_to(len(days)))
    assert look.to_dict() | {"looks": [], "number": 1} == at_once.to_dict()


def test_a_mistyped_date_during_a_rollout_puts_the_guarantee_in_doubt():
    data, monitored = export(0, 10_000, lift=0, allocation="rollout", drifts=True), trial()
    early = data["day"] <= 1
    data["day"][0] = 99
    monitored.look(rows(data, early))
    for _ in range(2):
        with pytest.warns(UserWarning, match="Many records came late"):
            assert monitored.look(data).to_dict()["guarantee_in_doubt"]
        monitored = pickle.loads(pickle.dumps(monitored))


def test_failures_that_are_known_late_do_not_prove_a_margin():
    random = np.random.default_rng(1)
    arm, site = np.arange(2000) % 2, np.arange(2000) // 2 % 100
    is_cured = random.random(2000) < 0.95 - 0.1 * arm
    data = {"arm": arm, "site": site, "day": np.arange(2000) // 2}
    look = ss.Trial(
        **COLUMNS | {"control": 0},
        stratum="site",
        time="day",
        missing="pending",
        effect="risk_difference",
        null=-0.1,
        alternative="greater",
        planned=2000,
    ).look(data | {"ok": np.where(is_cured, 1, np.nan)})
    assert (look.rejected, look.to_dict()["outcomes"]) == (False, is_cured.argmin() // 2 * 2)


def test_the_rest_of_an_unfinished_day_raises_no_doubt():
    data, monitored = export(0, 4000, allocation="rollout", drifts=True), trial()
    monitored.look(rows(data, data["moment"] < 9.5))
    assert not monitored.look(data).to_dict()["guarantee_in_doubt"]
