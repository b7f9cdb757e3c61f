"""The level of each side of the bets on tables, as shipped, from the likely tables."""

import pytest

from support import one_side
from support.one_side import ALPHA, SIDES

pytestmark = [
    pytest.mark.filterwarnings("ignore::safestrat.DataWarning"),
    pytest.mark.parametrize("side", SIDES),
]


@pytest.mark.parametrize(("events", "share"), [([123], 0.5), ([266], 0.2), ([20, 20], 0.3)])
def test_counts(events, share, side):
    assert ALPHA / 4 < one_side.counts(events, share, side) <= ALPHA


def test_tied_times_to_an_event(side):
    kinds = [(0, 1, 1, 14), (0, 2, 0, 30)]
    assert ALPHA / 4 < one_side.times_to_an_event(kinds, 0.4, side, planned=14) <= ALPHA


@pytest.mark.parametrize("effect", ["odds_ratio", "risk_difference", "risk_ratio"])
def test_yes_or_no(effect, side):
    arrivals = [(0, 0, 24), (0, 1, 12)]
    assert ALPHA / 40 < one_side.yes_or_no(arrivals, (0.4, 0.4), side, effect=effect) <= ALPHA
