"""What a save leaves behind, and looks that need none."""

import os
import subprocess
import sys

import pytest

import safestrat as ss
from safestrat._storage.files import saving
from support.samples import CASES
from support.shell import safestrat

KILLED = """
import os, sys, safestrat as ss
from safestrat._storage.files import saving
with saving(ss.SafeTest(), sys.argv[1]):
    os._exit(1)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="there, only its age gives a draft away")
def test_the_next_save_removes_the_draft_of_a_killed_one(tmp_path):
    subprocess.run([sys.executable, "-c", KILLED, tmp_path / "trial"])
    assert len(list(tmp_path.iterdir())) == 1
    ss.save(ss.SafeTest(), tmp_path / "trial")
    assert [path.name for path in tmp_path.iterdir()] == ["trial"]


def test_a_draft_in_use_stays_and_an_old_one_goes(tmp_path):
    old = tmp_path / f".safestrat-{'0' * 16}.tmp"
    old.touch()
    os.utime(old, (0, 0))
    with saving(ss.SafeTest(), tmp_path / "one"):
        ss.save(ss.SafeTest(), tmp_path / "other")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["one", "other"]


def test_a_read_only_trial_serves_a_look_that_saves_nothing(tmp_path):
    state = tmp_path / "trial"
    flags = ["monitor", CASES / "dropout.csv", "--state", state, "--json"]
    settings = ["--group", "arm", "--control", "C", "--numeric", "base", "--time", "day"]
    first = safestrat(*flags, *settings, "--cutoff", 20).json
    state.chmod(0o444)
    assert safestrat(*flags, "--cutoff", 20).json == first
    done = safestrat(*flags)
    assert done.is_refusal()
    assert "read-only" in done.err
