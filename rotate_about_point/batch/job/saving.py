"""Puts a finished file in its place in one step, so that a file is either as it was or complete."""

import filecmp
import hashlib
import os
import secrets
import shutil
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path


def temporary_path(output: Path) -> Path:
    """Beside the output: a rename cannot cross disks, and relative paths must start there."""
    return output.with_name(f"{_prefix(output)}-{os.getpid()}.{secrets.token_hex(4)}.partial")


def sides_of(temporary: Path) -> Path:
    """The folder for what is to stand beside the output, such as textures and caches."""
    return Path(f"{temporary}.sides")


def cache_of(blend: Path) -> Path:
    """Blender's folder for a file's disk caches. It takes any last six characters for ".blend"."""
    return blend.with_name(f"blendcache_{blend.name[:-6] or blend.name}")


def make_folder(folder: Path) -> None:
    """With a clear error."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(f"Cannot make the folder {folder}: {error.strerror}") from None


def discard(temporary: Path) -> None:
    """Remove a temporary file and all that goes with it. Blender writes through one ending in @."""
    for path in (temporary, Path(f"{temporary}@")):
        with suppress(OSError):
            path.unlink()
    for folder in (sides_of(temporary), cache_of(temporary)):
        shutil.rmtree(folder, ignore_errors=True)


def sweep(outputs: Iterable[Path]) -> None:
    """Remove the temporary files that a killed job left for these outputs."""
    prefixes: defaultdict[Path, set[str]] = defaultdict(set)
    for output in outputs:
        prefixes[output.parent].add(_prefix(output))
    for folder, ours in prefixes.items():
        with suppress(OSError):
            for path in folder.glob(".*.partial*"):
                prefix, _, rest = path.name.rpartition("-")
                if prefix in ours and not _is_running(rest.partition(".")[0]):
                    discard(path.with_name(path.name.rpartition(".partial")[0] + ".partial"))


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep other jobs from replacing a file meanwhile, where the disk has locks."""
    with ExitStack() as held:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                fcntl.flock(held.enter_context(path.open("rb")), fcntl.LOCK_EX)
        yield


def signature(path: Path) -> tuple[int, ...]:
    """Changes whenever a file is written or replaced."""
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns


def publish_sides(temporary: Path, output: Path, *, replace: bool) -> None:
    """Move the side files into place, or none of them if one would replace what it may not.

    Even with `replace`, only a file that is named after the output is this output's to replace.
    """
    sides, moves = sides_of(temporary), {}
    for path in filter(Path.is_file, sorted(sides.rglob("*"))):
        name = path.relative_to(sides)
        target = output.parent / name
        if not target.exists():
            moves[path] = target
        elif not filecmp.cmp(path, target, shallow=False):
            if not (replace and output.stem in name.parts[0]):
                advice = "Use another folder" if replace else "Use --overwrite or another folder"
                raise OSError(f"Its side file {target} exists, with other content. {advice}")
            moves[path] = target
    staged = sides / cache_of(output).name
    outdated = [p for p in cache_of(output).glob("*.bphys") if not (staged / p.name).exists()]
    for target in moves.values():
        target.parent.mkdir(parents=True, exist_ok=True)
    for path, target in moves.items():
        path.replace(target)
    if replace and staged.is_dir():
        for path in outdated:
            path.unlink()


def publish(temporary: Path, output: Path, *, replace: bool) -> None:
    """Rename, once the data is on the disk. Raises FileExistsError unless it may `replace`."""
    _flush(temporary)
    if output.exists():
        shutil.copymode(output, temporary)
    if replace or not _linked(temporary, output):
        temporary.replace(output)


def back_up(original: Path) -> Path:
    """Keep a file under the first free name of .blend1, .blend2 and so on."""
    names = (Path(f"{original}{number}") for number in count(1))
    # A job that was killed at this point has left its backup already.
    backup = next(name for name in names if not os.path.lexists(name) or _same(name, original))
    if not (backup.exists() or _linked(original, backup)):
        temporary = temporary_path(original)
        try:
            shutil.copy2(original, temporary)
            publish(temporary, backup, replace=False)
        finally:
            discard(temporary)
    return backup


def _prefix(output: Path) -> str:
    """Of one length, since the output's own name may be as long as a name can be."""
    return f".rotate-{hashlib.sha256(os.fsencode(output.name)).hexdigest()[:12]}"


def _same(backup: Path, original: Path) -> bool:
    return os.path.samestat(backup.lstat(), original.stat()) and bool(original.stat().st_ino)


def _is_running(process: str) -> bool:
    """On Windows, asking would end the process."""
    if sys.platform == "win32" or not process.isdigit():
        return False
    try:
        os.kill(int(process), 0)
    except (OSError, OverflowError) as error:
        return isinstance(error, PermissionError)
    return True


def _flush(path: Path) -> None:
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def _linked(source: Path, target: Path) -> bool:
    """Give a file a second name that must be free. False on disks without hard links."""
    try:
        os.link(source, target)
    except OSError:
        if os.path.lexists(target):
            raise FileExistsError(f"{target} has appeared meanwhile") from None
        return False
    return True
