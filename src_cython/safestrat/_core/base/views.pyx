"""Borrowed arrays."""

cimport cython
from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer


@cython.final
cdef class View:
    def __dealloc__(self):
        PyBuffer_Release(&self.buffer)


cdef View view_of(array, size_t item_size, bint writable=False):
    cdef View view = View()
    PyObject_GetBuffer(array, &view.buffer, PyBUF_C_CONTIGUOUS | (PyBUF_WRITABLE * writable))
    if <size_t>view.buffer.itemsize != item_size:
        raise TypeError("the array's items have the wrong size")
    view.data, view.size = view.buffer.buf, view.buffer.len // view.buffer.itemsize
    return view
