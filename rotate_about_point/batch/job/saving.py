"""Puts a finished file in its place in one step, so that a file is either as it was or complete."""

import errno
import filecmp
import hashlib
import os
import re
import shutil
import sys
import time
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import TypeVar

from .locks import Lock, NoLocks

_T = TypeVar("_T")

_LOCK = ".turning"
_OURS = re.compile(r"\.[0-9a-f]{6}\.(partial@?|dir|turning)")
# Release 1.1.0 had no lock to show that its job was alive, so only age can tell.
_RELEASED = re.compile(r"(blendcache_)?\.rotate-[0-9a-f]{12}-\d+\.[0-9a-f]{8}\.p.*")
_ABANDONED = 3600  # Seconds.
_ATTEMPTS = 5  # At a new lock, which a job that is sweeping may take away.
_PATIENCE = 4  # Seconds, for a virus scanner or a viewer to let go of a file.


def temporary_path(output: Path) -> Path:
    """Beside the output: a rename cannot cross disks, and relative paths must start there.

    The name is short, since a path on Windows may have only 260 characters.
    """
    return output.with_name(f".{os.urandom(3).hex()}.partial")


def sides_of(temporary: Path) -> Path:
    """The folder for what is to stand beside the output, such as textures and caches."""
    return temporary.with_suffix(".dir")


def cache_of(blend: Path) -> Path:
    """Blender's folder for a file's disk caches. It takes any last six characters for ".blend"."""
    return blend.with_name(f"blendcache_{blend.name[:-6] or blend.name}")


def is_temporary(name: str) -> bool:
    """Whether a file or a folder belongs to a job that is running, or was killed."""
    return bool(_OURS.fullmatch(name) or _RELEASED.fullmatch(name))


def lock_of(output: Path) -> Lock:
    """Held while the output is put in place. A share may know it by several spellings."""
    name = unicodedata.normalize("NFC", output.name).casefold().encode(errors="replace")
    return Lock(output.with_name(f".{hashlib.sha256(name).hexdigest()[:6]}{_LOCK}"))


