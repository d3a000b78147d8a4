"""A small software renderer, for pictures on machines that have no display."""

from __future__ import annotations

import struct
import zlib

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats

_CHUNK = 500_000  # Pixels tested at once.
# Letters three pixels wide and five high, as one octal digit for each row.
_LETTERS = {
    **{"A": "25755", "B": "65656", "E": "74647", "F": "74644", "O": "75557", "R": "65655"},
    **{"T": "72222", "X": "55255", "Y": "55222", "Z": "71247"},
}


class Canvas:
    """Points are (x, y, nearness) in pixels, with y down. Colours run from 0 to 1."""

    def __init__(self, width: int, height: int, background: ArrayLike) -> None:
        self.pixels = np.full((height, width, 3), background, np.float64)
        self._nearness = np.full(height * width, -np.inf)
        self._size = np.array([width, height])

    def triangles(self, corners: Floats, colours: Floats) -> None:
        """Fill (triangles, 3, 3), each with its own colour."""
        self._plot(corners[:, 0], colours)  # Even one that covers no pixel's centre shows.
        low = np.clip(np.ceil(corners[..., :2].min(axis=1)), 0, self._size)
        high = np.clip(np.floor(corners[..., :2].max(axis=1)), -1, self._size - 1)
        sides = np.nan_to_num(high - low + 1).clip(0).astype(np.intp)
        counts = sides.prod(axis=1)
        covering = np.flatnonzero(counts)
        chunks = np.cumsum(counts[covering]) // _CHUNK
        for part in np.split(covering, np.flatnonzero(np.diff(chunks)) + 1):
            each = np.repeat(part, counts[part])
            starts = np.repeat(np.cumsum(counts[part]) - counts[part], counts[part])
            down, across = np.divmod(np.arange(len(each)) - starts, sides[each, 0])
            x, y = low[each, 0] + across, low[each, 1] + down
            first, one, two = corners[each, 0], corners[each, 1], corners[each, 2]
            one, two, dx, dy = one - first, two - first, x - first[:, 0], y - first[:, 1]
            with np.errstate(all="ignore"):
                area = one[:, 0] * two[:, 1] - one[:, 1] * two[:, 0]
                u = (dx * two[:, 1] - dy * two[:, 0]) / area
                v = (dy * one[:, 0] - dx * one[:, 1]) / area
                inside = (u >= 0) & (v >= 0) & (u + v <= 1)
                near = first[:, 2] + u * one[:, 2] + v * two[:, 2]
            self._plot(np.stack([x, y, near], axis=1)[inside], colours[each[inside]])

    def lines(
        self, ends: Floats, colour: ArrayLike, *, width: int = 1, on_top: bool = False
    ) -> None:
        """Draw (lines, 2, 3)."""
        longest = np.nan_to_num(np.abs(np.diff(ends[..., :2], axis=1))).max(initial=1)
        shares = np.linspace(0, 1, int(min(longest, 4 * self._size.max())) + 2)[:, None, None]
        points = (ends[:, 0] + shares * (ends[:, 1] - ends[:, 0])).reshape(-1, 3)
        points[:, 2] = np.inf if on_top else points[:, 2]
        for shift in np.ndindex(width, width):
            moved = points + np.append(np.subtract(shift, (width - 1) / 2), 0)
            self._plot(moved, np.broadcast_to(colour, points.shape))

    def text(self, word: str, x: float, y: float, colour: ArrayLike, scale: int = 3) -> None:
        """Write one of the few words that the letters allow."""
        digits = np.array([list(map(int, _LETTERS[letter])) for letter in word]).T
        rows = (digits[..., None] >> np.array([2, 1, 0, 3]) & 1).reshape(5, -1)
        down, across = np.nonzero(np.kron(rows, np.ones((scale, scale))))
        points = np.stack([x + across, y + down, np.full(len(down), np.inf)], axis=1)
        self._plot(points, np.broadcast_to(colour, points.shape))

    def _plot(self, points: Floats, colours: Floats) -> None:
        places = np.floor(points[:, :2] + 0.5)
        shown = np.flatnonzero(((places >= 0) & (places < self._size)).all(axis=1))
        shown = shown[np.argsort(points[shown, 2])]  # The nearest is written last.
        index = (places[shown, 1] * self._size[0] + places[shown, 0]).astype(np.intp)
        nearer = points[shown, 2] >= self._nearness[index]
        self._nearness[index[nearer]] = points[shown[nearer], 2]
        self.pixels.reshape(-1, 3)[index[nearer]] = colours[shown[nearer]]


def png(pixels: Floats) -> bytes:
    """The file for (height, width, 3)."""

    def chunk(body: bytes) -> bytes:
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    height, width, _ = pixels.shape
    rows = np.round(pixels.clip(0, 1) * 255).astype(np.uint8).reshape(height, -1)
    data = zlib.compress(np.pad(rows, ((0, 0), (1, 0))).tobytes())
    header = struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, (b"IHDR" + header, b"IDAT" + data, b"IEND")))
