"""safestrat analyze"""

import argparse

from .._procedures.extreme_cs import SIDES
from .._procedures.mean_cs import METHODS
from .._report.analyze import TESTS, analyze
from .._report.report import Report
from .._settings.grid import SCALES
from . import file_options, options
from .source import Source

HELP = "test and estimate from a file of records or of tables"
USAGE = """
  %(prog)s FILE --group COL --outcome COL --control VALUE [--stratum COL] [options]
  %(prog)s FILE --counts YA NA YB NB [--stratum COL] [options]"""


def add_options(parser: argparse.ArgumentParser) -> None:
    file_options.add_options(parser)
    add = options.add_shared(parser)
    add("--test", choices=TESTS, help="auto takes the conditional test for whole tables")
    add("--null", type=float, metavar="D", help="the risk difference under the null (default: 0)")
    add("--effect", choices=list(SCALES), help="the intervals' scale (default: risk_difference)")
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


def run(args: argparse.Namespace) -> Report:
    settings = options.shared_settings(args)
    if args.weights is None:
        options.refuse(args, ("method",), "needs --weights")
    source = Source(args)
    return analyze(
        source.blocks,
        args.weights and source.by_stratum(args.weights, "--weights"),
        strata=args.strata and [source.stratum(text) for text in args.strata],
        history=args.plot is not None,
        **options.given(
            args, "test", "null", "effect", "simultaneous", "side", "method", "prior_scale", "cells"
        ),
        **settings,
    )
