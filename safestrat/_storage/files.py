"""save and load."""

import errno
import os
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from .format import MAGIC, Saveable, from_bytes, to_bytes

_DRAFT = ".safestrat-{}.tmp"
# In seconds. No save takes this long.
_ABANDONED_AFTER = 86_400


def save(obj: Saveable, path: str | os.PathLike[str]) -> None:
    """Saves a trial, a study, a procedure or a builder, so that `load` can continue it anywhere.

    The file is replaced in one step: after a crash it is either the old one or the new. It keeps
    its group and its permissions, and one that is read-only is refused.

    Examples
    --------
    >>> import safestrat as ss
    >>> ss.save(ss.SafeTest().update(ss.Blocks([0, 0], [1, 1])), "trial.safestrat")
    >>> ss.load("trial.safestrat").update(ss.Blocks(0, 1)).blocks
    3
    """
    with saving(obj, path):
        pass


@contextmanager
def saving(obj: Saveable, path: str | os.PathLike[str]) -> Iterator[None]:
    """Writes the new file first, and puts it in place only if the block then succeeds."""
    content = to_bytes(obj)
    target = Path(path).resolve()
    if target.exists() and not target.is_file():
        raise ValueError(f"cannot save to {os.fspath(path)!r}: it is not a regular file")
    # Replacing a file needs only the folder's permission, which would get round the file's own.
    if target.exists() and not (target.stat().st_mode & 0o222 and os.access(target, os.W_OK)):
        raise PermissionError(errno.EACCES, "the file is read-only", os.fspath(path))
    _remove_abandoned_drafts(target.parent)
    draft = target.with_name(_DRAFT.format(os.urandom(8).hex()))
    with ExitStack() as in_the_end:
        in_the_end.callback(draft.unlink, missing_ok=True)
        with naming(path), draft.open("xb") as file:
            if _claim(file):
                # The lock lasts while any copy of the descriptor is open.
                in_the_end.callback(os.close, os.dup(file.fileno()))
            if target.exists():
                _give_access_as(target.stat(), draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        yield
        with naming(path):
            draft.replace(target)
        _sync_folder(target.parent)


def _claim(draft: BinaryIO) -> bool:
    """Locks a draft, unless a living process has; or unless the system has no such locks."""
    if sys.platform != "win32":
        import fcntl

        with suppress(OSError):
            fcntl.flock(draft, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
    return False


def _remove_abandoned_drafts(folder: Path) -> None:
    """A save that was killed leaves its draft. An empty one may be about to be claimed."""
    for draft in folder.glob(_DRAFT.format("[0-9a-f]" * 16)):
        with suppress(OSError):
            found = draft.lstat()
            if not stat.S_ISREG(found.st_mode):
                continue
            with draft.open("rb") as file:
                is_free = found.st_size > 0 and _claim(file)
            if is_free or found.st_mtime < time.time() - _ABANDONED_AFTER:
                draft.unlink()


@contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """An error names the user's file, and not ours beside it."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from error


def _give_access_as(old: os.stat_result, draft: Path) -> None:
    """Gives the draft the owner, group and mode of the file that it will replace."""
    if hasattr(os, "chown"):
        # Only root may give a file away, but anyone may hand it to a group that they are in.
        for owner in (old.st_uid, -1):
            with suppress(PermissionError):
                os.chown(draft, owner, old.st_gid)
                break
        if draft.stat().st_gid != old.st_gid and old.st_mode >> 3 & ~old.st_mode & 0o6:
            raise PermissionError(
                errno.EPERM, "saving would lock out the file's group, which you are not in"
            )
    draft.chmod(stat.S_IMODE(old.st_mode))


def _sync_folder(folder: Path) -> None:
    """Until then a crash can undo the rename. Windows and some file systems have no such call."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def load(path: str | os.PathLike[str]) -> Any:
    """Returns the trial, study, procedure or builder that `save` wrote.

    Nothing in the file is executed. One that is truncated, altered or of a newer format raises
    ValueError.
    """
    with Path(path).open("rb") as file:
        start = file.read(len(MAGIC))
        return from_bytes(start + file.read() if start == MAGIC else start, repr(os.fspath(path)))
