"""A duration keeps its unit and a date its zone, whatever they came in."""

import datetime as dt

import duckdb
import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyreadstat
import pytest

import safestrat as ss
from support.samples import CASES

RNG = np.random.default_rng(5)
PEOPLE = pd.DataFrame(
    {
        "arm": ["a", "b"] * 100,
        "entry": RNG.integers(0, 300, 200),
        "length": RNG.integers(1, 200, 200),
        "died": (RNG.random(200) < 0.8).astype(int),
    }
)
BY_THE_CUTOFF = int(PEOPLE.died[PEOPLE.entry + PEOPLE.length <= 250].sum())
START = pd.Timestamp("2020-01-01")
FOLLOW_UP = ss.TimeToEvent("length", event="died")


def look(data, outcome=FOLLOW_UP, cutoff=None, **settings):
    trial = ss.Trial(**{"group": "arm", "control": "a", "outcome": outcome} | settings)
    return trial.look(data, cutoff=cutoff)


def as_durations(*names):
    return PEOPLE.assign(**{name: pd.to_timedelta(PEOPLE[name], unit="D") for name in names})


def saved_as(kind, names, folder):
    """The people, with these columns as the durations of one kind of source."""
    frame, path = as_durations(*names), folder / "data"
    seconds = PEOPLE.assign(**{name: PEOPLE[name] * 86_400.0 for name in names})
    if kind == "xlsx":
        book = openpyxl.Workbook()
        for row in [list(frame), *frame.itertuples(index=False)]:
            book.active.append(list(row))
        book.save(path)
    elif kind == "spss":
        pyreadstat.write_sav(seconds, path, variable_format=dict.fromkeys(names, "DTIME12"))
    elif kind == "sas":
        pyreadstat.write_xport(seconds, path, variable_format=dict.fromkeys(names, "TIME12."))
    elif kind == "csv":
        frame.assign(**{name: frame[name].map(str) for name in names}).to_csv(path, index=False)
    elif kind == "duckdb":
        intervals = ", ".join(f"to_days({name}::int) AS {name}" for name in names)
        return duckdb.from_df(PEOPLE).project(f"* REPLACE ({intervals})")
    else:
        return pl.from_pandas(frame) if kind == "polars" else frame
    return path


SOURCES = ["pandas", "polars", "duckdb", "xlsx", "spss", "sas", "csv"]


@pytest.mark.parametrize("names", [["entry"], ["length"], ["entry", "length"]])
@pytest.mark.parametrize("kind", SOURCES)
def test_entry_and_follow_up_as_durations(tmp_path, kind, names):
    expected = look(PEOPLE, time="entry", cutoff=250)
    found = look(saved_as(kind, names, tmp_path), time="entry", cutoff=250)
    assert found.events == expected.events == BY_THE_CUTOFF
    assert found.log_e_value == pytest.approx(expected.log_e_value)
    medians = [each.to_dict()["comparisons"][0]["control_median"] for each in (found, expected)]
    assert medians[0] == pytest.approx(medians[1])


@pytest.mark.parametrize("kind", SOURCES)
def test_a_duration_as_a_number_an_exposure_or_a_covariate(tmp_path, kind):
    data = saved_as(kind, ["length"], tmp_path)
    for outcome, factor, unit in [
        (ss.Numeric("length"), 86_400, "seconds"),
        (ss.Events("died", exposure="length"), 1, "days"),
        (ss.Numeric("entry", covariates=["length"]), 1, None),
    ]:
        found = look(data, outcome)
        assert found.estimate == pytest.approx(factor * look(PEOPLE, outcome).estimate)
        note = f"The durations in length are counted in {unit}."
        assert (note in found.to_dict()["notes"]) == (unit is not None)


@pytest.mark.parametrize(
    "cutoff", [pd.Timedelta(days=250), np.timedelta64(6000, "h"), "250 days", "6000:00:00"]
)
def test_a_duration_as_the_cutoff(cutoff):
    entered = (PEOPLE.entry <= 250).sum()
    for data in (PEOPLE, as_durations("entry")):
        assert look(data, time="entry", cutoff=cutoff).events == BY_THE_CUTOFF
    numbers = PEOPLE.drop(columns="length").rename(columns={"entry": "day"})
    assert look(numbers, ss.Numeric("died"), cutoff, time="day").outcomes == entered
    assert look(as_durations("entry"), ss.Numeric("died"), cutoff, time="entry").outcomes == entered


