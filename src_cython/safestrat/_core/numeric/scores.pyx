"""Each person's outcome, less what the rest of their block and their covariates predict."""

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int8_t, int32_t, int64_t

from ..base.state cimport Buffer, scratch
from ..base.views cimport View, view_of

# The regression is solved again when its people have grown by this factor.
cdef double REFIT = 1.05
# A column is taken to be explained once less than this share of its variance is left.
cdef double COLLINEAR = 1e-10
cdef double ROUNDING = 1e-16
# With bounds: a stratum's mean leans on the overall one as on this many people, and that on the
# middle of the bounds as on this many.
cdef double OVERALL_PEOPLE = 4
cdef double MIDDLE_PEOPLE = 1

PERSON_TYPE = [(name, "f8") for name in ("outcome", "slope", "surprise", "weight")]
FORECAST_TYPE = [("prediction", "f8"), ("centre", "f8")]


@cython.final
cdef class Regression:
    """Of the outcome and of the slope on the covariates. A row holds those, and then these two."""

    cdef Py_ssize_t width
    cdef double people, people_at_fit
    # The lower triangle of the rows' products; its Cholesky factor; and two rows of coefficients.
    cdef Buffer products, factor, coefficients

    def __init__(self, Py_ssize_t width):
        self.width = width
        self.products, self.factor = scratch((width + 2) * width), scratch(width * width)
        self.coefficients = scratch(2 * width)

    cdef void add(self, const double* row, double weight) noexcept nogil:
        cdef Py_ssize_t i, j
        cdef double* products = self.products.data
        self.people += 1
        for i in range(self.width + 2):
            for j in range(min(i + 1, self.width)):
                products[i * self.width + j] += weight * row[i] * row[j]

    cdef inline bint is_due(self) noexcept nogil:
        return self.people > REFIT * self.people_at_fit

    cdef void refit(self, bint shrinks) noexcept nogil:
        """Columns that the earlier ones explain get no coefficient.

        A fit that predicts new people `shrinks`, by a ridge that fades as they grow in number.
        """
        cdef Py_ssize_t i, j, k, p = self.width
        cdef double* factor = self.factor.data
        cdef double total, varying = 0
        self.people_at_fit = self.people
        for i in range(p):
            varying += shrinks and self.products.data[i * p + i] > 0
        for i in range(p):
            for j in range(i + 1):
                total = self.products.data[i * p + j]
                if i == j:
                    total *= 1 + 2 * varying / self.people
                for k in range(j):
                    total -= factor[i * p + k] * factor[j * p + k]
                if i > j:
                    factor[i * p + j] = total / factor[j * p + j]
                elif total > COLLINEAR * self.products.data[i * p + i]:
                    factor[i * p + i] = sqrt(total)
                else:
                    factor[i * p + i] = INFINITY
        for k in range(2):
            self.solve(self.products.data + (p + k) * p, self.coefficients.data + k * p)

    cdef void solve(self, const double* target, double* x) noexcept nogil:
        cdef Py_ssize_t i, k, p = self.width
        cdef const double* factor = self.factor.data
        for i in range(p):
            x[i] = target[i]
            for k in range(i):
                x[i] -= factor[i * p + k] * x[k]
            x[i] /= factor[i * p + i]
        for i in reversed(range(p)):
            for k in range(i + 1, p):
                x[i] -= factor[k * p + i] * x[k]
            x[i] /= factor[i * p + i]

    cdef double fitted(self, const double* row, bint of_the_slope) noexcept nogil:
        cdef double total = 0
        cdef Py_ssize_t j
        for j in range(self.width):
            total += self.coefficients.data[of_the_slope * self.width + j] * row[j]
        return total


