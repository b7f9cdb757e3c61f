"""A look that takes long says so on a terminal, and answers Ctrl-C."""

import io
import re
import subprocess
import sys
import threading
import time
from unittest.mock import patch

import pytest

import safestrat as ss
from safestrat._base import progress
from safestrat._study import study as study_module
from support.ctrl_c import stopped_by_ctrl_c

DATA = {"arm": ["old", "new"] * 50, "cured": [0, 1, 1, 0] * 25, "sick": [0, 0, 1, 1, 0] * 20}
PLAN = {"group": "arm", "control": "old", "planned": 100}


class Terminal(io.StringIO):
    def isatty(self):
        return True


class SlowToShow(dict):
    """Data that do not come until something has been written, or ten seconds have passed."""

    def __getitem__(self, name):
        deadline = time.monotonic() + 10
        while not sys.stderr.getvalue() and time.monotonic() < deadline:
            time.sleep(0.01)
        return super().__getitem__(name)


def a_study():
    goals = {name: ss.Goal(name, better="higher") for name in ("cured", "sick")}
    return ss.Study(goals=goals, **PLAN)


@pytest.mark.parametrize("make", [a_study, lambda: ss.Trial(outcome="cured", **PLAN)])
def test_a_long_look_counts_its_seconds_and_then_clears_the_line(make):
    with patch.object(sys, "stderr", Terminal()), patch.object(progress, "TICK_SECONDS", 0.01):
        make().look(SlowToShow(DATA))
        shown = sys.stderr.getvalue()
    assert re.fullmatch(r"(\rLooking \d+ s)+\r +\r", shown)


def test_ctrl_c_does_not_wait_for_the_outcomes_and_changes_nothing():
    study, may_end = a_study(), threading.Event()

    def endless(_):
        while not may_end.wait(0.05):
            pass

    with patch.object(study_module, "_tested", endless), stopped_by_ctrl_c():
        study.look(DATA)
    may_end.set()
    assert study.look(DATA).to_dict() == a_study().look(DATA).to_dict()


def test_the_shell_does_not_wait_for_threads_after_ctrl_c():
    program = """
import threading
from safestrat import __main__
from safestrat._cli import main

def interrupted(*_):
    threading.Thread(target=threading.Event().wait).start()
    raise KeyboardInterrupt

main._run = interrupted
__main__.run()
"""
    command = [sys.executable, "-c", program, "design"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
    assert (done.returncode, done.stderr) == (130, "safestrat: error: interrupted\n")
