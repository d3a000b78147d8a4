"""What each way makes of hard scenes. "Off by" is the largest error in a world matrix."""

import math
from collections.abc import Callable
from typing import Literal, cast

import numpy as np
from bpy.types import ChildOfConstraint, FCurve, Object

from rotate_about_point.ui.problems import listed as problems_of
from support import sets
from support.blender import context, present, scene

from . import ways
from .timing import Rows, Way, quiet


def rows() -> Rows:
    """Each way gets a new scene."""
    methods = {"One-liner": ways.one_liner, "Rotate": ways.blenders, "Ours": ways.ours}
    for name, build in _SCENES.items():
        with quiet():
            verdicts = {label: _verdict(build, way) for label, way in methods.items()}
        yield {"Scene": name, **verdicts}


def _verdict(build: Callable[[], list[Object]], way: Way) -> str:
    ways.clear()
    objects = build()
    for obj in objects:
        obj.select_set(True)
    scene().frame_set(1)
    targets = [ways.MATRIX @ obj.matrix_world for obj in objects]
    scales, angles = [o.scale[:] for o in objects], [o.rotation_euler.z for o in objects]
    locked = [(obj, obj.location.x) for obj in objects if obj.path_resolve("lock_location[0]")]
    problems = problems_of(context)
    problems.clear()
    way()
    scene().frame_set(2)
    if problems:
        return f"reports `{problems[0].reason}`"
    error = np.abs(np.array([obj.matrix_world for obj in objects]) - np.array(targets)).max()
    if error > 1e-4:
        return f"off by {error:.2g}"
    if any(obj.location.x != x for obj, x in locked):
        return "ignores the lock"
    if not np.allclose([obj.scale[:] for obj in objects], scales, atol=1e-5):
        return "changes the scale"
    if np.abs(np.subtract([obj.rotation_euler.z for obj in objects], angles)).max() > math.pi:
        return "loses the whole turns"
    return "exact"


def _add(name: str = "Object", **settings: object) -> Object:
    obj = sets.add(name, (3, 1, 1))
    for key, value in ({"rotation_euler": (0.3, 0.2, 0.5)} | settings).items():
        setattr(obj, key, value)
    return obj


def _constrained(kind: Literal["CHILD_OF", "TRACK_TO"], count: int = 1) -> list[Object]:
    obj, target = _add(), _add("Target", location=(-2, 0, 2))
    constraint = cast(ChildOfConstraint, obj.constraints.new(kind))
    constraint.target = target
    if kind == "CHILD_OF":
        constraint.set_inverse_pending = False
    return [obj, target][:count]


def _grandchild() -> list[Object]:
    top = _add()
    return [top, _add("Third", parent=_add("Second", parent=top))]


def _keyed(driven: bool) -> list[Object]:
    obj = _add()
    if driven:
        present(cast(FCurve, obj.driver_add("location", 0)).driver).expression = "3"
    else:
        obj.keyframe_insert("location")
    return [obj]


_SCENES: dict[str, Callable[[], list[Object]]] = {
    "A plain object": lambda: [_add()],
    "Grandparent and grandchild": _grandchild,
    "Scale (1, −1, 1)": lambda: [_add(scale=(1, -1, 1))],
    "Scale (0, 1, 1)": lambda: [_add(scale=(0, 1, 1))],
    "Euler Z at 890°": lambda: [_add(rotation_euler=(0, 0, math.radians(890)))],
    "Child of a parent scaled (1, 3, 1)": lambda: [_add(parent=_add("Parent", scale=(1, 3, 1)))],
    "Child Of": lambda: _constrained("CHILD_OF"),
    "Child Of, its target selected too": lambda: _constrained("CHILD_OF", 2),
    "Track To": lambda: _constrained("TRACK_TO"),
    "Location X locked": lambda: [_add(lock_location=(True, False, False))],
    "Location X driven": lambda: _keyed(driven=True),
    "Location keyed": lambda: _keyed(driven=False),
    "Parent with zero scale": lambda: [_add(parent=_add("Parent", scale=(0, 0, 0)))],
}
