"""A random table gives the same result from every format and every kind of data frame."""

import csv
import gzip

import dask.dataframe
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyreadstat
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

import safestrat as ss
from safestrat._input import layout
from support.shell import safestrat

pytestmark = pytest.mark.filterwarnings("ignore::safestrat.DataWarning")
FLAGS = [
    "--group",
    "arm",
    "--outcome",
    "ok",
    "--control",
    "old",
    "--stratum",
    "site",
    "--missing",
    "drop",
    "--json",
]
SETTINGS = {"group": "arm", "outcome": "ok", "control": "old", "stratum": "site", "missing": "drop"}


def table(seed, size):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {
            "site": rng.choice(
                np.array(["Zürich", "New York", "a,b", None]), size, p=[0.4, 0.3, 0.28, 0.02]
            ),
            "arm": rng.choice(["old", "new"], size),
            "ok": rng.choice([0, 1, np.nan], size, p=[0.5, 0.47, 0.03]),
            "at": pd.Timestamp("2024-01-30")
            + pd.to_timedelta(np.sort(rng.integers(0, 3000, size)), "h"),
        }
    )
    frame.loc[:1, ["site", "arm", "ok"]] = [["a,b", "old", 0], ["a,b", "new", 1]]
    return frame


def write_xls(frame, path):
    book = xlwt.Workbook()
    sheet, dated = book.add_sheet("data"), xlwt.easyxf(num_format_str="YYYY-MM-DD hh:mm")
    for i, row in enumerate([list(frame), *frame.to_numpy().tolist()]):
        for j, value in enumerate(row):
            if not pd.isna(value):
                sheet.write(i, j, value, *[dated] * isinstance(value, pd.Timestamp))
    book.save(path)


FORMATS = {
    "csv": lambda frame, path: frame.to_csv(path),
    "tsv": lambda frame, path: frame.to_csv(path, sep="\t", index=False, encoding="utf-16"),
    "txt": lambda frame, path: frame.to_csv(path, sep=" ", index=False, na_rep="NA"),
    "quoted": lambda frame, path: frame.to_csv(
        path, sep=";", quoting=csv.QUOTE_ALL, lineterminator="\r\n", encoding="cp1252"
    ),
    "gz": lambda frame, path: path.write_bytes(gzip.compress(frame.to_csv(sep="|").encode())),
    "parquet": lambda frame, path: frame.astype({"site": "category"}).to_parquet(path),
    "xlsx": lambda frame, path: frame.to_excel(path, index=False, startcol=1, startrow=2),
    "ods": lambda frame, path: frame.to_excel(path, index=False),
    "xls": write_xls,
    "xpt": lambda frame, path: pyreadstat.write_xport(frame, str(path)),
    "dta": lambda frame, path: pyreadstat.write_dta(frame, str(path)),
    "sav": lambda frame, path: pyreadstat.write_sav(frame, str(path)),
}
EAGER = {
    "pandas": lambda frame: frame.set_index(frame.index[::-1]),
    "nullable": lambda frame: frame.convert_dtypes(),
    "categories": lambda frame: frame.astype(dict.fromkeys(["site", "arm", "ok"], "category")),
    "arrow-backed": lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
    "polars": lambda frame: pl.from_pandas(frame).cast({"arm": pl.Categorical, "ok": pl.Boolean}),
    "arrow": lambda frame: pa.concat_tables(
        pa.table(each.astype({"site": "category"})) for each in (frame[:2], frame[2:])
    ),
    "lists": lambda frame: frame.to_dict("list"),
}
LAZY = {
    "lazy polars": lambda frame: pl.from_pandas(frame).lazy(),
    "duckdb": lambda frame: duckdb.connect().from_df(frame),
    "dask": lambda frame: dask.dataframe.from_pandas(frame, npartitions=3),
    "index": lambda frame: frame.set_index("at"),
}


def look(data, **more):
    return ss.Trial(**SETTINGS, time="at", **more).look(data).to_dict()


@settings(max_examples=6)
@given(seed=st.integers(0, 10**6), size=st.sampled_from([3, 40, 700]))
def test_formats_and_frames_agree(tmp_path_factory, seed, size):
    frame, folder = table(seed, size), tmp_path_factory.mktemp("formats")
    blocks = ss.Blocks.from_records(
        *(frame[k].tolist() for k in ("arm", "ok", "site")), control="old", missing="drop"
    )
    report, expected = ss.analyze(blocks).to_dict(), look(frame)
    for name, write in FORMATS.items():
        write(frame, folder / f"data.{name}")
        assert safestrat("analyze", folder / f"data.{name}", *FLAGS).json == report, name
        assert (
            safestrat("monitor", folder / f"data.{name}", *FLAGS, "--time", "at").json == expected
        ), name
    for name, convert in EAGER.items():
        columns = [convert(frame)[k] for k in ("arm", "ok", "site")]
        assert ss.Blocks.from_records(*columns, control="old", missing="drop") == blocks, name
    for name, convert in (EAGER | LAZY).items():
        assert look(convert(frame)) == expected, name


@pytest.mark.parametrize("name", ["pandas", "categories", "polars", "arrow", *LAZY])
def test_a_long_frame_is_grouped_by_its_own_engine(name, monkeypatch):
    frame = table(0, 30_000)
    frame["at"] = frame["at"].dt.floor("10D")
    frame["user_id"] = np.arange(len(frame))
    expected, encode, lengths = look(frame.to_dict("list"), id="user_id"), layout.encode, []
    monkeypatch.setattr(
        layout,
        "encode",
        lambda reader, *rest: lengths.append(len(reader.groups)) or encode(reader, *rest),
    )
    convert = (EAGER | LAZY)[name]
    assert look(convert(frame), id="user_id") == expected
    assert lengths[0] < 400
    frame.loc[500, "user_id"] = 7
    with pytest.raises(ValueError, match="user_id is 7 in several rows"):
        look(convert(frame), id="user_id")
    assert "'user_id' looks like an id" in look(convert(frame))["warnings"][0]


def test_a_long_file_is_read_alike_at_once_and_row_by_row(tmp_path):
    frame = table(1, 80_000).replace("a,b", "ab")
    frame["at"] += pd.to_timedelta(np.arange(len(frame)), "ms")
    frame["id"] = [f"user-{i:012}" for i in range(len(frame))]
    frame.loc[70_000, "id"] = "with, a comma"
    frame.to_csv(tmp_path / "mixed.csv", index=False)
    frame.to_csv(tmp_path / "slow.csv", index=False, lineterminator="\r")
    assert (
        look(tmp_path / "mixed.csv", id="id")
        == look(tmp_path / "slow.csv", id="id")
        == look(frame, id="id")
    )
    frame.loc[60_000, "id"] = frame.loc[3, "id"]
    frame.to_csv(tmp_path / "mixed.csv", index=False)
    with pytest.raises(ValueError, match=r"line 60002: id is 'user-0+3', as at line 5"):
        look(tmp_path / "mixed.csv", id="id")
