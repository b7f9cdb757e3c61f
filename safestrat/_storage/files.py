"""save and load."""

import os
import stat
from pathlib import Path
from typing import Any

from .format import MAGIC, Saveable, from_bytes, to_bytes


def save(obj: Saveable, path: str | os.PathLike[str]) -> None:
    """Saves a procedure or a builder, so that `load` can continue it on any machine.

    The file is replaced in one step: after a crash it is either the old one or the new.

    Examples
    --------
    >>> import safestrat as ss
    >>> ss.save(ss.SafeTest().update(ss.Blocks([0, 0], [1, 1])), "trial.safestrat")
    >>> ss.load("trial.safestrat").update(ss.Blocks(0, 1)).blocks
    3
    """
    content = to_bytes(obj)
    target = Path(path).resolve()
    if target.exists() and not target.is_file():
        raise ValueError(f"cannot save to {os.fspath(path)!r}: it is not a regular file")
    draft = target.with_name(f".safestrat-{os.urandom(8).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from error
    finally:
        draft.unlink(missing_ok=True)


def load(path: str | os.PathLike[str]) -> Any:
    """Returns the procedure or builder that `save` wrote.

    Nothing in the file is executed. One that is truncated, altered or of a newer format raises
    ValueError.
    """
    with Path(path).open("rb") as file:
        start = file.read(len(MAGIC))
        return from_bytes(start + file.read() if start == MAGIC else start, repr(os.fspath(path)))
