"""The trial or the study that the flags of `monitor` describe, or that --state has saved."""

import argparse
import inspect
from pathlib import Path
from typing import Any

from .._base import checks
from .._storage.files import load
from .._study.protocol_file import read_protocol
from .._study.study import Study, changes_of
from .._trial.settings import changes
from .._trial.trial import Trial, parts_of
from . import file_options, options, outcome_options

# A trial that is described from the start has one of these.
_DESCRIBING = {"group", "counts", "outcome"}


def to_monitor(args: argparse.Namespace) -> Any:
    """A saved one must agree with the flags, or with the protocol."""
    settings = _settings(args)
    if args.protocol is not None and settings:
        raise ValueError(
            f"{options.flag_of(min(settings))} does not go with --protocol: that has the settings"
        )
    wanted = None if args.protocol is None else read_protocol(args.protocol)
    if args.state is None or not Path(args.state).exists():
        options.refuse(args, ("replan",), "needs a trial that --state has saved")
        if isinstance(wanted, Study):
            options.refuse(
                args, ("drop",), "needs a study that --state has saved, with what it had won"
            )
        if args.state is not None and not (wanted or settings.keys() & _DESCRIBING):
            raise ValueError(f"there is no {args.state}; to start a trial there, name its columns")
        return wanted or Trial(**settings)
    saved = load(args.state)
    if settings and isinstance(saved, Trial):
        is_whole = settings.keys() & _DESCRIBING
        wanted = Trial(**({} if is_whole else parts_of(saved)[0].settings()) | settings)
    kind = Study if isinstance(wanted or saved, Study) and not settings else Trial
    if not isinstance(saved, kind):
        raise ValueError(f"{args.state} holds a {type(saved).__name__}, not a {kind.__name__}")
    if wanted is not None:
        _refuse_changes(saved, wanted, args)
    return saved


def _settings(args: argparse.Namespace) -> dict[str, Any]:
    settings = options.given(args, *inspect.signature(Trial).parameters)
    settings |= file_options.layout_settings(args) | outcome_options.outcome_of(args)
    if args.success is not None:
        settings["success"] = file_options.success_of(args)
    if args.allocation is not None:
        settings["allocation"] = options.one_or_labelled(args.allocation, "--allocation")
    return settings


def _refuse_changes(saved: Any, wanted: Any, args: argparse.Namespace) -> None:
    if isinstance(saved, Study):
        differ = changes_of(saved, wanted)
    else:
        differ = changes(*parts_of(saved), parts_of(wanted)[0])
    if not differ:
        return
    listing = "; ".join(
        f"{name if args.protocol else options.flag_of(name)} was {_shown(old)} and is now "
        + _shown(new)
        for name, (old, new) in differ.items()
    )
    what = "the protocol's settings" if args.protocol else "the options"
    has_plan = any(
        name.rpartition(".")[2] == "planned" and old for name, (old, _) in differ.items()
    )
    raise ValueError(
        f"{what} differ from those saved in {args.state}: {listing}. Give the same ones, or none "
        f"but --state{'; to change the plan, add --replan N' * has_plan}. Other settings make "
        "another trial, which needs a new state file"
    )


def _shown(value: Any) -> str:
    """A setting, as an error quotes it."""
    if value is None or value is False:
        return "not given"
    return checks.listed(value) if isinstance(value, tuple) else checks.shown(value)
