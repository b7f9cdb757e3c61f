# NumPy arrays as plain memory. Cython's own memoryviews would triple the time to compile a module.

cimport cython


# It holds on to a C-contiguous array for as long as it lives.
@cython.final
cdef class View:
    cdef Py_buffer buffer
    cdef void* data
    # In items, over all axes.
    cdef Py_ssize_t size


cdef View view_of(array, size_t item_size, bint writable=*)
