"""Every kind of outcome, tested in every way, gives values that strict JSON can hold."""

import json

import numpy as np
import pytest

import safestrat as ss

# Each outcome's settings, and a margin for it.
KINDS = {
    "yes or no": ({"outcome": "ok"}, 0.8),
    "clusters": ({"outcome": "ok", "cluster": "clinic"}, -0.1),
    "survival": ({"outcome": ss.TimeToEvent("y", event="ok")}, 0.8),
    "counts": ({"outcome": ss.Events("n", exposure="y")}, 0.8),
    "number": ({"outcome": ss.Numeric("y", covariates=["n"])}, -0.3),
    "bounded": ({"outcome": ss.Numeric("y", bounds=(0, 4))}, -0.3),
    "lift": ({"outcome": ss.Numeric("y"), "effect": "mean_ratio"}, 0.8),
    "ratio": ({"outcome": ss.Ratio("y", per="n")}, 0.8),
}
PLANS = [{}, {"planned": 100}, {"planned_looks": 1}, {"planned_looks": 1, "approximate": True}]


def records(share):
    rng = np.random.default_rng(0)
    clinic = np.arange(240) // 4
    arm = 1 * (rng.random(60) < share)[clinic]
    y, n = rng.exponential(1 + arm), 1 + rng.poisson(1, 240)
    return {"clinic": clinic, "arm": arm, "y": y, "n": n, "ok": rng.random(240) < 0.5}


@pytest.mark.filterwarnings("ignore::safestrat.DataWarning")
@pytest.mark.parametrize("plan", PLANS, ids=str)
@pytest.mark.parametrize("kind", KINDS)
def test_a_look_is_strict_json(kind, plan):
    settings, margin = KINDS[kind]
    has_no_margin = kind == "survival" and plan == {"planned_looks": 1}
    for share, null in ((0.5, None), (0.2, None), (0.5, None if has_no_margin else margin)):
        trial = ss.Trial(group="arm", control=0, null=null, **settings, **plan)
        found = trial.look(records(share)).to_dict()
        assert json.loads(json.dumps(found, allow_nan=False))["rejected"] is found["rejected"]
