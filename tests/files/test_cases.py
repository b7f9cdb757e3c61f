"""Made-up inputs, each of a kind that a careless reader would get wrong."""

import datetime
import gzip
import sys

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest

import safestrat as ss
from safestrat._input.sources.extras import library
from support.samples import CASES
from support.shell import safestrat

FLAGS = ["--group", "arm", "--outcome", "ok", "--control", "0"]
PLAIN = pd.read_csv(CASES / "plain.csv")
ARM_AND_Y = ["--group", "arm", "--outcome", "y", "--control", "ctl"]


def analyze(path, *more):
    return safestrat(
        "analyze",
        CASES / path,
        "--json",
        *(more if "--counts" in more or "--group" in more else [*FLAGS, *more]),
    )


def counts(done):
    return [sum(row[name] for row in done.json["strata"]) for name in ("ya", "na", "yb", "nb")]


@pytest.mark.parametrize("name", ["plain.csv", "note_F2.xlsx", "note_F9.xlsx"])
def test_the_clean_result(name):
    done = analyze(name)
    assert (counts(done), round(done.json["test"]["e_value"], 1), done.err) == (
        [14, 40, 32, 40],
        378.3,
        "",
    )


@pytest.mark.parametrize(
    ("name", "more", "message"),
    [
        ("quote_ragged.csv", [], "line 22 has a quote that is not closed"),
        ("quotes.csv", [], "line 6 has a quote that is not closed"),
        ("formula_xlsxwriter.xlsx", [], "ok is a formula that was never calculated"),
        ("formula_openpyxl.xlsx", [], "ok is a formula that was never calculated"),
        ("old.xls", [], "no column 'ok'; line 1 has 'arm'"),
        ("errors.xlsx", ["--stratum", "site"], "site is missing"),
        ("errors.xlsx", ["--stratum", "site", "--missing-values"], "site is missing"),
        (
            "two_rows_each.csv",
            [*ARM_AND_Y, "--id", "person"],
            "line 3: person is '0', as at line 2",
        ),
    ],
)
def test_refusals(name, more, message):
    done = analyze(name, *more)
    assert done.is_refusal()
    assert message in done.err


def test_a_cell_of_two_lines():
    assert sum(counts(analyze("rfc_multiline.csv"))[1::2]) == len(
        pd.read_csv(CASES / "rfc_multiline.csv")
    )


def test_months_are_not_decimals():
    done = analyze("months.csv", "--period", "month", "--last-is-open")
    assert round(done.json["test"]["e_value"], 1) == 182.8


def test_spaces_between_cells():
    assert counts(analyze("spaces.txt", "--counts", "ce", "cn", "te", "tn")) == [62, 200, 31, 200]


@pytest.mark.parametrize("end", [b"\r", b"\n", b"\r\n"])
def test_a_bad_byte_is_on_its_line(tmp_path, end):
    (tmp_path / "f").write_bytes(end.join([b"arm,ok,note", "0,1,é".encode(), b"1,1,", b"0,0,\xff"]))
    assert "line 4 is not text" in analyze(tmp_path / "f").err