@cython.final
cdef class Scorer:
    """`order` lists the rows of the first three arrays in the order of the bets. `starts` holds
    each block's first person in that order, and then their number. An outcome loses its slope for
    each unit of the effect; without `slopes`, that is 1 for the treated."""

    cdef View outcomes, groups, covariates, order, starts, out, slopes
    cdef const double* slope
    cdef const int32_t* rows
    cdef Person* people
    cdef Py_ssize_t width
    cdef Regression regression
    cdef Buffer row, means

    def __init__(self, outcomes, groups, covariates, order, starts, people, slopes=None):
        self.outcomes = view_of(outcomes, sizeof(double))
        self.groups = view_of(groups, sizeof(int8_t))
        self.covariates = view_of(covariates, sizeof(double))
        self.starts = view_of(starts, sizeof(int64_t))
        self.out = view_of(people, sizeof(Person), True)
        self.order = view_of(order, sizeof(int32_t))
        if not (self.outcomes.size == self.groups.size
                and self.order.size == self.out.size == starts[len(starts) - 1]
                and 0 <= order.min(initial=0) and order.max(initial=-1) < self.outcomes.size):
            raise IndexError
        if slopes is not None:
            self.slopes = view_of(slopes, sizeof(double))
            self.slope = <double*>self.slopes.data
            if self.slopes.size != self.outcomes.size:
                raise IndexError
        self.people, self.rows = <Person*>self.out.data, <int32_t*>self.order.data
        self.width = self.covariates.size // max(self.outcomes.size, 1)
        self.regression = Regression(self.width)
        self.row, self.means = scratch(self.width + 2), scratch(self.width + 2)

    cdef inline void deviate(self, Py_ssize_t i, const double* means) noexcept nogil:
        """Sets `row` to a person's covariates, outcome and slope, less the means."""
        cdef Py_ssize_t j, p = self.width, own = self.rows[i]
        cdef double slope = self.slope[own] if self.slope else (<int8_t*>self.groups.data)[own]
        for j in range(p):
            self.row.data[j] = (<double*>self.covariates.data)[own * p + j] - means[j]
        self.row.data[p] = (<double*>self.outcomes.data)[own] - means[p]
        self.row.data[p + 1] = slope - means[p + 1]

    cdef inline void take_in(self, double* means, double count) noexcept nogil:
        """Moves the means toward the person in `row`, who is the last of this many."""
        cdef double share = 1 / count
        cdef Py_ssize_t j
        for j in range(self.width + 2):
            means[j] += self.row.data[j] * share

    cdef void set_shares(self, Py_ssize_t block) noexcept nogil:
        cdef const int64_t* start = <int64_t*>self.starts.data + block
        cdef const int8_t* group = <int8_t*>self.groups.data
        cdef double treated = 0, left = 0, size = start[1] - start[0], spread
        cdef Py_ssize_t i
        for i in reversed(range(start[0], start[1])):
            treated, left = treated + group[self.rows[i]], left + 1
            self.people[i].surprise = group[self.rows[i]] - treated / left
        spread = treated * (size - treated) / (size * (size - 1))
        for i in range(start[0], start[1]):
            self.people[i].weight = spread * (1 - 1.0 / (start[1] - i))

    cdef void compare_with_the_rest(self, Py_ssize_t block, bint learns) noexcept nogil:
        """Each person against the mean of those after them. Their scores add up to the block's."""
        cdef const int64_t* start = <int64_t*>self.starts.data + block
        cdef double* row = self.row.data
        cdef double after
        cdef Py_ssize_t i, p = self.width
        for i in range(p + 2):
            self.means.data[i] = 0
        for i in reversed(range(start[0], start[1])):
            after = start[1] - 1 - i
            self.deviate(i, self.means.data)
            if after > 0 and learns:
                self.regression.add(row, after / (after + 1))
            elif after > 0:
                self.people[i].outcome = self.left_of(False)
                self.people[i].slope = self.left_of(True)
            self.take_in(self.means.data, after + 1)

    cdef void compare_with_the_mean(self, Py_ssize_t block) noexcept nogil:
        """Each person against their whole block, for a bet that needs no order."""
        cdef const int64_t* start = <int64_t*>self.starts.data + block
        cdef const int8_t* group = <int8_t*>self.groups.data
        cdef double size = start[1] - start[0], share = 0, outcome = 0, slope = 0
        cdef Py_ssize_t i, p = self.width
        for i in range(p + 2):
            self.means.data[i] = 0
        for i in range(start[0], start[1]):
            self.deviate(i, self.means.data)
            self.take_in(self.means.data, i + 1 - start[0])
            share += group[self.rows[i]]
        share /= size
        for i in range(start[0], start[1]):
            self.deviate(i, self.means.data)
            self.people[i] = Person(self.left_of(False), self.left_of(True),
                                    group[self.rows[i]] - share,
                                    share * (1 - share) * size / (size - 1))
            outcome, slope = outcome + self.people[i].outcome, slope + self.people[i].slope
        # The bets need residuals that add up to 0. Where values differ only in their last digits,
        # the rounding of their mean is as large as the residuals themselves.
        for i in range(start[0], start[1]):
            self.people[i].outcome -= outcome / size
            self.people[i].slope -= slope / size

    cdef inline double left_of(self, bint of_the_slope) noexcept nogil:
        """The outcome in `row`, or the slope, less its fit. Mere rounding is no residual."""
        cdef double value = self.row.data[self.width + of_the_slope]
        cdef double left = value - self.regression.fitted(self.row.data, of_the_slope)
        return left if left * left > ROUNDING * value * value else 0

    def score_shifts(self, steps, Py_ssize_t whole_steps):
        """Without bounds. `steps` holds each step's first block, and then their number. The first
        `whole_steps` are bet on by their totals.

        The regression may learn from a step before it is bet on: the fit of y - δ Z on the
        covariates is that of y less δ times that of Z, and under δ it is blind to the groups.
        """
        cdef View view = view_of(steps, sizeof(int64_t))
        cdef const int64_t* first = <int64_t*>view.data
        cdef Py_ssize_t step, block
        if steps[len(steps) - 1] != self.starts.size - 1:
            raise IndexError
        with nogil:
            for step in range(view.size - 1):
                if self.width:
                    for block in range(first[step], first[step + 1]):
                        self.compare_with_the_rest(block, True)
                    if step < whole_steps or self.regression.is_due():
                        self.regression.refit(False)
                for block in range(first[step], first[step + 1]):
                    if step < whole_steps:
                        self.compare_with_the_mean(block)
                    else:
                        self.set_shares(block)
                        self.compare_with_the_rest(block, False)

    def score_means(self, strata, Py_ssize_t stratum_count, forecasts):
        """With bounds, for outcomes scaled to lie from 0 to 1. Only earlier people predict."""
        cdef View view = view_of(strata, sizeof(int64_t))
        cdef const int64_t* start = <int64_t*>self.starts.data
        cdef Py_ssize_t i, block, stratum, p = self.width
        cdef Buffer by_stratum = scratch(stratum_count * (p + 2)), counts = scratch(stratum_count)
        cdef double outcome, count, overall, total = 0.5 * MIDDLE_PEOPLE
        cdef double* means
        cdef Person* person
        cdef View out = view_of(forecasts, sizeof(Forecast), True)
        cdef Forecast* forecast
        if out.size != self.out.size:
            raise IndexError
        with nogil:
            for block in range(min(view.size, self.starts.size - 1)):
                stratum = (<int64_t*>view.data)[block]
                if not 0 <= stratum < stratum_count:
                    raise IndexError
                means = by_stratum.data + stratum * (p + 2)
                self.set_shares(block)
                for i in range(start[block], start[block + 1]):
                    person, forecast = self.people + i, <Forecast*>out.data + i
                    outcome = (<double*>self.outcomes.data)[self.rows[i]]
                    count = counts.data[stratum]
                    self.deviate(i, means)
                    overall = total / (i + MIDDLE_PEOPLE)
                    forecast.centre = ((count * means[p] + OVERALL_PEOPLE * overall)
                                       / (count + OVERALL_PEOPLE))
                    forecast.prediction = forecast.centre
                    if count > 0 and p > 0:
                        if self.regression.is_due():
                            self.regression.refit(True)
                        forecast.prediction += self.regression.fitted(self.row.data, False)
                        self.regression.add(self.row.data, count / (count + 1))
                    forecast.prediction = min(max(forecast.prediction, 0.0), 1.0)
                    person.outcome = outcome - forecast.prediction
                    person.slope = person.surprise
                    total += outcome
                    counts.data[stratum] += 1
                    self.take_in(means, count + 1)
