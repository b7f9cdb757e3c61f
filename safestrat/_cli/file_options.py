"""The options that describe a file, which `analyze` and `monitor` share."""

import argparse
from collections.abc import Callable, Sequence
from typing import Any

from .._columns.spelling import MISSING_TEXTS

LAYOUT = ("group", "outcome", "stratum", "id", "count", "total", "counts")
FLAGS = ("non_events", "running_totals")

Add = Callable[..., object]


def add_options(
    parser: argparse.ArgumentParser, rules: Sequence[str], *, takes_lists: bool = False
) -> tuple[Add, Add]:
    """Returns the functions that add another option of records, and another of any layout."""
    several: dict[str, Any] = {"action": "extend", "nargs": "+"} if takes_lists else {}
    parser.add_argument(
        "file",
        metavar="FILE",
        help="text, a workbook, Parquet, SAS, Stata or SPSS; - for standard input",
    )
    add = of_records = parser.add_argument_group("a row for each person").add_argument
    add("--group", metavar="COL", help="the column that says control or treatment")
    add("--outcome", metavar="COL", help="the column with the binary outcome")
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
        help="the outcome that is counted, unless it is 1, yes or TRUE",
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
    add("--non-events", action="store_true", help="NA and NB hold failures, not totals")

    add = parser.add_argument_group("any layout").add_argument
    add(
        "--stratum",
        metavar="COL",
        help="a column of strata; repeat it for their combinations",
        **(several or {"action": "append"}),
    )
    add("--id", metavar="COL", help="a column whose repeats are an error")
    add("--running-totals", action="store_true", help="each count includes the earlier ones")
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
        help=f"besides an empty cell (default: {' '.join(MISSING_TEXTS)})",
    )
    add("--encoding", metavar="NAME", help="if it is not UTF-8, UTF-16 or Windows-1252")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    return of_records, add
