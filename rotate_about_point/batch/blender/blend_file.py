"""Opens and saves a .blend file so that the input is safe and the output lacks nothing unsaid."""

import re
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import cast

import bpy

from ...scene.data.access import present
from ...scene.data.unkeyed import all_data
from ..job import saving
from .blend_bytes import is_complete, read_header
from .blender_output import messages_of

_LOST = re.compile(r"\b(not (be |been )?loaded|[1-9]\d* proxies could not|lost|loss|be deleted)\b")
_ABOUT_LIBRARY = re.compile(r"^LIB: |Cannot find lib|libraries and \d+ linked|Unable to open")


class BlendFile:
    """The file that is open in this process."""

    def __init__(self, source: Path, working: Path) -> None:
        """Open `source`. Blender goes on with copies of any disk caches, at `working`."""
        header, self._working = read_header(source), working
        if header.version and header.version > bpy.app.version[:2]:
            raise _too_new(header.version)
        self._compressed, self._size = header.compressed, source.stat().st_size
        previous = present(bpy.context.scene).session_uid
        # With its own interface, a file also keeps its current scene, workspace and mode.
        messages, error = messages_of(
            lambda: bpy.ops.wm.open_mainfile(filepath=str(source), load_ui=True, use_scripts=False)
        )
        if error and present(bpy.context.scene).session_uid == previous:
            raise ValueError(error)
        self._version = tuple(cast(Sequence[int], bpy.data.version))
        if self._version > tuple(bpy.app.version_file):
            raise _too_new(self._version)
        messages = [text for text in messages if not _ABOUT_LIBRARY.search(text)]
        self.losses = [text for text in messages if means_loss(text)]
        self.notes = [f"Blender said on opening it: {text}" for text in messages] + [
            f"The library {library.filepath} is missing; its links are kept"
            for library in bpy.data.libraries
            if library.is_missing
        ]
        for data in all_data():  # Saving would drop these. The extra user itself is not saved.
            if not (data.users or data.library):
                data.use_extra_user = True
        present(bpy.context.preferences).filepaths.save_version = 0
        if saving.cache_of(source).is_dir():
            # Blender deletes the cache files of whatever moves, wherever it thinks the file is.
            saving.make_folder(working.parent)
            shutil.copytree(saving.cache_of(source), saving.cache_of(working))
            self._write(working, copy=False)

    def save(self, output: Path) -> list[str]:
        """Write to the working path, with the disk caches as side files. Return notes."""
        found = self._write(self._working, copy=True)
        if (cache := saving.cache_of(self._working)).is_dir():
            saving.sides_of(self._working).mkdir()
            saving.move(cache, saving.sides_of(self._working) / saving.cache_of(output).name)
        return found

    def upgrade(self) -> list[str]:
        """A note, if saving makes it a file of a newer Blender."""
        if self._version[:2] >= bpy.app.version[:2]:
            return []
        old, new = _dotted(self._version), _dotted(bpy.app.version)
        return [
            f"Saving upgrades it from Blender {old} to {new}, which older versions may not open"
        ]

    def _write(self, path: Path, *, copy: bool) -> list[str]:
        return write_blend(path, copy=copy, compress=self._compressed, size=self._size)


def means_loss(message: str) -> bool:
    """Whether one of Blender's warnings says that data is gone, or will be once it is saved."""
    return bool(_LOST.search(message))


def write_blend(path: Path, *, copy: bool, compress: bool, size: int) -> list[str]:
    """Save the open file, which should take about `size` bytes. Return notes."""
    saving.make_folder(path.parent)
    path.unlink(missing_ok=True)
    messages, error = messages_of(
        lambda: bpy.ops.wm.save_as_mainfile(
            filepath=str(path), copy=copy, relative_remap=True, compress=compress
        )
    )
    if not (path.exists() and is_complete(path)):
        cause = error or "The file could not be written to its end"
        raise ValueError(f"{cause}. {disk_hint(path.parent, size) or 'Is the disk full?'}")
    return [f"Blender said on saving it: {text}" for text in messages]


def disk_hint(folder: Path, size: int) -> str:
    """Blender does not always say why it could not write."""
    free = shutil.disk_usage(folder).free
    return f"The disk is full: {free:,} bytes are free" if free < 2 * size else ""


def _too_new(version: tuple[int, ...]) -> ValueError:
    return ValueError(
        f"It was saved by Blender {_dotted(version)}, a newer build than this "
        f"{bpy.app.version_string}, so saving would drop data"
    )


def _dotted(version: tuple[int, ...]) -> str:
    return f"{version[0]}.{version[1]}"
