"""Simulated records of the trial that a planned design describes."""

import numpy as np


def simulated_records(plan, rng):
    described, scenario, size = plan.to_dict(), plan.scenario, plan.outcomes
    site = rng.choice(len(scenario.strata), size, p=scenario.shares)
    share = plan.trial_settings["allocation"]
    arm = (rng.random(size) < share) * rng.integers(1, described["treatments"] + 1, size)
    if length := described["permuted_block"]:
        pattern = np.tile(np.arange(length) < round(share * length), (size // length + 1, 1))
        for k in range(len(scenario.strata)):
            arm[site == k] = rng.permuted(pattern, axis=1).ravel()[: (site == k).sum()]
    rates = np.array([scenario.control_rate, scenario.treatment_rate])[np.minimum(arm, 1), site]
    time = np.arange(size) * (described["looks"] or size) // size
    return {"time": time, "site": site, "arm": arm, "ok": rng.random(size) < rates}
