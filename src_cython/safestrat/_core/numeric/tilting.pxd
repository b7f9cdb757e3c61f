from ..base.state cimport Buffer

cdef enum:
    STAKES = 16


# For each of the stakes, adds log E exp(stake S), where S sums the residuals of people who are
# drawn at random. No stake times a residual may exceed 300.
cdef int add_log_means(const double* residuals, Py_ssize_t size, Py_ssize_t drawn,
                       const double* stakes, Buffer room, double* log_means) except -1 nogil
