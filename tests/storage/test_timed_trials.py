"""Trials that were saved before times had units go on with the same data."""

import json

import pytest

import safestrat as ss
from support.samples import FIXTURES
from support.timed_trials import trials

SAVED = FIXTURES / "timed"


@pytest.mark.filterwarnings("ignore:Most periods hold one group")
def test_they_find_their_records_again(tmp_path):
    results = json.loads((SAVED / "results.json").read_text())
    for name, (_, data) in trials(tmp_path).items():
        found = ss.load(SAVED / f"{name}.safestrat").look(data).to_dict()
        checksum, log_e_value = results[name]
        assert (found["checksum"], found["looks"]) == (checksum, []), name
        # The test of a number has been corrected since.
        if found["effect"] != "mean_difference":
            assert found["comparisons"][0]["log_e_value"] == pytest.approx(log_e_value), name
