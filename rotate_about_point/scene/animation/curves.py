"""Copies whole F-curves to and from arrays."""

from typing import Any

import numpy as np
from bpy.types import FCurve, FModifierCycles
from numpy.typing import NDArray

from ...maths.animation.keys import CONSTANT, DETAILS, HANDLE_TYPES, Cycles, Keys

_POINTS = ("co", "handle_left", "handle_right")


def read(curve: FCurve) -> Keys:
    """Everything that decides a curve's shape, and how its keys look in the editors."""
    count, get = len(curve.keyframe_points), curve.keyframe_points.foreach_get
    points = np.empty((3, 2 * count), np.float32)
    details: dict[str, NDArray[Any]] = {
        name: np.empty(count, dtype) for name, (dtype, _) in DETAILS.items()
    }
    for name, values in (*zip(_POINTS, points, strict=True), *details.items()):
        get(name, values)
    cycles, modified = _modifiers(curve)
    return Keys(
        points.reshape(3, count, 2).astype(np.float64),
        details,
        linear_ends=curve.extrapolation == "LINEAR",
        cycles=cycles,
        modified=modified or bool(curve.sampled_points),
    )


def key_times(curve: FCurve) -> tuple[list[float], list[float]]:
    """The frames of all its keys, and of those that end a stepped segment."""
    if curve.sampled_points:
        return list(curve.range()[:]), []
    count = len(curve.keyframe_points)
    points, kinds = np.empty(2 * count, np.float32), np.empty(count, np.int32)
    curve.keyframe_points.foreach_get("co", points)
    curve.keyframe_points.foreach_get("interpolation", kinds)
    times = points[::2]
    return times.tolist(), times[1:][kinds[:-1] == CONSTANT].tolist()


def write(curve: FCurve, keys: Keys) -> None:
    """Make a curve hold exactly these keys. Blender is not asked to recalculate the handles."""
    if not keys.modified and _modifiers(curve)[0] != keys.cycles:
        for modifier in list(curve.modifiers):
            curve.modifiers.remove(modifier)
        if keys.cycles:
            cycles = curve.modifiers.new("CYCLES")
            for name, value in keys.cycles._asdict().items():
                setattr(cycles, name, value)
    if keys.linear_ends != (curve.extrapolation == "LINEAR"):
        curve.extrapolation = "LINEAR" if keys.linear_ends else "CONSTANT"
    points = curve.keyframe_points
    points.clear()
    points.add(len(keys.times))
    # A new key's handles are Auto Clamped, and Blender would move those at the next edit.
    for name in {*keys.details, *HANDLE_TYPES}:
        points.foreach_set(name, keys.detail(name))
    for name, values in zip(_POINTS, keys.points.astype(np.float32, order="C"), strict=True):
        points.foreach_set(name, values.ravel())


def _modifiers(curve: FCurve) -> tuple[Cycles | None, bool]:
    """A plain Cycles modifier if that is all there is, and whether there is anything else."""
    modifiers = curve.modifiers
    if len(modifiers) == 1 and isinstance(only := modifiers[0], FModifierCycles):  # noqa: SIM102
        if not (only.mute or only.use_restricted_range or only.use_influence):
            return Cycles(*(getattr(only, name) for name in Cycles._fields)), False
    return None, len(modifiers) > 0
