"""The compiled reading of long columns, against Python's own; and long data against short."""

import csv
from datetime import datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import safestrat as ss
from safestrat._base import threads
from safestrat._core.text.digits import read_decimals
from safestrat._input.fields import stamps, texts
from safestrat._input.sources import reader, splitting, text
from safestrat._input.sources.request import Request
from support.outcomes import cohort, followed, measured, numeric_trial, survival_trial
from support.trials import export, trial

FIELD = st.one_of(
    st.text("ab é", max_size=4), st.sampled_from(['"a"', '""', '"', 'a"b', "\r", "\0"])
)


@given(
    st.lists(st.lists(FIELD, min_size=1, max_size=3), min_size=1), st.sampled_from(["\n", "\r\n"])
)
def test_lines_are_split_as_by_the_csv_module_or_not_at_all(rows, end):
    lines = [",".join(fields) + end for fields in rows]
    found = splitting.split("".join(lines).encode(), ",", 2, [1, 0])
    if all(len(fields) == 2 and not set('"\r\0') & set("".join(fields)) for fields in rows):
        assert found is not None
    if found is not None:
        fields = [[a.decode(), b.decode()] for b, a in zip(*found, strict=True)]
        assert fields == list(csv.reader(lines))


@given(st.lists(st.text("0123456789.-e", max_size=18), min_size=1))
def test_decimals_are_read_to_the_last_bit_or_not_at_all(fields):
    fields, numbers = [*fields, "-0.1", "123456789.012345"], np.empty(len(fields) + 2)
    read_decimals(np.array(fields, "S"), numbers)
    assert numbers[-2:].tolist() == [-0.1, 123456789.012345]
    assert all(np.isnan(x) or x == float(field) for x, field in zip(numbers, fields, strict=True))


@given(st.lists(st.tuples(st.datetimes(), st.integers(-1439, 1439)), min_size=1, max_size=9))
def test_timestamps_are_read_as_by_datetime(cases):
    moments = [at.replace(tzinfo=timezone(timedelta(minutes=east))) for at, east in cases]
    found = stamps.read_at_once(np.array([moment.isoformat() for moment in moments], "S"))
    epoch = datetime.fromisoformat("1970-01-01T00:00Z")
    assert found.view(np.int64).tolist() == [(at - epoch) // timedelta(0, 0, 1) for at in moments]


@pytest.mark.parametrize(
    "field", ["2023-02-29", "1900-02-29", "2024-13-01", "2024-04-31", "7", "x"]
)
def test_impossible_and_mixed_dates_are_left_for_a_closer_look(field):
    assert stamps.read_at_once(np.array(["2024-02-29", field], "S")) is None


@given(st.lists(st.text("abc", max_size=11), min_size=1))
def test_distinct_texts_keep_their_order(fields):
    array, expected = np.array(fields, "S"), list(dict.fromkeys(field.encode() for field in fields))
    values, codes = texts.distinct(array, len(expected))
    assert (values.tolist(), values[codes].tolist()) == (expected, array.tolist())
    assert texts.distinct(array, len(expected) - 1) is None


@pytest.mark.parametrize("odd", ["plain", '"two\nlines"', "long" * 30])
def test_a_column_keeps_its_fields_and_lines_however_it_is_gathered(tmp_path, monkeypatch, odd):
    monkeypatch.setattr(text, "_CHUNK", 5000)
    fields = [f"u{i // 1000 if i < 3000 else i}" for i in range(12_000)]
    fields[9000] = odd
    (tmp_path / "a.csv").write_text("k,v\n" + "".join(f"a,{field}\n" for field in fields))
    found = reader.read(tmp_path / "a.csv", Request(["k", "v"], ["k"], bool, sizes=["k"]))
    column = found.columns["v"].distinct()
    assert [column.values[code] for code in column.codes] == [field.strip('"') for field in fields]
    assert column.where(11_999) == f"line {12_001 + odd.count(chr(10))}: v"


@pytest.mark.parametrize(
    ("make", "data"),
    [
        (lambda: trial(time="moment", planned=3000), export(0, 3000)),
        (lambda: numeric_trial(["before"], planned=3000), measured(0, 3000, 0.1)),
        (lambda: survival_trial(planned=1000), followed(cohort(0, 3000))),
    ],
)
def test_threads_and_slices_change_nothing_and_leave_the_data_alone(
    tmp_path, monkeypatch, make, data
):
    frame = pd.DataFrame(data)
    frame.to_csv(tmp_path / "a.csv", index=False)
    expected = make().look(frame)
    monkeypatch.setattr(threads, "_MANY_ROWS", 100)
    monkeypatch.setattr(threads, "usable_cores", lambda: 2)
    monkeypatch.setattr(text, "_CHUNK", 5000)
    monkeypatch.setattr("safestrat._endpoints.binary.comparison._ROWS_AT_ONCE", 64)
    monkeypatch.setattr("safestrat._endpoints.survival.cohorts._PEOPLE_AT_ONCE", 64)
    for source in (data, tmp_path / "a.csv"):
        look = make().look(source)
        assert (str(look), look.log_e_value) == (str(expected), pytest.approx(expected.log_e_value))
    pd.testing.assert_frame_equal(pd.DataFrame(data), frame)


def test_many_events_are_bet_on_together_however_the_looks_fall():
    rng = np.random.default_rng(0)
    data = pd.DataFrame({"new": rng.random(6000) < 0.5, "cases": 1, "at": np.arange(6000)})

    def events():
        columns = {"group": "new", "control": False, "outcome": ss.Events("cases"), "time": "at"}
        return ss.Trial(**columns, allocation=0.5, planned=6000)

    kept = events()
    looks = [kept.look(data[:stop]) for stop in (500, 4001, 4002, 4003, 6000)]
    waiting = [look.to_dict()["comparisons"][0]["events_waiting"] for look in looks]
    assert waiting[0] == waiting[-1] == 0 < max(waiting) <= 4003 / 500
    assert looks[-1].log_e_value == pytest.approx(events().look(data).log_e_value)


@pytest.mark.parametrize(("separator", "encoding"), [(" ", "utf-8"), (",", "utf-16")])
def test_files_that_are_read_row_by_row_to_their_end(tmp_path, separator, encoding):
    frame = pd.DataFrame(export(0, 3000))
    frame.to_csv(tmp_path / "a.txt", sep=separator, encoding=encoding, index=False)
    assert str(trial().look(tmp_path / "a.txt")) == str(trial().look(frame))


def test_a_long_field_at_the_start_and_a_late_blank_row(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "_CHUNK", 5000)
    fields = ["long" * 30, *map(str, range(9000))]
    lines = [f"a,{field}\n" for field in fields]
    (tmp_path / "a.csv").write_text("".join(["k,v\n", *lines[:8000], ",\n", *lines[8000:]]))
    found = reader.read(tmp_path / "a.csv", Request(["k", "v"], ["k"], bool, sizes=["k"]))
    column = found.columns["v"]
    assert [column.values[code] for code in column.codes] == fields
    assert column.where(9000) == "line 9003: v"
