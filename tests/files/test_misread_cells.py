"""Cells and flags that could pass for something else."""

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyreadstat
import pytest

import safestrat as ss
from safestrat._base import limits
from support.samples import CASES
from support.shell import safestrat

ARMS = ["a", "b"] * 20


def look(data, outcome, **settings):
    return ss.Trial(**{"group": "arm", "control": "a", "outcome": outcome} | settings).look(data)


def difference(values):
    return look({"arm": ARMS, "y": values * 20}, ss.Numeric("y")).estimate


def test_a_letter_among_numbers_is_no_zero():
    path, outcome = CASES / "letters.csv", ss.Numeric("sbp")
    with pytest.raises(ValueError, match=r"is 'N', which is no number.*missing_values"):
        look(path, outcome, control="placebo")
    with pytest.warns(ss.DataWarning, match="lost different shares"):
        found = look(path, outcome, control="placebo", missing_values=["N"], missing="drop")
    means = pd.read_csv(path, na_values="N").groupby("arm").sbp.mean()
    assert found.estimate == pytest.approx(means["drug"] - means["placebo"])
    assert difference(["N", "Y"]) == pytest.approx(1)


@pytest.mark.parametrize(
    ("values", "why"),
    [(["12%", "0.15"], "other rows are in %"), (["1.200 €", "0 €"], "two ways")],
)
def test_numbers_with_two_meanings_are_refused(values, why):
    with pytest.raises(ValueError, match=why):
        difference(values)


def test_percentages_and_money_with_one_meaning():
    assert difference(["0", "12%"]) == pytest.approx(12)
    assert difference(["0 €", "1.200,50 €"]) == pytest.approx(1200.5)


def test_number_cells_of_a_workbook(tmp_path):
    def saved(*values):
        book = openpyxl.Workbook()
        for row in [
            ("arm", "y", "day"),
            *zip(ARMS, values * 20, [1.125, 1.125, 2, 2] * 10, strict=True),
        ]:
            book.active.append(row)
        book.save(tmp_path / "data.xlsx")
        return tmp_path / "data.xlsx"

    assert look(saved(1.125, 2), ss.Numeric("y"), time="day").estimate == pytest.approx(0.875)
    with pytest.raises(ValueError, match="two ways"):
        look(saved("2.125", 2), ss.Numeric("y"))


def test_zero_and_one_with_an_exponent():
    assert look({"arm": ARMS, "y": ["0E+00", "1.000e+00", "1", "1e0"] * 10}, "y").events == 30


def test_integers_of_128_bits():
    wide = pl.Series([3, 5] * 20, dtype=pl.Int128)
    assert look(pl.DataFrame({"arm": ARMS, "y": wide}), ss.Numeric("y")).estimate == pytest.approx(
        2
    )
    counts = pl.DataFrame({"arm": ARMS, "y": wide, "n": pl.Series([6, 10] * 20, dtype=pl.Int128)})
    assert look(counts[:2], "y", total="n", time="n").events == 8


def test_one_value_label_makes_no_categories(tmp_path):
    rng = np.random.default_rng(0)
    age = rng.integers(20, 91, 40).astype(float)
    data = pd.DataFrame({"arm": ARMS, "age": age, "y": age + rng.normal(size=40)})
    pyreadstat.write_sav(data, tmp_path / "x", variable_value_labels={"age": {90: "90 or over"}})
    outcome = ss.Numeric("y", covariates=["age"])
    assert look(tmp_path / "x", outcome).to_dict() == look(data, outcome).to_dict()


@pytest.mark.parametrize("form", ["({})", "{}-"])
def test_an_accountants_negatives_make_no_categories(form):
    before = [form.format(n) if n % 4 else str(n) for n in range(40)]
    with pytest.raises(ValueError, match=r"before\[1\] is .* no number"):
        look(
            {"arm": ARMS, "y": range(40), "before": before}, ss.Numeric("y", covariates=["before"])
        )


def status_look(name, values):
    data = {"arm": ARMS, "t": range(1, 41), name: values * 10}
    return look(data, ss.TimeToEvent("t", censored=name))


def test_marks_of_censoring():
    assert status_look("CNSR", [5.397605346934028e-79] * 3 + [1.0]).events == 30
    with pytest.raises(ValueError, match="as a status does in R"):
        status_look("status", [1, 2, 2, 2])
    with pytest.warns(ss.DataWarning, match="Nobody has had the event"):
        assert status_look("CNSR", [1, 2, 2, 2]).events == 0


def test_a_status_of_1_and_2_says_which_was_the_event():
    path, outcome = CASES / "dead_is_1.csv", ss.TimeToEvent("months", event="status")
    by_default, named = (look(path, outcome, control="placebo", success=x) for x in (None, 1))
    assert (round(by_default.estimate, 3), by_default.to_dict()["success"]) == (0.963, 2)
    assert round(named.estimate, 3) == 0.372
    assert 'The event is status = "2".' in " ".join(str(by_default).split())
    swapped = pd.read_csv(path).eval("status = 3 - status")
    assert 'hazard of status = "2" is lower' in " ".join(
        str(look(swapped, outcome, control="placebo")).split()
    )


@pytest.mark.parametrize("flag", ["--numeric", "--group"])
def test_a_flag_that_names_two_things_is_refused(flag):
    flags = ["--group", "variant", "--control", "old", "--numeric", "revenue", flag, "orders"]
    done = safestrat("monitor", CASES / "blank_revenue.csv", *flags)
    assert done.is_refusal()
    assert f"{flag} is given twice" in done.err


def test_people_who_do_not_fit_in_memory(monkeypatch):
    assert limits.memory() > 1e8
    monkeypatch.setattr(limits, "memory", lambda: 4e9)
    with pytest.raises(ValueError, match=r"80,000,000 people needs about 16\.0 GB"):
        look({"arm": ["a", "b"], "y": [1, 2], "n": [4e7, 4e7]}, ss.Numeric("y"), count="n")


@pytest.mark.parametrize("null", [1e300, -1e300])
def test_a_huge_margin(null):
    with pytest.raises(ValueError, match="null must be a number"):
        ss.Trial(group="arm", control="a", outcome=ss.Numeric("y"), null=null)


def test_the_shell_rewrites_no_label(tmp_path):
    label, path = "the option 'final'", tmp_path / "data.csv"
    data = {"arm": ["a", label] * 30, "the option 'x'": [0, 1] * 30}
    pd.DataFrame(data).to_csv(path, index=False)
    flags = ["monitor", path, "--group", "arm", "--outcome", "the option 'x'", "--control"]
    text = " ".join(safestrat(*flags, "a").out.split())
    assert f"""the option 'x' = 1 or yes is higher under treatment ("{label}")""" in text
    assert "--final" not in text
    assert label in safestrat(*flags, "c").err
    assert "--cutoff needs --time" in safestrat(*flags, "a", "--cutoff", 1).err
