"""Finds the input files, gives each its output, and refuses a plan that could lose one."""

import os
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple


class Task(NamedTuple):
    """Paths as the user gave them. A dry run has no output."""

    input: Path
    output: Path | None


def plan(options: Namespace) -> list[Task]:
    """Raises ValueError for a usage error."""
    inputs = [Path(name) for name in options.inputs]
    folders = [path for path in inputs if os.path.isdir(path)]
    if options.output and (len(inputs) > 1 or folders or os.path.isdir(options.output)):
        raise ValueError("--output is one file, for one input file. Use --output-dir")
    if options.output_dir:
        _check_output_folder(Path(options.output_dir), folders)

    tasks: dict[Path, Task] = {}
    for path in inputs:
        for source in _blend_files(path) if path in folders else [path]:
            relative = source.relative_to(path) if path in folders else source.name
            task = Task(source, _output(options, source, Path(relative)))
            other = tasks.setdefault(_identity(task.output or source), task)
            if _identity(other.input) != _identity(source):
                raise ValueError(f"{other.input} and {source} would both be saved as {task.output}")
    if not tasks:
        raise ValueError(f"there is no .blend file in {', '.join(options.inputs)}")
    if options.output or options.output_dir:
        for task in tasks.values():
            if _identity(task.input) in tasks:
                raise ValueError(
                    f"the input {task.input} would be overwritten. Use --in-place for that"
                )
    return list(tasks.values())


def _output(options: Namespace, source: Path, relative: Path) -> Path | None:
    if options.output_dir:
        return Path(options.output_dir) / relative
    return Path(options.output) if options.output else source if options.in_place else None


def _check_output_folder(output: Path, folders: list[Path]) -> None:
    if os.path.isfile(output):
        raise ValueError(f"--output-dir {output} is a file")
    for folder in folders:
        if _identity(output).is_relative_to(_identity(folder)):
            raise ValueError(
                f"--output-dir {output} is inside the input folder {folder}, "
                "so its files would be read as input"
            )


def _blend_files(folder: Path) -> Iterator[Path]:
    unreadable: list[OSError] = []
    for parent, children, names in os.walk(folder, onerror=unreadable.append):
        children.sort()
        yield from (Path(parent, name) for name in sorted(names) if name.lower().endswith(".blend"))
    # These fail as inputs, so that no part of the tree is left out without a word.
    yield from (Path(error.filename) for error in unreadable)


def _identity(path: Path) -> Path:
    return Path(os.path.normcase(os.path.realpath(path)))
