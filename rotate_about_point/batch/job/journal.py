"""Remembers which files the in-place jobs of one order have turned.

A file's old content is noted just before it is replaced. It is done if it no longer has that
content, which is right wherever the job was killed. The journal outlives the job, or resuming a
finished one would turn everything again, so it is kept with the user's state and not the files.
"""

import hashlib
import json
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from ..messages import Order
from .locks import locked
from .saving import patiently


@dataclass(eq=False)
class Record:
    """One file in one job. A file that was moved has one record under several paths."""

    job: int  # The number of the entry that began it.
    began: float  # Release 1.1.0 noted neither this time nor `new`.
    old: str | None = None  # The digests of its content, once it is about to be replaced.
    new: str | None = None


class Journal:
    """One file of JSON lines. Several jobs may append to it at once."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._bytes_read = 0
        self._entries_read = 0
        self._records: dict[str, Record] = {}
        self._written: dict[str, int] = {}  # By the digest of an output, its entry's number.

    def records(self) -> dict[str, Record]:
        """By real path, with what other jobs have added by now."""
        if self.path.exists() and self.path.stat().st_size > self._bytes_read:
            self._catch_up()
        return self._records

    def begin(self, files: Sequence[str]) -> None:
        """A new job forgets what earlier ones did to its files."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self._append({"begin": list(files), "time": time.time()})

    def add(self, files: Sequence[str]) -> None:
        """Begin on those of them that no job has begun on."""
        self._append({"resume": list(files), "time": time.time()})

    def moved(self, earlier_paths: dict[str, str]) -> None:
        """Know some files by their present paths too."""
        self._append({"moved": earlier_paths})

    @contextmanager
    def replacing(self, file: Path, temporary: Path) -> Iterator[None]:
        """Replace the file within this."""
        name = os.path.realpath(file)
        old = digest(file)
        self._append({"file": name, "old": old, "new": digest(temporary)})
        try:
            yield
        except OSError:  # The program that holds it may save it, which must not count as the turn.
            self._append({"file": name, "old": None})
            raise

    def has_turned(self, file: Path) -> bool:
        """Whether the last job that began on a file has replaced it."""
        record = self.records().get(os.path.realpath(file))
        if record is None:
            return False
        content = digest(file)
        if record.old:
            return content != record.old
        return self._written.get(content, 0) > record.job  # It was turned under another name.

    def _append(self, entry: object) -> None:
        # Appends are not atomic on Windows or NFS. The line before may be cut short by a kill.
        with (
            locked(self.path.with_suffix(".lock")),
            patiently(lambda: self.path.open("ab", buffering=0), self.path) as file,
        ):
            file.write(f"\n{json.dumps(entry)}\n".encode())
            os.fsync(file.fileno())

    def _catch_up(self) -> None:
        with patiently(lambda: self.path.open("rb"), self.path) as file:
            file.seek(self._bytes_read)
            for line in file:
                if not line.endswith(b"\n"):
                    break
                self._bytes_read += len(line)
                with suppress(ValueError):
                    self._apply(json.loads(line))

    def _apply(self, entry: dict[str, Any]) -> None:
        self._entries_read += 1
        records = self._records
        fresh = Record(self._entries_read, entry.get("time", 0.0))
        for name in entry.get("begin", ()):
            records[name] = replace(fresh)
        for name in entry.get("resume", ()):
            records.setdefault(name, replace(fresh))
        for name, earlier in entry.get("moved", {}).items():
            records[name] = records[earlier]
        if "file" in entry:
            record = records.setdefault(entry["file"], fresh)
            record.old = entry["old"]
            record.new = entry.get("new")
            if record.new:
                self._written[record.new] = self._entries_read


def name_of(order: Order) -> str:
    """Of its journal. Whether files with problems are written may change between attempts."""
    text = json.dumps(asdict(replace(order, allow_partial=False)), sort_keys=True)
    return f"{hashlib.sha256(text.encode()).hexdigest()[:24]}.jsonl"


def digest(path: Path) -> str:
    """Of a file's content."""
    with patiently(lambda: path.open("rb"), path) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
