"""The course of the wealth against one difference, step by step."""

cimport cython
from libc.math cimport NAN, exp, log, sqrt
from libc.stdint cimport int64_t

from ..base.kernels cimport Terms
from ..base.logarithms cimport log_add
from ..base.state cimport Buffer, scratch
from ..base.views cimport View, view_of
from ..planned.outlook cimport drift_for, planned_power
from .in_turn cimport Turns, bet_in_turn
from .on_totals cimport OnTotals
from .scores cimport Forecast, Person
from .wealth cimport Spread, Wealth, is_in_play

# With bounds, the first guess at the outcome's variance, which counts as this much weight.
cdef double FIRST_VARIANCE = 1.0 / 16
cdef double FIRST_WEIGHT = 0.25
# What is left of outcomes that a difference explains to this share is rounding, and no evidence.
cdef double ROUNDING = 1e-14

STEP_TYPE = [("stop", "i8"), ("to_come", "f8")]
WEALTH_TYPE = [(name, "f8") for name in ("planned", "log_reserve", "score", "variance")]


cdef struct Step:
    # One more than the position of its last block.
    int64_t stop
    # The people that the plan will still bet on after it; negative if it had ended before.
    double to_come


# A step's sum of the weights times c² is quadratic in the difference.
cdef struct Sums:
    double outcome, mixed, slope, weight


# The people of the first `steps` steps, in one order.
cdef struct Order:
    const Person* people
    const Forecast* forecasts
    Sums* sums
    Py_ssize_t steps


cdef struct Noted:
    Terms terms
    # What the step's residuals were rounded to; 0 if they were not.
    double unit


# One side's bets.
cdef struct Side:
    bint rising
    Wealth now
    Spread known
    # NULL if only the step of rejection is wanted.
    Wealth* course
    # NULL unless the steps are to be checked.
    Noted* notes


cdef inline Spread spread_at(const Sums* sums, double difference) noexcept nogil:
    cdef double squares = sums.outcome - difference * (2 * sums.mixed - difference * sums.slope)
    return Spread(max(squares, 0.0) + ROUNDING * sums.outcome, sums.weight)


