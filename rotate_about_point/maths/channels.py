"""Blender's rotation channels in all eight modes: what they mean, and how to turn them.

A rotation is four numbers, laid out like Blender's locks: w, x, y, z for a quaternion, angle and
axis for Axis Angle, and an unused 0 before x, y, z for an Euler. Arrays are (frames, rows, ...),
and `modes` has one entry a row.
"""

from collections.abc import Iterator

import numpy as np

from . import rotations
from .arrays import Bools, Floats, Ints
from .matrices import cross, dot, largest
from .rotations import EULER_ORDERS, wrapped

# Blender's own numbers for `rotation_mode`; 1 to 6 are the Euler orders.
AXIS_ANGLE = -1
QUATERNION = 0

# Axes this close count as one. The error is at most twice this, however large the angle.
_PARALLEL = 1.5e-6
_NO_ANGLE = 1e-12  # Under this, the axis of a rotation is only rounding.
_PROTECTED_WEIGHT = 1e6  # A protected channel counts as this much farther to change.


def to_matrix(modes: Ints, rotation: Floats) -> Floats:
    """(frames, rows, 4) → (frames, rows, 3, 3), as Blender reads the channels."""
    result = np.empty((*rotation.shape[:-1], 3, 3))
    for mode, rows in _by_mode(modes):
        values = rotation[:, rows]
        if mode > 0:
            result[:, rows] = rotations.matrix_from_euler(values[..., 1:], EULER_ORDERS[mode - 1])
        elif mode == QUATERNION:
            pair = rotations.axis_angle_from_quaternion(_usable_quaternion(values))
            result[:, rows] = rotations.matrix_from_axis_angle(*pair)
        else:
            result[:, rows] = rotations.matrix_from_axis_angle(*_usable_axis_angle(values))
    return result


def turned(
    modes: Ints, rotation: Floats, axis: Floats, angle: Floats, protected: Bools | None = None
) -> Floats:
    """Turn rotations about unit `axis` (frames, rows, 3) by `angle` (frames, rows).

    The result is the one nearest the old values, except that a turn which one angle channel can
    take alone is added to it whole. Given a choice, `protected` (rows, 4) channels stay.
    """
    shape = np.broadcast_shapes(rotation.shape[:2], axis.shape[:2], angle.shape)
    rotation = np.broadcast_to(rotation, (*shape, 4))
    axis, angle = np.broadcast_to(axis, (*shape, 3)), np.broadcast_to(angle, shape)
    protected = np.zeros((shape[1], 4), bool) if protected is None else protected
    result = np.array(rotation)
    for mode, rows in _by_mode(modes):
        values, about, by = rotation[:, rows], axis[:, rows], angle[:, rows]
        if mode > 0:
            order = EULER_ORDERS[mode - 1]
            result[:, rows, 1:] = _turned_euler(
                values[..., 1:], order, about, by, protected[rows, 1:]
            )
        elif mode == QUATERNION:
            by_turn = rotations.quaternion_from_axis_angle(about, wrapped(by))
            result[:, rows] = rotations.quaternion_product(by_turn, _usable_quaternion(values))
        else:
            result[:, rows] = _turned_axis_angle(values, about, by)
    idle = angle == 0
    return np.where(idle[..., None], rotation, result) if idle.any() else result


def unwound(modes: Ints, rotation: Floats) -> Floats:
    """The same rotations, written so that no channel jumps from one frame to the next."""
    result = np.array(rotation)
    for mode, rows in _by_mode(modes):
        values = rotation[:, rows]
        if mode > 0:
            own = values[..., 1:]
            other = rotations.other_euler(own, EULER_ORDERS[mode - 1])
            stay, swap = wrapped(own[1:] - own[:-1]), wrapped(other[1:] - own[:-1])
            swapped = _toggled(dot(swap, swap) < dot(stay, stay))
            result[:, rows, 1:] = _unwrapped(np.where(swapped, other, own))
        else:
            # q and −q are one rotation, and so are (angle, axis) and (−angle, −axis).
            heading = values if mode == QUATERNION else values[..., 1:]
            values = np.where(_toggled(dot(heading[1:], heading[:-1]) < 0), -values, values)
            if mode == AXIS_ANGLE:
                values[..., 0] = _unwrapped(values[..., 0])
            result[:, rows] = values
    return result


def _by_mode(modes: Ints) -> Iterator[tuple[int, slice | Ints]]:
    if len(modes) and (modes == modes[0]).all():
        yield int(modes[0]), slice(None)
        return
    for mode in np.unique(modes):
        yield int(mode), np.flatnonzero(modes == mode)


