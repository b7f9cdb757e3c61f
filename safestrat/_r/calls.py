"""The one entry point that R calls. State stays in R, in the format of `save`."""

import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._base import checks
from .._base.checks import DataWarning
from .._base.wording import either, with_options
from .._design.design import design
from .._paper.analysis.analyze import analyze
from .._paper.blocks.blocks import origin_of
from .._report.steps_file import as_csv
from .._storage.files import load, save
from .._storage.format import KINDS, from_bytes, to_bytes
from .._study.protocol_file import read_protocol
from .._study.study import Study
from .._trial.trial import Trial
from . import results
from .arguments import blocks_from, frame_from, settings_from
from .wire import decode, encode, simplified


def call(name: str, arguments: Any) -> Any:
    """Returns the value or the error, and the warnings, for R to raise as its own conditions."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        try:
            reply: dict[str, Any] = {"value": _CALLS[name](**decode(arguments))}
        except (ValueError, TypeError, OSError, ImportError) as error:
            reply = {"error": _in_r_terms(str(error))}
    return encode({**reply, "warnings": [_in_r_terms(str(warning.message)) for warning in caught]})


def _in_r_terms(message: str) -> str:
    """R counts from 1, and its arguments are in camel case."""
    message = re.sub(r"^([\w ]+)\[(\d+)\]", lambda m: f"{m[1]}[{int(m[2]) + 1}]", message)
    message = with_options(message, lambda name: f"the option '{results.camel_case(name)}'")
    message = re.sub(
        r"^.* got an unexpected keyword argument '([\w.]+)'.*",
        lambda m: f"there is no argument '{results.camel_case(m[1])}'",
        message,
    )
    return re.sub(r"^[a-z]+(_[a-z]+)+\b", lambda m: results.camel_case(m[0]), message)


def _restored(state: Any) -> Any:
    """The object whose saved bytes an R result holds."""
    return from_bytes(bytes(state), "the result's state")


def _start(kind: Any, settings: Any, data: Any) -> dict[str, Any]:
    """The R result of a new procedure on these data."""
    return _fed(KINDS[simplified(kind)](**settings_from(settings)), data)


def _update(state: Any, data: Any) -> dict[str, Any]:
    """The R result of a saved procedure on these further data."""
    return _fed(_restored(state), data)


def _fed(procedure: Any, data: Any) -> dict[str, Any]:
    """The procedure's R result, after it has taken the data."""
    blocks, builder = blocks_from(data, procedure.strata, keeps_rest=True)
    result = _described(procedure.update(blocks), builder)
    origin = origin_of(blocks)
    if origin.control is not None and origin.treatment is not None:
        successes = map(str, checks.items(origin.success, "success"))
        event = "" if origin.success is None else f"{either(successes)} under "
        result["comparison"] = f"{event}{origin.treatment} against {origin.control}"
    if builder is None and origin_of(blocks).kind == "periods":
        result |= {"unused": blocks.unused, "remarks": blocks.remarks}
    return result


def _described(procedure: Any, builder: Any) -> dict[str, Any]:
    """The procedure's R result, with its saved state."""
    result = {**results.of_procedure(procedure), "state": to_bytes(procedure)}
    if builder is not None:
        result |= {"unused": builder.unused, "remarks": builder.remarks}
        result["builder"] = to_bytes(builder)
    return result


def _analyze(settings: Any, data: Any) -> dict[str, Any]:
    return results.of_report(analyze(blocks_from(data)[0], **settings_from(settings)))


def _design(settings: Any) -> dict[str, Any]:
    return results.of_design(design(**settings_from(settings)))


def _save(state: Any, file: Any) -> None:
    save(_restored(state), simplified(file))


def _load(file: Any, builder: Any = None) -> dict[str, Any]:
    """The R result for a saved file."""
    procedure, rest = load(simplified(file)), builder and load(simplified(builder))
    if isinstance(procedure, Trial | Study) and rest is None:
        return _of_trial(procedure)
    is_builder = [isinstance(each, KINDS["BlockBuilder"]) for each in (procedure, rest)]
    if is_builder != [False, rest is not None]:
        raise ValueError("file must hold a test or a sequence, and builderFile a builder")
    return _described(procedure, rest)


def _of_trial(trial: Any) -> dict[str, Any]:
    """The R result for a trial that has just been made or changed."""
    return {"text": repr(trial), "planned": trial.planned, "state": to_bytes(trial)}


def _trial(settings: Any) -> dict[str, Any]:
    return _of_trial(Trial(**settings_from(settings)))


def _study(settings: Any, goals: Any, guardrails: Any = None) -> dict[str, Any]:
    """The outcomes' names are the user's own, and stay as they are."""
    roles = {"goals": goals or {}, "guardrails": guardrails or {}}
    own: Any = {
        k: {name: settings_from(v) for name, v in each.items()} for k, each in roles.items()
    }
    return _of_trial(Study(**own, **settings_from(settings)))


def _data(given: dict[str, Any]) -> Any:
    return simplified(given.get("file")) or frame_from(given.get("frame") or {})


def _look(
    state: Any,
    options: Any,
    html: Any = None,
    sources: Any = None,
    steps: Any = None,
    mask: Any = None,
    **data: Any,
) -> dict[str, Any]:
    """The R result of a look, with the trial's new state."""
    trial, asked = _restored(state), settings_from(options)
    if sources:
        asked["sources"] = {name: _data(each) for name, each in sources.items()}
    look = trial.look(_data(data), **asked)
    if html is not None:
        page = look.to_html() if mask is None else look.to_html(simplified(mask))
        Path(simplified(html)).write_text(page, encoding="utf-8")
    if steps is not None:
        Path(simplified(steps)).write_text(as_csv(look.steps), encoding="utf-8")
    result = results.of_study(look) if isinstance(trial, Study) else results.of_look(look)
    return result | {"state": to_bytes(trial)}


def _replan(state: Any, outcomes: Any = None) -> dict[str, Any]:
    planned = _restored(state)
    if not hasattr(planned, "replan"):
        raise ValueError(f"a {type(planned).__name__} has no plan to change")
    return _of_trial(planned.replan(simplified(outcomes)))


_CALLS: dict[str, Callable[..., Any]] = {
    "start": _start,
    "update": _update,
    "analyze": _analyze,
    "design": _design,
    "trial": _trial,
    "study": _study,
    "protocol": lambda file: _of_trial(read_protocol(simplified(file))),
    "drop": lambda state, treatment: _of_trial(_restored(state).drop(simplified(treatment))),
    "look": _look,
    "replan": _replan,
    "save": _save,
    "load": _load,
}