@cython.final
cdef class Bets:
    """`starts` holds each block's first person, and then their number. The first `whole_steps` are
    bet on by their totals. If `is_rough`, as in a large simulation, those bets round more coarsely
    and keep no reserve. Otherwise that has the share `reserve` of alpha, which is 1 without a plan.

    Each of the `orders` is its people, and their forecasts or None. The first has all the steps. A
    step that further ones have too is bet on in each, and the wealths are averaged.
    """

    cdef list kept
    cdef Buffer orders_buffer
    cdef Order* orders
    cdef const int64_t* starts
    cdef const Step* steps
    cdef Py_ssize_t order_count, step_count, whole_steps
    cdef bint is_rough
    # Each side's planned wealth at the start, which is 0 without a plan; and its reserve's.
    cdef double first, first_reserve

    def __init__(self, orders, starts, steps, Py_ssize_t whole_steps, bint is_rough,
                 double reserve, double alpha, int sides):
        cdef View edges = view_of(starts, sizeof(int64_t)), schedule = view_of(steps, sizeof(Step))
        self.kept = [edges, schedule]
        self.starts, self.steps = <int64_t*>edges.data, <Step*>schedule.data
        self.step_count, self.whole_steps, self.is_rough = schedule.size, whole_steps, is_rough
        self.first, self.first_reserve = (1 - reserve) * alpha / sides, reserve * alpha / sides
        cdef Py_ssize_t i
        for i in range(self.step_count):
            if not self.first_block(i) < self.steps[i].stop < edges.size:
                raise IndexError
        for i in range(edges.size):
            if self.starts[i] < (self.starts[i - 1] + 2 if i else 0):
                raise IndexError
        self.order_count = len(orders)
        self.orders_buffer = scratch(self.order_count * sizeof(Order) // sizeof(double) + 1)
        self.orders = <Order*>self.orders_buffer.data
        for i, (people, forecasts) in enumerate(orders):
            self.take_order(self.orders + i, people, forecasts)
        if not self.order_count or self.orders[0].steps != self.step_count:
            raise IndexError

    cdef int take_order(self, Order* order, people, forecasts) except -1:
        cdef View view = view_of(people, sizeof(Person))
        cdef Buffer sums = scratch(4 * self.step_count)
        cdef Py_ssize_t step, i, size = view.size
        cdef const Person* person
        order[0] = Order(<Person*>view.data, NULL, <Sums*>sums.data, 0)
        self.kept += [view, sums]
        if forecasts is not None:
            view = view_of(forecasts, sizeof(Forecast))
            order.forecasts = <Forecast*>view.data
            self.kept.append(view)
            if view.size != size:
                raise IndexError
        for step in range(self.step_count):
            if self.starts[self.steps[step].stop] > size:
                break
            order.steps += 1
            for i in range(self.starts[self.first_block(step)], self.starts[self.steps[step].stop]):
                person = order.people + i
                order.sums[step].outcome += person.weight * person.outcome * person.outcome
                order.sums[step].mixed += person.weight * person.outcome * person.slope
                order.sums[step].slope += person.weight * person.slope * person.slope
                order.sums[step].weight += person.weight
        return 0

    cdef inline Py_ssize_t first_block(self, Py_ssize_t step) noexcept nogil:
        return self.steps[step - 1].stop if step else 0

    cdef Side side(self, bint rising, Wealth* course) noexcept nogil:
        cdef Spread known = Spread(0, 0)
        if self.orders[0].forecasts:
            known = Spread(FIRST_VARIANCE * FIRST_WEIGHT, FIRST_WEIGHT)
        return Side(rising, Wealth(self.first, 0, 0, 0), known, course, NULL)

    cdef Py_ssize_t run(self, double difference, Side* sides, Py_ssize_t count,
                        OnTotals totals) except -2 nogil:
        """Fills the sides' courses. If one has none, returns the first step at which it alone
        rejects. Otherwise returns -1."""
        cdef Py_ssize_t step, k, block
        cdef double weight = 0, weight_to_come
        cdef Wealth* now
        for step in range(self.step_count):
            if step < self.whole_steps:
                block = self.first_block(step)
                totals.take(self.orders[0].people, self.starts + block,
                            self.steps[step].stop - block, difference)
                weight += totals.weight
            else:
                weight += self.orders[0].sums[step].weight
            weight_to_come = (weight / self.starts[self.steps[step].stop]
                              * self.steps[step].to_come)
            for k in range(count):
                if step < self.whole_steps:
                    self.bet_on_the_total(totals, step, weight_to_come, sides + k)
                else:
                    self.bet_in_each_order(difference, step, weight_to_come, sides + k)
                now = &sides[k].now
                if sides[k].course:
                    sides[k].course[step] = now[0]
                elif now.planned + self.first_reserve * exp(min(now.log_reserve, 700.0)) >= 1:
                    return step
        return -1

    cdef int bet_on_the_total(self, OnTotals totals, Py_ssize_t step, double weight_to_come,
                              Side* side) except -1 nogil:
        cdef const Sums* sums = self.orders[0].sums + step
        side.known.weight += totals.weight
        totals.terms = Terms(side.now.planned, NAN, NAN, NAN, NAN, side.now.planned)
        if side.notes:
            side.notes[step] = Noted(totals.terms, 0)
        if totals.variance <= ROUNDING * sums.outcome:
            return 0
        side.known.squares += totals.variance
        cdef double unit = side.known.squares / side.known.weight
        if is_in_play(side.now.planned) and self.steps[step].to_come >= 0:
            totals.bet_as_planned(&side.now, side.rising, unit * weight_to_come)
            totals.terms.after = side.now.planned
            if side.notes:
                side.notes[step] = Noted(totals.terms, totals.unit)
        if self.first_reserve > 0 and not self.is_rough:
            totals.bet_the_reserve(&side.now, side.rising, sqrt(unit))
        side.now.score += totals.score if side.rising else -totals.score
        side.now.variance += totals.variance
        return 0

    cdef void bet_in_each_order(self, double difference, Py_ssize_t step, double weight_to_come,
                                Side* side) noexcept nogil:
        cdef Py_ssize_t start = self.starts[self.first_block(step)], k = 0
        cdef Side before = side[0], after
        cdef const Order* order = self.orders
        cdef Turns turns
        while k < self.order_count and step < order.steps:
            turns = Turns(order.people + start, NULL, self.starts[self.steps[step].stop] - start,
                          start, spread_at(order.sums + step, difference),
                          self.steps[step].to_come, weight_to_come)
            after = before
            if order.forecasts:
                turns.forecasts = order.forecasts + start
            else:
                after.known.squares += turns.own.squares
                after.known.weight += turns.own.weight
            bet_in_turn(turns, difference, 1 if side.rising else -1, &after.now, &after.known)
            k, order = k + 1, order + 1
            average_in(side, &after, k)

    @property
    def log_reserve_share(self):
        """E is the sum over the sides of the planned wealth and this share of the reserve, over
        alpha."""
        return log(self.first_reserve)

    def rejecting_step(self, double difference, bint rising, wealth=None):
        """A `wealth` takes the place of the one that the planned bets start from."""
        cdef Side side = self.side(rising, NULL)
        side.now.planned = self.first if wealth is None else wealth
        cdef OnTotals totals = OnTotals(self.is_rough)
        cdef Py_ssize_t step
        with nogil:
            step = self.run(difference, &side, 1, totals)
        return step if step >= 0 else None

    def fill_courses(self, double difference, are_rising, courses, notes=None):
        """For each of one or two sides, a row with a WEALTH_TYPE for each step. `notes` has the
        same shape, for the terms and the unit of each bet on a total."""
        cdef View noted = None if notes is None else view_of(notes, sizeof(Noted), True)
        cdef View view = view_of(courses, sizeof(Wealth), True)
        cdef OnTotals totals = OnTotals(self.is_rough)
        cdef Side sides[2]
        cdef Py_ssize_t k, count = len(are_rising)
        if count > 2 or view.size != count * self.step_count or noted and noted.size != view.size:
            raise IndexError
        for k in range(count):
            sides[k] = self.side(are_rising[k], <Wealth*>view.data + k * self.step_count)
            if noted is not None:
                sides[k].notes = <Noted*>noted.data + k * self.step_count
        with nogil:
            self.run(difference, sides, count, totals)

    @property
    def planned_drift(self):
        """The mean standard score at the plan, for the effect that the plan has 80% power for."""
        return drift_for(self.first, planned_power())


cdef void average_in(Side* mean, const Side* another, double count) noexcept nogil:
    """Turns the mean of one order fewer than `count` into that of all."""
    if count == 1:
        mean[0] = another[0]
        return
    mean.now.planned += (another.now.planned - mean.now.planned) / count
    mean.now.log_reserve = log_add(mean.now.log_reserve + log(count - 1),
                                   another.now.log_reserve) - log(count)
    mean.now.score += (another.now.score - mean.now.score) / count
    mean.now.variance += (another.now.variance - mean.now.variance) / count
    mean.known.squares += (another.known.squares - mean.known.squares) / count
    mean.known.weight = another.known.weight