def _toggled(changes: Bools) -> Bools:
    """(frames − 1, rows) switches → (frames, rows, 1) states, off at first."""
    states = np.zeros((len(changes) + 1, changes.shape[1], 1), bool)
    states[1:, :, 0] = np.logical_xor.accumulate(changes, axis=0)
    return states


def _unwrapped(angles: Floats) -> Floats:
    laps = np.round(np.diff(angles, axis=0, prepend=angles[:1]) / (2 * np.pi))
    result: Floats = angles - 2 * np.pi * np.cumsum(laps, axis=0)
    return result


def _usable_quaternion(values: Floats) -> Floats:
    """Blender reads a zero quaternion as half a turn about X."""
    return np.where(largest(values)[..., None] == 0, (0.0, 1.0, 0.0, 0.0), values)


def _usable_axis_angle(values: Floats) -> tuple[Floats, Floats]:
    """Blender reads a zero axis as no rotation."""
    length = np.sqrt(dot(values[..., 1:], values[..., 1:]))
    axis = values[..., 1:] / np.where(length == 0, 1.0, length)[..., None]
    return axis, np.where(length == 0, 0.0, values[..., 0])


def _turned_axis_angle(values: Floats, axis: Floats, angle: Floats) -> Floats:
    own_axis, own_angle = _usable_axis_angle(values)
    new_axis, new_angle = rotations.axis_angle_from_quaternion(
        rotations.quaternion_product(
            rotations.quaternion_from_axis_angle(axis, angle),
            rotations.quaternion_from_axis_angle(own_axis, own_angle),
        )
    )
    new_axis = np.where((new_angle < _NO_ANGLE)[..., None], own_axis, new_axis)
    sign = np.where(dot(new_axis, own_axis) < 0, -1.0, 1.0)
    new_axis, new_angle = (
        sign[..., None] * new_axis,
        own_angle + wrapped(sign * new_angle - own_angle),
    )

    unturned = np.abs(wrapped(own_angle)) < _PARALLEL  # Its axis means nothing yet.
    new_axis = np.where(unturned[..., None], axis, new_axis)
    new_angle = np.where(unturned, own_angle + angle, new_angle)

    along = dot(own_axis, axis)
    parallel = (largest(cross(own_axis, axis)) < _PARALLEL) & (along != 0)
    new_axis = np.where(parallel[..., None], values[..., 1:], new_axis)
    new_angle = np.where(parallel, own_angle + np.sign(along) * angle, new_angle)
    return np.concatenate([new_angle[..., None], new_axis], axis=-1)


def _turned_euler(
    angles: Floats, order: str, axis: Floats, angle: Floats, protected: Bools
) -> Floats:
    i, j, k, hand = rotations.euler_axes(order)
    result = np.array(angles)
    outer = (np.abs(axis[..., i]) < _PARALLEL) & (np.abs(axis[..., j]) < _PARALLEL)
    if outer.all() and not protected[:, k].any():
        result[..., k] += np.sign(axis[..., k]) * angle
        return result

    own = rotations.matrix_from_euler(angles, order)
    one = rotations.euler_from_matrix(
        rotations.matrix_from_axis_angle(axis, angle) @ own, order, angles
    )
    change, other = wrapped(one - angles), wrapped(rotations.other_euler(one, order) - angles)
    weight = np.where(protected, _PROTECTED_WEIGHT, 1.0)
    nearer = dot(other * weight, other) < dot(change * weight, change)
    change = np.where(nearer[..., None], other, change)

    # The three rings of the gimbal. Later ones win, as two coincide in gimbal lock.
    inner_ring, middle_ring = own[..., i], np.zeros(axis.shape)
    middle_ring[..., i], middle_ring[..., j] = (
        -hand * np.sin(angles[..., k]),
        np.cos(angles[..., k]),
    )
    inner_along, middle_along = dot(inner_ring, axis), dot(middle_ring, axis)
    inner = largest(axis - inner_along[..., None] * inner_ring) < _PARALLEL
    middle = largest(axis - middle_along[..., None] * middle_ring) < _PARALLEL
    for channel, takes_it, along in (
        (j, middle, middle_along),
        (i, inner, inner_along),
        (k, outer & ~(inner & protected[:, k]), axis[..., k]),
    ):
        if takes_it.any():
            change[takes_it] = 0.0
            change[..., channel] += np.where(takes_it, np.sign(along) * angle, 0.0)
    return result + change
