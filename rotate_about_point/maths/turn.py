"""A rotation about a point: M = T(P) · R · T(−P) = [R | P − R·P]."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import rotations as _rotations
from .arrays import Floats, direction, is_float32, numbers, unit
from .matrices import affine, determinant, distortion, invert_linear, matvec
from .precision import FLOAT32_ROUNDING, FLOAT32_STEP, FLOAT64_ROUNDING, TOLERANCE
from .rotations import EULER_ORDERS, QUARTER

Vector3 = tuple[float, float, float]

# An everyday angle may be a whole float32 step from a quarter turn. A larger one must be
# the nearest float32, which tells quarter turns from other angles for up to 300 laps.
_EVERYDAY_SLACK, _MOST_SLACK = 1e-6, 1.2e-4


def about_point(rotations: ArrayLike, pivots: ArrayLike) -> Floats:
    """Return [R | P − R·P]: (..., 3, 3) rotations and (..., 3) pivots broadcast to (..., 4, 4)."""
    linear = numbers(rotations, "rotations", (3, 3), batched=True)
    points = numbers(pivots, "pivots", (3,), batched=True)
    try:
        np.broadcast_shapes(linear.shape[:-2], points.shape[:-1])
    except ValueError:
        raise ValueError(
            "rotations and pivots: expected shapes that broadcast, "
            f"got {linear.shape} and {points.shape}"
        ) from None
    return affine(linear, points - matvec(linear, points))


@dataclass(frozen=True, init=False)
class Turn:
    """A rotation by `angle` radians about the line through `pivot` along `axis`.

    `slide` is travel along the axis, which makes the turn a screw. The right-hand rule gives the
    direction, and the angle is never wrapped: 4π is two laps. A turn cannot be changed.

    Args:
        pivot: A point on the axis, as three numbers in world space.
        axis: Three numbers of any length but zero, or a name such as "Z" or "-x".
        angle: In radians. +π/2 about Z takes +X to +Y.
        slide: How far to travel along the axis.

    Raises:
        ValueError: For NaN, infinity, a zero axis or a wrong number of values.

    Example:
        >>> turn = Turn(pivot=(1, 0, 0), axis="Z", angle=math.pi / 2)
        >>> turn.apply((2, 0, 0)).tolist()
        [1.0, 1.0, 0.0]

    `from_matrix`, `from_euler`, `from_quaternion`, `aligning` and `between` return a turn from
    other kinds of rotation, and `matrix` is its 4x4.
    """

    pivot: Vector3
    axis: Vector3
    angle: float
    slide: float

    def __init__(
        self, pivot: ArrayLike, axis: ArrayLike | str, angle: float, slide: float = 0.0
    ) -> None:
        assign = object.__setattr__
        assign(self, "pivot", tuple(numbers(pivot, "pivot", (3,)).tolist()))
        assign(self, "axis", tuple(direction(axis, "axis").tolist()))
        assign(self, "angle", _squared_angle(float(numbers(angle, "angle", ()))))
        assign(self, "slide", float(numbers(slide, "slide", ())))

    @classmethod
    def from_matrix(cls, pivot: ArrayLike, r0: ArrayLike) -> Turn:
        """The turn with the 3x3 rotation `r0`. Scale, shear and mirroring are refused."""
        linear = numbers(r0, "r0", (3, 3))
        return cls(pivot, *_axis_angle(linear, "r0", is_float32(linear)))

    @classmethod
    def from_euler(cls, pivot: ArrayLike, angles: ArrayLike, order: str | None = None) -> Turn:
        """The turn with `angles` about x, y and z, in the order "XYZ" or a given Euler's own."""
        order = getattr(angles, "order", "XYZ") if order is None else order
        if not isinstance(order, str) or order.upper() not in EULER_ORDERS:
            raise ValueError(f"order: expected one of {', '.join(EULER_ORDERS)}, got {order!r}")
        values = np.array([_squared_angle(a) for a in numbers(angles, "angles", (3,)).tolist()])
        (used,) = np.nonzero(values)
        if len(used) == 1:  # Only a single angle can keep its count of whole turns.
            return cls(pivot, "XYZ"[used[0]], values[used[0]])
        return cls(
            pivot, *_axis_angle(_rotations.matrix_from_euler(values, order.upper()), "angles")
        )

    @classmethod
    def from_quaternion(cls, pivot: ArrayLike, wxyz: ArrayLike) -> Turn:
        """The shorter turn with the rotation of a quaternion of any non-zero length."""
        axis, angle = _rotations.axis_angle_from_quaternion(unit(wxyz, "quaternion", 4))
        return cls(
            pivot, axis, _squared_result(angle, is_float32(numbers(wxyz, "quaternion", (4,))))
        )

    @classmethod
    def aligning(cls, pivot: ArrayLike, start: ArrayLike | str, target: ArrayLike | str) -> Turn:
        """The shortest turn from one direction to another."""
        a, b = direction(start, "start"), direction(target, "target")
        cosine = float(a @ b)
        # a × b, through the small vector b ∓ a, whose digits survive near 0° and 180°.
        normal = np.cross(a, b - math.copysign(1.0, cosine) * a)
        sine = float(np.linalg.norm(normal))
        if sine > FLOAT64_ROUNDING:
            return cls(pivot, normal, math.atan2(sine, cosine))
        # Any axis across `a` will do: take the one nearest a coordinate axis, Z first.
        across = np.eye(3)[2 - np.abs(a[::-1]).argmin()]
        return cls(pivot, across - (across @ a) * a, 0.0 if cosine > 0 else math.pi)

    @classmethod
    def between(cls, before: ArrayLike, after: ArrayLike) -> Turn:
        """The turn that takes one 4x4 pose to another.

        Its pivot is the point of the axis nearest to `before`. A pure translation gives angle 0
        and a slide.
        """
        first, second = _pose(before, "before"), _pose(after, "after")
        coarse = is_float32(first) or is_float32(second)
        linear = second[:3, :3] @ invert_linear(first[:3, :3])[0]
        axis, angle = _axis_angle(linear, "the change from before to after", coarse)
        origin, shift = first[:3, 3], second[:3, 3] - first[:3, 3]
        if angle < (
            FLOAT32_ROUNDING if is_float32(first) and is_float32(second) else 10 * FLOAT64_ROUNDING
        ):
            distance = float(np.linalg.norm(shift))
            return cls(origin, shift if distance else "Z", 0.0, distance)
        slide = float(shift @ axis)
        chord = shift - slide * axis
        # The centre of a circle lies on the bisector of a chord, cot(angle / 2) half chords away.
        centre = origin + (chord + np.cross(axis, chord) / math.tan(angle / 2)) / 2
        return cls(centre, axis, angle, slide)

    @property
    def matrix(self) -> Floats:
        """A new 4x4 float64 array, to multiply from the left: new world = matrix @ old world."""
        return screw_matrices(*map(np.array, (self.pivot, self.axis, self.angle, self.slide)))

    def inverse(self) -> Turn:
        """The turn that undoes this one."""
        return self.scaled(-1.0)

    def scaled(self, factor: float) -> Turn:
        """The turn with `factor` times the angle and the slide."""
        factor = float(numbers(factor, "factor", ()))
        return Turn(self.pivot, self.axis, self.angle * factor + 0.0, self.slide * factor + 0.0)

    def apply(self, points: ArrayLike) -> Floats:
        """Return the points (..., 3), turned."""
        arms = numbers(points, "points", (3,), batched=True) - np.array(self.pivot)
        centre = np.array(self.pivot) + self.slide * np.array(self.axis)
        result: Floats = matvec(self.matrix[:3, :3], arms) + centre
        return result


