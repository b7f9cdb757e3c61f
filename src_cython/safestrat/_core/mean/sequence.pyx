"""Runs the methods for the mean effect side by side."""

from libc.math cimport INFINITY, log

from ..base.state cimport State, buffer_of
from ..counts.tallies cimport Counts
from ..engines.engine cimport Engine, write_bounds

cdef enum:
    MOST_METHODS = 2


cdef class MeanMethod:
    def __init__(self, State state, str name, double alpha, recipe, weights):
        self.mixture = Mixture(Counts(state, name + ".counts"), recipe)
        self.weights = buffer_of(weights)
        self.strata = self.weights.size
        self.level = -log(alpha)

    cdef int start(self) except -1:
        return self.mixture.counts.grow(self.strata)

    cdef int take(self, Py_ssize_t stratum, const Block* block, double number) except -1 nogil:
        raise NotImplementedError

    cdef void catch_up(self) noexcept nogil:
        pass

    cdef Bounds bounds(self) noexcept nogil:
        return Bounds(-1, 1)

    cdef int expect(self, Py_ssize_t blocks) except -1:
        return 0

    cdef bint is_consistent(self) except -1:
        return self.mixture.counts.is_consistent()

    cdef void forget(self) noexcept nogil:
        pass


cdef class MeanEngine(Engine):
    cdef readonly list methods
    cdef void* running[MOST_METHODS]
    cdef int count

    def __init__(self, double alpha, bint history, recipe, weights, methods):
        """`methods` lists (share of alpha, class, its own arguments)."""
        super().__init__(alpha, history, 2)
        cdef MeanMethod method
        if not 0 < len(methods) <= MOST_METHODS:
            raise IndexError(len(methods))
        self.methods = [
            kind(self.state, share * alpha, recipe, weights, *arguments)
            for share, kind, arguments in methods
        ]
        for method in self.methods:
            self.running[self.count] = <void*>method
            self.count += 1
            self.cost += method.cost

    cdef int step(self, Py_ssize_t stratum, const Block* block, double* row) except -1 nogil:
        cdef int i
        for i in range(self.count):
            (<MeanMethod>self.running[i]).take(stratum, block, self.progress.blocks)
        write_bounds(self, 0, row)
        return 0

    cdef void catch_up(self) noexcept nogil:
        cdef int i
        for i in range(self.count):
            (<MeanMethod>self.running[i]).catch_up()

    cdef Bounds bounds(self, Py_ssize_t target) noexcept nogil:
        cdef Bounds own, common = Bounds(-1, 1)
        cdef int i
        for i in range(self.count):
            own = (<MeanMethod>self.running[i]).bounds()
            common = Bounds(max(common.low, own.low), min(common.high, own.high))
        return common if common.low <= common.high else Bounds(INFINITY, -INFINITY)

    cdef int grow(self, Py_ssize_t strata) except -1:
        """The strata are declared, so this is called once."""
        for method in self.methods:
            (<MeanMethod>method).start()
        return 0

    cdef int expect(self, Py_ssize_t blocks) except -1:
        for method in self.methods:
            (<MeanMethod>method).expect(blocks)
        return 0

    cpdef double bytes_for(self, Py_ssize_t strata):
        return sum([(<MeanMethod>method).bytes_needed for method in self.methods])

    cdef bint is_consistent(self) except -1:
        return all([(<MeanMethod>method).is_consistent() for method in self.methods])

    cdef void forget(self) noexcept nogil:
        cdef int i
        for i in range(self.count):
            (<MeanMethod>self.running[i]).forget()
