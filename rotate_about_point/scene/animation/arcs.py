"""Finds the rows of a change that travel on a true arc, and makes their keys."""

from __future__ import annotations

import numpy as np

from ...maths import channels
from ...maths.animation.arc import Arc
from ...maths.animation.keys import Keys
from ...maths.arrays import Bools, Floats, Ints
from ...maths.goal import Goal
from ...maths.matrices import cross, dot, invert_linear, largest
from ...maths.pose import LOCATION, ROTATION
from ...maths.precision import NOISE
from ...maths.step import alike
from ..solve.pose_writer import Change
from .schedule import Schedule


def arc_keys(
    change: Change, goal: Goal, schedule: Schedule, worlds: Floats, carrier: Ints, protected: Bools
) -> dict[int, dict[int, Keys]]:
    """By place in `change` and by column: keys for the rows that stand still from the start on.

    `worlds` and `carrier` are those of all members.
    """
    assert schedule.timing and change.step
    turn, count, modes = goal.turn, len(change.rows), change.pose.modes
    first = int(np.searchsorted(schedule.frames, schedule.timing.start))
    axis, start = np.array(turn.axis), change.pose.values[first]

    # With orientations kept, a carrier takes the slide, and the row circles its carrier.
    carried = goal.keep_orientation & (carrier[change.rows] >= 0)
    centres = np.tile(turn.pivot, (count, 1))
    centres[carried] = worlds[first, carrier[change.rows[carried]], :3, 3]
    arms = change.space.world(change.pose)[first, :, :3, 3] - centres
    sweep = np.stack(
        [
            arms - dot(arms, axis)[:, None] * axis,
            cross(axis, arms),
            ~carried[:, None] * turn.slide * axis,
        ],
        axis=1,
    )
    to_local = invert_linear(change.space.world_from_local[first, :, :3, :3])[0]
    sweep = sweep @ to_local.swapaxes(-1, -2)
    local_axis = np.broadcast_to(change.step.axis[-1], (count, 3))

    def arc_of(places: Ints) -> Arc:
        assert schedule.timing
        location, rotation = start[places, LOCATION], start[places, ROTATION]
        spin = modes[places], rotation, local_axis[places], protected[places]
        return Arc(schedule.timing, turn.angle, location, sweep[places], *spin)

    expected = np.array(change.values)
    expected[first:, :, LOCATION] = np.moveaxis(
        arc_of(np.arange(count)).locations(schedule.frames[first:]), -1, 0
    )
    angles = schedule.factors()[first:] * (0.0 if goal.keep_orientation else turn.angle)
    expected[first:, :, ROTATION] = channels.turned(
        modes, start[None, :, ROTATION], local_axis[None], angles
    )
    still = ~largest(change.pose.values[first:] - start).any(axis=0)
    places = np.flatnonzero(
        still & alike(modes, expected, change.values, change.space, change.size)
    )
    if not len(places):
        return {}

    arc, times = arc_of(places), schedule.arc_times
    found: dict[int, dict[int, Keys]] = {place: {} for place in places.tolist()}
    points = arc.location_points(times)
    noise = NOISE / 2 * change.size[first] * largest(to_local, 2)
    travels = np.ptp(points[:, :, 0, :, 1], axis=-1) > noise[places, None]
    for index, column in np.argwhere(travels).tolist():
        found[places[index]][column] = Keys.smooth(points[index, column])
    if goal.keep_orientation:
        return found
    for index, own in arc.rotation_points(times):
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
