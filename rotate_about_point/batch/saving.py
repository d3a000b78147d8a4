"""Puts a finished file in its place in one step, so that a file is either as it was or complete."""

import hashlib
import os
import secrets
import shutil
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path


def temporary_path(output: Path) -> Path:
    """Beside the output: a rename cannot cross disks, and relative paths must start there."""
    return output.with_name(f"{_prefix(output)}-{secrets.token_hex(4)}.partial")


def discard(temporary: Path) -> None:
    """Remove a temporary file, and the one ending in @ through which Blender writes it."""
    for path in (temporary, Path(f"{temporary}@")):
        with suppress(OSError):
            path.unlink()


def sweep(outputs: Iterable[Path]) -> None:
    """Remove the temporary files that a killed job left for these outputs."""
    prefixes: defaultdict[Path, set[str]] = defaultdict(set)
    for output in outputs:
        prefixes[output.parent].add(_prefix(output))
    for folder, ours in prefixes.items():
        with suppress(OSError):
            for path in folder.glob(".*.partial*"):
                if path.name.rpartition("-")[0] in ours:
                    discard(path)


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
    backup = next(name for name in names if not os.path.lexists(name))
    if not _linked(original, backup):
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
