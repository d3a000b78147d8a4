"""The box round many copies of some points, without placing every point."""

import numpy as np

from .arrays import Floats

_AT_ONCE = 1 << 16  # Products at a time, so that they stay in the processor's cache.
_ROUNDING = 1e-7  # Blender's own, as a share of the coordinates.


def box_of_copies(points: Floats, matrices: Floats) -> Floats:
    """(2, 3): the lowest and the highest corner of (points, 3) under each of (copies, 4, 4)."""
    low, high = points.min(axis=0), points.max(axis=0)
    centre = (low + high) / 2
    offsets = points - centre
    radius = np.linalg.norm(offsets, axis=1).max()
    slack = _ROUNDING * np.abs(matrices[:, :3, 3]).max()
    box = np.empty((2, 3))
    for axis in range(3):
        directions = np.ascontiguousarray(matrices[:, axis, :3].T)
        centres = np.einsum("i,ij->j", centre, directions) + matrices[:, axis, 3]
        by_sphere = radius * np.sqrt(np.einsum("ij,ij->j", directions, directions))
        by_box = np.einsum("i,ij->j", high - centre, np.abs(directions))
        reach = np.minimum(by_sphere, by_box) - slack
        box[0, axis] = -_highest(-offsets, directions, -centres, reach)
        box[1, axis] = _highest(offsets, directions, centres, reach)
    return box


def _highest(offsets: Floats, directions: Floats, centres: Floats, reach: Floats) -> float:
    """Only a copy whose `reach` goes beyond the best so far has its points placed."""
    limits = centres + reach
    step = max(1, _AT_ONCE // len(offsets))
    best = -np.inf
    rows = np.array([limits.argmax()])
    hopeful = np.arange(len(limits))
    while len(rows):
        height = ((offsets @ directions[:, rows]).max(axis=0) + centres[rows]).max()
        if height > best:
            best = height
            hopeful = hopeful[limits[hopeful] > best]
        rows, hopeful = hopeful[:step], hopeful[step:]
    return float(best)
