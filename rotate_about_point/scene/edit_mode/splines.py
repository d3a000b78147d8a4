"""The selected points of curves and surfaces in Edit Mode, a whole spline at a time.

Setting a single point makes Blender work out all handles of its spline again, which is quadratic.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import TypeAlias, cast

import numpy as np
from bpy.types import BezierSplinePoint, Curve, SplineBezierPoints, SplinePoints
from numpy.typing import NDArray

from ...maths.arrays import Bools, Floats
from ...maths.matrices import transform

_Points: TypeAlias = "SplinePoints | SplineBezierPoints"
_SIDES = ("left", "right")


def has_selection(curve: Curve) -> bool:
    """Whether any point or handle is selected."""
    return any(_selected(curve))


def positions(curve: Curve) -> Floats:
    """(points, 3): the selected points and handles."""
    parts = [
        _read(points, name)[mask, :3]
        for points, masks in _selected(curve)
        for name, mask in masks.items()
    ]
    return np.concatenate([np.zeros((0, 3)), *parts])


def turn(curve: Curve, local_turn: Floats, undo: ExitStack) -> None:
    """Apply a 4x4 to them."""
    for points, masks in _selected(curve):
        undo.callback(_refresh, points)
        before = {name: _read(points, name) for name in masks}
        for name, values in before.items():
            undo.callback(points.foreach_set, name, values.ravel())
        if len(masks) > 1:
            for side in _SIDES:
                for index in np.flatnonzero(masks[f"handle_{side}"] & ~masks["co"]).tolist():
                    _release(cast(BezierSplinePoint, points[index]), side, undo)
        for name, mask in masks.items():
            values = before[name].copy()
            values[mask, :3] = transform(local_turn, values[mask, :3].astype(np.float64))
            points.foreach_set(name, values.ravel())
        _refresh(points)


def restorer(curve: Curve) -> Callable[[], None]:
    """A function that puts all points and handles back as they are now."""
    kinds = [
        (point, name, getattr(point, name))
        for spline in curve.splines
        for point in spline.bezier_points
        for name in ("handle_left_type", "handle_right_type")
    ]
    saved: list[tuple[_Points, dict[str, NDArray[np.float32]]]] = []
    for spline in curve.splines:
        points: _Points = spline.bezier_points or spline.points
        names = ("co", "handle_left", "handle_right") if spline.bezier_points else ("co",)
        saved.append((points, {name: _read(points, name) for name in names}))

    def restore() -> None:
        for point, name, kind in kinds:
            if getattr(point, name) != kind:
                setattr(point, name, kind)
        for points, arrays in saved:
            for name, values in arrays.items():
                points.foreach_set(name, values.ravel())
            _refresh(points)

    return restore


def _selected(curve: Curve) -> Iterator[tuple[_Points, dict[str, Bools]]]:
    """The points of each spline that has a selection, and by property, which of them move."""
    for spline in curve.splines:
        points: _Points = spline.bezier_points
        if points:
            whole = _flags(points, "select_control_point")
            masks = {f"handle_{s}": whole | _flags(points, f"select_{s}_handle") for s in _SIDES}
            masks["co"] = whole
        else:
            points = spline.points
            masks = {"co": _flags(points, "select")}
        shown = ~_flags(points, "hide")
        masks = {name: mask & shown for name, mask in masks.items()}
        if any(mask.any() for mask in masks.values()):
            yield points, masks


def _release(point: BezierSplinePoint, side: str, undo: ExitStack) -> None:
    """A handle that moves without its point can no longer be automatic, as under Rotate."""
    for each in _SIDES:
        name = f"handle_{each}_type"
        kind = getattr(point, name)
        if kind == "AUTO" or (kind == "VECTOR" and each == side):
            undo.callback(setattr, point, name, kind)
            setattr(point, name, "ALIGNED" if kind == "AUTO" else "FREE")


def _refresh(points: _Points) -> None:
    """Only an ordinary assignment updates automatic handles and the viewport."""
    points[0].co = points[0].co


def _read(points: _Points, name: str) -> NDArray[np.float32]:
    values = np.empty((len(points), len(getattr(points[0], name))), np.float32)
    points.foreach_get(name, values.ravel())
    return values


def _flags(points: _Points, name: str) -> Bools:
    flags = np.empty(len(points), bool)
    points.foreach_get(name, flags)
    return flags
