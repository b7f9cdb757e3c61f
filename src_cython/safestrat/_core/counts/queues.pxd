# First-in, first-out queues of blocks that share one pool of memory.

cimport cython

from ..base.kernels cimport Block
from ..base.state cimport Buffer


@cython.final
cdef class Queues:
    # The first free node, then the first node, last node and length of each queue. Nodes are
    # numbered from 1, and 0 is none.
    cdef Buffer ends
    # A node is a block and the number of the next node.
    cdef Buffer nodes

    cdef int grow(self, Py_ssize_t queues) except -1
    cdef int reserve(self, Py_ssize_t pushes) except -1
    cdef Py_ssize_t length(self, Py_ssize_t queue) noexcept nogil
    cdef int push(self, Py_ssize_t queue, const Block* block) except -1 nogil
    # The queue must not be empty.
    cdef Block pop(self, Py_ssize_t queue) noexcept nogil
    cdef bint is_consistent(self, double largest_na) except -1
