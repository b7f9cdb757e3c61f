"""The options that describe a file, which `analyze` and `monitor` share."""

import argparse
from collections.abc import Callable, Sequence
from typing import Any

from .._base import checks
from .._endpoints.binary.layout import YesNoLayout
from .._input import repeats
from .options import given

Add = Callable[..., object]


def add_options(
    parser: argparse.ArgumentParser, rules: Sequence[str], *, takes_lists: bool = False
) -> tuple[Add, Add]:
    """Returns the functions that add another option of records, and another of any layout."""
    several: dict[str, Any] = {"action": "extend", "nargs": "+"} if takes_lists else {}
    file = parser.add_argument(
        "file",
        metavar="FILE",
        help="text, a workbook, Parquet, SAS, Stata or SPSS; - for standard input",
    )
    # A list of values just before the file takes it too: see `find_the_file`.
    file.required = False
    add = of_records = parser.add_argument_group("a row for each person").add_argument
    add("--group", metavar="COL", help="the column that says control or treatment")
    add("--outcome", metavar="COL", help="the column with a yes/no outcome")
    add("--control", metavar="VALUE", help="the control group's value")
    add(
        "--treatment",
        metavar="VALUE",
        help="the treatment group's value; other groups are dropped",
        **several,
    )
    add(
        "--success",
        metavar="VALUE",
        nargs="+",
        help="the outcomes that are counted, unless that is 1, yes or TRUE",
    )
    add(
        "--repeats",
        choices=repeats.RULES,
        help="for rows with one --id: keep the first, or count a success in any (default: error)",
    )

    add = parser.add_argument_group(
        "a row for several people of one group, with the options above"
    ).add_argument
    add("--count", metavar="COL", help="each row stands for this many people")
    add("--total", metavar="COL", help="--outcome holds the successes out of this many")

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

    add = parser.add_argument_group("any layout").add_argument
    add(
        "--stratum",
        metavar="COL",
        help="a column of strata; repeat it for their combinations",
        **(several or {"action": "append"}),
    )
    add("--id", metavar="COL", help="the column that tells people apart")
    add(
        "--where",
        action="extend",
        nargs="+",
        metavar="COL=VALUE",
        help="keep only these rows; name a column again for any of several values",
    )
    add(
        "--running-totals",
        action="store_true",
        default=None,
        help="each count includes the earlier ones",
    )
    add(
        "--last-is-open",
        action="store_true",
        default=None,
        help="leave out the last time or period, which is still filling",
    )
    add("--missing", choices=rules, help="what a missing outcome is (default: error)")
    add(
        "--missing-values",
        nargs="*",
        metavar="TEXT",
        help="besides an empty cell (default: NA, NULL, a spreadsheet's errors and the like)",
    )
    add("--encoding", metavar="NAME", help="if it is not UTF-8, UTF-16 or Windows-1252")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    return of_records, add


def find_the_file(args: argparse.Namespace) -> None:
    """In `--success yes FILE` and `--where a=b FILE`, the last value is the file."""
    if args.file is None and args.where and "=" not in args.where[-1]:
        args.file = args.where.pop()
    if args.file is None and len(args.success or ()) > 1:
        args.file = args.success.pop()
    if args.file is None:
        raise ValueError("the following arguments are required: FILE")


def layout_settings(args: argparse.Namespace) -> dict[str, Any]:
    """Those that were given."""
    settings = given(args, *(name for name in YesNoLayout.__dataclass_fields__ if name != "where"))
    for text in args.where or ():
        column, equals, value = text.partition("=")
        if not (column and equals):
            raise ValueError(f"--where takes COL=VALUE, not {checks.shown(text)}")
        settings.setdefault("where", {}).setdefault(column, []).append(value)
    return settings


def success_of(args: argparse.Namespace) -> str | list[str] | None:
    """One value of --success as itself, and several as a list."""
    values: list[str] | None = args.success
    return values[0] if values is not None and len(values) == 1 else values
