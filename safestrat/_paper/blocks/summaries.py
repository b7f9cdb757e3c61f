"""What a set of blocks adds up to, and what shape it has."""

import numpy as np
from numpy.typing import NDArray

from .blocks import Blocks, origin_of, stratum_indexes, table_of

# This many strata of one block each are not the start of a stream.
_MANY_STRATA = 30


def tables_in(blocks: Blocks) -> NDArray[np.int64]:
    """A row of (ya, na, yb, nb) for each block."""
    return np.column_stack([blocks.ya, blocks.na, blocks.yb, blocks.nb])


def totals_by_stratum(blocks: Blocks) -> NDArray[np.float64]:
    """A row of (ya, na, yb, nb) for each of the strata."""
    indexes, columns = stratum_indexes(blocks), (blocks.ya, blocks.na, blocks.yb, blocks.nb)
    sums = [np.bincount(indexes, column, len(blocks.strata)) for column in columns]
    return np.column_stack(sums).astype(np.float64)


def are_tables(blocks: Blocks) -> bool:
    """As opposed to pairs, or to blocks that were formed from records first in, first out."""
    return origin_of(blocks).kind != "records" and table_of(blocks).outcomes > 2 * len(blocks)


def is_one_table_per_stratum(blocks: Blocks) -> bool:
    """As opposed to a stream that has only begun, and has no stratum's second block yet."""
    return len(blocks) == len(blocks.strata) and (are_tables(blocks) or len(blocks) >= _MANY_STRATA)


def sizes_vary(blocks: Blocks) -> bool:
    """Within any stratum."""
    indexes, sizes = stratum_indexes(blocks), np.column_stack([blocks.na, blocks.nb])
    last = np.zeros((len(blocks.strata), 2), np.int64)
    last[indexes] = sizes
    return bool((last[indexes] != sizes).any())


def has_no_order(blocks: Blocks) -> bool:
    """Whether they are strata or studies, in whatever order someone listed them."""
    origin = origin_of(blocks)
    if origin.is_timed or origin.kind == "records":
        return False
    return origin.kind == "tables" or is_one_table_per_stratum(blocks)
