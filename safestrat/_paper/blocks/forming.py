"""From rows to blocks: records are paired or tabulated by period, and counts become tables."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._base.caveats import Caveat, doubt
from ..._base.tallies import many_unused
from ..._endpoints.binary.rows import YesNoRows
from ..._endpoints.binary.tables import classical_tables
from ..._input.fields.column import Column, Places
from . import diagnostics
from .order_checks import POINTER
from .origin import Kind, Origin, origin_for
from .pairing import Pairer

# The ya, na, yb and nb of the blocks; their strata; and what they came from.
Parts = tuple[Any, Column, Origin]


def paired(rows: YesNoRows, na: Any, nb: Any) -> Parts:
    """Blocks of na controls and nb treated, formed first in, first out."""
    rows, pairer = rows.in_order(), Pairer(rows.coding, na, nb)
    counts, strata = pairer.add(rows)
    origin = origin_for(rows, "records", pairer.problems(2 * rows.stratum + rows.group))
    classical = classical_tables(rows, by_time=False)
    return counts, strata, origin._replace(unused=pairer.unused(), classical=classical)


def tabulated(rows: YesNoRows, *, last_is_open: bool) -> Parts:
    """A table for each time and stratum, in that order."""
    rows = rows.in_order()
    ranks, count = rows.time_ranks(), len(rows.strata)
    is_open = (ranks == ranks.max(initial=0)) & last_is_open
    waiting, closed = rows.take(is_open), rows.take(~is_open)
    tables, strata = closed.tables_by(ranks[~is_open])

    unused = waiting.tables(waiting.stratum, count)[:, 1::2]
    open_records, is_lonely = int(unused.sum()), tables[:, 1::2].min(axis=1) == 0
    np.add.at(unused, strata[is_lonely], tables[is_lonely, 1::2])
    lonely = int(unused.sum()) - open_records
    waste = many_unused(lonely, rows.people.sum(), "in tables that lack a group, and go unused")
    people = rows.tables(rows.stratum, count)[:, 1::2]
    found = [*_merged(rows), *diagnostics.on_the_strata(rows.strata, people)]
    if waste:
        found.append(Caveat("unused", f"{waste} {POINTER}"))
    kind: Kind = "tables" if rows.time is None else "periods"
    origin = origin_for(rows, kind, found)._replace(
        unused={
            k: (a, b) for k, (a, b) in zip(rows.strata, unused.tolist(), strict=True) if a or b
        },
        classical=classical_tables(closed, by_time=True),
        open_records=open_records,
    )
    return tables.T, Column("stratum", strata, Places(), rows.strata), origin


def _merged(rows: YesNoRows) -> Iterator[Caveat]:
    """A stratum and group may have a row for each outcome. More are likely to be days."""
    mixed = (rows.successes > 0) & (rows.successes < rows.people)
    fields = np.bincount(2 * rows.stratum + rows.group, 1.0 + mixed)
    if rows.time is None and fields.max(initial=0) > 2:
        yield doubt(
            "rows_added_up",
            "Several rows of one stratum and group were added up. That misleads if the groups' "
            "shares and the rates both differ between them: name their days with the option "
            "'period', or what else tells them apart with the option 'stratum'.",
        )


def as_listed(rows: YesNoRows, *, has_strata: bool) -> Parts:
    """A block for each of the source's tables."""
    rows = rows.in_order()
    tables = rows.each_table()
    # Rows of many sizes, with no stratum named, are studies or periods and not planned blocks.
    are_tables = not has_strata and bool((tables[:, 1::2] != tables[:1, 1::2]).any())
    stratum = Column("stratum", rows.stratum[::2], Places(), rows.strata)
    return tables.T, stratum, origin_for(rows, "tables" if are_tables else "counts")
