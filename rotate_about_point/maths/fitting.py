"""The axis that picked points stand for."""

from collections.abc import Callable, Iterable

import numpy as np

from .arrays import Floats

_COINCIDENT = 1e-6  # Points this close, as a share of their coordinates, differ only by rounding.
_ON_CIRCLE = 2e-3  # As a share of its radius.
_FEWEST_ON_RIM, _MOST_ON_RIM = 6, 256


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


def rim_through(
    first: int,
    second: int,
    neighbours: Callable[[int], Iterable[int]],
    position: Callable[[int], Floats],
) -> Floats | None:
    """The points, in order, of the longest chain of edges from one edge that lies on a circle."""
    best: list[int] = []
    for third in set(neighbours(second)) - {first}:
        chain = [first, second, third]
        while len(chain) < _MOST_ON_RIM:
            points = np.array([position(chain[at]) for at in (0, len(chain) // 2, -1)])
            try:
                centre, axis = axis_through(points)
            except ValueError:
                break
            radius = np.linalg.norm(points[0] - centre)
            steps = {}
            for vertex in set(neighbours(chain[-1])).difference(chain):
                arm = position(vertex) - centre
                if max(abs(arm @ axis), abs(np.linalg.norm(arm) - radius)) < _ON_CIRCLE * radius:
                    steps[float(np.linalg.norm(position(vertex) - points[-1]))] = vertex
            if not steps:
                break
            chain.append(steps[min(steps)])
        best = max(best, chain, key=len)
    return np.array(list(map(position, best))) if len(best) >= _FEWEST_ON_RIM else None
