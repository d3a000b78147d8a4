"""The one rule: a turn M in the world is the step S′⁻¹ · M · S on channels that live in S.

S is the space before anything moved, and S′ the same space afterwards.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from . import channels, rotations
from .arrays import Bools, Floats, Ints, take
from .goal import Goal
from .matrices import (
    determinant,
    distortion,
    dot,
    invert,
    invert_linear,
    largest,
    matvec,
    transform,
)
from .pose import LOCATION, ROTATION, Pose, Space
from .precision import FLOAT32_STEP, NOISE, TOLERANCE


@dataclass(frozen=True)
class Step:
    """A change to the channels of several rows. Arrays are (frames, rows or 1, ...)."""

    location_map: Floats  # 4x4, from the old location channels to the new
    axis: Floats  # of the turn of the rotation channels
    angle: Floats

    def take(self, rows: Ints) -> Step:
        """The step of some rows."""
        return Step(*(take(array, rows) for array in (self.location_map, self.axis, self.angle)))

    def at(self, frame: int) -> Step:
        """The step on one of its frames."""
        arrays = self.location_map, self.axis, self.angle
        return Step(*(array[[min(frame, len(array) - 1)]] for array in arrays))

    def applied(self, modes: Ints, values: Floats, protected: Bools | None = None) -> Floats:
        """The channels (frames, rows, 7) after this step."""
        rotation = channels.turned(modes, values[..., ROTATION], self.axis, self.angle, protected)
        location = transform(self.location_map, values[..., LOCATION])
        return np.concatenate([location, rotation], axis=-1)


def find_step(
    goal: Goal, pose: Pose, old: Space, new: Space, carried: Bools
) -> tuple[Step, Floats, Bools]:
    """Return the step, the shear (rows,) that channels cannot hold, and which spaces collapsed.

    Rows that a carrier has `carried` take the shortest way, since it took the whole turns for them.
    In a nested goal they have turns of their own.
    """
    count = len(pose.modes)
    local_from_world, collapsed = invert(new.world_from_local)
    inverse_axes, flat = invert_linear(new.axes)

    location_map = local_from_world @ goal.matrices @ old.world_from_local
    if pose.delta_location.any():
        offset = transform(location_map, pose.delta_location) - pose.delta_location
        location_map = np.array(np.broadcast_to(location_map, (*offset.shape[:2], 4, 4)))
        location_map[..., :3, 3] = offset

    # If the space stood still, the step is the turn itself seen from there, whole turns included.
    # A mirrored space reverses the right-hand rule.
    linear = inverse_axes @ goal.rotations @ old.axes
    axis = matvec(inverse_axes, goal.axes)
    axis = axis * (np.sign(determinant(inverse_axes)) / np.sqrt(dot(axis, axis)))[..., None]
    angle = goal.angles
    error = largest(rotations.matrix_from_axis_angle(axis, angle) - linear, 2).max(axis=0)
    other = ~(error <= NOISE)
    if carried.any() and not goal.nested:
        other = other | carried
    shear = np.zeros(1)
    if other.any():
        shear = distortion(linear).max(axis=0)
        short_axis, short_angle = rotations.axis_angle_from_matrix(linear)
        axis = np.where(other[:, None], short_axis, axis)
        angle = np.where(other, np.where(short_angle < NOISE, 0.0, short_angle), angle)

    return (
        Step(location_map, pose.channel_axis(axis), angle),
        np.broadcast_to(shear, count),
        np.broadcast_to((collapsed | flat).any(axis=0), count),
    )


def nudged(pose: Pose, space: Space, worlds: Floats, targets: Floats, appended: Bools) -> Floats:
    """Channels that would close the gap to `targets` if constraints only added to them.

    Constraints multiply the channels from the left, or from the right in the `appended` rows.
    """
    inverse = invert(worlds)[0]
    own, axes = pose.rotation() * pose.scale[..., None, :], space.axes @ pose.delta_rotation
    linear = own @ (inverse @ targets)[..., :3, :3] @ invert_linear(own)[0]
    gap = targets[..., :3, 3] - worlds[..., :3, 3]
    if appended.any():
        motion, origin = targets @ inverse, transform(space.world_from_local, pose.origin())
        outer = invert_linear(axes)[0] @ motion[..., :3, :3] @ axes
        linear = np.where(appended[:, None, None], outer, linear)
        gap = np.where(appended[:, None], transform(motion, origin) - origin, gap)
    location = pose.values[..., LOCATION] + matvec(
        invert_linear(space.world_from_local[..., :3, :3])[0], gap
    )
    axis, angle = rotations.axis_angle_from_matrix(linear)
    angle = np.where((distortion(linear) < TOLERANCE) & (angle > NOISE), angle, 0.0)
    rotation = channels.turned(pose.modes, pose.values[..., ROTATION], axis, angle)
    return np.concatenate([location, rotation], axis=-1)


def alike(modes: Ints, one: Floats, other: Floats, space: Space, size: Floats) -> Bools:
    """Which rows of two sets of channels (frames, rows, 7) differ by no more than noise."""
    shift = matvec(space.world_from_local[..., :3, :3], one[..., LOCATION] - other[..., LOCATION])
    first, second = one[..., ROTATION], other[..., ROTATION]
    twist = largest(channels.to_matrix(modes, first) - channels.to_matrix(modes, second), 2)
    rounding = 2 * FLOAT32_STEP * np.maximum(largest(first), largest(second))
    return np.asarray(((largest(shift) <= NOISE * size) & (twist <= NOISE + rounding)).all(axis=0))
