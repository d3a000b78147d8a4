"""Brings along the files that a model names, such as its textures."""

from __future__ import annotations

import os
import posixpath
import re
import shutil
from collections.abc import Collection
from pathlib import Path, PurePosixPath

_ANCHORED = re.compile(r"[/\\]|[A-Za-z][A-Za-z0-9+.-]*:")  # A root, a drive or an address.


class Sides:
    """Copies what lies in or under the model's folder. For the rest, only the path changes."""

    def __init__(
        self, source: Path, output: Path | None, staging: Path, turned: Collection[str] = ()
    ) -> None:
        """Files go to `staging`, which stands for the output's folder. A dry run has no output.

        `turned` has the real paths of files that the same job turns. Their outputs take the place
        of a copy, and a model that used one would turn twice.
        """
        self._turned = turned
        self._source = source
        self._output = output
        self._staging = staging
        self._brought: set[PurePosixPath] = set()
        self.notes: list[str] = []

    def find(self, name: str, within: str = "") -> Path | None:
        """The file that a relative name stands for, in the model or `within` a side file."""
        if _ANCHORED.match(name) or "\0" in name:
            return None
        path = self._source.parent / _relative(name, within)
        return path if os.path.isfile(path) else None

    def would_copy(self, name: str, within: str = "") -> bool:
        """Whether a name is of a file that comes along."""
        path = self.find(name, within)
        if path is None or os.path.realpath(path) in self._turned:
            return False
        return _relative(name, within).parts[0] != ".."

    def bring(self, name: str, within: str = "", content: bytes | None = None) -> str:
        """Have a file come along, maybe with new `content`. Return the name to write for it."""
        if not name or _ANCHORED.match(name):
            return name
        relative, path = _relative(name, within), self.find(name, within)
        if path is None:
            if relative not in self._brought:
                self.notes.append(f"It names the file {name}, which is not there")
            self._brought.add(relative)
            return name
        if os.path.realpath(path) in self._turned:
            self.notes.append(f"It still uses the original {name}, since this job turns that too")
        if not self.would_copy(name, within):
            return self._anchored(path, name, within)
        if self._output and relative not in self._brought:
            self._brought.add(relative)
            self._copy(path, relative, content)
        return name

    def _copy(self, path: Path, relative: PurePosixPath, content: bytes | None) -> None:
        assert self._output
        if os.path.normcase(relative) == os.path.normcase(self._output.name):
            raise ValueError(f"It names the file {relative}, which is also the name of the output")
        target = self._output.parent / relative
        if target.exists() and target.samefile(path):
            return
        staged = self._staging / relative
        staged.parent.mkdir(parents=True, exist_ok=True)
        if content is None:
            shutil.copyfile(path, staged)
        else:
            staged.write_bytes(content)

    def _anchored(self, path: Path, name: str, within: str) -> str:
        """A copy has no place in the output's folder, so point at the original."""
        if not self._output:
            return name
        start = self._output.parent / _relative(".", within)
        try:
            anchored = os.path.relpath(os.path.realpath(path), os.path.realpath(start))
        except ValueError:  # It is on another drive.
            anchored = os.path.realpath(path)
        return Path(anchored).as_posix()


def _relative(name: str, within: str) -> PurePosixPath:
    """From the model's folder. Files from Windows have backslashes."""
    folder = PurePosixPath(within.replace("\\", "/")).parent
    return PurePosixPath(posixpath.normpath(folder / name.replace("\\", "/")))