def in_order(periods):
    """The positions of the periods, from the first to the last."""
    size = len(periods)
    column = (
        periods.take(np.repeat(np.arange(size), 2))
        if hasattr(periods, "take")
        else [p for p in periods for _ in "ab"]
    )
    rows = {"arm": ["a", "b"] * size, "y": np.zeros(2 * size), "stratum": np.arange(2 * size) // 2}
    blocks = ss.Blocks.from_periods(rows["arm"], rows["y"], column, rows["stratum"], control="a")
    return blocks.stratum.tolist()


@pytest.mark.parametrize(
    "periods",
    [
        ["2024.1", "2024.2", "2024.10"],
        ["11.2024", "12.2024", "01.2025"],
        ["day -14", "day -7", "day 0"],
        ["-3 days", "-1 day", "2 days"],
        ["-1:30", "-0:45", "26:00"],
        ["week-3", "week-4", "week-10"],
        [1.25, 1.5, 10.1],
        [datetime.timedelta(hours=h) for h in (-50, -3, 2)],
        np.array([-14, -7, 3], "timedelta64[D]"),
        ["2024-10-27 02:30:00+02", "2024-10-27 02:10:00+01", "2024-10-27 01:20:00 UTC"],
        ["2024-01-31 12:00:00.1234567 +01:00", "2024-01-31 12:00:00.5 +01:00", "2024-01-31T11:30Z"],
        ["31JAN2024:09:05:00", "31JAN2024:13:45:00", "01FEB2024:00:00:00"],
        ["31DEC23", "02JAN24", "01FEB24"],
        [
            "31-JAN-24 11.00.00.000000 AM",
            "31-JAN-24 01.02.03.000000 PM",
            "01-FEB-24 12.10.00.000000 AM",
        ],
        ["2024-01-31-09.45.00.000000", "2024-01-31-13.45.00.000000", "2024-02-01-00.00.00.000000"],
        pd.Series(pd.Categorical([51, 52, 1], [51, 52, 1], ordered=True)),
        pd.Series(
            pd.to_datetime(["2024-10-27 00:30Z", "2024-10-27 01:10Z", "2024-10-27 01:30Z"])
        ).dt.tz_convert("Europe/Paris"),
        pa.DictionaryArray.from_arrays([0, 1, 2], ["w51", "w52", "w1"], ordered=True),
    ],
    ids=lambda periods: str(next(iter(periods))),
)
def test_periods_come_in_order(periods):
    shuffled = (
        periods.take([2, 0, 1]) if hasattr(periods, "take") else [periods[i] for i in (2, 0, 1)]
    )
    assert in_order(shuffled) == [1, 2, 0]


def test_a_polars_enum_has_its_declared_order():
    weeks = pl.Series(["1", "1", "51", "51", "52", "52"], dtype=pl.Enum(["51", "52", "1"]))
    blocks = ss.Blocks.from_periods(list("ababab"), [1, 1, 0, 0, 0, 1], weeks, control="a")
    assert blocks == ss.Blocks([0, 0, 1], [0, 1, 1])


@pytest.mark.parametrize(
    "periods",
    [
        ["30.01", "01.02"],
        ["30.01", "1.02"],
        ["2024.9", "2024.10"],
        ["2024.2", "2024.20"],
        ["12.2024", "1.2025"],
        [12.2024, 1.2025],
        ["2024-01-31 10:00", "2024-01-31 11:00+05:00"],
    ],
    ids=str,
)
def test_periods_that_could_be_read_two_ways(periods):
    with pytest.raises(ValueError, match=r"period\[\d\] is"):
        in_order(periods)


def test_nulls_in_a_parquet_category_are_missing(tmp_path):
    pd.DataFrame({"arm": pd.Categorical(["a", "b", None, "a"]), "ok": [0, 1, 1, 1]}).to_parquet(
        tmp_path / "f"
    )
    table = pq.read_table(tmp_path / "f")
    with pytest.raises(ValueError, match=r"group\[2\] is missing"):
        ss.Blocks.from_records(table["arm"], table["ok"], control="a")
    blocks = ss.Blocks.from_records(table["arm"], table["ok"], control="a", missing="drop")
    assert (blocks, blocks.remarks) == (ss.Blocks(0, 1), {"dropped, with no group": 1})


def test_series_whose_indexes_disagree():
    by_age = PLAIN.sort_values("age", ascending=False)
    for call in (
        lambda: ss.Blocks.from_records(PLAIN.arm, by_age.ok, control=0),
        lambda: ss.Blocks(PLAIN.arm, by_age.ok),
        lambda: ss.BlockBuilder(control=0).add(PLAIN.arm, by_age.ok),
        lambda: ss.Trial(group="arm", outcome="ok", control=0).look(
            {"arm": PLAIN.arm, "ok": by_age.ok}
        ),
    ):
        with pytest.raises(ValueError, match=r"indexes of .* differ"):
            call()
    assert len(ss.Blocks(PLAIN.ok[PLAIN.arm == 0], PLAIN.ok[PLAIN.arm == 1])) == 40


def test_one_date_in_any_unit_is_one_stratum():
    day, sequence = datetime.date(2024, 1, 31), ss.StratumCS()
    for value in (
        *(np.array([day], f"datetime64[{unit}]") for unit in ("D", "s", "ns")),
        pd.Timestamp(day),
        day,
    ):
        sequence.update(ss.Blocks([0], [1], value))
    assert sequence.strata == ("2024-01-31",)
    assert sequence.intervals[day] == sequence.intervals[np.datetime64(day, "ms")]


def test_empty_text_is_missing():
    with pytest.raises(ValueError, match=r"stratum\[1\] is missing"):
        ss.Blocks([0, 0], [1, 1], ["x", " "])
    blocks = ss.Blocks.from_records(
        list("abab"), ["no", "yes", "", "NA"], control="a", success="yes", missing="drop"
    )
    assert blocks.remarks == {"dropped, with no outcome": 2}


def test_two_arrays_in_a_list_draw_a_warning():
    with pytest.warns(ss.DataWarning, match="read as the two groups.*one stratum's table"):
        ss.Blocks.from_tables([np.array([[9, 1], [5, 5]]), np.array([[4, 6], [2, 8]])])


def test_a_count_for_each_row():
    flags = ["--group", "arm", "--outcome", "cured", "--control", "placebo"]
    assert counts(analyze("freq_rows.csv", *flags, "--count", "count", "--stratum", "site")) == [
        40,
        200,
        120,
        200,
    ]
    assert "'count' looks like a count of people" in analyze("freq_rows.csv", *flags).err
    frame = pd.read_csv(CASES / "freq_rows.csv").rename(columns={"count": "Anzahl"})
    with pytest.warns(ss.DataWarning, match="'Anzahl' looks like a count"):
        ss.Trial(group="arm", outcome="cured", control="placebo", stratum="site").look(frame)


def test_successes_and_a_total_for_each_row(tmp_path):
    flags = [
        "--group",
        "variant",
        "--outcome",
        "conversions",
        "--total",
        "visitors",
        "--control",
        "A",
    ]
    daily = analyze("daily_long.csv", *flags, "--period", "day")
    assert (counts(daily), daily.json["blocks"], daily.err) == ([306, 3006, 426, 2976], 3, "")
    assert "were added up" in analyze("daily_long.csv", *flags).err
    frame = pd.read_csv(CASES / "daily_long.csv")
    frame[["visitors", "conversions"]] = frame.groupby("variant")[
        ["visitors", "conversions"]
    ].cumsum()
    frame[::-1].to_csv(tmp_path / "f")
    assert analyze(tmp_path / "f", *flags, "--period", "day", "--running-totals").json == daily.json
    assert analyze(tmp_path / "f", *flags, "--running-totals").json["test"] == daily.json["test"]


@pytest.mark.parametrize("step", [1, -1])
def test_running_totals_are_noticed_either_way_and_over_a_quiet_day(tmp_path, step):
    rows = [f"{n // 10},{n},{n // 8},{n}" for n in (100, 230, 230, 390, 500, 640)][::step]
    (tmp_path / "f").write_text("\n".join(["ya,na,yb,nb", *rows]))
    flags = ["--counts", "ya", "na", "yb", "nb"]
    assert "running totals" in analyze(tmp_path / "f", *flags).err
    assert counts(analyze(tmp_path / "f", *flags, "--running-totals")) == [64, 640, 80, 640]


def test_a_running_total_that_falls(tmp_path):
    (tmp_path / "f").write_text("day,ya,na,yb,nb\n1,5,50,5,50\n2,4,90,9,90\n")
    done = analyze(
        tmp_path / "f", "--counts", "ya", "na", "yb", "nb", "--running-totals", "--order-by", "day"
    )
    assert "line 3: ya is no running total" in done.err


def test_several_columns_of_strata():
    report = analyze(
        "two_factors.csv", *ARM_AND_Y, "--stratum", "region", "--stratum", "prior_therapy"
    ).json
    assert [row["stratum"] for row in report["strata"]] == [
        "east / 0",
        "east / 1",
        "west / 0",
        "west / 1",
    ]


def test_a_repeated_id_that_was_not_named():
    assert "'person' looks like an id" in analyze("two_rows_each.csv", *ARM_AND_Y).err


def test_a_spare_cell_in_every_row_is_no_row_name_unless_that_is_certain(tmp_path):
    rows = [f"{row.id},{row.arm},{row.ok},{row.smoker}" for row in PLAIN.itertuples()]
    (tmp_path / "f").write_text("\n".join(["id,arm,ok", *rows]))
    assert "line 2 has 4 fields, but the header has 3" in analyze(tmp_path / "f").err
    quoted = [f'"{row.id}",{row.smoker},{row.arm},{row.ok}' for row in PLAIN.itertuples()]
    (tmp_path / "f").write_text("\n".join(['"smoker","arm","ok"', *quoted]))
    assert counts(analyze(tmp_path / "f")) == [14, 40, 32, 40]


def test_hidden_rows_count_with_a_warning_and_hidden_sheets_come_last(tmp_path):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("current")):
        for row in [list(PLAIN), *PLAIN.to_numpy().tolist()]:
            sheet.append(row)
    book.active.delete_rows(5, 20)
    book.active.sheet_state, book.active = "hidden", 1
    sheet.row_dimensions[7].hidden = True
    book.save(tmp_path / "f.xlsx")
    done = analyze(tmp_path / "f.xlsx")
    assert counts(done) == [14, 40, 32, 40]
    assert "1 hidden or filtered row, the first on line 7" in done.err


