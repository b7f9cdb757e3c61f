"""The flags that come from each kind of outcome's own description."""

import argparse
from collections.abc import Iterable
from dataclasses import MISSING
from typing import Any

from .._endpoints.endpoint import Option
from .._endpoints.registry import DESCRIBED
from .options import flag_of, given

_TEXTS = {"COL", "FILE", "NAME", "WHEN"}


def add_group(parser: argparse.ArgumentParser, title: str, options: Iterable[Option]) -> None:
    add = parser.add_argument_group(title).add_argument
    for option in options:
        first = option.values[0].removesuffix("...")
        takes: dict[str, Any] = {"metavar": first, "type": str if first in _TEXTS else float}
        if len(option.values) > 1:
            takes |= {"metavar": option.values, "nargs": len(option.values)}
        elif first != option.values[0]:
            # Columns add up when their flag is repeated. Other values are replaced.
            takes |= {"nargs": "+", "action": "extend" if first == "COL" else None}
        add(flag_of(option.dest), help=option.help, **takes)


def add_options(parser: argparse.ArgumentParser) -> None:
    seen: set[Option] = set()
    for kind in DESCRIBED.values():
        new = [option for option in kind.options if option not in seen]
        add_group(parser, f"{kind.title}, instead of --outcome", new)
        seen.update(new)


def outcome_of(args: argparse.Namespace) -> dict[str, Any]:
    """The argument `outcome`, if any of these options was given."""
    asked = {
        kind: own
        for kind in DESCRIBED.values()
        if (own := [option for option in kind.options if given(args, option.dest)])
    }
    # An option that several kinds have goes to the one that has all the others too.
    for kind, own in reversed(list(asked.items())):
        if any(set(own) <= set(more) for other, more in asked.items() if other is not kind):
            del asked[kind]
    flags = [*map(flag_of, [*given(args, "outcome"), *(own[0].dest for own in asked.values())])]
    if len(flags) > 1:
        raise ValueError(f"{flags[0]} and {flags[1]} are for different kinds of outcome")
    if not asked:
        return {}
    ((kind, own),) = asked.items()
    for option in kind.options:
        if (
            option not in own
            and kind.outcome_type.__dataclass_fields__[option.name].default is MISSING
        ):
            raise ValueError(f"{flags[0]} needs {flag_of(option.dest)}")
    return {"outcome": kind.outcome_type(**{o.name: getattr(args, o.dest) for o in own})}
