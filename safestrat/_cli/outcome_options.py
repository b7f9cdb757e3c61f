"""The options of `monitor` that describe an outcome other than yes or no."""

import argparse
from typing import Any

from .._endpoints.registry import OUTCOMES
from .options import flag_of, given

# For each kind: its arguments, by the options that give them.
_ARGUMENTS = {
    "TimeToEvent": {name: name for name in ("duration", "end", "event", "censored", "unit")},
    "Events": {"events": "events", "exposure": "exposure"},
    "Numeric": {"numeric": "column", "covariates": "covariates", "bounds": "bounds"},
}


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("a time to an event, instead of --outcome").add_argument
    add("--duration", metavar="COL", help="the time from entry to the event or to censoring")
    add("--end", metavar="COL", help="or the date of that")
    add("--event", metavar="COL", help="the column that marks events; --success may name them")
    add("--censored", metavar="COL", help="or one that is positive if censored, as CDISC's CNSR")
    add(
        "--unit",
        metavar="UNIT",
        help="seconds, minutes, hours, days, weeks, months or years (default: days)",
    )

    add = parser.add_argument_group("counts of events, instead of --outcome").add_argument
    add("--events", metavar="COL", help="the events; it needs --exposure or --allocation")
    add("--exposure", metavar="COL", help="the time at risk in which they happened")

    add = parser.add_argument_group("a number for each person, instead of --outcome").add_argument
    add("--numeric", metavar="COL", help="the column of the numbers")
    add(
        "--covariates",
        metavar="COL",
        nargs="+",
        action="extend",
        help="columns that were known before randomisation",
    )
    add(
        "--bounds",
        type=float,
        nargs=2,
        metavar=("LOW", "HIGH"),
        help="cut the numbers to these, for an interval that is exact for the means",
    )


def outcome_of(args: argparse.Namespace) -> dict[str, Any]:
    """The argument `outcome`, if any of these options was given."""
    asked = {kind: values for kind, names in _ARGUMENTS.items() if (values := given(args, *names))}
    flags = [
        flag_of(next(iter(values)))
        for values in (given(args, "outcome"), *asked.values())
        if values
    ]
    if len(flags) > 1:
        raise ValueError(f"{flags[0]} and {flags[1]} are for different kinds of outcome")
    if asked:
        ((kind, values),) = asked.items()
        first = next(iter(_ARGUMENTS[kind]))
        if first not in values and "end" not in values:
            raise ValueError(f"{flags[0]} needs {flag_of(first)}")
        return {"outcome": OUTCOMES[kind](**{_ARGUMENTS[kind][k]: v for k, v in values.items()})}
    return {}
