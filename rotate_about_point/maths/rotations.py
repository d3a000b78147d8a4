"""Conversions between the ways to write a rotation. All take stacks; quaternions are w, x, y, z."""

import numpy as np

from .arrays import Floats
from .matrices import cross, dot
from .precision import FLOAT32_ROUNDING, FLOAT64_ROUNDING

QUARTER = np.pi / 2
EULER_ORDERS = ("XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX")

# Below this cosine of the middle angle, the first and last Euler axes count as one.
_GIMBAL = FLOAT32_ROUNDING


def departure(axis: Floats, angle: Floats) -> Floats:
    """R − I for unit axes (..., 3) and angles (...): Rodrigues, exact for tiny angles too."""
    sine, versine = np.sin(angle), 2 * np.sin(angle / 2) ** 2
    quarters = angle / QUARTER
    square = np.abs(quarters - np.round(quarters)) <= FLOAT64_ROUNDING * np.abs(quarters)
    sine = np.where(square, np.round(sine), sine)
    versine = np.where(square, np.round(versine), versine)

    result = np.empty((*np.broadcast_shapes(axis.shape[:-1], np.shape(angle)), 3, 3))
    for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        result[..., i, i] = versine * -(axis[..., j] ** 2 + axis[..., k] ** 2)
        shared, skew = versine * (axis[..., j] * axis[..., k]), sine * axis[..., i]
        result[..., j, k] = shared - skew
        result[..., k, j] = shared + skew
    return result


def matrix_from_axis_angle(axis: Floats, angle: Floats) -> Floats:
    """Unit axes (..., 3) and angles (...) → (..., 3, 3)."""
    return departure(axis, angle) + np.eye(3)


def quaternion_from_axis_angle(axis: Floats, angle: Floats) -> Floats:
    """Unit axes (..., 3) and angles (...) → (..., 4)."""
    vector = axis * np.sin(angle / 2)[..., None]
    scalar = np.broadcast_to(np.cos(angle / 2), vector.shape[:-1])
    return np.concatenate([scalar[..., None], vector], axis=-1)


def quaternion_product(a: Floats, b: Floats) -> Floats:
    """a · b: first b, then a."""
    scalar = a[..., 0] * b[..., 0] - dot(a[..., 1:], b[..., 1:])
    vector = a[..., :1] * b[..., 1:] + b[..., :1] * a[..., 1:] + cross(a[..., 1:], b[..., 1:])
    return np.concatenate([scalar[..., None], vector], axis=-1)


def quaternion_from_matrix(matrix: Floats) -> Floats:
    """(..., 3, 3) → unit (..., 4), of either sign."""
    # `outer` is 4·q·qᵀ. Any row is a multiple of q, and the longest one loses no digits.
    outer = np.empty((*matrix.shape[:-2], 4, 4))
    trace = matrix[..., 0, 0] + matrix[..., 1, 1] + matrix[..., 2, 2]
    outer[..., 0, 0] = 1 + trace
    outer[..., 1:, 1:] = matrix + matrix.swapaxes(-1, -2)
    for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        outer[..., i + 1, i + 1] += 1 - trace
        outer[..., 0, i + 1] = outer[..., i + 1, 0] = matrix[..., k, j] - matrix[..., j, k]
    longest = np.diagonal(outer, axis1=-2, axis2=-1).argmax(axis=-1)
    row = np.take_along_axis(outer, longest[..., None, None], axis=-2)[..., 0, :]
    result: Floats = row / np.sqrt(dot(row, row))[..., None]
    return result


def axis_angle_from_quaternion(quaternion: Floats) -> tuple[Floats, Floats]:
    """(..., 4) of any length → unit axes and angles from 0 to π. No rotation gets the Z axis."""
    vector = np.where(quaternion[..., :1] < 0, -quaternion[..., 1:], quaternion[..., 1:])
    length = np.sqrt(dot(vector, vector))
    none = (length == 0)[..., None]
    axis = np.where(none, (0.0, 0.0, 1.0), vector / np.where(none, 1.0, length[..., None]))
    return axis, 2 * np.arctan2(length, np.abs(quaternion[..., 0]))


def axis_angle_from_matrix(matrix: Floats) -> tuple[Floats, Floats]:
    """(..., 3, 3) → unit axes and angles from 0 to π."""
    return axis_angle_from_quaternion(quaternion_from_matrix(matrix))


def euler_axes(order: str) -> tuple[int, int, int, float]:
    """The axes in the order they apply, and +1 if that order is right-handed, else −1."""
    i, j, k = ("XYZ".index(letter) for letter in order)
    return i, j, k, 1.0 if (j - i) % 3 == 1 else -1.0


def matrix_from_euler(angles: Floats, order: str) -> Floats:
    """Angles about x, y, z (..., 3) → (..., 3, 3). "XYZ" is Rz · Ry · Rx, as in Blender."""
    i, j, k, hand = euler_axes(order)
    si, sj, sk = (hand * np.sin(angles[..., axis]) for axis in (i, j, k))
    ci, cj, ck = (np.cos(angles[..., axis]) for axis in (i, j, k))
    m = np.empty((*angles.shape[:-1], 3, 3))
    m[..., i, i], m[..., j, i], m[..., k, i] = cj * ck, cj * sk, -sj
    m[..., i, j], m[..., j, j], m[..., k, j] = (
        si * sj * ck - ci * sk,
        si * sj * sk + ci * ck,
        si * cj,
    )
    m[..., i, k], m[..., j, k], m[..., k, k] = (
        ci * sj * ck + si * sk,
        ci * sj * sk - si * ck,
        ci * cj,
    )
    return m


def euler_from_matrix(m: Floats, order: str, reference: Floats) -> Floats:
    """(..., 3, 3) → one set of angles (..., 3). In gimbal lock the first stays at `reference`."""
    i, j, k, hand = euler_axes(order)
    cosine = np.sqrt(m[..., k, j] ** 2 + m[..., k, k] ** 2)
    first = np.where(
        cosine < _GIMBAL, hand * reference[..., i], np.arctan2(m[..., k, j], m[..., k, k])
    )
    # The last angle is read after undoing the first, so the two agree however near the lock.
    si, ci = np.sin(first), np.cos(first)
    last = np.arctan2(si * m[..., i, k] - ci * m[..., i, j], ci * m[..., j, j] - si * m[..., j, k])
    angles = np.empty((*m.shape[:-2], 3))
    angles[..., i], angles[..., j], angles[..., k] = first, np.arctan2(-m[..., k, i], cosine), last
    return hand * angles


def other_euler(angles: Floats, order: str) -> Floats:
    """The second set of angles (..., 3) that gives the same rotation."""
    middle = euler_axes(order)[1]
    other = angles + np.pi
    other[..., middle] = np.pi - angles[..., middle]
    return other


def wrapped(angles: Floats) -> Floats:
    """The same angles, between −π and π."""
    return angles - 2 * np.pi * np.round(angles / (2 * np.pi))
