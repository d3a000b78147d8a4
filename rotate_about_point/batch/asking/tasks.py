"""Finds the input files, gives each its output, and refuses a plan that could lose one."""

import glob
import os
import stat
from argparse import Namespace
from collections.abc import Collection, Hashable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..formats.names import BLEND, format_of
from ..job.saving import is_temporary

_JUNCTION = 0xA0000003  # IO_REPARSE_TAG_MOUNT_POINT, which `stat` has only on Windows.


class Task(NamedTuple):
    """Paths as the user gave them. A dry run has no output."""

    input: Path
    output: Path | None
    format: str
    picture: Path | None


def plan(options: Namespace) -> list[Task]:
    """Raises ValueError for a usage error."""
    inputs = [path for name in options.inputs for path in _expanded(name)]
    folders = [path for path in inputs if os.path.isdir(path)]
    if options.output:
        is_folder = os.path.isdir(options.output) or options.output.endswith(("/", os.sep))
        if len(inputs) > 1 or folders or is_folder:
            raise ValueError("--output is one file, for one input file. Use --output-dir")
    if options.output_dir:
        _check_output_folder(Path(options.output_dir), folders)
    if options.pictures and os.path.isfile(options.pictures):
        raise ValueError(f"--pictures {options.pictures} is a file")

    tasks: dict[Hashable, Task] = {}
    pictures: set[Path] = set()
    wanted = [BLEND, *(options.include or ())]
    for path in inputs:
        for source in _files_in(path, wanted) if path in folders else [path]:
            relative = source.relative_to(path) if path in folders else Path(source.name)
            task = _task(options, source, relative, pictures)
            other = tasks.setdefault(_identity(task.output or source), task)
            if _identity(other.input) != _identity(source):
                raise ValueError(f"{other.input} and {source} would both be saved as {task.output}")
    if not tasks:
        kinds, places = " or .".join(wanted), ", ".join(options.inputs)
        raise ValueError(f"there is no .{kinds} file in {places}. For other formats, use --include")
    if options.output or options.output_dir:
        for task in tasks.values():
            if _identity(task.input) in tasks:
                raise ValueError(
                    f"the input {task.input} would be overwritten. Use --in-place for that"
                )
    return list(tasks.values())


def _task(options: Namespace, source: Path, relative: Path, pictures: set[Path]) -> Task:
    own = format_of(source) or BLEND
    named = format_of(Path(options.output)) if options.output else None
    if named and options.format not in (None, named):
        raise ValueError(f"--output {options.output} is not a name for --format {options.format}")
    kind = options.format or named or own
    if options.in_place and {own, kind} != {BLEND}:
        raise ValueError(
            f"--in-place is for .blend files only, since no backup is kept of a model and its "
            f"side files. Use --output-dir for {source}"
        )
    if options.output and not named and kind != BLEND:
        raise ValueError(f"--output {options.output} needs to end in .{kind}")
    output = Path(options.output) if options.output else source if options.in_place else None
    if options.output_dir:
        output = Path(
            options.output_dir, relative if kind == own else relative.with_suffix(f".{kind}")
        )
    picture = None
    if options.pictures:
        endings = (f".{number}.png" if number else ".png" for number in range(len(pictures) + 1))
        names = (Path(options.pictures, f"{relative}{ending}") for ending in endings)
        pictures.add(picture := next(name for name in names if name not in pictures))
    return Task(source, output, kind, picture)


def _expanded(name: str) -> list[Path]:
    """cmd.exe leaves wildcards to the program. Brackets are first taken as part of a name."""
    if os.path.lexists(name):
        return [Path(name)]
    matches = glob.glob(name.replace("[", "[[]")) or glob.glob(name)
    return [Path(match) for match in sorted(matches) or [name]]


def _check_output_folder(output: Path, folders: list[Path]) -> None:
    if os.path.isfile(output):
        raise ValueError(f"--output-dir {output} is a file")
    real = Path(os.path.realpath(output))
    for folder in folders:
        if _identity(folder) in map(_identity, (real, *real.parents)):
            raise ValueError(
                f"--output-dir {output} is inside the input folder {folder}, "
                "so its files would be read as input"
            )


def _files_in(folder: Path, formats: Collection[str]) -> Iterator[Path]:
    unreadable: list[OSError] = []
    for parent, children, names in os.walk(folder, onerror=unreadable.append):
        children[:] = sorted(name for name in children if _is_searched(Path(parent, name)))
        # On foreign disks, macOS keeps a file's attributes in a twin whose name starts with "._".
        paths = (Path(parent, name) for name in sorted(names) if not name.startswith("._"))
        yield from (path for path in paths if format_of(path) in formats)
    # These fail as inputs, so that no part of the tree is left out without a word.
    yield from (Path(error.filename) for error in unreadable)


def _is_searched(folder: Path) -> bool:
    """A junction is a link too, though `os.walk` does not take it for one."""
    with suppress(OSError):
        if getattr(folder.lstat(), "st_reparse_tag", 0) == _JUNCTION:
            return False
    return not is_temporary(folder.name)


def _identity(path: Path) -> Hashable:
    """The same for all spellings of a file, such as on a disk that ignores letter case.

    Hard links are told apart, since replacing one leaves the other as it was.
    """
    path = Path(os.path.realpath(path))
    with suppress(OSError):
        status = path.stat()
        if status.st_ino and (status.st_nlink == 1 or stat.S_ISDIR(status.st_mode)):
            return status.st_dev, status.st_ino
    name = os.path.normcase(path.name)
    return (_identity(path.parent), name) if name else str(path)
