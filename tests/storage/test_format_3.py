"""Trials that were saved halfway, after a change of plan, go on to the same results."""

import json

import pytest

import safestrat as ss
from support.outcomes import cohort, followed, measured
from support.samples import FIXTURES

FOLDER = FIXTURES / "format3"
RESULTS = json.loads((FOLDER / "results.json").read_text())


def whole_data(kind):
    if kind == "survival":
        return followed(cohort(0, ratio=0.75))
    data = measured(0, shift=0.25, rho=0.5)
    return data | {"ok": data["y"] > 0.5, "cases": 1 * (data["y"] > 0.5)}


@pytest.mark.parametrize("kind", ["binary", "survival", "events", "numeric", "bounded"])
def test_a_saved_trial_goes_on(kind):
    # The stored result is that at the end of the plan, after which later events count too.
    until = {"cutoff": 835} if kind == "survival" else {}
    look = ss.load(FOLDER / f"{kind}.safestrat").look(whole_data(kind), **until)
    assert [look.log_e_value, *look.interval] == pytest.approx(RESULTS[kind])
    assert [earlier.planned for earlier in look.looks] == [200, 250]
