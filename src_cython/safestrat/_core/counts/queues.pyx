"""Queues as linked lists in a buffer, so that they are saved and rewound like any state."""

cimport cython

from ..base.state cimport State, is_whole, scratch, span
from .tallies cimport is_block


cdef struct Node:
    Block block
    double next

cdef struct Queue:
    double first, last, length

cdef enum:
    NODE_SIZE = 5
    QUEUE_SIZE = 3


cdef inline Node* node_at(Queues queues, double number) noexcept nogil:
    return <Node*>span(queues.nodes, (<Py_ssize_t>number - 1) * NODE_SIZE, NODE_SIZE)


cdef inline Queue* queue_at(Queues queues, Py_ssize_t index) noexcept nogil:
    return <Queue*>span(queues.ends, 1 + index * QUEUE_SIZE, QUEUE_SIZE)


cdef bint walk(Queues queues, double first, Buffer visited, Queue* found) noexcept:
    """Follows a list, unless it leaves the pool or meets a node for the second time."""
    found[0] = Queue(first, 0, 0)
    cdef double number = first
    while number != 0:
        if not is_whole(number, 1, visited.size) or visited.data[<Py_ssize_t>number - 1]:
            return False
        visited.data[<Py_ssize_t>number - 1] = 1
        found.last = number
        found.length += 1
        number = node_at(queues, number).next
    return True


@cython.final
cdef class Queues:
    def __init__(self, State state, str name):
        self.ends = state.add(name + ".ends", 1)
        self.nodes = state.add(name + ".nodes")
        self.nodes.open_ended = True

    cdef int grow(self, Py_ssize_t queues) except -1:
        return self.ends.resize(1 + queues * QUEUE_SIZE)

    cdef int reserve(self, Py_ssize_t pushes) except -1:
        return self.nodes.reserve(self.nodes.size + pushes * NODE_SIZE)

    cdef Py_ssize_t length(self, Py_ssize_t queue) noexcept nogil:
        return <Py_ssize_t>queue_at(self, queue).length

    cdef int push(self, Py_ssize_t queue, const Block* block) except -1 nogil:
        cdef Queue* line = queue_at(self, queue)
        cdef double number = self.ends.data[0]
        if number == 0:
            self.nodes.resize(self.nodes.size + NODE_SIZE)
            number = self.nodes.size // NODE_SIZE
        self.ends.data[0] = node_at(self, number).next
        node_at(self, number)[0] = Node(block[0], 0)
        if line.length == 0:
            line.first = number
        else:
            node_at(self, line.last).next = number
        line.last = number
        line.length += 1
        return 0

    cdef Block pop(self, Py_ssize_t queue) noexcept nogil:
        cdef Queue* line = queue_at(self, queue)
        cdef double number = line.first
        cdef Node* node = node_at(self, number)
        line.first = node.next
        line.length -= 1
        node.next, self.ends.data[0] = self.ends.data[0], number
        return node.block

    cdef bint is_consistent(self, double largest_na) except -1:
        cdef Buffer visited = scratch(self.nodes.size // NODE_SIZE)
        cdef const Queue* line
        cdef const Block* block
        cdef Queue found
        cdef Py_ssize_t index
        if self.nodes.size % NODE_SIZE or not walk(self, self.ends.data[0], visited, &found):
            return False
        for index in range(visited.size):
            block = &node_at(self, index + 1).block
            if not (is_block(block) and block.na <= largest_na):
                return False
        for index in range(self.ends.size // QUEUE_SIZE):
            line = queue_at(self, index)
            if not (walk(self, line.first, visited, &found) and found.length == line.length
                    and (line.length == 0 or found.last == line.last)):
                return False
        return True
