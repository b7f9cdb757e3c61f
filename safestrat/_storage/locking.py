"""Keeps two commands from going on from one saved trial at once, which would lose a look."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .files import naming


@contextmanager
def alone_with(path: str) -> Iterator[None]:
    """The lock is a file beside the path, since saving replaces the file itself."""
    target = Path(path).resolve()
    if target.exists() and not os.access(target.parent, os.W_OK):
        # Nothing can be saved there, so no look can be lost.
        yield
        return
    lock = target.with_name(f".{target.name[:200]}.lock")
    with naming(path):
        descriptor = _acquired(lock)
    try:
        yield
    finally:
        with suppress(OSError):
            lock.unlink()
        os.close(descriptor)


if sys.platform == "win32":

    def _acquired(lock: Path) -> int:
        try:
            return os.open(lock, os.O_CREAT | os.O_EXCL | os.O_TEMPORARY)
        except FileExistsError as error:
            raise OSError(error.errno, "another look is using it") from None

else:
    import fcntl

    def _acquired(lock: Path) -> int:
        """Waits for its turn. The system frees the lock of a process that dies."""
        while True:
            descriptor = os.open(lock, os.O_CREAT | os.O_RDWR | os.O_NOFOLLOW, 0o666)
            # Colleagues may share the trial. Some file systems have no modes, or no locks.
            with suppress(OSError):
                os.fchmod(descriptor, 0o666)
            with suppress(OSError):
                fcntl.flock(descriptor, fcntl.LOCK_EX)
            # The last holder has removed the file that this one waited for.
            with suppress(FileNotFoundError):
                if os.path.samestat(os.fstat(descriptor), lock.stat()):
                    return descriptor
            os.close(descriptor)
