"""Trials that were saved halfway, after a change of plan, go on to the same results."""

import json

import pytest

import safestrat as ss
from support.outcomes import cohort, followed, measured
from support.samples import CASES, FIXTURES

FOLDER = FIXTURES / "format3"
RESULTS = json.loads((FOLDER / "results.json").read_text())


def whole_data(kind):
    if kind == "survival":
        return followed(cohort(0, ratio=0.75))
    data = measured(0, shift=0.25, rho=0.5)
    return data | {"ok": data["y"] > 0.5, "cases": 1 * (data["y"] > 0.5)}


@pytest.mark.parametrize("kind", ["binary", "survival", "events"])
def test_a_saved_trial_goes_on(kind):
    # The stored result is that at the end of the plan, after which later events count too.
    until = {"cutoff": 835} if kind == "survival" else {}
    look = ss.load(FOLDER / f"{kind}.safestrat").look(whole_data(kind), **until)
    assert [look.log_e_value, *look.interval] == pytest.approx(RESULTS[kind])
    assert [earlier.planned for earlier in look.looks] == [200, 250]


@pytest.mark.filterwarnings("ignore::safestrat.DataWarning")
@pytest.mark.parametrize(
    ("kind", "sentence"),
    [("numeric", "The decision of look 2 changed"), ("bounded", "No earlier decision changed")],
)
def test_a_trial_of_numbers_keeps_its_looks_and_says_once_that_it_was_corrected(
    kind, sentence, tmp_path
):
    """At look 2 the first had an e-value of 19.6, and now has one of 20.6."""
    trial, data = ss.load(FOLDER / f"{kind}.safestrat"), whole_data(kind)
    look = trial.look({name: column[:-5] for name, column in data.items()})
    assert [earlier.planned for earlier in look.looks] == [200, 250]
    assert "The method was corrected" in " ".join(str(look).split())
    assert sentence in " ".join(str(look).split())
    ss.save(trial, tmp_path / "trial")
    later = ss.load(tmp_path / "trial").look(data)
    assert later.looks[:2] == look.looks
    assert "corrected" not in str(later)


def test_a_decision_that_the_correction_changes_is_a_warning():
    """The fixed shuffle gave this trial a p-value of 0.518."""
    trial = ss.load(FOLDER / "change_from_baseline.safestrat")
    with pytest.warns(ss.DataWarning, match="The decision of look 1 changed"):
        look = trial.look(CASES / "baseline.csv")
    assert look.rejected
    assert look.to_dict()["warning_codes"] == ["decision_corrected"]
