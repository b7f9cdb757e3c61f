"""Clusters, and repeated events of one person, are in doubt. Sound look-alikes are not."""

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

import safestrat as ss
from support import dependent
from support.samples import CASES
from support.shell import safestrat

pytestmark = pytest.mark.filterwarnings("ignore::safestrat.DataWarning")
CLINICS, SESSIONS, ATTACKS = (
    pd.read_csv(CASES / f"{name}.csv") for name in ("clusters", "sessions", "repeated_events")
)


@pytest.fixture(params=["mapping", "pandas", "lazy", "duckdb", "csv", "parquet"])
def source(request, tmp_path):
    def saved(frame):
        getattr(frame, f"to_{request.param}")(tmp_path / "file", index=False)
        return tmp_path / "file"

    return {
        "mapping": lambda frame: frame.to_dict("list"),
        "pandas": lambda frame: frame,
        "lazy": lambda frame: pl.from_pandas(frame).lazy(),
        "duckdb": duckdb.from_df,
    }.get(request.param, saved)


def doubts(data, **settings):
    found = ss.Trial(**{"group": "arm", "control": "usual"} | settings).look(data).to_dict()
    return found["doubt_codes"]


@pytest.mark.parametrize(
    ("name", "flags", "cause"),
    [
        ("clusters", "--outcome recovered --control usual --planned 480", "'clinic_id'"),
        ("clusters", "--outcome recovered --control usual --id patient", "'clinic_id'"),
        ("sessions", "--outcome errors --total sessions --control old --id user", "times as much"),
        ("repeated_events", "--events attacks --exposure years --control placebo", "times as much"),
    ],
)
def test_the_doubt_names_its_cause_and_remedy(name, flags, cause):
    group = "variant" if name == "sessions" else "arm"
    run = "monitor", CASES / f"{name}.csv", "--group", group, *flags.split()
    done = safestrat(*run, "--json")
    assert done.json["guarantee_in_doubt"]
    assert [line for line in done.err.splitlines() if cause in line and "--cluster" in line]
    assert "You may stop" not in safestrat(*run).out


@pytest.mark.parametrize("patient", [None, "patient"])
@pytest.mark.parametrize(
    "outcome",
    [
        "recovered",
        ss.Numeric("recovered"),
        ss.Events("recovered", exposure="years"),
        ss.TimeToEvent(duration="years", event="recovered"),
    ],
    ids=lambda outcome: type(outcome).__name__,
)
def test_clinics_of_people(source, outcome, patient):
    data = CLINICS.rename(columns={"clinic_id": "x"}).assign(years=1.0)
    assert doubts(source(data), outcome=outcome, id=patient) == ["repeated_ids"]


def test_counts_by_clinic_and_day(source):
    people = CLINICS.assign(day=CLINICS.patient % 4)
    days = people.groupby(["clinic_id", "day", "arm"]).recovered
    totals, counts = days.agg(y="sum", n="size").reset_index(), days.value_counts().reset_index()
    assert doubts(source(totals), outcome="y", total="n", time="day") == ["repeated_ids"]
    assert "repeated_ids" in doubts(source(counts), outcome="recovered", count="count", time="day")


@pytest.mark.parametrize("has_id", [False, True])
def test_sessions_and_repeated_events(source, has_id):
    errors = {"group": "variant", "control": "old", "outcome": "errors", "total": "sessions"}
    attacks = {"control": "placebo", "outcome": ss.Events("attacks", exposure="years")}
    for data, settings in (SESSIONS, errors), (ATTACKS, attacks):
        person = data.columns[0] if has_id else None
        assert doubts(source(data), **settings, id=person) == ["overdispersed"]


def robust_p_value(units):
    """Of the ratio of the groups' rates, with the sandwich's variance and Student's t."""
    sums = units.groupby("arm")[["y", "size"]].transform("sum")
    rate = sums["y"] / sums["size"]
    error = np.sqrt((((units.y - rate * units["size"]) / sums["y"]) ** 2).sum())
    return 2 * stats.t.sf(np.log(rate.max() / rate.min()) / error, len(units) - 2)


@pytest.mark.parametrize(
    ("units", "control", "robust", "of_totals"),
    [
        (
            CLINICS.groupby(["clinic_id", "arm"]).recovered.agg(["sum", "size"]).reset_index(),
            "usual",
            0.38,
            0.39,
        ),
        (SESSIONS[["user", "variant", "errors", "sessions"]], "old", 0.28, 0.22),
        (ATTACKS, "placebo", 0.25, 0.28),
    ],
    ids=["clinics", "sessions", "attacks"],
)
def test_the_remedy_agrees_with_the_robust_test(units, control, robust, of_totals):
    units = units.set_axis(["unit", "arm", "y", "size"], axis=1)
    trial = ss.Trial(group="arm", control=control, outcome=ss.Numeric("y"), planned=len(units))
    look = trial.look(units)
    assert (look.rejected, look.to_dict()["guarantee_in_doubt"]) == (False, False)
    assert (round(robust_p_value(units), 2), round(look.fixed_n.p_value, 2)) == (robust, of_totals)


