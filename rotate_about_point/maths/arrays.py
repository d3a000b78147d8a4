"""Array types, and the one place where a caller's numbers are checked and coerced."""

import reprlib
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
Scalar = TypeVar("Scalar", bound=np.generic)

_AXES = {"X": (1.0, 0.0, 0.0), "Y": (0.0, 1.0, 0.0), "Z": (0.0, 0.0, 1.0)}


def numbers(
    value: ArrayLike, name: str, shape: tuple[int, ...], *, batched: bool = False
) -> Floats:
    """Return `value` as finite float64 of `shape`, or of (..., *shape) if `batched`."""
    if batched:
        expected = f"finite numbers of shape (..., {', '.join(map(str, shape))})"
    else:
        expected = f"{'x'.join(map(str, shape))} finite numbers" if shape else "a finite number"

    def refusal(got: str) -> ValueError:
        return ValueError(f"{name}: expected {expected}, got {got}")

    try:
        raw = np.asarray(value)
        # numpy would parse text and drop imaginary parts.
        array = raw.astype(np.float64, copy=False) if raw.dtype.kind in "fiubO" else None
    except (TypeError, ValueError, OverflowError):
        array = None
    if array is None or value is None:
        raise refusal(reprlib.repr(value))
    if (array.shape[-len(shape) :] if batched else array.shape) != shape:
        raise refusal(f"shape {array.shape}")
    if not np.isfinite(array).all():
        raise refusal(str(array.tolist()) if array.size <= 4 else "NaN or infinity")
    return array


def unit(value: ArrayLike, name: str, size: int = 3) -> Floats:
    """Return `size` numbers scaled to length 1."""
    vector = numbers(value, name, (size,))
    largest = np.abs(vector).max()
    if largest == 0:
        raise ValueError(f"{name}: expected a non-zero length, got {tuple(vector.tolist())}")
    vector = vector / largest  # Squares of 1e-200 or 1e200 would leave float64.
    return np.asarray(vector / np.linalg.norm(vector) + 0.0)


def direction(value: ArrayLike, name: str) -> Floats:
    """Return a unit vector from three numbers, or from an axis name such as "X" or "-y"."""
    if not isinstance(value, str):
        return unit(value, name)
    text = value.strip().upper()
    letter = text[1:] if text[:1] in ("+", "-") else text
    if letter not in _AXES:
        raise ValueError(f"{name}: expected X, Y, Z, -X, -Y, -Z or three numbers, got {value!r}")
    return np.array([0.0 - x if text[0] == "-" else x for x in _AXES[letter]])


def is_float32(array: Floats) -> bool:
    """Whether every number could have come out of one of Blender's float32 properties."""
    with np.errstate(over="ignore"):
        return bool((array.astype(np.float32) == array).all())


def take(array: NDArray[Scalar], rows: Ints) -> NDArray[Scalar]:
    """Pick ascending `rows` of a (frames, rows, ...) array; a single row stands for them all."""
    return array if array.shape[1] in (1, len(rows)) else np.take(array, rows, axis=1)
