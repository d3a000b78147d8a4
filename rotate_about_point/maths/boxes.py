"""Finds, among millions of triangles or edges, the few that may lie between some planes."""

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats, Ints

Points = NDArray[np.float32]  # (points, 3), as Blender stores them.
Indices = NDArray[np.int32]

_FAN = 32  # How many elements, or smaller boxes, one box holds.
_FEW = 128  # So many are quicker to take than to search.
_BITS = 10
# Each number with two zeros after each of its bits, so that three can be interleaved.
_SPREAD = np.array([int("00".join(f"{number:b}"), 2) for number in range(2**_BITS)], np.int32)


class BoxTree:
    """Boxes within boxes, around elements that are rows of indices to points."""

    def __init__(self, points: Points, elements: Indices) -> None:
        self._order: Ints = np.arange(len(elements))
        self._levels: list[Floats] = []  # Each is (boxes, 6): the low corner, then the high one.
        if len(elements) <= _FEW:
            return
        columns = np.nan_to_num(np.ascontiguousarray(points.T), posinf=0, neginf=0)
        self._order = np.argsort(_morton_codes(columns).take(elements[:, 0]))
        members = elements.take(self._order, axis=0).ravel()
        coordinates = columns.take(members, axis=1)
        boxes = _enclosing(coordinates, coordinates, _FAN * elements.shape[1])
        self._levels.append(boxes)
        while len(boxes) > _FEW:
            boxes = _enclosing(boxes.T[:3], boxes.T[3:], _FAN)
            self._levels.insert(0, boxes)

    def within(self, planes: Floats) -> Ints:
        """The elements that may reach the positive side of all `planes` (planes, 4), and others."""
        if not self._levels:
            return self._order
        rows = np.arange(len(self._levels[0]))
        for boxes, below in zip(self._levels, [*self._levels[1:], self._order], strict=True):
            rows = rows[(farthest(boxes[rows], planes) >= 0).all(axis=1)]
            rows = (rows[:, None] * _FAN + np.arange(_FAN)).ravel()
            rows = rows[rows < len(below)]
        return self._order[rows]


def farthest(boxes: Floats, planes: Floats) -> Floats:
    """(boxes, planes): how far each of (boxes, 6) reaches to the positive side of each plane."""
    normals = planes[:, :3].T
    weights = np.concatenate([np.minimum(normals, 0), np.maximum(normals, 0)])
    return np.asarray(boxes @ weights + planes[:, 3])


def placed_boxes(boxes: Floats, worlds: Floats) -> Floats:
    """The upright boxes around (boxes, 6), each moved by its own matrix."""
    centres = (boxes[:, :3] + boxes[:, 3:]) / 2
    halves = boxes[:, 3:] - centres
    centres = np.einsum("nij,nj->ni", worlds[:, :3, :3], centres) + worlds[:, :3, 3]
    halves = np.einsum("nij,nj->ni", np.abs(worlds[:, :3, :3]), halves)
    return np.concatenate([centres - halves, centres + halves], axis=1)


def _morton_codes(columns: Points) -> Indices:
    """A number for each of (3, points). Points with close numbers are close in space."""
    offsets = columns - columns.min(axis=1, keepdims=True)
    cells = (offsets / (offsets.max() or 1) * (2**_BITS - 1)).astype(np.int32)
    x, y, z = _SPREAD.take(cells, mode="clip")
    return np.asarray(x | y << 1 | z << 2)


def _enclosing(lows: Points | Floats, highs: Points | Floats, count: int) -> Floats:
    """A box for each `count` columns of (3, columns)."""
    starts = np.arange(0, lows.shape[1], count)
    low = np.minimum.reduceat(lows, starts, axis=1)
    high = np.maximum.reduceat(highs, starts, axis=1)
    return np.ascontiguousarray(np.concatenate([low, high]).T, np.float64)
