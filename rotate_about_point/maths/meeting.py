"""The angle about an axis at which one point, line or plane meets another, or is parallel to it."""

import math
from typing import Literal, NamedTuple

import numpy as np

from .arrays import Floats
from .matrices import cross

_ALONG = 1e-5  # Under this sine, a direction lies along the axis, and no turn changes it.


class Feature(NamedTuple):
    """A point, or a line or plane through it. `direction` is the line's, or the plane's normal."""

    kind: Literal["POINT", "LINE", "PLANE"]
    point: Floats
    direction: Floats


def meeting_angles(pivot: Floats, axis: Floats, moving: Feature, fixed: Feature) -> list[float]:
    """The angles that do it, or come nearest, with the likeliest first. None if turning cannot."""
    if moving.kind == "POINT":
        return _point_onto(pivot, axis, moving.point, fixed)
    if fixed.kind == "POINT":
        return [-angle for angle in _point_onto(pivot, axis, fixed.point, moving)]
    if moving.kind == fixed.kind:
        angles = _parallel(axis, moving.direction, fixed.direction)
    else:  # A line is parallel to a plane when it is square to the normal.
        angles = _with_product(axis, moving.direction, fixed.direction, 0.0)
    return sorted(angles, key=abs)


def angle_between(axis: Floats, start: Floats, target: Floats) -> float:
    """From one direction to another, as seen along the axis."""
    one, other = cross(axis, start), cross(axis, target)
    return math.atan2(cross(one, other) @ axis, one @ other)


def _point_onto(pivot: Floats, axis: Floats, point: Floats, fixed: Feature) -> list[float]:
    arm, to_target = point - pivot, fixed.point - pivot
    if _is_along(axis, arm):
        return []
    aimed = [] if _is_along(axis, to_target) else [angle_between(axis, arm, to_target)]
    if fixed.kind == "POINT" or _is_along(axis, fixed.direction):
        return aimed
    # A point meets a line, as seen along the axis, in the plane that holds both directions.
    normal = fixed.direction if fixed.kind == "PLANE" else cross(axis, fixed.direction)
    angles = _with_product(axis, arm, normal, float(normal @ to_target))
    wanted = aimed[0] if aimed else 0.0
    return sorted(angles, key=lambda angle: abs(_wrapped(angle - wanted)))


def _parallel(axis: Floats, moving: Floats, fixed: Floats) -> list[float]:
    if _is_along(axis, moving) or _is_along(axis, fixed):
        return []
    same_way = angle_between(axis, moving, fixed)
    opposed = _wrapped(same_way + math.pi)
    # Two slopes are parallel only if they also rise to the same side.
    rise = (moving @ axis) * (fixed @ axis)
    if abs(rise) < _ALONG:
        return [same_way, opposed]
    return [same_way if rise > 0 else opposed]


def _with_product(axis: Floats, moving: Floats, fixed: Floats, product: float) -> list[float]:
    """The angles at which the turned `moving` · `fixed` is nearest to `product`."""
    if _is_along(axis, moving) or _is_along(axis, fixed):
        return []
    steady = (moving @ axis) * (fixed @ axis)
    swing = np.linalg.norm(cross(axis, moving)) * np.linalg.norm(cross(axis, fixed))
    peak = angle_between(axis, moving, fixed)
    aside = math.acos(np.clip((product - steady) / swing, -1, 1))
    return [_wrapped(peak - aside), _wrapped(peak + aside)]


def _is_along(axis: Floats, direction: Floats) -> bool:
    return bool(np.linalg.norm(cross(axis, direction)) <= _ALONG * np.linalg.norm(direction))


def _wrapped(angle: float) -> float:
    return math.remainder(angle, math.tau)
