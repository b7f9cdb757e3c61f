"""The file format, which docs/saving.md describes."""

import hashlib
import json
import re
import sys
from typing import Any, TypeAlias, get_args

import numpy as np

from .._base import checks
from .._base.stateful import Snapshot
from .._paper.blocks.builder import BlockBuilder
from .._paper.procedures.extreme_cs import MaxCS, MinCS
from .._paper.procedures.mean_cs import MeanCS
from .._paper.procedures.overall_cs import OverallCS
from .._paper.procedures.safe_cmh import SafeCMH
from .._paper.procedures.safe_heterogeneity import SafeHeterogeneity
from .._paper.procedures.safe_test import SafeTest
from .._paper.procedures.stratum_cs import StratumCS
from .._study.study import Study
from .._trial.trial import Trial
from .values import decode_all, encode_all

VERSION = 4
MAGIC = b"safestrat "

_InFormat1: TypeAlias = SafeTest | SafeCMH | StratumCS | MinCS | MaxCS | MeanCS | BlockBuilder
Saveable: TypeAlias = _InFormat1 | OverallCS | SafeHeterogeneity | Trial | Study
KINDS: dict[str, type[Saveable]] = {kind.__name__: kind for kind in get_args(Saveable)}


def to_bytes(obj: object) -> bytes:
    """The content of a saved file, in the oldest format that holds the object."""
    kind = next((name for name, kind in KINDS.items() if isinstance(obj, kind)), None)
    if kind is None:
        raise TypeError(f"only a {', '.join(KINDS)} can be saved, not {checks.shown(obj)}")
    snapshot: Any = obj.__getstate__()
    header = {
        "kind": kind,
        "settings": encode_all(snapshot.settings),
        "learned": encode_all(snapshot.learned),
        "arrays": [[name, len(data) // 8] for name, data in snapshot.buffers.items()],
    }
    parts = [json.dumps(header, allow_nan=False).encode() + b"\n"]
    parts += [_little_endian(data) for data in snapshot.buffers.values()]
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part)
    version = _oldest_format(obj, snapshot.settings)
    return b"".join([MAGIC + f"{version} {digest.hexdigest()}\n".encode(), *parts])


def _oldest_format(obj: object, settings: dict[str, Any]) -> int:
    """The oldest that holds it, so that colleagues who have not upgraded can open it."""
    if isinstance(obj, Trial | Study):
        return 4
    if isinstance(settings.get("success"), tuple):
        return 3
    return 1 if isinstance(obj, _InFormat1) and "planned" not in settings else 2


def from_bytes(content: bytes, name: str) -> Saveable:
    """The saved object, or a ValueError that calls the content by this name."""
    first, _, body = content.partition(b"\n")
    match = re.fullmatch(MAGIC + rb"(\d{1,9}) (.*)", first)
    if match is None:
        raise ValueError(f"{name} is not a file saved by safestrat, or its start is damaged")
    if int(match[1]) > VERSION:
        raise ValueError(
            f"{name} has format {int(match[1])}, which is newer than this safestrat's {VERSION}: "
            "upgrade safestrat to open it"
        )
    if int(match[1]) < 1 or match[2] != hashlib.sha256(body).hexdigest().encode():
        raise ValueError(f"{name} is truncated or has been altered: its checksum does not match")
    try:
        return _rebuild(body)
    except (
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        raise ValueError(f"{name} has been altered: {error}") from error


def _rebuild(body: bytes) -> Saveable:
    """The object, from all that follows the first line."""
    line, _, data = body.partition(b"\n")
    header = json.loads(line)
    buffers, start = {}, 0
    for name, length in header["arrays"]:
        stop = start + 8 * checks.whole(length, name, 0, (len(data) - start) // 8)
        buffers[name], start = _little_endian(data[start:stop]), stop
    if start != len(data):
        raise ValueError("it has more data than its header lists")
    obj = object.__new__(KINDS[header["kind"]])
    obj.__setstate__(
        Snapshot(decode_all(header["settings"]), decode_all(header["learned"]), buffers)
    )
    return obj


def _little_endian(doubles: bytes) -> bytes:
    """From this processor's byte order, or back to it."""
    return doubles if sys.byteorder == "little" else np.frombuffer(doubles).byteswap().tobytes()
