"""Finds the fields in lines of delimited text, and tells equal texts from others."""

cimport cython
from libc.stdint cimport int32_t, uint8_t, uint64_t
from libc.string cimport memchr, memcpy, memset

from ..base.views cimport View, view_of

cdef uint64_t MULTIPLIER = 0x9E3779B97F4A7C15ULL


cdef struct Span:
    Py_ssize_t start, stop


cdef Py_ssize_t occurrences(const uint8_t* letters, Py_ssize_t size, uint8_t letter) noexcept nogil:
    cdef Py_ssize_t i, count = 0
    if memchr(letters, letter, size) != NULL:
        for i in range(size):
            count += letters[i] == letter
    return count


@cython.final
cdef class Lines:
    """Lines of `width` fields each. `room` is for its own use, and has an int32 for each byte."""

    cdef View text, room
    cdef const uint8_t* letters
    # Where each field ends, at its delimiter or its line feed.
    cdef int32_t* ends
    cdef Py_ssize_t width, returns, quotes
    # 0 unless every line has `width` fields, and any quotes just wrap a field with none inside.
    cdef readonly Py_ssize_t count

    def __init__(self, text, uint8_t delimiter, Py_ssize_t width, room):
        self.text, self.room = view_of(text, 1), view_of(room, sizeof(int32_t), True)
        self.letters, self.ends = <uint8_t*>self.text.data, <int32_t*>self.room.data
        self.width = width
        if width < 1 or not 0 < self.text.size <= self.room.size < 2**31:
            raise IndexError
        with nogil:
            self.count = self.find_ends(delimiter)
            self.returns = occurrences(self.letters, self.text.size, c"\r")
            self.quotes = occurrences(self.letters, self.text.size, c'"')
            if not self.is_plain():
                self.count = 0

    cdef Py_ssize_t find_ends(self, uint8_t delimiter) noexcept nogil:
        cdef const uint8_t* letters = self.letters
        cdef int32_t* ends = self.ends
        cdef uint8_t ends_a_field[256]
        cdef Py_ssize_t i, lines = 0, fields = 0, size = self.text.size
        memset(ends_a_field, 0, 256)
        ends_a_field[delimiter] = ends_a_field[c"\n"] = 1
        # Without a branch, which the processor would guess wrong at every field.
        for i in range(size):
            ends[fields] = i
            fields += ends_a_field[letters[i]]
        for i in range(fields):
            lines += letters[ends[i]] == c"\n"
        return lines if fields == lines * self.width and letters[size - 1] == c"\n" else 0

    cdef bint is_plain(self) noexcept nogil:
        cdef Py_ssize_t line, position, end, returns = 0, quotes = 0
        for line in range(self.count):
            end = self.ends[(line + 1) * self.width - 1]
            if self.letters[end] != c"\n":
                return False
            returns += end > 0 and self.letters[end - 1] == c"\r"
            for position in range(self.width if self.quotes else 0):
                quotes += 2 * self.is_quoted(self.outline(line, position))
        return (returns == self.returns and quotes == self.quotes
                and memchr(self.letters, 0, self.text.size) == NULL)

    cdef inline Span outline(self, Py_ssize_t line, Py_ssize_t position) noexcept nogil:
        """Of a field with its quotes."""
        cdef Py_ssize_t field = line * self.width + position
        cdef Span span = Span(self.ends[field - 1] + 1 if field else 0, self.ends[field])
        if self.returns and span.stop > span.start and self.letters[span.stop - 1] == c"\r":
            span.stop -= 1
        return span

    cdef inline bint is_quoted(self, Span span) noexcept nogil:
        return (span.stop - span.start > 1 and self.letters[span.start] == c'"'
                and self.letters[span.stop - 1] == c'"')

    cdef inline Span content(self, Py_ssize_t line, Py_ssize_t position) noexcept nogil:
        cdef Span span = self.outline(line, position)
        return Span(span.start + 1, span.stop - 1) if self.quotes and self.is_quoted(span) else span

    def longest(self, Py_ssize_t position):
        """The length of the longest field of a column."""
        cdef Py_ssize_t line, length = 0
        cdef Span span
        if not 0 <= position < self.width:
            raise IndexError
        with nogil:
            for line in range(self.count):
                span = self.content(line, position)
                length = max(length, span.stop - span.start)
        return length

    def copy(self, Py_ssize_t position, texts):
        """Writes a column's fields into an array of empty texts."""
        cdef Py_ssize_t line, length = texts.itemsize
        cdef View out = view_of(texts, length, True)
        cdef Span span
        if not (0 <= position < self.width and out.size == self.count):
            raise IndexError
        with nogil:
            for line in range(self.count):
                span = self.content(line, position)
                memcpy(<char*>out.data + line * length, self.letters + span.start,
                       min(span.stop - span.start, length))


def hash_texts(texts, hashes):
    """Texts of up to 8 bytes never share a hash, and longer ones only by a chance of 2^-64."""
    cdef Py_ssize_t i, start, k, length = texts.itemsize
    cdef View view = view_of(texts, length), out = view_of(hashes, sizeof(uint64_t), True)
    cdef const uint8_t* text = <uint8_t*>view.data
    cdef uint64_t word, mixed
    if out.size != view.size:
        raise IndexError
    with nogil:
        for i in range(view.size):
            mixed = 0
            for start in range(0, length, 8):
                word = 0
                if start + 8 <= length:
                    memcpy(&word, text + start, 8)
                else:
                    for k in range(start, length):
                        word = word << 8 | text[k]
                mixed = (mixed ^ word) * MULTIPLIER
                mixed ^= mixed >> 29
            (<uint64_t*>out.data)[i] = mixed
            text += length


def number_hashes(hashes, codes, firsts, slots):
    """Numbers the distinct hashes in the order that they come, and fills each one's first row.

    Returns how many there are, or None if they outnumber `firsts`. `slots` is for its own use: more
    zeros than `firsts` has, and a power of two.
    """
    cdef View view = view_of(hashes, sizeof(uint64_t)), out = view_of(codes, sizeof(int32_t), True)
    cdef View rows = view_of(firsts, sizeof(int32_t), True)
    cdef View table = view_of(slots, sizeof(int32_t), True)
    cdef const uint64_t* key = <uint64_t*>view.data
    cdef int32_t* first = <int32_t*>rows.data
    # One more than the code that each holds.
    cdef int32_t* slot = <int32_t*>table.data
    cdef Py_ssize_t i, at, count = 0, last = table.size - 1
    if out.size != view.size or table.size <= rows.size or table.size & last or view.size >= 2**31:
        raise IndexError
    with nogil:
        for i in range(view.size):
            at = key[i] >> 32 & last
            while slot[at] and key[first[slot[at] - 1]] != key[i]:
                at = (at + 1) & last
            if not slot[at]:
                count += 1
                if count > rows.size:
                    break
                slot[at], first[count - 1] = count, i
            (<int32_t*>out.data)[i] = slot[at] - 1
    return count if count <= rows.size else None
