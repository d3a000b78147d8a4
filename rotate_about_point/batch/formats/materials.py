"""Brings along the files that OBJ and PLY name: .mtl files and textures."""

from __future__ import annotations

import os
import re

from .sides import Sides
from .text import LINE, Text, readable

_MAP = re.compile(
    rb"""(\s*(?:map_\w+|bump|disp|decal|refl|norm)\s+
    (?:-(?:(?:mm|[ost])(?:\s+[-+]?[\d.]+(?:e[-+]?\d+)?){1,3}
        |(?:blend[uv]|bm|boost|cc|clamp|colorspace|imfchan|texres|type)\s+\S+)\s+)*)
    (\S.*)""",
    re.I | re.X,
)
_LIBRARY = re.compile(rb'"[^"]+"|[^\s\\].*?(?:\.mtl(?!\S)|$)', re.I)
_COMMENT = re.compile(rb"\s#.*")


def bring_libraries(names: bytes, sides: Sides) -> bytes:
    """Takes what follows `mtllib`, and returns what to write there."""
    if sides.find(_name(names, sides)):
        return _bring_library(names, sides)
    listed = _COMMENT.sub(b"", names).rstrip()
    pattern = _LIBRARY
    if all(sides.find(_name(word, sides)) for word in listed.split()):
        pattern = re.compile(rb"\S+")
    return pattern.sub(lambda match: _bring_library(match[0], sides), listed) + names[len(listed) :]


def bring(written: bytes, sides: Sides, within: str = "", content: bytes | None = None) -> bytes:
    """`Sides.bring` for a name as a text file has it."""
    name = _name(written, sides, within)
    new = sides.bring(name, within, content)
    if new == name:
        return written
    return b'"%s"' % os.fsencode(new) if written.startswith(b'"') else os.fsencode(new)


def _name(written: bytes, sides: Sides, within: str = "") -> str:
    """A name that is not UTF-8 may be the same bytes on the disk, or the same letters."""
    written = written.strip(b'"')
    literal = written.decode(errors="surrogateescape")
    return literal if sides.find(literal, within) else readable(written)


def _bring_library(written: bytes, sides: Sides) -> bytes:
    name = _name(written, sides)
    path = sides.find(name)
    if path is None or not sides.would_copy(name):  # One that stays still finds its textures.
        return bring(written, sides)

    def with_texture(line: re.Match[bytes]) -> bytes:
        if not (match := _MAP.match(line[0])):
            return line[0]
        texture = match[2].rstrip()
        if not sides.find(_name(texture, sides, name), name):
            texture = _COMMENT.sub(b"", texture).rstrip()
        return match[1] + bring(texture, sides, name) + match[2][len(texture) :]

    try:
        text = Text(path.read_bytes())
    except ValueError as error:
        raise ValueError(f"Its file {name} cannot be read: {error}") from None
    content = b"".join(text.encoded([LINE.sub(with_texture, text.data)]))
    return bring(written, sides, content=content)
