"""The bet is inlined from bet.pxd. This module lets it be called on its own."""

from .state cimport Buffer, buffer_of, scratch


def log_bets(Effect effect, estimate, Block block, edges):
    """log S for each cell between the edges, for an estimate (a, 1 - a, b, 1 - b)."""
    cdef Rates rates = Rates(estimate[0], estimate[1], estimate[2], estimate[3])
    cdef Buffer bounds = buffer_of(edges), log_s = scratch(bounds.size - 1)
    bet_on_cells(effect, &rates, &block, bounds.data, log_s.size, log_s.data)
    return [value for value in log_s.data[:log_s.size]]
