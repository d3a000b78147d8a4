"""The preview's geometry, as lines (lines, 2, 3) in the world."""

import math
from typing import NamedTuple

import numpy as np

from ...jobs import turn_per_copy
from ...maths.arrays import Floats
from ...maths.goal import Goal
from ...maths.matrices import transform
from ...maths.turn import Turn, then_moved
from ...options import Settings
from .outlines import Outline, placed

_MOST_COPY_LINES = 20_000
_MOST_COPIES = 360
_MOST_LAPS = 8
_TILT = 1e-3, 2e-3, 3e-3  # Gives a side to a direction that points straight at the viewer.
NO_LINES = np.zeros((0, 2, 3))


class View(NamedTuple):
    """What markers need to keep their size and face the viewer."""

    toward: Floats  # The unit direction to the viewer.
    pixel: float  # The size of an interface pixel at the pivot.


def axis_lines(turn: Turn, view: View) -> Floats:
    """The axis with an arrowhead at its positive end, and a ring on the pivot."""
    pivot, axis = np.array(turn.pivot), np.array(turn.axis)
    ends = pivot + np.outer((-130, 170), axis) * view.pixel
    heads = _arrowheads(ends[1:], axis[None], view)
    return np.concatenate([ends[None], heads, ring_lines(pivot, view, 5)])


def ring_lines(centre: Floats, view: View, pixels: float) -> Floats:
    """A small ring that faces the viewer."""
    across, angles = _across(view.toward[None], view)[0], np.linspace(0, math.tau, 17)[:, None]
    circle = np.cos(angles) * across + np.sin(angles) * np.cross(view.toward, across)
    return _joined((centre + pixels * view.pixel * circle)[None])


def arc_lines(turn: Turn, origins: Floats, view: View) -> Floats:
    """From each origin to where it lands."""
    goal = Goal.of([turn], arc_shares(turn)[None], False)
    return path_lines(transform(goal.matrices, origins[:, None]), view)


def arc_shares(turn: Turn) -> Floats:
    """The shares of a turn at which its arc has points. Of very many laps, only the last."""
    laps = abs(turn.angle) / math.tau
    first = 1 - _MOST_LAPS / max(laps, _MOST_LAPS)
    return np.linspace(first, 1, 8 + int(48 * min(laps, _MOST_LAPS)))


def path_lines(paths: Floats, view: View) -> Floats:
    """An arrow along each of (paths, points, 3) that is long enough to see."""
    paths = paths[np.linalg.norm(np.diff(paths, axis=1), axis=-1).sum(axis=1) > view.pixel]
    heads = _arrowheads(paths[:, -1], paths[:, -1] - paths[:, -2], view)
    return np.concatenate([_joined(paths), heads])


def sector_lines(turn: Turn, point: Floats, view: View) -> Floats:
    """The arc of one point, and the spokes to its two ends."""
    centre = turn.pivot + np.multiply(turn.axis, (point - turn.pivot) @ turn.axis)
    spokes = np.array([(centre, point), (centre, turn.apply(point))])
    return np.concatenate([spokes, arc_lines(turn, point[None], view)])


def ghost_lines(
    turn: Turn, outlines: list[Outline], keep_orientation: bool, count: int = 1
) -> Floats:
    """The outlines after 1, 2, … `count` times the turn."""
    goal = Goal.of([turn], np.arange(1.0, count + 1)[None], keep_orientation)
    ghosts = [placed(each.lines, goal.motions(each.world[None, None])[0]) for each in outlines]
    return np.concatenate([NO_LINES, *ghosts])


def on_floor(turn: Turn, outlines: list[Outline], keep_orientation: bool) -> Turn:
    """The turn after which the outlines stand on the floor."""
    solids = [each._replace(lines=each.lines[: each.solid]) for each in outlines]
    heights = ghost_lines(turn, solids, keep_orientation)[..., 2]
    return then_moved(turn, np.array([0, 0, -heights.min()])) if heights.size else turn


def copy_lines(turn: Turn, outlines: list[Outline], settings: Settings) -> Floats:
    """The outlines of the first copies."""
    outlines, count = thinned(outlines, settings.count)
    return ghost_lines(turn_per_copy(settings, turn), outlines, settings.keep_orientation, count)


def thinned(outlines: list[Outline], count: int) -> tuple[list[Outline], int]:
    """Outlines with so few lines that `count` copies can be drawn, and how many will be."""
    count = min(count, _MOST_COPIES)
    step = max(1, math.ceil(count * sum(len(each.lines) for each in outlines) / _MOST_COPY_LINES))
    return [Outline(each.world, each.lines[::step]) for each in outlines], count


def _joined(paths: Floats) -> Floats:
    return np.stack([paths[:, :-1], paths[:, 1:]], axis=2).reshape(-1, 2, 3)


def _unit(vectors: Floats) -> Floats:
    return np.asarray(
        vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), np.finfo(float).tiny)
    )


def _across(directions: Floats, view: View) -> Floats:
    return _unit(np.cross(directions, np.add(view.toward, _TILT)))


def _arrowheads(tips: Floats, directions: Floats, view: View) -> Floats:
    back, side = (
        tips - 12 * view.pixel * _unit(directions),
        5 * view.pixel * _across(directions, view),
    )
    return _joined(np.stack([back + side, tips, back - side], axis=1))
