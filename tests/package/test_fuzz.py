"""Extreme and malformed input gives a result or a clear error, and never a crash or a NaN."""

import contextlib
import copy
import inspect
import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import safestrat as ss
from support import saved
from support.samples import COMBINERS, CROSSTALKS, FIXTURES, STRATA, draw
from support.shell import safestrat

pytestmark = pytest.mark.filterwarnings("ignore::safestrat.DataWarning")

EDGES = [
    0,
    1,
    -1,
    2,
    0.5,
    1e-300,
    5e-324,
    1 - 1e-16,
    1e9,
    1e15,
    1e308,
    2**31,
    2**63,
    10**400,
    math.inf,
    math.nan,
]
atoms = st.one_of(
    st.sampled_from(
        [*EDGES, None, True, b"x", 1j, object(), np.ma.masked, np.datetime64("NaT", "D"), range(3)]
    ),
    st.floats(),
    st.integers(-3, 5),
    st.text(max_size=3),
)
anything = st.recursive(
    atoms,
    lambda inner: (
        st.lists(inner, max_size=4) | st.dictionaries(st.integers(0, 3), inner, max_size=3)
    ),
    max_leaves=6,
) | st.lists(st.floats(), max_size=4).map(np.array)

RECORDS = {"group": [0, 1, 1], "outcome": [1, 0, 1], "control": 0}
CALLS = {
    ss.Blocks: {"ya": [0, 1, 1], "yb": [1, 1, 0]},
    ss.Blocks.from_records: RECORDS,
    ss.Blocks.from_periods: {**RECORDS, "period": [1, 2, 2]},
    ss.Blocks.from_tables: {"tables": np.ones((2, 2, 3))},
    ss.BlockBuilder: {"control": 0},
    ss.BetaPrior: {},
    ss.Average: {},
    ss.PseudoBayes: {},
    ss.Switch: {},
    ss.KnownOddsRatio: {"value": 2},
    ss.KnownDifference: {"value": 0.1},
    ss.SafeTest: {},
    ss.SafeCMH: {},
    ss.StratumCS: {},
    ss.MinCS: {"strata": STRATA},
    ss.MaxCS: {"strata": STRATA},
    ss.MeanCS: {"weights": dict.fromkeys(STRATA, 1)},
    ss.Scenario: {"control_rate": 0.1, "treatment_rate": 0.2},
    ss.analyze: {"blocks": draw(0, 9)},
    ss.fixed_n: {"blocks": draw(0, 9)},
}


@contextlib.contextmanager
def clear_errors():
    """An error is clear if the package raised it on purpose."""
    try:
        yield
    except (ValueError, TypeError) as error:
        source = str(pytest.ExceptionInfo.from_exception(error).traceback[-1].statement)
        if "raise " not in source or "safestrat" not in str(
            pytest.ExceptionInfo.from_exception(error).traceback[-1].path
        ):
            raise


def exercise(result, blocks):
    if isinstance(result, ss.BetaPrior):
        result = ss.StratumCS(prior=result, crosstalk="mix")
    if isinstance(result, ss.KnownOddsRatio | ss.KnownDifference):
        result = ss.StratumCS(crosstalk=result)
    if isinstance(result, ss.Average | ss.PseudoBayes | ss.Switch):
        result = ss.SafeTest(STRATA, combiner=result)
    if isinstance(result, ss.Blocks):
        result = ss.analyze(result)
    elif isinstance(result, ss.BlockBuilder):
        result.add(["old", "new"] * 3, ["well", "ill", "ill"] * 2, "x")
    elif hasattr(result, "update"):
        result.update(blocks)
        assert not math.isnan(getattr(result, "log_e_value", 0))
        for values in getattr(result, "history", {}).values():
            assert values.dtype.kind != "f" or not np.isnan(values).any()
    assert json.dumps(result.to_dict() if hasattr(result, "to_dict") else None, allow_nan=False)
    assert repr(result)


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.__qualname__)
@given(data=st.data())
def test_any_argument_of_any_constructor(call, data):
    name = data.draw(st.sampled_from(list(inspect.signature(call).parameters)))
    with clear_errors():
        exercise(call(**{**CALLS[call], name: data.draw(anything)}), draw(0, 12))


