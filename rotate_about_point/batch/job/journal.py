"""Remembers which files an in-place job has turned, so that it can be finished later.

A file's old content is noted just before it is replaced. It is done if it no longer has that
content, which is right wherever the job was killed. The journal outlives the job, or resuming a
finished one would turn everything again, so it is kept with the user's state and not the files.
"""

import hashlib
import json
import os
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path

from ..messages import Order

_KEPT_DAYS = 90


class Journal:
    """One file of JSON lines for each order. Several jobs may append to it at once."""

    def __init__(self, path: Path) -> None:
        self._path, self._lock, self._read = path, threading.Lock(), 0
        self._old_content: dict[str, str] = {}
        self._unfinished: set[str] = set()

    @classmethod
    def of(cls, order: Order) -> "Journal":
        """Whether files with problems are written may change between attempts."""
        state = os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA")
        folder = Path(state or os.path.expanduser("~/.local/state"), "rotate-about-point")
        name = json.dumps(asdict(replace(order, allow_partial=False)), sort_keys=True)
        return cls(folder / f"{hashlib.sha256(name.encode()).hexdigest()[:24]}.jsonl")

    def begin(self, files: Sequence[str], *, resume: bool) -> None:
        """A new job forgets what earlier ones did to its files. Raises ValueError and OSError."""
        self._path.parent.mkdir(parents=True, exist_ok=True)
        others = [Journal(path) for path in self._path.parent.glob("*.jsonl") if path != self._path]
        for other in others:
            with suppress(OSError):
                if other._path.stat().st_mtime < time.time() - _KEPT_DAYS * 86400:
                    other._path.unlink()
        if resume and not self._path.exists():
            for other in others:
                other._catch_up()
                if other._unfinished.intersection(files, other._old_content):
                    raise ValueError(
                        "the job that stopped on these files had other options. "
                        "Give the same ones to --resume"
                    )
        self._append({"resume" if resume else "begin": list(files)})

    def finish(self, files: Sequence[str]) -> None:
        """Call when the job has tried every file."""
        self._append({"finish": list(files)})

    def replacing(self, file: Path) -> None:
        """Call just before replacing a file."""
        self._append({"file": os.path.realpath(file), "old": _digest(file)})

    def has_turned(self, file: Path) -> bool:
        """Whether this job has replaced a file."""
        self._catch_up()
        old = self._old_content.get(os.path.realpath(file))
        return old is not None and old != _digest(file)

    def _append(self, entry: object) -> None:
        # The line before may have been cut short by a kill.
        with self._path.open("ab", buffering=0) as file:
            file.write(f"\n{json.dumps(entry)}\n".encode())
            os.fsync(file.fileno())

    def _catch_up(self) -> None:
        with self._lock, suppress(FileNotFoundError), self._path.open("rb") as file:
            file.seek(self._read)
            for line in file:
                if not line.endswith(b"\n"):
                    break
                self._read += len(line)
                with suppress(ValueError):
                    self._apply(json.loads(line))

    def _apply(self, entry: dict[str, str]) -> None:
        for name in entry.get("begin", ()):
            self._old_content.pop(name, None)
        self._unfinished.update(entry.get("begin", ()), entry.get("resume", ()))
        self._unfinished.difference_update(entry.get("finish", ()))
        if "file" in entry:
            self._old_content[entry["file"]] = entry["old"]


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
