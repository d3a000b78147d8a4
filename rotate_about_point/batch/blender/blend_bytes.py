"""The few facts about a .blend file that Blender does not report, read from its bytes."""

import gzip
import io
import re
import struct
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

_ZSTD, _GZIP = b"\x28\xb5\x2f\xfd", b"\x1f\x8b"
# Such as BLENDER-v402, and since 5.0 BLENDER17-01v0502.
_HEADER = re.compile(rb"BLENDER(?:[-_][vV](\d)|\d\d-\d\d[vV](\d\d))(\d\d)")
_SEEK_TABLE = 0x8F92EAB1


class Header(NamedTuple):
    """`version` is None if it cannot be read without Blender."""

    compressed: bool
    version: tuple[int, int] | None


def read_header(path: Path) -> Header:
    """Raises ValueError for a file that is not Blender's, and OSError for one that is not there."""
    with path.open("rb") as file:
        start = file.read(20)
        compressed = start.startswith((_ZSTD, _GZIP))
        if compressed:
            file.seek(0)
            try:
                opener = gzip if start.startswith(_GZIP) else import_module("zstandard")
                start = opener.open(file).read(20)
            except Exception:  # No zstandard, or damaged data: Blender will say.
                return Header(compressed, None)
    found = _HEADER.match(start)
    if not found:
        raise ValueError("It is not a Blender file" if start else "The file is empty")
    return Header(compressed, (int(found[1] or found[2]), int(found[3])))


def is_complete(path: Path) -> bool:
    """Whether a file just saved ends as it should. Blender can miss a failed last write."""
    with path.open("rb") as file:
        compressed, size = file.read(4) == _ZSTD, file.seek(0, io.SEEK_END)
        file.seek(max(size - 32, 0))
        end = file.read()
        if not compressed:
            return b"ENDB" in end
        # The file ends with a table of its frames' sizes.
        frames, _, magic = struct.unpack("<IBI", end[-9:].rjust(9))
        table = 8 + 8 * frames + 9
        if magic != _SEEK_TABLE or table > size:
            return False
        file.seek(size - table + 8)
        sizes = struct.unpack(f"<{2 * frames}I", file.read(8 * frames))
        return bool(sum(sizes[::2]) + table == size)
