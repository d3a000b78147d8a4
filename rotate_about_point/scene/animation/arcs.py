"""Finds the rows of a move that travel on a true arc, and makes their keys."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...maths import channels
from ...maths.arc import Arc
from ...maths.arrays import Bools, Floats, Ints
from ...maths.goal import Goal
from ...maths.keys import Keys
from ...maths.matrices import cross, dot, invert_linear, largest
from ...maths.pose import LOCATION, ROTATION
from ...maths.step import NOISE, alike
from ..stage import Move
from .schedule import Schedule


def arc_keys(
    move: Move, goal: Goal, schedule: Schedule, worlds: Floats, leader: Ints, spare: Bools
) -> dict[int, dict[int, Keys]]:
    """By place in `move` and by column: keys for the rows that were still from the start frame on.

    `worlds` and `leader` are those of the whole cast.
    """
    assert schedule.timing and move.step
    turn, count, modes = goal.turn, len(move.rows), move.pose.modes
    first = int(np.searchsorted(schedule.frames, schedule.timing.start))
    axis, start = np.array(turn.axis), move.pose.values[first]

    # With orientations kept, a leader takes the slide, and its follower circles the leader.
    led = (goal.keep_orientation & (leader[move.rows] >= 0))[:, None]
    centres = np.where(led, worlds[first, leader[move.rows] * led[:, 0], :3, 3], turn.pivot)
    arms = move.space.world(move.pose)[first, :, :3, 3] - centres
    sweep = np.stack(
        [arms - dot(arms, axis)[:, None] * axis, cross(axis, arms), ~led * turn.slide * axis],
        axis=1,
    )
    to_local = invert_linear(move.space.frame[first, :, :3, :3])[0]
    sweep = sweep @ to_local.swapaxes(-1, -2)
    local_axis = np.broadcast_to(move.step.axis[-1], (count, 3))

    def arc_of(places: Ints) -> Arc:
        assert schedule.timing
        parts: list[Any] = [start[:, LOCATION], sweep, modes, start[:, ROTATION], local_axis, spare]
        return Arc(schedule.timing, turn.angle, *(part[places] for part in parts))

    expected = np.array(move.values)
    expected[first:, :, LOCATION] = np.moveaxis(
        arc_of(np.arange(count)).locations(schedule.frames[first:]), -1, 0
    )
    angles = schedule.shares()[first:] * (0.0 if goal.keep_orientation else turn.angle)
    expected[first:, :, ROTATION] = channels.turned(
        modes, start[None, :, ROTATION], local_axis[None], angles
    )
    still = ~largest(move.pose.values[first:] - start).any(axis=0)
    places = np.flatnonzero(still & alike(modes, expected, move.values, move.space, move.size))
    if not len(places):
        return {}

    arc, times = arc_of(places), schedule.arc_times
    found: dict[int, dict[int, Keys]] = {place: {} for place in places.tolist()}
    points = arc.location_points(times)
    noise = NOISE / 2 * move.size[first] * largest(to_local, 2)
    travels = np.ptp(points[:, :, 0, :, 1], axis=-1) > noise[places, None]
    for index, column in np.argwhere(travels).tolist():
        found[places[index]][column] = Keys.smooth(points[index, column])
    for index, own in arc.rotation_points(times) if not goal.keep_orientation else ():
        place = places[index]
        turns = np.abs(own[:, 0, :, 1] - start[place, ROTATION, None]).max(axis=1) > NOISE / 2
        for column in whole_quaternion(modes[place], turns):
            found[place][3 + column] = Keys.smooth(own[column])
    return found


def whole_quaternion(mode: int, changed: Bools) -> list[int]:
    """The rotation channels to key. Blender blends quaternions well only if all four have keys."""
    if mode == channels.QUATERNION and changed.any():
        return [0, 1, 2, 3]
    return [index for index in range(4) if changed[index]]
