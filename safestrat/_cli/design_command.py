"""safestrat design"""

import argparse
import inspect
from collections.abc import Iterator
from contextlib import contextmanager

from .._base.wording import either
from .._design.design import OF_ANY_TRIAL, design
from .._endpoints.registry import BY_EFFECT, ENDPOINTS
from .._input.sources import reader
from .._paper.planning.design_result import Design
from . import options
from .options import Flag, add_flags, add_section
from .outcome_options import add_group

HELP = "from two of effect size, power and size, find the third"
USAGE = """
  %(prog)s --planned [--effect-size X] [--power P] [--outcomes N] [options]
  %(prog)s [--effect-size X] [--power P] [--blocks N] [options]
  %(prog)s --protocol FILE"""


def add_options(parser: argparse.ArgumentParser) -> None:
    add_section(
        parser,
        "give two of these",
        Flag("--effect-size X", "the effect to detect, such as 0.2", float),
        Flag("--power P", "the chance to detect it, such as 0.8", float),
        Flag("--blocks N", "the most blocks that will be collected", int),
        Flag("--outcomes N", "with --planned: the size in people instead", int),
    )
    add_section(
        parser,
        "a planned trial, for safestrat monitor",
        Flag(
            "--planned", "plan for that, which needs the fewest people; give a size as --outcomes"
        ),
        Flag("--protocol FILE", "or design the trial or the study in this TOML file"),
        Flag("--reserve SHARE", "of alpha, kept for after the plan (default: 0.1)", float),
        Flag("--allocation SHARE", "the share who are treated (default: equal groups)", float),
        Flag("--treatments M", "how many are compared with the control (default: 1)", int),
        Flag("--permuted-block N", "randomise in blocks of N within strata (default: simple)", int),
        Flag("--looks N", "records come at N times (default: one by one)", int),
    )
    add_section(
        parser,
        "the trial",
        Flag(
            "--effect",
            "the effect size's scale (default: risk_difference)",
            choices=list(BY_EFFECT),
        ),
        Flag("--n-strata K", "the number of strata, if --control-rate does not tell", int),
        Flag("--shares W...", "each stratum's share of the blocks (default: equal)", float),
        Flag("--na N...", "control outcomes in a block (default: 1)", int),
        Flag("--nb N...", "treatment outcomes in a block (default: 1)", int),
    )
    add_group(parser, "with --planned, for any outcome", OF_ANY_TRIAL)
    for kind in ENDPOINTS:
        add_group(parser, f"for {kind.title}: --effect {either(kind.effects)}", kind.design_options)
    add_flags(
        options.add_shared(parser),
        Flag("--restricted", "bet on the effect size itself"),
        Flag(
            "--null X",
            "a margin: a risk difference, or with --planned on the scale of --effect",
            float,
        ),
    )
    add_section(
        parser,
        "the simulation",
        Flag("--trials N", "for each control rate (default: 1000)", int),
        Flag("--max-blocks N", "give up beyond this (default: 1000000)", int),
        Flag("--rng SEED", "(default: 0)", int),
    )


@contextmanager
def run(args: argparse.Namespace) -> Iterator[Design]:
    """Yields the design that the flags ask for."""
    lists = options.given(args, "control_rate", "shares", "na", "nb")
    settings = options.given(args, *inspect.signature(design).parameters)
    settings |= {name: values[0] for name, values in lists.items() if len(values) == 1}
    if args.pilot is not None:
        settings["pilot"] = reader.read_column(*args.pilot)
    if args.protocol is not None:
        options.refuse(args, ("plot",), "does not go with --protocol")
    yield design(**settings | options.shared_settings(args))
