"""Linear algebra on stacks of small matrices, where a bad one must not stop the rest."""

import math

import numpy as np

from .arrays import Bools, Floats

# Columns that span less than this share of their box hold no digit that float32 can trust.
_FLAT = 1e-7
# A larger product wakes the BLAS threads, which then spin on the cores that Blender needs next.
_BLOCK = 4096
_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])


def largest(array: Floats, axes: int = 1) -> Floats:
    """The largest magnitude over the last `axes` axes. NaN stays NaN."""
    if array.size < 256 or math.prod(array.shape[-axes:]) > 16:
        return np.asarray(np.abs(array).max(axis=tuple(range(-axes, 0))))
    # numpy reduces a short last axis slowly, so compare whole columns instead.
    indices = np.ndindex(array.shape[-axes:])
    result: Floats = np.array(np.abs(array[(..., *next(indices))]))
    for index in indices:
        np.maximum(result, np.abs(array[(..., *index)]), out=result)
    return result


def dot(a: Floats, b: Floats) -> Floats:
    """(..., n) · (..., n) → (...)."""
    result: Floats = np.einsum("...i,...i->...", a, b)
    return result


def cross(a: Floats, b: Floats) -> Floats:
    """(..., 3) × (..., 3). `np.cross` spends longer on its options than on a few vectors."""
    result: Floats = a[..., _NEXT] * b[..., _LAST] - a[..., _LAST] * b[..., _NEXT]
    return result


def matvec(matrices: Floats, vectors: Floats) -> Floats:
    """(..., n, n) · (..., n) → (..., n)."""
    size = vectors.shape[-1]
    if matrices.size != size * size or matrices.ndim > vectors.ndim + 1:
        return np.asarray(np.einsum("...ij,...j->...i", matrices, vectors))
    rows, transposed = vectors.reshape(-1, size), matrices.reshape(size, size).T
    result = np.empty(rows.shape)
    for start in range(0, len(rows), _BLOCK):
        np.matmul(rows[start : start + _BLOCK], transposed, out=result[start : start + _BLOCK])
    return result.reshape(vectors.shape)


def transform(matrices: Floats, points: Floats) -> Floats:
    """(..., 4, 4) applied to points (..., 3)."""
    return matvec(matrices[..., :3, :3], points) + matrices[..., :3, 3]


def affine(linear: Floats, offset: Floats) -> Floats:
    """Join (..., 3, 3) and (..., 3) into (..., 4, 4)."""
    result = np.zeros((*np.broadcast_shapes(linear.shape[:-2], offset.shape[:-1]), 4, 4))
    result[..., :3, :3] = linear
    result[..., :3, 3] = offset
    result[..., 3, 3] = 1.0
    return result


def determinant(linear: Floats) -> Floats:
    """Of (..., 3, 3)."""
    return dot(linear[..., 0], cross(linear[..., 1], linear[..., 2]))


def invert_linear(linear: Floats) -> tuple[Floats, Bools]:
    """Invert (..., 3, 3). Also says which are singular; those get the identity."""
    x, y, z = linear[..., 0], linear[..., 1], linear[..., 2]
    columns = linear.swapaxes(-1, -2)
    adjugate = cross(columns[..., _NEXT, :], columns[..., _LAST, :])
    volume = dot(x, adjugate[..., 0, :])
    singular = ~(np.abs(volume) > _FLAT * np.sqrt(dot(x, x) * dot(y, y) * dot(z, z)))
    inverse = adjugate / np.where(singular, 1.0, volume)[..., None, None]
    inverse[singular] = np.eye(3)
    return inverse, singular


def invert(matrices: Floats) -> tuple[Floats, Bools]:
    """Invert affine (..., 4, 4). Also says which are singular."""
    linear, singular = invert_linear(matrices[..., :3, :3])
    return affine(linear, -matvec(linear, matrices[..., :3, 3])), singular


def distortion(linear: Floats) -> Floats:
    """How far each (..., 3, 3) is from a rotation: 0 for one, 1 or more for a mirror."""
    error = largest(linear.swapaxes(-1, -2) @ linear - np.eye(3), 2) / 2
    return np.where(determinant(linear) > 0, error, np.maximum(error, 1.0))


def nearest_rotation(linear: Floats) -> Floats:
    """Each (..., 3, 3) without its scale and shear. A mirror stays a mirror."""
    left, _, right = np.linalg.svd(np.nan_to_num(linear, posinf=0.0, neginf=0.0))
    return np.asarray(left @ right)