@pytest.mark.parametrize("kind", ["sav", "dta"])
def test_value_labels_and_missing_codes(tmp_path, kind):
    frame = pd.DataFrame(
        {"arm": PLAIN.arm + 1, "ok": (2 - PLAIN.ok).astype(object if kind == "dta" else float)}
    )
    frame.loc[80] = [1, 9 if kind == "sav" else "a"]
    labels = {"arm": {1: "Placebo", 2: "Drug"}, "ok": {1: "Yes", 2: "No"}}
    codes = (
        {"missing_ranges": {"ok": [9]}} if kind == "sav" else {"missing_user_values": {"ok": ["a"]}}
    )
    getattr(pyreadstat, f"write_{kind}")(
        frame, str(tmp_path / "f"), variable_value_labels=labels, **codes
    )
    for named in (["--control", "placebo"], ["--control", "1", "--success", "1"]):
        done = analyze(
            tmp_path / "f", "--group", "arm", "--outcome", "ok", "--missing", "drop", *named
        )
        assert (counts(done), done.json["treatment"]) == ([14, 40, 32, 40], "Drug")
        assert done.json["remarks"] == {"dropped, with no outcome": 1}


def test_a_sas_data_set():
    done = analyze("small.sas7bdat", "--missing", "drop", "--order-by", "day")
    assert (counts(done), done.json["unused"]) == ([1, 3, 3, 3], 1)


