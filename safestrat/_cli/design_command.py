"""safestrat design"""

import argparse
import inspect
from collections.abc import Iterator
from contextlib import contextmanager

from .._base.wording import either
from .._design.design import design
from .._endpoints.registry import BY_EFFECT, ENDPOINTS
from .._input.sources import reader
from .._input.sources.request import Request
from .._paper.planning.design_result import Design
from . import options
from .outcome_options import add_group

HELP = "from two of effect size, power and size, find the third"
USAGE = """
  %(prog)s --planned [--effect-size X] [--power P] [--outcomes N] [options]
  %(prog)s [--effect-size X] [--power P] [--blocks N] [options]"""


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("give two of these").add_argument
    add("--effect-size", type=float, metavar="X", help="the effect to detect, such as 0.2")
    add("--power", type=float, metavar="P", help="the chance to detect it, such as 0.8")
    add("--blocks", type=int, metavar="N", help="the most blocks that will be collected")
    add("--outcomes", type=int, metavar="N", help="with --planned: the size in people instead")

    add = parser.add_argument_group("a planned trial, for safestrat monitor").add_argument
    add(
        "--planned",
        action="store_true",
        help="plan for that, which needs the fewest people; give a size as --outcomes",
    )
    add(
        "--allocation",
        type=float,
        metavar="SHARE",
        help="the share who are treated (default: equal groups)",
    )
    add(
        "--treatments",
        type=int,
        metavar="M",
        help="how many are compared with the control (default: 1)",
    )
    add(
        "--permuted-block",
        type=int,
        metavar="N",
        help="randomise in blocks of N within strata (default: simple)",
    )
    add("--looks", type=int, metavar="N", help="records come at N times (default: one by one)")

    add = parser.add_argument_group("the trial").add_argument
    add(
        "--effect",
        choices=list(BY_EFFECT),
        help="the effect size's scale (default: risk_difference)",
    )
    add(
        "--n-strata",
        type=int,
        metavar="K",
        help="the number of strata, if --control-rate does not tell",
    )
    add(
        "--shares",
        type=float,
        nargs="+",
        metavar="W",
        help="each stratum's share of the blocks (default: equal)",
    )
    add("--na", type=int, nargs="+", metavar="N", help="control outcomes in a block (default: 1)")
    add("--nb", type=int, nargs="+", metavar="N", help="treatment outcomes in a block (default: 1)")

    for kind in ENDPOINTS:
        add_group(parser, f"for {kind.title}: --effect {either(kind.effects)}", kind.design_options)

    add_method = options.add_shared(parser)
    add_method("--restricted", action="store_true", help="bet on the effect size itself")
    add_method(
        "--null",
        type=float,
        metavar="X",
        help="a margin: a risk difference, or with --planned on the scale of --effect",
    )

    add = parser.add_argument_group("the simulation").add_argument
    add("--trials", type=int, metavar="N", help="for each control rate (default: 1000)")
    add("--max-blocks", type=int, metavar="N", help="give up beyond this (default: 1000000)")
    add("--rng", type=int, metavar="SEED", help="(default: 0)")


@contextmanager
def run(args: argparse.Namespace) -> Iterator[Design]:
    """Yields the design that the flags ask for."""
    lists = options.given(args, "control_rate", "shares", "na", "nb")
    settings = options.given(args, *inspect.signature(design).parameters)
    settings |= {name: values[0] for name, values in lists.items() if len(values) == 1}
    if args.pilot is not None:
        path, name = args.pilot
        request = Request([name], [name], lambda _: True, sizes=[name])
        settings["pilot"] = reader.read(path, request).columns[name]
    yield design(**settings | options.shared_settings(args))
