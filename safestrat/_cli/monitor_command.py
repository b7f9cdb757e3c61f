"""safestrat monitor"""

import argparse
import inspect
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from .._base import checks
from .._endpoints.registry import ENDPOINTS
from .._storage.files import load, saving
from .._storage.format import to_bytes
from .._storage.locking import alone_with
from .._trial.look import Look
from .._trial.trial import Trial, differences, leaves_the_last_open, settings_of
from . import file_options, options, outcome_options

HELP = "follow a trial or an A/B test: give it the whole export at every look"
USAGE = """
  %(prog)s FILE --group COL --outcome COL --control VALUE [--time COL] [--planned N] [options]
  %(prog)s FILE --counts YA NA YB NB [--stratum COL] [options]
  %(prog)s FILE --group COL --control VALUE <the options of another kind of outcome> [options]
  %(prog)s FILE --state FILE"""
# A trial that is described from the start has one of these.
_DESCRIBING = {"group", "counts", "outcome"}


def add_options(parser: argparse.ArgumentParser) -> None:
    rules = [*dict.fromkeys(rule for kind in ENDPOINTS for rule in kind.layout.rules)]
    _, of_any = file_options.add_options(parser, rules, takes_lists=True)
    of_any("--time", metavar="COL", help="the date or number at which each entered")
    of_any(
        "--no-last-is-open",
        dest="last_is_open",
        action="store_false",
        default=None,
        help="take the last time too; --state remembers either choice",
    )
    of_any("--cluster", metavar="COL", help="the units that were randomised, such as clinics")
    of_any(
        "--conflicts",
        choices=("error", "drop"),
        help="for a summed cluster or person that is in two groups or strata (default: error)",
    )
    of_any("--cutoff", metavar="TIME", help="ignore whatever came after this date or number")
    outcome_options.add_options(parser)
    add = parser.add_argument_group("the trial").add_argument
    add(
        "--planned",
        type=float,
        metavar="N",
        help="the most people, or events, in all groups together",
    )
    add("--planned-looks", type=int, metavar="K", help="or the looks, if outcomes keep growing")
    add("--look", type=int, dest="number", metavar="K", help="which one this is, without --state")
    add("--approximate", action="store_true", default=None, help="use the normal approximation")
    options.add_test(add)
    add(
        "--effect",
        choices=list(dict.fromkeys(effect for kind in ENDPOINTS for effect in kind.effects)),
        help="the scale of the test and the interval (default for yes or no: odds_ratio)",
    )
    add("--null", type=float, metavar="X", help="a margin on that scale (default: no effect)")
    options.add_allocation(
        add, "the treated share, or GROUP=SHARE for each; a look warns if the data contradict it"
    )
    add("--state", metavar="FILE", help="keep the trial here between looks; needed without --time")
    add("--replan", type=float, metavar="N", help="change the plan of the trial in --state")
    add("--final", action="store_true", help="the trial ends with these records, short of its plan")
    add("--revised", action="store_true", help="earlier records were corrected: work it out afresh")
    add_output = options.add_output(parser)
    add_output("--html", metavar="FILE", help="write the report as one web page, for a committee")


@contextmanager
def run(args: argparse.Namespace) -> Iterator[Look]:
    """The trial is saved last, so that a look which fails or cannot be shown changes nothing."""
    file_options.find_the_file(args)
    if args.html is not None:
        others = {Path(path).resolve() for path in (args.file, args.state, args.plot) if path}
        if Path(args.html).resolve() in others:
            raise ValueError(f"--html would overwrite {args.html}; name a file of its own")
    if args.state is None:
        yield _look(_trial(args), args)
        return
    with alone_with(args.state):
        trial = _trial(args)
        before = to_bytes(trial) if Path(args.state).exists() else None
        look = _look(trial, args)
        # A look that changes nothing needs no right to write.
        with nullcontext() if to_bytes(trial) == before else saving(trial, args.state):
            yield look


def _look(trial: Trial, args: argparse.Namespace) -> Look:
    """Changes the plan if that is asked for, takes the look, and writes its page."""
    if args.replan is not None:
        trial.replan(args.replan)
    # No more records come for the last time of a trial that has ended.
    remembered: dict[str, Any] = {"last_is_open": leaves_the_last_open(trial) and not args.final}
    asked = options.given(
        args, "last_is_open", "encoding", "sheet", "final", "revised", "cutoff", "number"
    )
    look = trial.look(args.file, **remembered | asked)
    if args.html is not None:
        Path(args.html).write_text(look.to_html(), encoding="utf-8")
    return look


def _trial(args: argparse.Namespace) -> Trial:
    """The saved trial, whose settings the flags must agree with; or else a new one."""
    settings = options.given(args, *inspect.signature(Trial).parameters)
    settings |= file_options.layout_settings(args) | outcome_options.outcome_of(args)
    if args.success is not None:
        settings["success"] = file_options.success_of(args)
    if args.allocation is not None:
        settings["allocation"] = options.one_or_labelled(args.allocation, "--allocation")
    if args.state is None or not Path(args.state).exists():
        options.refuse(args, ("replan",), "needs a trial that --state has saved")
        if args.state is not None and not settings.keys() & _DESCRIBING:
            raise ValueError(f"there is no {args.state}; to start a trial there, name its columns")
        return Trial(**settings)
    saved = load(args.state)
    if not isinstance(saved, Trial):
        raise ValueError(f"{args.state} holds a {type(saved).__name__}, not a Trial")
    if settings and not settings.keys() & _DESCRIBING:
        settings = settings_of(saved) | settings
    if differ := settings and differences(saved, Trial(**settings)):
        listing = "; ".join(
            f"{options.flag_of(name)} was {_shown(old)} and is now {_shown(new)}"
            for name, (old, new) in differ.items()
        )
        raise ValueError(
            f"the options differ from those saved in {args.state}: {listing}. Give the same "
            "ones, or "
            "none but --state"
            + (
                "; to change the plan, add --replan N"
                if "planned" in differ and saved.planned
                else ""
            )
            + ". Other settings make another trial, which needs a new state file"
        )
    return saved


def _shown(value: Any) -> str:
    """A setting, as an error quotes it."""
    if value is None or value is False:
        return "not given"
    return checks.listed(value) if isinstance(value, tuple) else checks.shown(value)