@pytest.mark.parametrize(
    ("name", "module", "extra"),
    [
        ("old.xls", "python_calamine", "excel"),
        ("errors.xlsx", "openpyxl", "excel"),
        ("small.sas7bdat", "pyreadstat", "stats"),
    ],
)
def test_a_missing_extra_is_named(monkeypatch, name, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    assert f"safestrat[{extra}]" in analyze(name).err


@pytest.mark.parametrize(
    "content", [gzip.compress(b"arm,ok\n0,1\n", mtime=0)[:-5], b"PAR1....", b"$FL2...."]
)
def test_damaged_files_of_other_formats(tmp_path, content):
    (tmp_path / "f").write_bytes(content)
    assert "that can be read" in analyze(tmp_path / "f").err


def written(tmp_path, lines):
    (tmp_path / "export.csv").write_text("\n".join(lines) + "\n")
    return tmp_path / "export.csv"


def workbook(tmp_path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "export.xlsx")
    return tmp_path / "export.xlsx"


RECORDS = [[0, 1], [1, 0], [0, 0], [1, 1]] * 5
LINES = [f"{arm},{ok}" for arm, ok in RECORDS]


def test_a_second_header_in_another_order(tmp_path):
    done = analyze(written(tmp_path, ["arm,ok", *LINES, "ok,arm", *LINES]), "--treatment", "1")
    assert "line 22 is a second header" in done.err


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([*RECORDS, ["arm", "ok"], *RECORDS], "line 1 looks like a record"),
        (
            [[None] * 4 + ["arm", "ok"], [None] * 4 + [0, 1], ["arm", "ok"], *RECORDS],
            "line 3 is a second header",
        ),
    ],
)
def test_a_workbook_loses_no_rows_to_its_header(tmp_path, rows, message):
    assert message in analyze(workbook(tmp_path, rows)).err


def test_an_uncalculated_sum_under_a_table_does_no_harm(tmp_path):
    path = workbook(tmp_path, [["arm", "ok"], *RECORDS, [], [None, "=SUM(B2:B21)"]])
    assert counts(analyze(path)) == [5, 10, 5, 10]


def test_a_cell_of_two_lines_may_hold_numbers(tmp_path):
    lines = ["note,arm,ok", *(f"x,{line}" for line in LINES), '"visit 1, 2, 3\nfine",0,1', "x,1,1"]
    assert counts(analyze(written(tmp_path, lines))) == [6, 11, 6, 11]