def test_repeated_orders_are_to_be_summed(source):
    trial = ss.Trial(group="variant", control="A", outcome=ss.Numeric("revenue"), id="user")
    with pytest.raises(ValueError, match=r"to sum.*2 ids found in more than one: '?1'?, '?2'?$"):
        trial.look(source(pd.read_csv(CASES / "orders.csv")))


@pytest.mark.parametrize("order", ["x", "arm"])
def test_a_long_sorted_export_whose_first_rows_are_one_cluster(source, order):
    rng = np.random.default_rng(0)
    data = pd.DataFrame({f"c{i}": rng.integers(0, 5 + i, 30_000) for i in range(6)})
    data["x"], data["ok"] = rng.integers(0, 12, len(data)), rng.integers(0, 2, len(data))
    data["arm"] = np.where(data.x % 2, "new", "usual")
    assert doubts(source(data.sort_values(order)), outcome="ok") == ["repeated_ids"]
    data["arm"] = rng.permutation(data.arm)
    assert not doubts(source(data.sort_values(order)), outcome="ok")


def test_a_few_strays_do_not_hide_the_clusters():
    arm = CLINICS.arm.mask(CLINICS.patient % 100 == 0, CLINICS.arm[::-1].to_numpy())
    assert (arm != CLINICS.arm).any()
    assert doubts(CLINICS.assign(arm=arm), outcome="recovered") == ["repeated_ids"]


def test_batches_are_clusters_only_if_their_outcomes_differ(source):
    data = CLINICS.rename(columns={"clinic_id": "batch"})
    assert doubts(source(data), outcome="recovered") == ["repeated_ids"]
    data["recovered"] = np.random.default_rng(0).permutation(data.recovered)
    assert not doubts(source(data), outcome="recovered")


def test_a_persons_further_rows_are_no_cluster(source):
    people = CLINICS.assign(postcode=np.random.default_rng(0).integers(0, 5000, len(CLINICS)))
    log, settings = pd.concat([people] * 3), {"outcome": "recovered", "id": "patient"}
    assert doubts(source(log), **settings, repeats="any") == ["repeated_ids"]
    assert not doubts(source(log.drop(columns="clinic_id")), **settings, repeats="any")


def test_a_few_very_busy_users_among_many():
    events = np.random.default_rng(0).poisson(0.5, 200_000)
    data = {"arm": np.arange(len(events)) // 7 % 2, "n": events, "user": np.arange(len(events))}
    settings = {"control": 0, "outcome": ss.Events("n"), "allocation": 0.5, "id": "user"}
    assert "overdispersed" not in doubts(data, **settings)
    events[[11, 100_003]] = 300
    assert "overdispersed" in doubts(data, **settings)


def test_the_largest_counts_of_a_long_sound_export_raise_no_doubt(monkeypatch):
    """They are all added to the sample that is judged, where they must not count in full."""
    monkeypatch.setattr("safestrat._input.suspicions.dependence._ENOUGH_ROWS", 2000)
    for seed in range(5):
        events = np.random.default_rng(seed).poisson(0.1, 400_000)
        data = {"arm": np.arange(len(events)) // 7 % 2, "n": events, "user": np.arange(len(events))}
        found = doubts(data, control=0, outcome=ss.Events("n"), allocation=0.5, id="user")
        assert "overdispersed" not in found


def in_doubt(trials):
    return np.mean([dependent.look(*each)["guarantee_in_doubt"] for each in trials])


@pytest.mark.parametrize("layout", ["people", "people with an id", "counts", "counts with an id"])
def test_simulated_cluster_trials_are_in_doubt(layout):
    rng = np.random.default_rng(0)
    assert (
        in_doubt(dependent.clusters(rng, count, layout) for count in (12, 20, 50, 200) * 6) >= 0.95
    )


def test_simulated_false_rejections_by_repeats_are_in_doubt():
    rng = np.random.default_rng(0)
    found = [
        dependent.look(*dependent.repeated(rng, 200, 0.8, of_sessions=i % 2, has_id=i % 3))
        for i in range(60)
    ]
    false = [each["guarantee_in_doubt"] for each in found if each["rejected"]]
    assert len(false) >= 10
    assert np.mean(false) >= 0.9


def test_simulated_sound_trials_are_not():
    rng, trials = np.random.default_rng(0), []
    for kind in list(dependent.KINDS) * 10:
        trials += [
            dependent.small_sites(rng, "people", kind),
            dependent.small_sites(rng, "counts"),
            dependent.segments(rng),
            dependent.with_columns_of_the_group(rng, kind),
            dependent.repeated(rng, 100, 0, of_sessions=kind == "events", has_id=True),
        ]
    assert in_doubt(trials) <= 0.01
