"""safestrat analyze"""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager

from .._endpoints.binary.effects import EFFECTS
from .._input.coding import MISSING_RULES
from .._paper.analysis.analyze import TESTS, analyze
from .._paper.analysis.report import Report
from .._paper.procedures.extreme_cs import SIDES
from .._paper.procedures.mean_cs import METHODS
from . import file_options, options
from .source import Source

HELP = "the paper's procedures: single strata, the smallest and largest effect, and a mean"
USAGE = """
  %(prog)s FILE --group COL --outcome COL --control VALUE [--stratum COL] [options]
  %(prog)s FILE --counts YA NA YB NB [--stratum COL] [options]"""


def add_options(parser: argparse.ArgumentParser) -> None:
    of_records, of_any = file_options.add_options(parser, MISSING_RULES)
    for name, group in (("--na", "control"), ("--nb", "treatment")):
        of_records(
            name,
            type=options.number_or_labelled,
            nargs="+",
            metavar="N",
            help=f"{group} records in a block (default: 1), or STRATUM=N for each",
        )
    of_records(
        "--period",
        metavar="COL",
        help="tabulate by this day, month or the like; row order is then free",
    )
    of_any("--order-by", metavar="COL", help="sort the rows by this number or date first")
    add = options.add_shared(parser)
    add("--test", choices=TESTS, help="auto takes the conditional test for whole tables")
    add("--null", type=float, metavar="D", help="the risk difference under the null (default: 0)")
    add(
        "--effect",
        choices=list(EFFECTS),
        help="the effects' scale (default: risk_difference; for whole tables, odds_ratio)",
    )
    add(
        "--strata", nargs="+", metavar="STRATUM", help="all the strata, including any still to come"
    )
    add("--simultaneous", action="store_true", help="make the strata's intervals hold together")
    add(
        "--side",
        choices=SIDES,
        help="the bounds of the smallest and largest effect (default: both)",
    )
    add(
        "--weights",
        type=options.labelled_number,
        nargs="+",
        metavar="STRATUM=W",
        help="population shares, for the mean effect",
    )
    add("--method", choices=list(METHODS), help="for the mean effect (default: both)")
    add(
        "--prior-scale",
        type=float,
        metavar="SD",
        help="of the conditional test's prior (default: 1)",
    )
    add("--cells", type=int, metavar="N", help="the intervals' resolution (default: 256)")


@contextmanager
def run(args: argparse.Namespace) -> Iterator[Report]:
    """Yields the report that the flags ask for."""
    settings = options.shared_settings(args)
    if args.weights is None:
        options.refuse(args, ("method",), "needs --weights")
    source = Source(args)
    yield analyze(
        source.blocks,
        args.weights and source.by_stratum(args.weights, "--weights"),
        strata=args.strata and [source.stratum(text) for text in args.strata],
        history=args.plot is not None,
        **options.given(
            args, "test", "null", "effect", "simultaneous", "side", "method", "prior_scale", "cells"
        ),
        **settings,
    )