def make_folder(folder: Path) -> None:
    """With a clear error."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(f"Cannot make the folder {folder}: {error.strerror}") from None


@contextmanager
def reserved(output: Path, *, needs_lock: bool) -> Iterator[Path]:
    """A temporary path, whose lock tells other jobs on any machine that it is in use."""
    new_folders = [folder for folder in output.parents if not os.path.lexists(folder)]
    try:
        temporary, lock = _reserve(output, needs_lock=needs_lock)
        try:
            yield temporary
        finally:
            discard(temporary)
            lock.release()
    finally:
        for folder in new_folders:  # They are empty if the file has failed.
            with suppress(OSError):
                folder.rmdir()


def discard(temporary: Path) -> None:
    """Remove a temporary file and all that goes with it. Blender writes through one ending in @."""
    for path in (temporary, Path(f"{temporary}@"), sides_of(temporary), cache_of(temporary)):
        _remove(path)


def sweep(outputs: Iterable[Path]) -> None:
    """Remove what killed jobs have left in the folders of these outputs."""
    for folder in {output.parent for output in outputs}:
        for name in filter(is_temporary, _names_in(folder)):
            path = folder / name
            with suppress(OSError):
                if path.suffix == _LOCK and (lock := Lock(path)).acquire():
                    discard(path.with_suffix(".partial"))
                    lock.release()
                elif _RELEASED.fullmatch(name) and time.time() - path.stat().st_mtime > _ABANDONED:
                    _remove(path)


def patiently(action: Callable[[], _T], path: Path) -> _T:
    """Try for a while. On Windows and on its shares, a file that is open keeps others out."""
    deadline = time.monotonic() + _PATIENCE
    while True:
        try:
            return action()
        except OSError as error:
            if error.errno not in (errno.EACCES, errno.EBUSY) or not os.access(path, os.R_OK):
                raise
            if time.monotonic() > deadline:
                raise OSError(
                    f"Another program holds {path} open, or its permissions forbid this. "
                    "Close it there, and try again"
                ) from None
        time.sleep(0.05)


def move(path: Path, target: Path) -> None:
    """Rename, over whatever is there."""
    patiently(partial(path.replace, target), target if target.exists() else path)


def signature(path: Path) -> tuple[int, ...]:
    """Changes whenever a file is written or replaced. NFS is only up to date on an open file."""
    with patiently(lambda: path.open("rb"), path) as file:
        status = os.fstat(file.fileno())
    return status.st_ino, status.st_size, status.st_mtime_ns


def publish(temporary: Path, output: Path, *, replace: bool) -> None:
    """Move a file and its side files into place. Raises FileExistsError unless it may `replace`."""
    if output.exists() and not replace:
        raise FileExistsError(f"{output} has appeared meanwhile")
    moves = _side_moves(temporary, output, replace=replace)
    staged = sides_of(temporary) / cache_of(output).name
    frames = cache_of(output).glob("*.bphys") if replace and staged.is_dir() else ()
    outdated = [path for path in frames if not (staged / path.name).exists()]
    with ExitStack() as undo:
        for number, (path, target) in enumerate(moves.items()):
            target.parent.mkdir(parents=True, exist_ok=True)
            kept = sides_of(temporary) / f".{number}.kept"
            if target.exists():
                patiently(partial(_duplicate, target, kept), target)
            move(path, target)
            if kept.exists():
                undo.callback(move, kept, target)
            elif replace and output.exists():
                undo.callback(_remove, target)
        _rename(temporary, output, replace=replace)
        undo.pop_all()
    for path in outdated:
        _remove(path)


def backups_of(original: Path) -> Iterator[Path]:
    """The names .blend1, .blend2 and so on, without end."""
    return (Path(f"{original}{number}") for number in count(1))


@contextmanager
def backed_up(original: Path) -> Iterator[Path]:
    """Keep a file under its first free backup name, unless replacing it then fails."""
    # A job that was killed at this point has left its backup already.
    backup = next(p for p in backups_of(original) if not os.path.lexists(p) or _same(p, original))
    with ExitStack() as undo:
        if not backup.exists():
            with reserved(original, needs_lock=False) as copy:
                patiently(partial(_duplicate, original, copy), original)
                _rename(copy, backup, replace=False)
            undo.callback(_remove, backup)
        yield backup
        undo.pop_all()


def _reserve(output: Path, *, needs_lock: bool) -> tuple[Path, Lock]:
    failure = NoLocks(f"No lock can be had in {output.parent}")
    for _ in range(_ATTEMPTS):
        make_folder(output.parent)
        temporary = temporary_path(output)
        lock = Lock(temporary.with_suffix(_LOCK))
        try:
            if lock.acquire():
                return temporary, lock
        except NoLocks as error:
            failure = error
            break
        except OSError as error:
            if output.parent.exists():  # Or else another job has just removed it, as empty.
                raise OSError(f"Cannot write in {output.parent}: {error.strerror}") from None
    if needs_lock:
        raise failure
    return temporary, lock


def _side_moves(temporary: Path, output: Path, *, replace: bool) -> dict[Path, Path]:
    """Even with `replace`, only a file that is named after the output is its to replace."""
    sides = sides_of(temporary)
    moves = {}
    for path in filter(Path.is_file, sorted(sides.rglob("*"))):
        name = path.relative_to(sides)
        target = output.parent / name
        if not target.exists():
            moves[path] = target
        elif not patiently(partial(filecmp.cmp, path, target, shallow=False), target):
            if not (replace and output.stem in name.parts[0]):
                advice = "Use another folder" if replace else "Use --overwrite or another folder"
                raise OSError(f"Its side file {target} exists, with other content. {advice}")
            moves[path] = target
    return moves


def _rename(temporary: Path, output: Path, *, replace: bool) -> None:
    """Once the data is on the disk."""
    with patiently(lambda: temporary.open("r+b"), temporary) as file:
        os.fsync(file.fileno())
    if output.exists():
        with suppress(PermissionError):  # Some shares have one mode for all files.
            shutil.copymode(output, temporary)
    if replace or not _linked(temporary, output):
        move(temporary, output)


def _duplicate(original: Path, copy: Path) -> None:
    """On Windows, a second name could not be removed while a program holds the first."""
    if sys.platform == "win32" or not _linked(original, copy):
        shutil.copy2(original, copy)


def _remove(path: Path) -> None:
    with suppress(OSError):
        patiently(partial(shutil.rmtree if path.is_dir() else os.unlink, path), path)


def _names_in(folder: Path) -> list[str]:
    with suppress(OSError):
        return os.listdir(folder)
    return []


def _same(backup: Path, original: Path) -> bool:
    with suppress(OSError):
        return not backup.is_symlink() and filecmp.cmp(backup, original, shallow=False)
    return False


def _linked(source: Path, target: Path) -> bool:
    """Give a file a second name that must be free. False on disks without hard links."""
    try:
        os.link(source, target)
    except OSError:
        if os.path.lexists(target):
            raise FileExistsError(f"{target} has appeared meanwhile") from None
        return False
    return True
