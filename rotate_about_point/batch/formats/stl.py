"""STL, text and binary: the corners and the normal of each facet change."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...maths.arrays import Floats
from .motion import CHUNK, Motion, PointModel
from .sides import Sides
from .splicing import Places
from .text import Text, Words, three_after, wide_encoding

_HEADER = 84  # With the count of facets in its last four bytes.
_FACET = np.dtype([("vectors", "<f4", (4, 3)), ("attribute", "<u2")])  # The normal comes first.
_TOO_FAR = "It is now so far from the origin that the 32-bit numbers of binary STL lose fine detail"


class Stl(PointModel):
    """Blender imports all the solids of a file as one object."""

    def __init__(self, path: Path) -> None:
        raw = path.read_bytes()
        self.names = [path.stem]
        self._body = _TextBody(raw) if _is_text(raw) else _BinaryBody(raw)

    def points(self) -> Iterator[Floats]:
        return self._body.points()

    def write(self, matrix: Floats, target: Path, sides: Sides) -> list[str]:
        notes = self._body.write(Motion.of_points(matrix), Motion.of_directions(matrix), target)
        if isinstance(self._body, _BinaryBody) and self.outgrows_float32(matrix):
            notes.append(_TOO_FAR)
        return notes


def _claimed(raw: bytes) -> int:
    return int.from_bytes(raw[_HEADER - 4 : _HEADER], "little")


def _is_text(raw: bytes) -> bool:
    """A binary header may start with "solid" too."""
    if len(raw) == _HEADER + _claimed(raw) * _FACET.itemsize:
        return False
    start = raw[:1024]
    if encoding := wide_encoding(raw):
        start = start.decode(encoding, "replace").encode()
        return b"facet" in start.lower()
    # Some programs end the name of a solid with a zero.
    return b"\0" not in start or b"outer loop" in start.lower()


class _BinaryBody:
    def __init__(self, raw: bytes) -> None:
        if len(raw) < _HEADER:
            raise ValueError("It is cut short in its header")
        room, spare = divmod(len(raw) - _HEADER, _FACET.itemsize)
        count = _claimed(raw) or (0 if spare else room)  # Some programs never fill in the count.
        if count > room:
            raise ValueError(f"It is cut short: it claims {count:,} triangles, and holds {room:,}")
        if not count:
            raise ValueError("It holds nothing")
        self._raw = raw
        self._facets = np.frombuffer(raw, _FACET, count, _HEADER)

    def points(self) -> Iterator[Floats]:
        for start in range(0, len(self._facets), CHUNK):
            yield _vectors(self._facets[start : start + CHUNK]["vectors"])[:, 1:].reshape(3, -1)

    def write(self, points: Motion, normals: Motion, target: Path) -> list[str]:
        trailing = self._raw[_HEADER + self._facets.nbytes :]
        with target.open("wb") as file:
            file.write(self._raw[:_HEADER])
            for start in range(0, len(self._facets), CHUNK // 4):
                chunk = bytearray(self._facets[start : start + CHUNK // 4].data)
                stored = np.frombuffer(chunk, _FACET)["vectors"]
                vectors = _vectors(stored)
                vectors[:, 0] = normals.moved(vectors[:, 0])
                vectors[:, 1:] = points.moved(vectors[:, 1:].reshape(3, -1)).reshape(3, 3, -1)
                try:
                    with np.errstate(over="raise", invalid="ignore"):
                        stored.T[...] = vectors
                except FloatingPointError:
                    raise ValueError("Its numbers would be too large for binary STL") from None
                file.write(chunk)
            file.write(trailing)
        if len(trailing) < _FACET.itemsize:
            return []
        return [f"The {len(trailing):,} bytes after its last triangle are kept as they were"]


def _vectors(stored: Floats) -> Floats:
    """(3, 4, facets) in float64."""
    with np.errstate(invalid="ignore"):
        return np.ascontiguousarray(stored.T, np.float64)


class _TextBody:
    def __init__(self, raw: bytes) -> None:
        self._text = Text(raw)
        if not any(corners.size for _, corners, _ in self._blocks()):
            raise ValueError("It holds nothing")

    def points(self) -> Iterator[Floats]:
        for words, corners, _ in self._blocks():
            yield words.numbers(corners)

    def write(self, points: Motion, normals: Motion, target: Path) -> list[str]:
        def parts() -> Iterator[bytes]:
            for words, corners, directions in self._blocks():
                words.move(directions, normals)
                words.move(corners, points)
                yield words.edited()

        self._text.write(target, parts())
        if b"endsolid" in self._text.data[-1024:].lower().replace(b" ", b""):
            return []
        return ['It does not end with "endsolid", so it may have been cut short']

    def _blocks(self) -> Iterator[tuple[Words, Places, Places]]:
        """With the words of the corners and of the normals."""
        corner_count = 0
        closed_at = 0  # How many corners there were at the last "endfacet".
        open_facets = 0
        for words in self._text.blocks():
            keywords = _keywords(words)
            corners = keywords[words.are(keywords, b"vertex")]
            facets = keywords[words.are(keywords, b"facet")]
            ends = keywords[words.are(keywords, b"endfacet")]
            normals = keywords[words.are(keywords, b"normal")]
            # Some programs leave out the numbers of a normal.
            normals = normals[~words.are(np.minimum(normals + 1, words.count - 1), b"outer")]
            places = _triples(words, corners), _triples(words, normals)
            counts = np.append(closed_at, corner_count + np.searchsorted(corners, ends))
            words.refuse(ends[np.diff(counts) < 3], "ends a facet of fewer than three corners")
            closed_at = counts[-1]
            corner_count += len(corners)
            open_facets += len(facets) - len(ends)
            yield words, *places
        if open_facets > 0 or corner_count > closed_at:
            end = len(self._text.data.rstrip())
            raise self._text.error(end, "is the last, but a facet is not ended: it is cut short")


def _keywords(words: Words) -> Places:
    """All but numbers, comments and the names of solids, which may be any words."""
    indices = np.flatnonzero(words.start_with_letters(np.arange(words.count)))
    lines = np.searchsorted(words.firsts, indices, "right") - 1
    is_title = words.are(words.firsts, b"solid") | words.are(words.firsts, b"endsolid")
    is_title |= ~words.start_with_letters(words.firsts)
    is_title[lines[words.are(indices, b"endloop")]] = False  # A file may be all on one line.
    return indices[~is_title[lines]]


def _triples(words: Words, keywords: Places) -> Places:
    words.refuse(keywords[keywords + 3 >= words.count], "is cut short: it needs three numbers")
    following = keywords[keywords + 4 < words.count] + 4
    is_more = ~words.start_with_letters(following) & ~np.isin(following, words.firsts)
    if is_more.any():
        words.numbers(three_after(following[is_more] - 4))  # A fault there is the likelier cause.
    words.refuse(following[is_more], "has more than three numbers")
    return three_after(keywords)
