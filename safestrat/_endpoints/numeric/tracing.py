"""The steps of the bets on a number's totals."""

import numpy as np

from ..._core.trial.monitor import TRACED_TYPE
from ..steps import NOT_CHECKABLE, Trace
from .betting import Betting


def trace_of(betting: Betting) -> Trace:
    """A row for each block. Its ya and yb are the sums of the outcomes."""
    if betting.is_shuffled or not betting.contrast.is_a_shift:
        raise ValueError(NOT_CHECKABLE)
    blocks, people, hypothesis = betting.blocks, betting.scored.people, betting.hypothesis
    step = np.repeat(np.arange(len(betting.steps)), np.diff(blocks.firsts))
    rows, starts = np.zeros(len(step), TRACED_TYPE), blocks.starts[:-1]
    log_e, notes = betting.noted()
    rows["step"], rows["log_e"] = step + 1, log_e[step]
    rows["terms"]["variance"] = np.nan
    rows["terms"][:, np.flatnonzero(hypothesis.sides)] = notes["terms"].T[step]
    for name in ("time", "stratum", "na", "nb"):
        rows[name] = blocks.table[name]
    outcome, time = people.outcome[blocks.rows], people.time[blocks.rows]
    is_treated = people.role[blocks.rows] == 1
    rows["ya"], rows["yb"] = (
        np.add.reduceat(outcome * own, starts) for own in (~is_treated, is_treated)
    )

    unit = np.where(notes["unit"].max(axis=0) > 0, notes["unit"].max(axis=0), np.nan)[step]
    scored = betting.scored.scores[0][0]
    residuals = scored["outcome"] - hypothesis.null * scored["slope"]
    scores = np.rint(residuals / np.repeat(unit, np.diff(blocks.starts))) * is_treated
    score = np.add.reduceat(scores, starts[blocks.firsts[:-1]])[step]
    first, last = (each.reduceat(time, starts) for each in (np.minimum, np.maximum))
    return Trace.of_both(rows, first, last, score=score, unit=unit)
