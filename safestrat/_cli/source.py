"""From the file of `analyze`, and the options that describe it, to Blocks."""

import argparse
from collections.abc import Sequence
from typing import Any

from .._base import checks
from .._base.labels import Label
from .._endpoints.binary.layout import YesNoLayout
from .._input.fields.spelling import Spellings
from .._paper.blocks import forming
from .._paper.blocks.blocks import assemble
from .file_options import find_the_file, layout_settings, success_of
from .options import given, one_or_labelled, refuse


class Source:
    """The blocks of a file, and the file's own spelling of its strata."""

    def __init__(self, args: argparse.Namespace) -> None:
        find_the_file(args)
        self._strata = Spellings()
        layout = YesNoLayout.checked(time=args.period or args.order_by, **layout_settings(args))
        _refuse_idle_options(args, layout)
        treatments = [] if args.treatment is None else [args.treatment]
        coding = layout.coding(
            args.control,
            treatments,
            success_of(args),
            args.missing or "error",
            missing_texts=args.missing_values,
        )
        rows = layout.read_in_order(
            args.file,
            coding,
            self._strata,
            time_name="" if args.period is None else "period",
            **given(args, "encoding", "sheet"),
        )
        if not len(rows) and not rows.remarks:
            checks.warn("The file has a header but no rows.")
        if rows.kind == "tables":
            parts = forming.as_listed(rows, has_strata=bool(layout.stratum))
        elif rows.kind == "counts" or args.period is not None:
            parts = forming.tabulated(rows, last_is_open=bool(args.last_is_open))
        else:
            parts = forming.paired(
                rows, self.by_stratum(args.na, "--na"), self.by_stratum(args.nb, "--nb")
            )
        counts, strata, origin = parts
        outcome = args.outcome if args.total is None else None
        self.blocks = assemble(counts, strata, origin._replace(outcome=outcome))

    def stratum(self, text: str) -> Label:
        """The label that the file has for this spelling."""
        return self._strata.label(text)

    def by_stratum(self, pairs: Sequence[tuple[str | None, float]] | None, flag: str) -> Any:
        """One number for all, which is 1 unless given; or a number for each stratum."""
        return one_or_labelled(pairs or [(None, 1)], flag, self.stratum)


def _refuse_idle_options(args: argparse.Namespace, layout: YesNoLayout) -> None:
    """Raises ValueError for a flag that would have no effect on this layout."""
    if layout.counts:
        refuse(args, ("period", "last_is_open", "na", "nb"), "does not go with --counts")
    if layout.count is not None or layout.total is not None:
        refuse(args, ("na", "nb"), "is for a row for each person")
    if args.period is None:
        refuse(args, ("last_is_open",), "needs --period")
    else:
        refuse(args, ("na", "nb", "order_by"), "does not go with --period")
