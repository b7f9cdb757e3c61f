"""safestrat monitor"""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from .._endpoints.registry import ENDPOINTS
from .._report.steps_file import as_csv
from .._storage.files import saving
from .._storage.format import to_bytes
from .._storage.locking import alone_with
from .._study.look import StudyLook
from .._study.study import Study, outcomes_of
from .._trial.look import Look
from .._trial.trial import parts_of
from . import file_options, options, outcome_options
from .resuming import to_monitor

HELP = "follow a trial or an A/B test: give it the whole export at every look"
USAGE = """
  %(prog)s FILE --group COL --outcome COL --control VALUE [--time COL] [--planned N] [options]
  %(prog)s FILE --counts YA NA YB NB [--stratum COL] [options]
  %(prog)s FILE --group COL --control VALUE <the options of another kind of outcome> [options]
  %(prog)s FILE --protocol FILE [--state FILE | --look K] [--exit-code]
  %(prog)s FILE --state FILE"""
EXIT_CODES = {"continue": 0, "success": 10, "harm": 11, "futile": 12, "ended": 13, "doubt": 14}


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
    add(
        "--look",
        type=int,
        dest="number",
        metavar="K",
        help="which of those looks this is",
    )
    add("--approximate", action="store_true", default=None, help="use the normal approximation")
    add(
        "--reserve", type=float, metavar="SHARE", help="of alpha, for after the plan (default: 0.1)"
    )
    add("--title", metavar="TEXT", help="what reports call the trial")
    add("--outcome-name", metavar="TEXT", help="and its outcome, such as death")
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
    add(
        "--protocol",
        metavar="FILE",
        help="take a trial's or a study's settings from this TOML file",
    )
    add(
        "--source",
        action="append",
        metavar="NAME=FILE",
        help="other data for one of a study's outcomes",
    )
    add("--state", metavar="FILE", help="keep the trial here between looks; needed without --time")
    add(
        "--replan",
        type=options.number_or_labelled,
        action="append",
        metavar="N",
        help="change the plan of the trial in --state; NAME=N for one of a study's outcomes",
    )
    add("--drop", action="append", metavar="VALUE", help="this treatment gets no more people")
    add("--final", action="store_true", help="the trial ends with these records, short of its plan")
    add("--revised", action="store_true", help="earlier records were corrected: work it out afresh")
    add_output = options.add_output(parser)
    add_output("--html", metavar="FILE", help="write the report as one web page, for a committee")
    add_output("--mask", metavar="VALUE", help="on that page, call this arm A and the other B")
    add_output("--steps", metavar="FILE", help="write each bet as CSV, for an independent check")
    codes = ", ".join(f"{code} {decision}" for decision, code in EXIT_CODES.items())
    add_output("--exit-code", action="store_true", help=f"exit with the decision: {codes}")


@contextmanager
def run(args: argparse.Namespace) -> Iterator[Look | StudyLook]:
    """The trial is saved last, so that a look which fails or cannot be shown changes nothing."""
    file_options.find_the_file(args)
    sources = dict(options.named_text(each, "--source", "NAME=FILE") for each in args.source or ())
    taken = [args.file, args.state, args.plot, args.protocol, *sources.values()]
    for name, target in options.given(args, "html", "steps").items():
        if Path(target).resolve() in {Path(path).resolve() for path in taken if path}:
            raise ValueError(f"--{name} would overwrite {target}; name a file of its own")
        taken.append(target)
    if args.html is None:
        options.refuse(args, ("mask",), "needs --html")
    if args.state is None:
        yield _look(to_monitor(args), args, sources)
        return
    with alone_with(args.state):
        trial = to_monitor(args)
        before = to_bytes(trial) if Path(args.state).exists() else None
        look = _look(trial, args, sources)
        # A look that changes nothing needs no right to write.
        with nullcontext() if to_bytes(trial) == before else saving(trial, args.state):
            yield look


def _look(trial: Any, args: argparse.Namespace, sources: dict[str, str]) -> Any:
    """Makes the changes that are asked for, takes the look, and writes its files."""
    asked = options.given(
        args, "last_is_open", "encoding", "sheet", "final", "revised", "cutoff", "number"
    )
    if isinstance(trial, Study):
        options.refuse(args, ("plot", "mask"), "is for a trial of one outcome")
        asked["sources"], state = sources, next(iter(outcomes_of(trial)[0].values())).state
    else:
        options.refuse(args, ("source",), "needs a study")
        state = parts_of(trial)[1]
    for name, size in args.replan or ():
        trial.replan(size if name is None else {name: size})
    for treatment in args.drop or ():
        trial.drop(treatment)
    # No more records come for the last time of a trial that has ended.
    look = trial.look(args.file, **{"last_is_open": state.last_is_open and not args.final} | asked)
    if args.html is not None:
        Path(args.html).write_text(look.to_html(**options.given(args, "mask")), encoding="utf-8")
    if args.steps is not None:
        Path(args.steps).write_text(as_csv(look.steps), encoding="utf-8")
    return look


def exit_code(found: dict[str, Any]) -> int:
    """From the JSON. A trial does not know which side is better, so any rejection is a success."""
    if found["guarantee_in_doubt"]:
        return EXIT_CODES["doubt"]
    if "decision" in found:
        return EXIT_CODES[found["decision"]]
    if found["rejected"] or found["plan_has_ended"]:
        return EXIT_CODES["success" if found["rejected"] else "ended"]
    outlooks = [each["outlook"] for each in found["comparisons"] if not each["dropped"]]
    return EXIT_CODES["futile" if all(each and each["futile"] for each in outlooks) else "continue"]
