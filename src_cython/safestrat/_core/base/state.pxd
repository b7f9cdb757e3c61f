# Everything that changes as data arrive lives in the buffers of one State. That gives saving,
# undoing a failed update, and restarting a simulated trial to every procedure at once.

cimport cython


cdef extern from *:
    """
    #ifdef SAFESTRAT_CHECKED
    #define ss_require(ok) ((ok) ? (void)0 : Py_FatalError("safestrat: out of bounds"))
    #else
    #define ss_require(ok) ((void)0)
    #endif
    """
    # Does nothing unless the core is built with bounds checks.
    void require "ss_require"(bint ok) noexcept nogil


# A growable array of doubles.
@cython.final
cdef class Buffer:
    cdef double* data
    cdef Py_ssize_t size
    cdef Py_ssize_t capacity
    cdef double* marked_data
    cdef Py_ssize_t marked_size
    # Its size does not follow from the settings and the strata.
    cdef bint open_ended
    cdef bint append_only
    cdef bint allows_infinity
    cdef Buffer previous

    cdef int reserve(self, Py_ssize_t capacity) except -1 nogil
    # New entries are 0.
    cdef int resize(self, Py_ssize_t size) except -1 nogil
    cdef int mark(self) except -1
    cdef void rewind(self) noexcept nogil
    cdef bint is_numeric(self) noexcept


@cython.final
cdef class State:
    cdef dict buffers
    cdef Buffer last

    cdef Buffer add(self, str name, Py_ssize_t size=*)
    # The bytes that mark copies.
    cdef double size(self) except -1
    # Remembers the contents, for any number of calls of rewind.
    cdef int mark(self) except -1
    cdef void rewind(self) noexcept nogil
    cdef void unmark(self) noexcept
    cdef dict dump(self)
    # False unless the names, the lengths and the kinds of number are this state's.
    cdef bint fill(self, dict contents) except -1


# Memory for work in progress, or for settings. It is not saved.
cdef Buffer scratch(Py_ssize_t size)
cdef Buffer buffer_of(values)


cdef inline double* span(Buffer buffer, Py_ssize_t start, Py_ssize_t length) noexcept nogil:
    require(0 <= start and 0 <= length and start + length <= buffer.size)
    return buffer.data + start


cdef inline bint is_whole(double value, double low, double high) noexcept nogil:
    return low <= value <= high and value == <double><long long>value
