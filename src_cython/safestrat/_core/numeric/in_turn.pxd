# The bets on a step's people one by one, in a shuffled order.

from .scores cimport Forecast, Person
from .wealth cimport Spread, Wealth


cdef struct Turns:
    # The step's people. Without bounds, they have no forecasts.
    const Person* people
    const Forecast* forecasts
    # Their number, and that of those before them.
    Py_ssize_t size, before
    # The sums of their weights times c², and of their weights.
    Spread own
    # The people that the plan will still bet on after the step, or -1; and their weight.
    double to_come, weight_to_come


# `side` is 1 or -1. With bounds, `known` takes the people in as they are bet on. Without, it must
# hold them already.
cdef void bet_in_turn(Turns turns, double difference, double side, Wealth* now,
                      Spread* known) noexcept nogil
