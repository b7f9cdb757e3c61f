"""What was written against a release, or saved with it, keeps working."""

import json
import lzma
import pickle
import runpy
import subprocess
import sys

import numpy as np
import pytest

import safestrat as ss
from support.samples import FIXTURES
from support.saved import assert_holds

RELEASED, LATEST = FIXTURES / "released", FIXTURES / "released_1_2"


@pytest.mark.parametrize(
    "path", [RELEASED / "program.py", RELEASED / "long_streams.py", LATEST / "program.py"]
)
def test_a_released_program_prints_its_stored_numbers(tmp_path, path):
    done = subprocess.run([sys.executable, path], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert_holds(json.loads(done.stdout), json.loads(path.with_suffix(".json").read_text()))


@pytest.fixture
def pickled():
    """What release 1.2 pickled, and the names of the program that did."""
    content = lzma.decompress((LATEST / "objects.pickle.xz").read_bytes())
    return pickle.loads(content), runpy.run_path(str(LATEST / "program.py"))


def test_pickles_hold_what_they_held(pickled):
    kept, program = pickled
    assert_holds(program["held_by"](kept), json.loads((LATEST / "objects.json").read_text()))
    assert all(repr(each) for each in kept.values())
    assert "Monitoring report" in kept["look at survival"].to_html()
    assert kept["design of times"].people > kept["design of times"].planned
    assert kept["design of rates"].people == kept["design of rates"].planned
    assert type(kept["look at odds ratio"].comparisons["high"].fixed_n).__base__ is ss.FixedN


@pytest.mark.parametrize("name", ["odds ratio", "survival", "exposure"])
def test_a_pickled_trial_goes_on(pickled, name):
    kept, program = pickled
    look = kept[name].look(program["PEOPLE"], final=name == "survival")
    stored = json.loads((LATEST / "program.json").read_text())[name]
    assert_holds(program["numbers_of"](look), stored)


@pytest.mark.parametrize("unit", ["D", "s", "ns"])
def test_a_saved_stratum_that_is_a_date_goes_on_as_one(unit):
    days = np.array(["2024-01-31"] * 4, f"datetime64[{unit}]")
    test = ss.load(RELEASED / "dated.safestrat").update(ss.Blocks([0] * 4, [1] * 4, days))
    assert test.stratum_log_e_values[days[0]] == pytest.approx(test.log_e_value)
    assert test.log_e_value == pytest.approx(
        ss.SafeTest().update(ss.Blocks([0] * 8, [1] * 8)).log_e_value
    )