class Individual(list[Turn]):
    """A turn for each object, which a child takes where its parent's turn has put it."""


def turns_about(turn: Turn, pivots: Floats) -> list[Turn]:
    """The same turn about each of many finite `pivots`, without checking it again for each."""
    turns = [object.__new__(Turn) for _ in pivots]
    for own, pivot in zip(turns, pivots.tolist(), strict=True):
        vars(own).update(vars(turn), pivot=tuple(pivot))
    return turns


def then_moved(turn: Turn, offset: Floats) -> Turn:
    """One turn that ends as `turn` and then a move do: about a parallel axis, with more slide."""
    axis = np.array(turn.axis)
    along = float(offset @ axis)
    across = offset - along * axis
    half = turn.angle / 2
    if not across.any():
        return Turn(turn.pivot, axis, turn.angle, turn.slide + along)
    if abs(math.sin(half)) < FLOAT32_STEP:  # Nothing turns, so no pivot could give a move.
        travel = offset + turn.slide * axis
        return Turn(turn.pivot, travel, 0.0, float(np.linalg.norm(travel)))
    # The pivot q that adds `across` has (I − R)·(q − p) = across.
    shift = (across + np.cross(axis, across) * round(1 / math.tan(half), 15)) / 2
    return Turn(turn.pivot + shift, axis, turn.angle, turn.slide + along)