@st.composite
def extreme_blocks(draw):
    sizes = st.sampled_from([0, 1, 1, 2, 8, 1000, 10**9])
    rows = []
    for _ in range(draw(st.integers(1, 12))):
        na, nb = draw(sizes), draw(sizes)
        ya, yb = (draw(st.sampled_from([0, n, min(1, n), n // 2, max(n - 1, 0)])) for n in (na, nb))
        rows.append((ya, na, yb, nb, draw(st.sampled_from(STRATA))))
    ya, na, yb, nb, stratum = zip(*rows * draw(st.sampled_from([1, 5])), strict=True)
    return ss.Blocks(ya, yb, stratum, na=na, nb=nb)


priors = st.tuples(*[st.sampled_from([1e-15, 0.18, 1e15])] * 2)


@given(
    blocks=extreme_blocks(),
    crosstalk=st.sampled_from(
        [
            *CROSSTALKS,
            ss.KnownOddsRatio(1e12),
            ss.KnownDifference(1 - 1e-16),
            ss.KnownDifference(1e-300),
        ]
    ),
    prior=st.builds(ss.BetaPrior, priors, priors),
    alpha=st.sampled_from([1e-300, 0.05, 1 - 1e-12]),
    combiner=st.sampled_from([*COMBINERS, ss.PseudoBayes(1e6, [0, 1e-300, 1])]),
    null=st.sampled_from([0, 1e-300, 0.3, -1 + 1e-16]),
    effect=st.sampled_from(["risk_difference", "risk_ratio"]),
    scale=st.sampled_from([1e-4, 1, 100]),
)
def test_extreme_but_valid_input_always_gives_a_result(
    blocks, crosstalk, prior, alpha, combiner, null, effect, scale
):
    shared = {"crosstalk": crosstalk, "prior": prior, "alpha": alpha}
    for procedure in (
        ss.SafeTest(STRATA, combiner=combiner, null=null, **shared),
        ss.SafeCMH(alpha=alpha, prior_scale=scale, alternative="greater" if null else "two-sided"),
        ss.StratumCS(effect=effect, cells=16, **shared),
        ss.MaxCS(STRATA, combiner=combiner, effect=effect, cells=16, **shared),
        ss.MeanCS({0: 1, 1: 1, 2: 1e-300 if null else 1}, cells=16, **shared),
    ):
        exercise(procedure, blocks)
        copy.deepcopy(procedure)
    exercise(ss.fixed_n(blocks, alpha=alpha), blocks)


CELLS = [
    "g",
    "y",
    "k",
    "t",
    "a",
    "b",
    "0",
    "1",
    "1,0",
    "NA",
    "",
    " ",
    '"',
    "\0",
    "é",
    "1e999",
    "-1",
    "1/2/2024",
    "²",
    "9" * 5000,
]
rows = st.lists(
    st.lists(st.sampled_from(CELLS) | st.sampled_from("01"), min_size=3, max_size=5).map(",".join),
    max_size=8,
)
files = st.binary(max_size=60) | st.builds(
    lambda lines, encoding: "\n".join(["g,y,k,t", *lines]).encode(encoding),
    rows,
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
)
RECORD_OPTIONS = "--group g --outcome y --control 0 --missing drop"


@given(
    content=files,
    options=st.sampled_from(
        [
            f"{RECORD_OPTIONS} --stratum k --order-by t",
            f"{RECORD_OPTIONS} --period t",
            "--counts g y k t --non-events",
        ]
    ),
)
def test_any_file(tmp_path, content, options):
    (tmp_path / "file").write_bytes(content)
    done = safestrat("analyze", tmp_path / "file", "--json", *options.split())
    assert done.is_refusal() or done.json["blocks"] >= 0


@pytest.mark.parametrize(
    "path", sorted((FIXTURES / "format1").glob("*.safestrat")), ids=lambda path: path.stem
)
@given(data=st.data())
def test_any_saved_file_with_a_good_checksum(tmp_path, path, data):
    header, numbers = saved.unpack(path.read_bytes())
    if data.draw(st.booleans()):
        part = header[data.draw(st.sampled_from(["settings", "learned"]))]
        part[data.draw(st.sampled_from(sorted(part)))] = data.draw(
            st.sampled_from([*EDGES, None, "x", [], [0, 0], {}, {"range": [1]}])
        )
    else:
        lengths = [length for _, length in header["arrays"]]
        array = data.draw(st.sampled_from(np.flatnonzero(lengths).tolist()))
        position = sum(lengths[:array]) + data.draw(st.integers(0, lengths[array] - 1))
        numbers[position] = data.draw(
            st.sampled_from(
                [0, 1, -1, 2, 3, 0.5, 17, 1e9, 1e300, -1e300, math.inf, -math.inf, math.nan]
            )
        )
    (tmp_path / "file").write_bytes(saved.pack(header, numbers))
    with clear_errors():
        exercise(ss.load(tmp_path / "file"), draw(0, 40))