def test_worded_times_and_bands_stay_as_they_are():
    data = PEOPLE.assign(entry=PEOPLE.entry.map("{} weeks".format))
    assert look(data, time="entry", cutoff="250 weeks").events == BY_THE_CUTOFF
    outcome, bands = ss.Numeric("length", covariates=["band"]), PEOPLE.entry % 3
    worded, lettered = (
        look(PEOPLE.assign(band=bands.map(form.format)), outcome) for form in ("{} months", "b{}")
    )
    assert worded.estimate == lettered.estimate


@pytest.mark.parametrize("name", ["second_relapse", "first_year_survival", "os_5_years"])
def test_a_title_that_names_no_unit(name):
    data = PEOPLE.rename(columns={"length": name, "entry": "day"})
    assert look(data, ss.TimeToEvent(name, event="died"), 250, time="day").events == BY_THE_CUTOFF


def test_times_that_are_all_at_midnight_in_utc():
    times = pd.date_range("2024-03-01 09:00", periods=4, tz="Asia/Tokyo")
    data = {"arm": ["a", "b"] * 2, "y": [0, 1, 1, 0], "at": times}
    assert look(data, "y", "2024-03-02", time="at").outcomes == 2


def test_a_cutoff_whose_unit_is_not_known():
    outcome, durations = ss.Numeric("length"), as_durations("entry")
    with pytest.raises(ValueError, match="must be a number, as the times are"):
        look(PEOPLE, outcome, pd.Timedelta(days=250), time="entry")
    with pytest.raises(ValueError, match="a duration with its unit"):
        look(durations, outcome, 250, time="entry")
    in_seconds = look(durations, outcome, 250 * 86_400, time="entry")
    assert in_seconds.outcomes == (PEOPLE.entry <= 250).sum()


@pytest.mark.parametrize(
    ("write", "form", "since", "step"),
    [
        *((pyreadstat.write_sav, f, "1582-10-14", 86_400) for f in ("DATE11", "MOYR8", "WKYR10")),
        *((pyreadstat.write_xport, f, "1960", 86_400) for f in ("DTDATE9.", "E8601DZ20.")),
        *((pyreadstat.write_xport, f, "1960", 1) for f in ("MONYY7.", "DATE9.", "WORDDATE18.")),
    ],
)
def test_the_date_formats_of_sas_and_spss(tmp_path, write, form, since, step):
    start = (np.datetime64("2020-01-01") - np.datetime64(since, "D")).astype(int)
    data = PEOPLE.assign(entry=(start + PEOPLE.entry) * float(step))
    write(data, tmp_path / "data", variable_format={"entry": form})
    cutoff = START + pd.Timedelta(days=250)
    assert look(tmp_path / "data", time="entry", cutoff=cutoff).events == BY_THE_CUTOFF


def test_bare_numbers_in_two_units_are_refused():
    data = pd.read_csv(CASES / "months_and_days.csv")
    outcome, settings = (
        ss.TimeToEvent("months", event="died", unit="months"),
        {"control": "placebo"},
    )
    with pytest.raises(ValueError, match="entry_day and months seem to be in different units"):
        look(data, outcome, 365, time="entry_day", **settings)
    assert look(data, outcome, "2020-12-31", time="entry_date", **settings).events == 18
    data["entry"] = data.entry_day / 30.4375
    assert look(data, outcome, 365 / 30.4375, time="entry", **settings).events == 18


def test_the_ends_of_follow_up_show_two_units_whatever_the_names():
    weeks = np.where(PEOPLE.died, np.minimum(PEOPLE.length, 400 - PEOPLE.entry), 400 - PEOPLE.entry)
    with pytest.raises(ValueError, match="different units, by when the censored end"):
        look(PEOPLE.assign(length=weeks / 7), time="entry")


@pytest.mark.parametrize(("unit", "seconds"), [("seconds", 1), ("minutes", 60), ("hours", 3600)])
def test_short_units(unit, seconds):
    data = pd.read_csv(CASES / "seconds.csv").rename(columns={"variant": "arm"})
    data["length"], settings = data.seconds / seconds, {"control": "old", "time": "started"}
    by_ends = look(data, ss.TimeToEvent(end="ended", event="finished", unit="seconds"), **settings)
    found = look(data, ss.TimeToEvent("length", event="finished", unit=unit), **settings)
    assert found.log_e_value == pytest.approx(by_ends.log_e_value)
    medians = [each.to_dict()["comparisons"][0]["control_median"] for each in (by_ends, found)]
    assert medians == pytest.approx([153, 153 / seconds], rel=0.01)
    assert unit in str(found)


