"""One way to lock, for local disks, SMB and NFS, on every system.

The lock is on an empty file of its own, which is open for writing. NFS locks no other kind, and on
SMB and Windows a locked file cannot be read. The system lets go of it when a job is killed.
"""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PATIENCE = 60  # Seconds. A job holds a lock only while it puts one file in place.
_BUSY = (errno.EACCES, errno.EAGAIN, errno.EDEADLK)


class NoLocks(OSError):
    """The disk cannot lock files."""


class Lock:
    """Its file is there only while it is held, or after a kill."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._descriptor: int | None = None

    def acquire(self) -> bool:
        """False if someone else has it. Raises NoLocks and OSError."""
        was_there = os.path.lexists(self._path)
        descriptor = self._open()
        if descriptor is None:
            return False
        try:
            _lock(descriptor)
        except OSError as error:
            os.close(descriptor)
            if error.errno in (*_BUSY, errno.ESTALE):
                return False
            if not was_there:
                with suppress(OSError):
                    self._path.unlink()
            raise NoLocks(f"No lock can be had in {self._path.parent} ({error.strerror})") from None
        with suppress(OSError):  # Its last holder may have removed it since it was opened.
            if sys.platform == "win32" or os.path.samestat(os.fstat(descriptor), self._path.stat()):
                self._descriptor = descriptor
                return True
        os.close(descriptor)
        return False

    def waiting(self) -> Iterator[None]:
        """Acquire it, and yield whenever someone else still has it."""
        deadline = time.monotonic() + _PATIENCE
        while not self.acquire():
            if time.monotonic() > deadline:
                raise TimeoutError(f"Another job has held {self._path} for {_PATIENCE} seconds")
            yield

    def release(self) -> None:
        """Does nothing unless it is held."""
        descriptor, self._descriptor = self._descriptor, None
        if descriptor is None:
            return
        if sys.platform == "win32":  # There, no file can be removed while anyone has it open.
            os.close(descriptor)
        with suppress(OSError):
            self._path.unlink()
        if sys.platform != "win32":
            os.close(descriptor)

    def _open(self) -> int | None:
        try:
            descriptor = os.open(self._path, os.O_RDWR | os.O_CREAT | os.O_EXCL)
        except FileExistsError:
            with suppress(FileNotFoundError, PermissionError):
                return os.open(self._path, os.O_RDWR)
            return None
        except PermissionError:  # Also for a file that is locked or on its way out, on SMB.
            if os.path.lexists(self._path) or _is_writable(self._path):
                return None
            raise
        with suppress(OSError):  # Other users must be able to take it over.
            self._path.chmod(0o666)
        return descriptor


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Wait for a lock, and hold it."""
    lock = Lock(path)
    for _ in lock.waiting():
        time.sleep(0.005)
    try:
        yield
    finally:
        lock.release()


def _is_writable(lock: Path) -> bool:
    """Whether its folder takes new files. `os.access` does not know that on Windows."""
    trial = lock.with_stem(f".{os.urandom(3).hex()}")
    try:
        trial.touch(exist_ok=False)
    except OSError:
        return False
    with suppress(OSError):
        trial.unlink()
    return True


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
