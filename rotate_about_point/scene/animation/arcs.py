"""Finds the rows of a change that travel on a true arc, and makes their keys."""

from __future__ import annotations

import numpy as np

from ...maths import channels
from ...maths.animation.arc import Arc, sweep_factors
from ...maths.animation.keys import Keys
from ...maths.arrays import Bools, Floats, Ints, take
from ...maths.goal import Goal
from ...maths.matrices import cross, dot, invert_linear, largest
from ...maths.pose import LOCATION, ROTATION
from ...maths.precision import NOISE
from ...maths.step import alike
from ..data.access import present
from ..solve.pose_writer import Change
from .schedule import Schedule


def arc_keys(
    change: Change, goal: Goal, schedule: Schedule, worlds: Floats, carrier: Ints, protected: Bools
) -> dict[int, dict[int, Keys]]:
    """By place in `change` and by column: keys for the rows that stand still from the start on.

    `goal`, `worlds` and `carrier` are those of all members.
    """
    timing, step, count = present(schedule.timing), present(change.step), len(change.rows)
    first, modes = int(np.searchsorted(schedule.frames, timing.start)), change.pose.modes
    start = change.pose.values[first]
    still = ~largest(change.pose.values[first:] - start).any(axis=0)
    if not still.any():
        return {}

    def at_start(array: Floats) -> Floats:
        values = take(array, change.rows)[min(first, len(array) - 1)]
        return np.array(np.broadcast_to(values, (count, *values.shape[1:])))

    centres, axes, angles, slides = map(
        at_start, (goal.pivots, goal.axes, goal.whole_angles, goal.slides)
    )
    # With orientations kept, a carrier takes the slide, and the row circles its carrier.
    carried = goal.keep_orientation & (carrier[change.rows] >= 0)
    centres[carried] = worlds[first, carrier[change.rows[carried]], :3, 3]
    arms = change.space.world(change.pose)[first, :, :3, 3] - centres
    across = arms - dot(arms, axes)[:, None] * axes
    sweep = np.stack([across, cross(axes, arms), (~carried * slides)[:, None] * axes], axis=1)
    to_local = invert_linear(change.space.world_from_local[first, :, :3, :3])[0]
    sweep = sweep @ to_local.swapaxes(-1, -2)
    local_axis = np.broadcast_to(step.axis[-1], (count, 3))

    expected, progress = np.array(change.values), schedule.factors()[first:]
    travel = sweep_factors(angles * progress, progress)[..., None, :] @ sweep
    expected[first:, :, LOCATION] = start[:, LOCATION] + travel[..., 0, :]
    spins = progress * (0.0 if goal.keep_orientation else angles)
    expected[first:, :, ROTATION] = channels.turned(
        modes, start[None, :, ROTATION], local_axis[None], spins
    )
    on_arc = still & alike(modes, expected, change.values, change.space, change.size)
    noise = NOISE / 2 * change.size[first] * largest(to_local, 2)

    found: dict[int, dict[int, Keys]] = {}
    for angle in np.unique(angles[on_arc]).tolist():
        places = np.flatnonzero(on_arc & (angles == angle))
        spin = modes[places], start[places, ROTATION], local_axis[places], protected[places]
        arc = Arc(timing, angle, start[places, LOCATION], sweep[places], *spin)
        fits = arc.location_keys(schedule.arc_times)
        for place, fit in zip(places.tolist(), fits, strict=True):
            travels = np.ptp(fit.points[..., 1], axis=(1, 2)) > noise[place]
            found[place] = {column: fit.keys(column) for column in range(3) if travels[column]}
        if goal.keep_orientation:
            continue
        travelling = np.array([bool(found[place]) for place in places.tolist()])
        location_times = fits[0].keys(0).times
        for index, curves in arc.rotation_keys(schedule.arc_times, travelling, location_times):
            place = places[index]
            values = np.array([keys.values for keys in curves])
            turns = largest(values - start[place, ROTATION, None]) > NOISE / 2
            for column in whole_quaternion(modes[place], turns):
                found[place][3 + column] = curves[column]
    return found


def whole_quaternion(mode: int, changed: Bools) -> list[int]:
    """The rotation channels to key. Blender blends quaternions well only if all four have keys."""
    if mode == channels.QUATERNION and changed.any():
        return [0, 1, 2, 3]
    return [index for index in range(4) if changed[index]]