def screw_matrices(pivots: Floats, axes: Floats, angles: Floats, slides: Floats) -> Floats:
    """The matrices (..., 4, 4) of turns, from pivots and unit axes (..., 3), angles and slides."""
    departure = _rotations.departure(axes, angles)
    # Thirds of a turn about a diagonal also only swap axes, and deserve whole numbers too.
    diagonal = np.abs(departure[..., 0, 0] + 1) < 2 * FLOAT64_ROUNDING
    if diagonal.any():
        whole = np.round(departure)
        swaps = (np.abs(departure - whole) < 2 * FLOAT64_ROUNDING).all((-2, -1))
        departure = np.where(np.expand_dims(swaps & diagonal, (-2, -1)), whole, departure)
    offset = slides[..., None] * axes - matvec(departure, pivots)
    return affine(departure + np.eye(3), offset + 0.0)


def _squared_angle(angle: float) -> float:
    """Restore a multiple of 90° that float32 has rounded. Any other angle stays as it is."""
    square = round(angle / QUARTER) * QUARTER
    gap = FLOAT32_STEP * abs(square)
    slack = min(max(gap / 2, min(gap, _EVERYDAY_SLACK)), _MOST_SLACK)
    return square if abs(angle - square) <= slack and is_float32(np.array(angle)) else angle


def _squared_result(angle: Floats, coarse: bool) -> float:
    """The same for an angle that was worked out from float32 numbers, if `coarse`."""
    square = round(float(angle) / QUARTER) * QUARTER
    return square if coarse and square and abs(angle - square) < FLOAT32_ROUNDING else float(angle)


def _axis_angle(linear: Floats, name: str, coarse: bool = False) -> tuple[Floats, float]:
    with np.errstate(all="ignore"):
        mirrors, error = determinant(linear) < 0, distortion(linear)
    if mirrors:
        raise ValueError(f"{name}: expected a rotation, got a matrix that mirrors")
    if not error <= TOLERANCE:
        lengths = ", ".join(f"{math.hypot(*column):.6g}" for column in linear.T)
        raise ValueError(
            f"{name}: expected a rotation, got scale or shear (axis lengths {lengths})"
        )
    whole = np.round(linear)
    if (
        np.abs(linear - whole).max() < (FLOAT32_ROUNDING if coarse else FLOAT64_ROUNDING)
        and np.trace(whole) < 3
    ):
        linear = whole
    axis, angle = _rotations.axis_angle_from_matrix(linear)
    return axis, _squared_result(angle, coarse)


def _pose(value: ArrayLike, name: str) -> Floats:
    pose = numbers(value, name, (4, 4))
    if np.abs(pose[3] - (0, 0, 0, 1)).max() > TOLERANCE:
        raise ValueError(f"{name}: expected a last row of 0, 0, 0, 1, got {pose[3].tolist()}")
    if invert_linear(pose[:3, :3])[1]:
        raise ValueError(f"{name}: expected a pose with three axes, got one with zero scale")
    return pose
