"""The options that describe a file."""

import argparse

from .._data.records import MISSING_RULES
from .._files import cells
from .options import flag_of, given, refuse, size_or_labelled

_OF_RECORDS = (
    "group",
    "outcome",
    "control",
    "treatment",
    "success",
    "period",
    "last_is_open",
    "na",
    "nb",
)


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a CSV or xlsx file, or - for standard input")
    add = parser.add_argument_group("a row for each person, in order of arrival").add_argument
    add("--group", metavar="COL", help="the column that says control or treatment")
    add("--outcome", metavar="COL", help="the column with the binary outcome")
    add("--control", metavar="VALUE", help="the control group's value")
    add(
        "--treatment", metavar="VALUE", help="the treatment group's value; other groups are dropped"
    )
    add(
        "--success",
        metavar="VALUE",
        help="the outcome that is counted, unless it is 1, yes or TRUE",
    )
    for name, group in (("--na", "control"), ("--nb", "treatment")):
        add(
            name,
            type=size_or_labelled,
            nargs="+",
            metavar="N",
            help=f"{group} records in a block (default: 1), or STRATUM=N for each",
        )
    add(
        "--period",
        metavar="COL",
        help="tabulate by this day, month or the like; row order is then free",
    )
    add(
        "--last-is-open",
        action="store_true",
        default=None,
        help="leave out the last period, which is still filling",
    )

    add = parser.add_argument_group("a row for each table").add_argument
    add(
        "--counts",
        nargs=4,
        metavar=("YA", "NA", "YB", "NB"),
        help="the columns of successes and totals, control first",
    )
    add(
        "--non-events",
        action="store_true",
        default=None,
        help="NA and NB hold failures, not totals",
    )

    add = parser.add_argument_group("either kind of file").add_argument
    add("--stratum", metavar="COL", help="the column of strata")
    add("--order-by", metavar="COL", help="sort the rows by this number or date first")
    add("--missing", choices=MISSING_RULES, help="what a missing outcome is (default: error)")
    add(
        "--missing-values",
        nargs="*",
        metavar="TEXT",
        default=cells.MISSING_TEXTS,
        help=f"besides an empty cell (default: {' '.join(cells.MISSING_TEXTS)})",
    )
    add("--encoding", metavar="NAME", help="if it is not UTF-8, UTF-16 or Windows-1252")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")


def main_roles(args: argparse.Namespace) -> dict[str, str]:
    """The column for each role in this kind of file. Other kinds' options are refused."""
    if args.counts:
        refuse(args, _OF_RECORDS, "is for a row for each person, and does not go with --counts")
        if args.missing in ("failure", "success"):
            raise ValueError("with --counts, --missing must be error or drop")
        return dict(zip(("ya", "na", "yb", "nb"), args.counts, strict=True))
    refuse(args, ("non_events",), "needs --counts")
    if args.period is None:
        refuse(args, ("last_is_open",), "needs --period")
    else:
        refuse(args, ("na", "nb", "order_by"), "does not go with --period")
    if absent := [
        flag_of(name) for name in ("group", "outcome", "control") if getattr(args, name) is None
    ]:
        raise ValueError(f"give {', '.join(absent)} for a row for each person, or else --counts")
    if cells.folded(args.group) == cells.folded(args.outcome):
        raise ValueError("--group and --outcome name the same column")
    return given(args, "group", "outcome")
