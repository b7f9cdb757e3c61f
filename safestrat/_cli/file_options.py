"""The options that describe a file, which `analyze` and `monitor` share."""

import argparse
from collections.abc import Sequence
from typing import Any

from .._endpoints.binary.layout import YesNoLayout
from .._input import repeats
from .options import Add, Flag, add_section, given, named_text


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
    of_records = add_section(
        parser,
        "a row for each person",
        Flag("--group COL", "the column that says control or treatment"),
        Flag("--outcome COL", "the column with a yes/no outcome"),
        Flag("--control VALUE", "the control group's value"),
        Flag(
            "--treatment VALUE", "the treatment group's value; other groups are dropped", **several
        ),
        Flag("--success VALUE...", "the outcomes that are counted, unless that is 1, yes or TRUE"),
        Flag(
            "--repeats",
            "for rows with one --id: keep the first, count a success in any, or add them up",
            choices=repeats.RULES,
        ),
    )
    add_section(
        parser,
        "a row for several people of one group, with the options above",
        Flag("--count COL", "each row stands for this many people"),
        Flag("--total COL", "--outcome holds the successes out of this many"),
    )
    add_section(
        parser,
        "a row for each table",
        Flag("--counts YA NA YB NB", "the columns of successes and totals, control first"),
        Flag("--non-events", "NA and NB hold failures, not totals"),
    )
    repeated = several or {"action": "append"}
    of_any = add_section(
        parser,
        "any layout",
        Flag("--stratum COL", "a column of strata; repeat it for their combinations", **repeated),
        Flag("--id COL", "the column that tells people apart"),
        Flag(
            "--where COL=VALUE...",
            "keep only these rows; name a column again for any of several values",
            action="extend",
        ),
        Flag("--running-totals", "each count includes the earlier ones"),
        Flag("--last-is-open", "leave out the last time or period, which is still filling"),
        Flag("--missing", "what a missing outcome is (default: error)", choices=rules),
        Flag(
            "--missing-values TEXT",
            "besides an empty field (default: NA, NULL, a spreadsheet's errors and the like)",
            nargs="*",
        ),
        Flag("--encoding NAME", "if it is not UTF-8, UTF-16 or Windows-1252"),
        Flag("--sheet NAME", "the sheet of a workbook"),
    )
    return of_records, of_any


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
        column, value = named_text(text, "--where", "COL=VALUE")
        settings.setdefault("where", {}).setdefault(column, []).append(value)
    return settings


def success_of(args: argparse.Namespace) -> str | list[str] | None:
    """One value of --success as itself, and several as a list."""
    values: list[str] | None = args.success
    return values[0] if values is not None and len(values) == 1 else values
