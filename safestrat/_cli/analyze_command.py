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
from .options import Flag, add_flags, labelled_number, number_or_labelled
from .source import Source

HELP = "the paper's procedures: single strata, the smallest and largest effect, and a mean"
USAGE = """
  %(prog)s FILE --group COL --outcome COL --control VALUE [--stratum COL] [options]
  %(prog)s FILE --counts YA NA YB NB [--stratum COL] [options]"""


def add_options(parser: argparse.ArgumentParser) -> None:
    of_records, of_any = file_options.add_options(parser, MISSING_RULES)
    size = "records in a block (default: 1), or STRATUM=N for each"
    add_flags(
        of_records,
        Flag("--na N...", f"control {size}", number_or_labelled),
        Flag("--nb N...", f"treatment {size}", number_or_labelled),
        Flag("--period COL", "tabulate by this day, month or the like; row order is then free"),
    )
    add_flags(of_any, Flag("--order-by COL", "sort the rows by this number or date first"))
    add_flags(
        options.add_shared(parser),
        Flag("--test", "auto takes the conditional test for whole tables", choices=TESTS),
        Flag("--null D", "the risk difference under the null (default: 0)", float),
        Flag(
            "--effect",
            "the effects' scale (default: risk_difference; for whole tables, odds_ratio)",
            choices=list(EFFECTS),
        ),
        Flag("--strata STRATUM...", "all the strata, including any still to come"),
        Flag("--simultaneous", "make the strata's intervals hold together"),
        Flag(
            "--side", "the bounds of the smallest and largest effect (default: both)", choices=SIDES
        ),
        Flag("--weights STRATUM=W...", "population shares, for the mean effect", labelled_number),
        Flag("--method", "for the mean effect (default: both)", choices=list(METHODS)),
        Flag("--prior-scale SD", "of the conditional test's prior (default: 1)", float),
        Flag("--cells N", "the intervals' resolution (default: 256)", int),
    )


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
