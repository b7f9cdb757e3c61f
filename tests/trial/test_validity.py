"""With no effect, a trial seldom rejects, however people enrol and the export is sorted."""

import numpy as np
import pytest

import safestrat as ss
from support import reference_pacing
from support.trials import ALLOCATIONS, export, rows, trial

pytestmark = pytest.mark.filterwarnings("ignore::safestrat.DataWarning")
# A large alpha shows an excess in few runs.
ALPHA = 0.2


def allowed(runs):
    return runs * ALPHA + 2.5 * (runs * ALPHA * (1 - ALPHA)) ** 0.5


@pytest.mark.parametrize("time", ["day", "moment"])
@pytest.mark.parametrize("allocation", ALLOCATIONS)
def test_drifting_rates_and_shares(allocation, time):
    rejections = 0
    for seed in range(60):
        data = export(seed, 3000, lift=0, allocation=allocation, drifts=True)
        effect = ["odds_ratio", "risk_difference", "risk_ratio"][seed % 3]
        planned = 3000 if seed % 4 else None
        rejections += (
            trial(time=time, alpha=ALPHA, effect=effect, planned=planned).look(data).rejected
        )
    assert rejections <= allowed(60)


@pytest.mark.parametrize("time", ["day", "moment"])
def test_a_late_launch_does_not_stake_the_plan_on_its_first_blocks(time):
    for seed in range(10):
        data = export(seed, 2000, lift=0, allocation="late launch", drifts=True)
        look = trial(time=time, planned=2000).look(rows(data, data["day"] <= 6))
        assert 0.5 < look.e_value < 2


@pytest.mark.parametrize("allocation", ["90/10", "rollout", "late launch"])
def test_uneven_shares_in_many_small_strata(allocation):
    exports = [
        export(i, 2000, lift=0, allocation=allocation, drifts=True, sites=30) for i in range(40)
    ]
    rejected = [trial(time="moment", alpha=ALPHA, planned=2000).look(d).rejected for d in exports]
    assert sum(rejected) <= allowed(40)


@pytest.mark.parametrize("time", [None, "day"])
def test_many_looks_at_sorted_exports(time):
    rejections = 0
    for seed in range(24):
        data, monitored = (
            export(seed, 800, lift=0),
            trial(time=time, alpha=ALPHA, planned=800 if seed % 3 else None),
        )
        key = [data["site"], data["ok"], data["arm"], -data["moment"]][seed % 4]
        for size in range(80, 801, 80):
            look = monitored.look(rows(data, np.argsort(key[:size], kind="stable")))
        rejections += look.rejected
    assert rejections <= allowed(24)


@pytest.mark.parametrize("time", ["day", "moment"])
@pytest.mark.parametrize("allocation", ALLOCATIONS)
def test_blocks_are_those_of_the_plain_rule(allocation, time):
    data = export(1, 2500, allocation=allocation)
    blocks, set_aside = reference_pacing.blocks(
        data[time], data["site"], data["arm"] == "new", data["ok"]
    )
    ya, na, yb, nb = np.array(blocks).T
    found = trial(time=time).look(data).to_dict()["comparisons"][0]
    assert (found["used"], found["set_aside"]) == (na.sum() + nb.sum(), set_aside)
    assert found["log_e_value"] == pytest.approx(
        ss.SafeCMH().update(ss.Blocks(ya, yb, na=na, nb=nb)).log_e_value
    )
    assert (set_aside > 600) == (allocation == "late launch")
