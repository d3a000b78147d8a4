"""Finds the journal that knows each file of an in-place job, or says why none does."""

import os
import re
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product, takewhile
from pathlib import Path

from ...options import OPTIONS
from ..messages import Order
from .journal import Journal, digest, name_of
from .saving import backups_of

_KEPT_DAYS = 90
# The command advises these for a file that has failed. They leave the turn itself as it is.
_ADVISED = ("ignore_locks", "hinge", "keys", "assembly", "follow_pivot")
_WAY_OUT = "run the command without --resume on the files that are not turned yet"
_OTHER_OPTIONS = (
    f"the job that ran on these files had other options. Give the same ones, or {_WAY_OUT}"
)
_NO_RECORD = (
    "there is no record here of a job on these files, so it is not known which are turned. "
    f"Resume it on the machine, as the user and with the program that began it, or {_WAY_OUT}"
)
NOT_KNOWN = (
    "It was not among the files of the job that stopped, so it is not known whether it is turned. "
    "If it is not, turn it without --resume"
)


def folders(extension_folder: Path | None) -> list[Path]:
    """Where journals are. New ones go into the first."""
    state = os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA")
    usual = Path(state or os.path.expanduser("~/.local/state"), "rotate-about-point")
    return [extension_folder, usual] if extension_folder else [usual]


def begin(order: Order, files: Sequence[str], places: list[Path]) -> dict[str, Journal]:
    """The journal of each file, for a new job."""
    journal = Journal(places[0] / name_of(order))
    journal.begin(files)
    for path in places[0].glob("*.jsonl"):
        with suppress(OSError):
            if path.stat().st_mtime < time.time() - _KEPT_DAYS * 86400:
                path.unlink()
    return dict.fromkeys(files, journal)


def resume(order: Order, files: Sequence[str], places: list[Path]) -> dict[str, Journal]:
    """The journal of each file that can be known. Raises ValueError if none can."""
    names = set(map(name_of, _earlier_orders(order)))
    paths = [path for place in places for path in place.glob("*.jsonl")]
    paths.sort(key=os.path.getmtime, reverse=True)
    journals = [Journal(path) for path in paths if path.name in names]
    found = _by_path(journals, files)
    for journal in journals:
        if moved := _earlier_paths(journal, [file for file in files if file not in found]):
            journal.moved(moved)
            found |= dict.fromkeys(moved, journal)
    if not found:
        others = [Journal(path) for path in paths if path.name not in names]
        raise ValueError(_OTHER_OPTIONS if _by_path(others, files) else _NO_RECORD)
    # A file that is new has no backup, and cannot be a finished one under another name.
    added = [file for file in files if file not in found and not _backups(file)]
    if added and not _misses_a_finished_file(found):
        journal = next(iter(found.values()))
        journal.add(added)
        found |= dict.fromkeys(added, journal)
    return found


def _earlier_orders(order: Order) -> Iterator[Order]:
    """What this order may have been before the user took the command's advice."""
    fixed = {name: value for name, value in order.settings.items() if name not in _ADVISED}
    choices = [(None, *(OPTIONS[name].values or [True])) for name in _ADVISED]
    for values in product(*choices):
        given = {name: value for name, value in zip(_ADVISED, values, strict=True) if value}
        earlier = replace(order, settings=fixed | given)
        yield earlier
        # A file in which nothing is selected fails with the advice to choose objects.
        yield replace(earlier, patterns=[], collections=[], everything=False)


def _by_path(journals: list[Journal], files: Sequence[str]) -> dict[str, Journal]:
    """For each file, the journal whose job began on it last."""
    found: dict[str, Journal] = {}
    ranks: dict[str, tuple[float, bool]] = {}
    for journal in journals:
        records = journal.records()
        for file in filter(records.__contains__, files):
            rank = records[file].began, bool(records[file].old)
            if file not in ranks or rank > ranks[file]:
                ranks[file] = rank
                found[file] = journal
    return found


def _earlier_paths(journal: Journal, files: list[str]) -> dict[str, str]:
    """A finished file is known by its content, and shows where its neighbours have gone."""
    records = journal.records()
    by_parts = {_parts(name): name for name in records}
    by_output: dict[str, list[str]] = {}
    by_backup: dict[str, list[str]] = {}
    for name, record in records.items() if files else ():
        if record.new:
            by_output.setdefault(record.new, []).append(name)
        if record.old and not os.path.lexists(name):
            by_backup.setdefault(record.old, []).append(name)
    found: dict[str, str] = {}
    for file in files if by_output or by_backup else ():
        if file in found or not os.path.isfile(file):
            continue
        namesakes = [
            name
            for backup in _backups(file)
            for name in by_backup.get(digest(backup), ())
            if _shared_parts(name, file)
        ]
        if not (matches := by_output.get(digest(Path(file)), namesakes)):
            continue
        # Copies of one file have one content.
        ranks = {
            n: (_shared_parts(n, file), not os.path.lexists(n), records[n].job) for n in matches
        }
        found[file] = max(ranks, key=ranks.__getitem__)
        shared = _shared_parts(found[file], file)
        before = _parts(found[file])[:-shared]
        now = _parts(file)[:-shared]
        for other in files if shared else ():
            parts = _parts(other)
            if parts[: len(now)] == now and (name := by_parts.get(before + parts[len(now) :], "")):
                found.setdefault(other, name)
    return found


def _misses_a_finished_file(found: dict[str, Journal]) -> bool:
    for journal in set(found.values()):
        records = journal.records()
        jobs = {records[file].job for file in found if found[file] is journal}
        finished = {record for record in records.values() if record.old and record.job in jobs}
        there = {rec for name, rec in records.items() if rec in finished and os.path.lexists(name)}
        if finished != there:
            return True
    return False


def _backups(file: str) -> list[Path]:
    return list(takewhile(Path.is_file, backups_of(Path(file))))


def _parts(path: str) -> tuple[str, ...]:
    return tuple(re.split(r"[\\/]", path))


def _shared_parts(one: str, other: str) -> int:
    """How many names two paths have in common at their ends."""
    pairs = zip(reversed(_parts(one)), reversed(_parts(other)), strict=False)
    return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))
