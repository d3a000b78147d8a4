"""The axis that two or three picked points stand for."""

import numpy as np

from .arrays import Floats

_COINCIDENT = 1e-6  # Points this close, as a share of their coordinates, differ only by rounding.


def axis_through(points: Floats) -> tuple[Floats, Floats]:
    """A pivot and unit axis: the line through two points, or the axle of a circle through three.

    The axis points the positive way along its main direction, in whatever order the points come.
    """
    noise = _COINCIDENT * np.abs(points).max()
    a, b = points[1] - points[0], points[-1] - points[0]
    if len(points) == 2:
        if not np.linalg.norm(a) > noise:
            raise ValueError("The two points are in the same place, so they give no axis")
        pivot, axis = points.mean(axis=0), a
    else:
        axis = np.cross(a, b)
        if not np.linalg.norm(axis) > noise * max(np.linalg.norm(a), np.linalg.norm(b)):
            raise ValueError("The three points lie on one line, so they give no plane")
        pivot = points[0] + np.cross((a @ a) * b - (b @ b) * a, axis) / (2 * axis @ axis)
    return pivot, axis * np.sign(axis[np.abs(axis).argmax()]) / np.linalg.norm(axis) + 0.0
