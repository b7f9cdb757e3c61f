"""Buffers of doubles that can be saved, restored and rewound."""

cimport cython
from cpython.bytes cimport PyBytes_AsString, PyBytes_FromStringAndSize
from libc.math cimport INFINITY, fabs
from libc.stdlib cimport free, malloc, realloc
from libc.string cimport memcpy, memset

# Room for LOG_ZERO, and small enough that sums of a few entries stay finite.
cdef double LARGEST_ENTRY = 1e301


@cython.final
cdef class Buffer:
    def __cinit__(self):
        self.reserve(1)

    def __dealloc__(self):
        free(self.data)
        free(self.marked_data)

    cdef int reserve(self, Py_ssize_t capacity) except -1 nogil:
        if capacity <= self.capacity:
            return 0
        capacity = max(capacity, self.capacity + self.capacity // 2)
        cdef double* moved = <double*>realloc(self.data, capacity * sizeof(double))
        if moved == NULL:
            raise MemoryError
        self.data, self.capacity = moved, capacity
        return 0

    cdef int resize(self, Py_ssize_t size) except -1 nogil:
        self.reserve(size)
        if size > self.size:
            memset(self.data + self.size, 0, (size - self.size) * sizeof(double))
        self.size = size
        return 0

    cdef int mark(self) except -1:
        self.marked_size = self.size
        if not self.append_only:
            free(self.marked_data)
            self.marked_data = <double*>malloc((self.size + 1) * sizeof(double))
            if self.marked_data == NULL:
                raise MemoryError
            memcpy(self.marked_data, self.data, self.size * sizeof(double))
        return 0

    cdef void rewind(self) noexcept nogil:
        self.size = self.marked_size
        if not self.append_only:
            memcpy(self.data, self.marked_data, self.size * sizeof(double))
        if self.previous is not None:
            self.previous.rewind()

    cdef bint is_numeric(self) noexcept:
        cdef double value
        for value in self.data[:self.size]:
            if not fabs(value) <= (INFINITY if self.allows_infinity else LARGEST_ENTRY):
                return False
        return True


@cython.final
cdef class State:
    def __cinit__(self):
        self.buffers = {}

    cdef Buffer add(self, str name, Py_ssize_t size=0):
        cdef Buffer buffer = scratch(size)
        buffer.previous = self.last
        self.buffers[name] = self.last = buffer
        return buffer

    cdef double size(self) except -1:
        cdef Buffer buffer
        cdef double entries = 0
        for buffer in self.buffers.values():
            entries += 0 if buffer.append_only else buffer.size
        return entries * sizeof(double)

    cdef int mark(self) except -1:
        cdef Buffer buffer
        for buffer in self.buffers.values():
            buffer.mark()
        return 0

    cdef void rewind(self) noexcept nogil:
        self.last.rewind()

    cdef void unmark(self) noexcept:
        cdef Buffer buffer = self.last
        while buffer is not None:
            free(buffer.marked_data)
            buffer.marked_data = NULL
            buffer = buffer.previous

    cdef dict dump(self):
        cdef Buffer buffer
        return {
            name: PyBytes_FromStringAndSize(<char*>buffer.data, buffer.size * sizeof(double))
            for name, buffer in self.buffers.items()
        }

    cdef bint fill(self, dict contents) except -1:
        cdef Buffer buffer
        cdef bytes content
        if contents.keys() != self.buffers.keys():
            return False
        for name, content in contents.items():
            buffer = self.buffers[name]
            if buffer.open_ended:
                buffer.resize(len(content) // sizeof(double))
            if <size_t>len(content) != buffer.size * sizeof(double):
                return False
            memcpy(buffer.data, PyBytes_AsString(content), len(content))
            if not buffer.is_numeric():
                return False
        return True


cdef Buffer scratch(Py_ssize_t size):
    cdef Buffer buffer = Buffer()
    buffer.resize(size)
    return buffer


cdef Buffer buffer_of(values):
    cdef Buffer buffer = scratch(len(values))
    cdef Py_ssize_t i
    for i in range(buffer.size):
        buffer.data[i] = values[i]
    return buffer
