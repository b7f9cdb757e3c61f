"""The classical analyses, for comparison. They are valid at one look only."""

import numpy as np

from ..._base import checks
from ..._endpoints.binary.fixed_n import FixedN, fixed_n_of
from ..blocks.blocks import Blocks
from ..blocks.summaries import tables_in, totals_by_stratum


def fixed_n(blocks: Blocks, *, alpha: float = 0.05, merge_blocks: bool = True) -> FixedN:
    """The Cochran-Mantel-Haenszel test and the Mantel-Haenszel risk difference.

    They are valid at one look only: never stop a trial on them. Each stratum's blocks are merged
    into one table, unless `merge_blocks` is False.

    Examples
    --------
    >>> import safestrat as ss
    >>> tables = ss.Blocks([10, 4], [22, 13], ["north", "south"], na=50, nb=50)
    >>> round(ss.fixed_n(tables).risk_difference, 3)
    0.21
    """
    alpha = checks.level(alpha)
    checks.instance(blocks, "blocks", Blocks)
    if checks.flag(merge_blocks, "merge_blocks"):
        tables = totals_by_stratum(blocks)
    else:
        tables = tables_in(blocks).astype(np.float64)
    return fixed_n_of(tables, alpha)
