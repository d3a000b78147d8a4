"""OBJ: the first three numbers of each `v` and `vn` change. A weight or a color may follow them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...maths.arrays import Floats
from .materials import bring_libraries
from .model import FROM_Y_UP, in_axes
from .motion import Motion, PointModel
from .sides import Sides
from .splicing import Places
from .text import Text, Words, readable, three_after

# A comment may end in a folder's backslash, so a line goes on only if no statement follows.
_CONTINUATION = re.compile(rb"\\[ \t]*(?:\r\n|\n|\r)(?=[ \t]*(?:[-+.\d\\]|\S+\.mtl\s))")
_COMMENT_AT_NUMBER = re.compile(rb"#(?<=\d#)[^\r\n]*")
_HALF_A_FACE = re.compile(rb"[\r\n][ \t]*f([ \t]+\S+){0,2}[ \t]*\Z", re.I)
_OTHER_FILES = (b"call", b"shadow_obj", b"trace_obj", b"maplib")


class Obj(PointModel):
    """It is read as it is needed, so the names of its objects are known once it is written."""

    blender_from_file = FROM_Y_UP

    def __init__(self, path: Path) -> None:
        self._text = Text(path.read_bytes(), _CONTINUATION, _COMMENT_AT_NUMBER)
        self.names = [path.stem]
        if not any(_triples(words, b"v").size for words in self._text.blocks()):
            raise ValueError("It holds nothing")
        if _HALF_A_FACE.search(self._text.plain[-200:]):
            raise self._text.error(len(self._text.data), "is cut short in a face")

    def object_names(self) -> list[str]:
        names: list[str] = []
        for words in self._text.blocks():
            starts = _lines(words, b"o")
            shapes = [line for word in (b"f", b"l") for line in _lines(words, word)[:1]]
            if not names and shapes and (not starts or min(shapes) < starts[0]):
                names += self.names  # What comes before the first `o` is named after the file.
            names += [readable(words.rest_of(line)) for line in starts]
        return names or self.names

    def points(self) -> Iterator[Floats]:
        for words in self._text.blocks():
            yield words.numbers(_triples(words, b"v"))

    def write(self, matrix: Floats, target: Path, sides: Sides) -> list[str]:
        motion = in_axes(matrix, FROM_Y_UP)
        points = Motion.of_points(motion)
        normals = Motion.of_directions(motion)
        names: list[str] = []
        notes: list[str] = []

        def parts() -> Iterator[bytes]:
            for words in self._text.blocks():
                words.move(_triples(words, b"v"), points)
                words.move(_triples(words, b"vn"), normals)
                names.extend(readable(words.rest_of(line)) for line in _lines(words, b"o"))
                for line in _lines(words, b"mtllib"):
                    words.replace_rest(line, bring_libraries(words.rest_of(line), sides))
                for line in (line for word in _OTHER_FILES for line in _lines(words, word)):
                    name = readable(words.rest_of(line))
                    notes.append(f"It names {name}, which is neither turned nor brought along")
                yield words.edited()

        self._text.write(target, parts())
        self.names = list(dict.fromkeys(filter(None, names))) or self.names
        return notes


def _lines(words: Words, keyword: bytes) -> list[int]:
    return list(np.flatnonzero(words.are(words.firsts, keyword)))


def _triples(words: Words, keyword: bytes) -> Places:
    matches = words.are(words.firsts, keyword)
    short = words.firsts[matches & (words.lengths < 4)]
    words.refuse(short, f"is cut short: {keyword.decode()} needs three numbers with spaces between")
    return three_after(words.firsts[matches])
