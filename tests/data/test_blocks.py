import copy
import datetime
import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

import safestrat as ss

COUNTS = [0, 2, 1, 2]
READ_ONLY = np.array(COUNTS)
READ_ONLY.flags.writeable = False


@pytest.mark.parametrize(
    "counts",
    [
        tuple(COUNTS),
        iter(COUNTS),
        [0.0, 2.0, 1.0, 2.0],
        [False, Decimal(2), np.True_, np.int8(2)],
        READ_ONLY,
        np.array(COUNTS, ">i2"),
        np.array(COUNTS, np.uint64),
        np.array(COUNTS, np.float32),
        np.array([2, 9, 1, 9, 2, 9, 0])[::-2],
        np.ma.array(COUNTS),
        np.array(COUNTS, object),
        np.frombuffer(b"\0" + np.array(COUNTS).tobytes(), np.int64, offset=1),
        pd.Series(COUNTS, index=[9, 8, 7, 6]),
        pd.Series(COUNTS, dtype="Int64"),
        pl.Series(COUNTS),
    ],
)
def test_any_array_like_is_counts(counts):
    assert ss.Blocks(counts, [0] * 4, na=2).ya.tolist() == COUNTS


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"ya": [0, -1]}, r"ya\[1\] is -1: a count cannot be negative"),
        ({"ya": np.array([0, -(2**63)])}, r"ya\[1\] .* negative"),
        ({"yb": [0.5, 1]}, r"yb\[0\] is 0.5: a count must be a whole number"),
        ({"yb": [1, np.nan]}, r"yb\[1\] is missing"),
        ({"yb": [None, 1]}, r"yb\[0\] is missing"),
        ({"ya": np.ma.array([0, 1], mask=[0, 1])}, r"ya\[1\] is missing"),
        ({"ya": pd.Series([0, None], dtype="Int64")}, r"ya\[1\] is missing"),
        ({"ya": pl.Series([None, True])}, r"ya\[0\] is missing"),
        ({"ya": [0, 2]}, r"ya\[1\] is 2, but na is 1"),
        ({"nb": [1, 0]}, r"yb\[1\] is 1, but nb is 0"),
        ({"na": 2**32 + 1}, "na is 4294967297: the limit"),
        ({"na": np.array([1, 2**32 + 1])}, r"na\[1\] is 4294967297: the limit"),
        ({"na": [1, 10**400]}, r"na\[1\] is a huge number: the limit"),
        ({"ya": [0, np.inf]}, r"ya\[1\] is inf"),
        ({"ya": ["0", "1"]}, r"ya\[0\] is '0': a count must be a number"),
        ({"ya": np.zeros((2, 1))}, "ya must have one dimension"),
        ({"yb": [0, 1, 1]}, "yb has 3 values, but ya has 2"),
        ({"yb": 1}, "yb has 1 values, but ya has 2"),
        ({"na": [1]}, "na has 1 values, but ya has 2"),
        ({"stratum": ["x"]}, "stratum has 1 values, but ya has 2"),
        ({"stratum": ["x", None]}, r"stratum\[1\] is missing"),
        ({"stratum": np.array([np.nan, 1])}, r"stratum\[0\] is missing"),
        ({"stratum": [["x"], ["y"]]}, r"stratum\[0\] .* no label"),
    ],
)
def test_bad_counts_are_named_with_their_position(arguments, message):
    with pytest.raises(ValueError, match=message):
        ss.Blocks(**{"ya": [0, 1], "yb": [1, 1], **arguments})


def test_labels_keep_their_type_and_are_sorted():
    assert ss.Blocks([0] * 5, [0] * 5, ["b", 10, 2.0, "a", 2]).strata == (2, 10, "a", "b")
    assert ss.Blocks([0] * 3, [0] * 3, np.array([5, 900, 5])).strata == (5, 900)
    assert ss.Blocks([0, 0], [0, 0], pd.Categorical(["y", "x"], ["y", "z", "x"])).strata == (
        "x",
        "y",
    )
    assert ss.Blocks(0, 1).strata == ("all",)


def test_other_labels_become_text_and_are_still_found():
    day = datetime.date(2024, 1, 31)
    sequence = ss.StratumCS().update(ss.Blocks(0, 1, day))
    assert sequence.intervals[day] == sequence.intervals["2024-01-31"]


@pytest.mark.parametrize(
    "key", [slice(1, 3), slice(None, None, -2), slice(3, 1), slice(0, 1, 10**30)]
)
def test_a_slice_equals_the_blocks_of_the_slices(key):
    columns = {"ya": [0, 1, 2, 0], "yb": [1, 1, 0, 1], "stratum": list("zxzy"), "na": [1, 1, 2, 3]}
    assert ss.Blocks(**columns)[key] == ss.Blocks(
        **{name: values[key] for name, values in columns.items()}
    )


def test_blocks_are_immutable_and_copyable():
    source = np.array([0, 1], np.int32)
    blocks = ss.Blocks(source, source, ["x", 3])
    source[0] = 1
    assert blocks.ya.tolist() == [0, 1]
    with pytest.raises(ValueError, match="read-only"):
        blocks.ya[0] = 1
    assert (
        pickle.loads(pickle.dumps(blocks))
        == copy.deepcopy(blocks)
        == ss.Blocks(**blocks.to_dict())
        == blocks
    )
    assert blocks[-1] == ss.Blocks(1, 1, 3)
    with pytest.raises(IndexError):
        blocks[2]


def test_an_id_as_the_stratum_is_refused():
    with pytest.raises(ValueError, match="limit is 100,000 strata; is it an id"):
        ss.Blocks(np.zeros(200_000), np.zeros(200_000), np.arange(200_000))


def test_tables_have_axes_group_outcome_stratum():
    tables = np.arange(12).reshape(2, 2, 3)
    assert ss.Blocks.from_tables(tables) == ss.Blocks(
        [6, 7, 8], [0, 1, 2], range(3), na=[15, 17, 19], nb=[3, 5, 7]
    )
    assert ss.Blocks.from_tables(
        tables[::-1, ::-1], control_row=0, success_column=1
    ) == ss.Blocks.from_tables(tables)
    with pytest.raises(ValueError, match=r"shape \(2, 2, K\).*moveaxis"):
        ss.Blocks.from_tables(np.moveaxis(tables, -1, 0))
    with pytest.raises(ValueError, match=r"tables\[1\]\[1\]\[0\] is -1"):
        ss.Blocks.from_tables([[1, 2], [3, -1]])
    with pytest.raises(ValueError, match="labels would be ignored"):
        ss.Blocks.from_tables(pd.crosstab([0, 1], [0, 1]))