def by_period(tmp_path, periods):
    lines = [f"{line},{period}" for period in periods.split() for line in LINES]
    return analyze(written(tmp_path, ["arm,ok,t", *lines]), "--period", "t")


@pytest.mark.parametrize(
    "periods",
    [
        "2024.9 2024.10 2024.11 2024.13",
        "51.2024 52.2024 1.2025 2.2025",
        "28.1 30.1 1.2 3.2",
        "11.24 12.24 1.25 2.25",
        "30122024 31122024 01012025 02012025",
        "112024 122024 012025 022025",
    ],
)
def test_dates_that_look_like_numbers_are_refused(tmp_path, periods):
    assert "could be read two ways" in by_period(tmp_path, periods).err


@pytest.mark.parametrize("periods", ["1.5 2.1 2.7 3.3", "2024.25 2024.5", "20241231 20250101"])
def test_numbers_that_could_be_dates_are_numbers(tmp_path, periods):
    assert counts(by_period(tmp_path, periods))[1] == 10 * len(periods.split())


def doubts(data, **layout):
    with pytest.warns(UserWarning) as caught:  # noqa: PT030
        ss.Trial(group="arm", outcome="ok", control=0, **layout).look(data)
    return " ".join(str(each.message) for each in caught)


def test_running_totals_of_each_outcome_are_noticed():
    rows = [(d, arm, ok, d * (90 - 80 * ok)) for d in range(1, 5) for arm, ok in RECORDS[:4]]
    data = pd.DataFrame(rows, columns=["day", "arm", "ok", "n"])
    assert "running totals" in doubts(data, count="n", time="day")


def test_subtotals_within_strata_are_noticed():
    rows = [(s, arm, y, 10 * y) for s in "AB" for arm in (0, 1) for y in (9, 4, 7, 20)]
    data = pd.DataFrame(rows, columns=["site", "arm", "ok", "n"])
    assert "sum of the others" in doubts(data, total="n", stratum="site")


@pytest.mark.parametrize("name", ["visitor_uuid", "user_pseudo_id", "distinct_id", "email"])
def test_repeated_ids_are_noticed_by_their_usual_names(name):
    assert "looks like an id" in doubts(PLAIN.assign(**{name: np.arange(len(PLAIN)) // 2}))


@pytest.mark.parametrize("kind", [pl.DataFrame, pl.LazyFrame])
def test_ids_are_trimmed_and_may_be_blank(kind):
    trial, data = ss.Trial(group="arm", outcome="ok", control=0, id="id"), {"arm": [0, 1, 0, 1]}
    data["ok"] = [0, 0, 1, 1]
    with pytest.raises(ValueError, match="repeated"):
        trial.look(kind(data | {"id": ["a", "a ", "b", "c"]}))
    assert trial.look(kind(data | {"id": ["", "", "b", "c"]})).used == 4


def test_other_columns_may_share_a_name():
    data = pd.DataFrame([[*row, 0, 0] for row in RECORDS], columns=["arm", "ok", "x", "x"])
    assert ss.Trial(group="arm", outcome="ok", control=0).look(data).used == 20


@pytest.mark.parametrize("twin", ["east.", "\uff45\uff41\uff53\uff54"])
def test_strata_that_look_alike_are_noticed(twin):
    data = PLAIN.assign(site=[twin] + ["east"] * (len(PLAIN) - 1))
    assert "look alike, but were kept apart" in doubts(data, stratum="site")


def test_japanese_text_is_not_taken_for_western(tmp_path):
    path = tmp_path / "export.csv"
    path.write_text("\n".join(["arm,ok,site", *(f"{x},東京センター" for x in LINES)]), "cp932")
    assert "--encoding" in analyze(path, "--stratum", "site").err
    named = analyze(path, "--stratum", "site", "--encoding", "cp932")
    assert named.json["strata"][0]["stratum"] == "東京センター"


def test_a_library_that_fails_to_load_gives_its_reason(tmp_path, monkeypatch):
    (tmp_path / "broken_reader.py").write_text("raise ImportError('it needs a newer NumPy')")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ImportError, match=r"safestrat\[parquet\].*it needs a newer NumPy"):
        library("broken_reader", "parquet", "Parquet")