@pytest.mark.parametrize(
    ("name", "why"), [("seconds", "By its name 'seconds' is in seconds"), ("t", "runs for years")]
)
def test_seconds_that_are_read_as_days_are_flagged(name, why):
    data = pd.read_csv(CASES / "seconds.csv").rename(columns={"variant": "arm", "seconds": name})
    with pytest.warns(ss.DataWarning, match=why):
        look(data, ss.TimeToEvent(name, event="finished"), control="old", time="started")


def test_adam_counts_the_day_of_entry():
    entry, end = (
        START + pd.to_timedelta(x, "D") for x in (PEOPLE.entry, PEOPLE.entry + PEOPLE.length)
    )
    data = PEOPLE[["arm"]].assign(
        STARTDT=entry, ADT=end, AVAL=PEOPLE.length + 1, CNSR=1 - PEOPLE.died
    )
    cutoff = end[PEOPLE.died == 1].sort_values().iloc[80]
    by_the_manual = look(data, ss.TimeToEvent(end="ADT", censored="CNSR"), cutoff, time="STARTDT")
    assert by_the_manual.events == PEOPLE.died[end <= cutoff].sum()
    with pytest.warns(ss.DataWarning, match="a day after 'ADT'"):
        look(data, ss.TimeToEvent("AVAL", censored="CNSR"), cutoff, time="STARTDT")


def hourly(zone, form, start="2024-03-01"):
    times = pd.Series(pd.date_range(start, periods=600, freq="h", tz=zone))
    forms = {"frame": times, "objects": list(times), "text": times.map(pd.Timestamp.isoformat)}
    return {"arm": ["a", "b"] * 300, "y": [0, 1, 1, 0] * 150, "at": forms[form]}


@pytest.mark.parametrize("form", ["frame", "text", "objects"])
@pytest.mark.parametrize("zone", ["Asia/Tokyo", "America/Los_Angeles", "UTC", None])
def test_a_cutoff_date_is_the_columns_own_day(zone, form):
    data = hourly(zone, form)
    for cutoff in ("2024-03-02", dt.date(2024, 3, 2), pd.Timestamp("2024-03-02")):
        found = look(data, "y", cutoff, time="at")
        assert found.outcomes == 48
    assert look(data, "y", "2024-03-02 00:00", time="at").outcomes == 25
    # Los Angeles loses an hour on the 10th.
    hours = 24 * 12 - (zone == "America/Los_Angeles")
    assert look(data, "y", "2024-03-12", time="at").outcomes == hours


@pytest.mark.parametrize(("zone", "hours"), [("UTC", 25), ("Asia/Tokyo", 34), (None, 25)])
def test_a_cutoff_with_a_zone_is_that_instant(zone, hours):
    for cutoff in ("2024-03-02T00:00:00Z", pd.Timestamp("2024-03-02", tz="UTC")):
        assert look(hourly(zone, "frame"), "y", cutoff, time="at").outcomes == hours


def test_a_date_cannot_cut_times_of_several_zones():
    data = hourly("Asia/Tokyo", "text")
    data["at"] = data["at"].where(np.arange(600) % 3 > 0, hourly("UTC", "text")["at"])
    with pytest.raises(ValueError, match="needs a time zone"):
        look(data, "y", "2024-03-02", time="at")


@pytest.mark.parametrize(
    "times",
    [
        [np.inf, 1.0],
        np.append(np.arange(999) * 0.37, -np.inf),
        "select 'infinity'::timestamp union all select '2024-01-01'::timestamp",
        "select 'infinity'::date union all select '2024-01-01'::date",
    ],
    ids=["list", "array", "timestamp", "date"],
)
def test_an_infinite_time_is_refused(times):
    if isinstance(times, str):
        times = duckdb.sql(times).to_arrow_table().column(0)
    data = {"arm": ["a", "b"] * (len(times) // 2), "y": [1] * len(times), "at": times}
    with pytest.raises(ValueError, match="is infinite"):
        look(data, "y", time="at", missing="drop")


@pytest.mark.parametrize("cutoff", [250.192, "250.2020", np.float64(250.192526777551), 250.125])
def test_a_cutoff_with_decimals_is_that_number(cutoff):
    assert look(PEOPLE, cutoff=cutoff, time="entry").events == BY_THE_CUTOFF


def test_times_whose_decimals_could_be_a_year():
    times = PEOPLE.assign(entry=PEOPLE.entry + 0.192526777551638)
    assert look(times, cutoff=250.5, time="entry").events == BY_THE_CUTOFF
