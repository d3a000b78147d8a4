"""Turns what is selected in Edit Mode: vertices, curve points with their handles, and bones."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from operator import attrgetter
from typing import Any

import bmesh
import numpy as np
from mathutils import Matrix

from ..maths.arrays import Floats
from ..maths.goal import TOLERANCE
from ..maths.limits import FLOAT32_MAX
from ..maths.matrices import invert, transform
from ..maths.turn import Turn
from . import faults, splines
from .evaluation import Evaluation
from .faults import Fault
from .report import Note, Problem, Report, TurnError
from .table import Table

EDIT_MODES = ("EDIT_MESH", "EDIT_CURVE", "EDIT_SURFACE", "EDIT_LATTICE", "EDIT_ARMATURE")
_TYPES = tuple(mode.removeprefix("EDIT_") for mode in EDIT_MODES)
_CURVES = ("CURVE", "SURFACE")

# A point is a vector property of something.
_Point = tuple[Any, str]


def turn_elements(objects: list[Any], turn: Turn, *, ignore_locks: bool, strict: bool) -> Report:
    """Turn the selected elements in world space. Shared data turns once, with its first user."""
    for obj in objects:
        if obj.type not in _TYPES or not obj.data.is_editmode:
            raise ValueError(
                "objects: expected meshes, curves, lattices or armatures in Edit Mode, "
                f'got "{obj.name}"'
            )
    report, work = Report(), dict[Any, tuple[Any, Floats]]()
    with Evaluation(objects), np.errstate(all="ignore"):
        worlds = Table(objects).matrices("matrix_world")[0]
        inverses, singular = invert(worlds)
        steps = inverses @ turn.matrix @ worlds
    for obj, step, flat in zip(objects, steps, singular, strict=True):
        if not has_selection(obj):
            continue
        if obj.data in work:
            message = f'It shares its data with "{work[obj.data][0].name}", which was turned once.'
            report.notes.append(Note(obj.name, message))
        elif fault := _fault(obj, step, flat, ignore_locks):
            report.problems.append(Problem(obj.name, *fault))
        else:
            work[obj.data] = obj, step
            report.turned.append(obj)
            if obj.type == "ARMATURE" and not ignore_locks:
                held = [bone for bone, _ in _bone_ends(obj) if _is_held(bone)]
                report.problems.extend(
                    Problem(bone.name, *faults.LOCKED_BONE) for bone in dict.fromkeys(held)
                )
    if strict and report.problems:
        raise TurnError(Report(problems=report.problems))

    with ExitStack() as undo:
        for index, (obj, step) in enumerate(work.values()):
            if obj.type == "MESH":
                _turn_mesh(obj, step, undo if index < len(work) - 1 else None)
            elif obj.type == "ARMATURE":
                _turn_bones(obj, step, ignore_locks, undo)
            elif obj.type in _CURVES:
                splines.turn(obj.data, step, undo)
            else:
                _turn_points(list(_points(obj)), step, undo)
        undo.pop_all()
    return report


def has_selection(obj: Any) -> bool:
    """Whether an object in Edit Mode has anything selected."""
    if obj.type == "MESH":
        return bool(obj.data.total_vert_sel)
    return splines.has_selection(obj.data) if obj.type in _CURVES else any(_points(obj))


def size(obj: Any) -> int:
    """Roughly how many elements there are to look through."""
    if obj.type == "MESH":
        return len(bmesh.from_edit_mesh(obj.data).verts)
    parts = getattr(obj.data, "splines", ())
    return sum(len(spline.points) + 3 * len(spline.bezier_points) for spline in parts)


def local_positions(obj: Any) -> Floats:
    """(points, 3): where the selected elements are, in their object."""
    return splines.positions(obj.data) if obj.type in _CURVES else _positions(list(_points(obj)))


def selected_positions(obj: Any) -> Floats:
    """(points, 3): the same in the world."""
    return transform(np.array(obj.matrix_world, np.float64), local_positions(obj))


def active_position(obj: Any) -> Floats:
    """The middle of the active element, in the world."""
    if obj.type == "MESH" and (element := bmesh.from_edit_mesh(obj.data).select_history.active):
        points = [(vertex, "co") for vertex in getattr(element, "verts", [element])]
    elif obj.type == "ARMATURE" and obj.data.edit_bones.active:
        points = [(obj.data.edit_bones.active, "head")]
    else:
        raise ValueError("No vertex, edge, face or bone is active to be the pivot")
    return transform(np.array(obj.matrix_world, np.float64), _positions(points).mean(axis=0))


def _fault(obj: Any, step: Floats, flat: bool, ignore_locks: bool) -> Fault | None:
    if not np.abs(step).max() < FLOAT32_MAX:
        return faults.NOT_FINITE
    if flat:
        return faults.FLAT
    if obj.type == "CURVE" and obj.data.dimensions == "2D":
        points = transform(step, local_positions(obj))
        if np.abs(points[:, 2]).max() > TOLERANCE * np.abs(points).max():
            return faults.PLANAR
    if obj.active_shape_key and obj.active_shape_key.lock_shape and not ignore_locks:
        return faults.LOCKED_SHAPE
    return None


def _points(obj: Any) -> Iterator[_Point]:
    """The selected points of a mesh, an armature or a lattice that are not hidden."""
    if obj.type == "MESH":
        vertices = bmesh.from_edit_mesh(obj.data).verts
        yield from ((vertex, "co") for vertex in filter(attrgetter("select"), vertices))
    elif obj.type == "ARMATURE":
        yield from _bone_ends(obj)
    else:
        yield from ((point, "co_deform") for point in obj.data.points if point.select)


def _positions(points: list[_Point]) -> Floats:
    return np.array([getattr(owner, name)[:] for owner, name in points], np.float64).reshape(-1, 3)


def _setter(points: list[_Point]) -> Callable[[Floats], None]:
    def place(positions: Floats) -> None:
        for (owner, name), position in zip(points, positions.tolist(), strict=True):
            setattr(owner, name, position)

    return place


def _turn_mesh(obj: Any, step: Floats, undo: ExitStack | None) -> None:
    """One call moves all vertices and cannot fail halfway, so the last mesh needs no `undo`."""
    mesh = bmesh.from_edit_mesh(obj.data)
    if undo is not None:
        points = list(_points(obj))
        undo.callback(bmesh.update_edit_mesh, obj.data, destructive=False)
        undo.callback(_setter(points), _positions(points))
    mesh.transform(Matrix(step.tolist()), filter={"SELECT"})
    mesh.normal_update()
    bmesh.update_edit_mesh(obj.data, loop_triangles=True, destructive=False)


def _turn_points(points: list[_Point], step: Floats, undo: ExitStack) -> None:
    place, before = _setter(points), _positions(points)
    undo.callback(place, before)
    place(transform(step, before))


def _is_shown(bone: Any) -> bool:
    groups = bone.collections
    return not bone.hide and (not groups or any(group.is_visible_effectively for group in groups))


def _bone_ends(obj: Any) -> Iterator[_Point]:
    for bone in filter(_is_shown, obj.data.edit_bones):
        joined = (
            bone.use_connect and bone.parent and bone.parent.select_tail and _is_shown(bone.parent)
        )
        if bone.select or bone.select_head or joined:
            yield bone, "head"
        if bone.select or bone.select_tail:
            yield bone, "tail"


def _is_held(bone: Any) -> bool:
    return bool(bone.lock)


def _turn_bones(obj: Any, step: Floats, ignore_locks: bool, undo: ExitStack) -> None:
    armature = obj.data
    points = [
        (bone, end) for bone, end in _bone_ends(obj) if ignore_locks or not _joint_held(bone, end)
    ]
    chosen = set(points)
    whole = [bone for bone, end in points if end == "head" and (bone, "tail") in chosen]
    ups = [step[:3, :3] @ np.array(bone.z_axis) for bone in whole]
    # X-Axis Mirror would copy each bone over its twin, and undo the twin's turn.
    mirror, armature.use_mirror_x = armature.use_mirror_x, False
    try:
        _turn_points(points, step, undo)
        for bone, up in zip(whole, ups, strict=True):
            undo.callback(setattr, bone, "roll", bone.roll)
            bone.roll = 0.0
            # `align_roll` goes through an arc cosine, which loses digits near 0° and 180°.
            bone.roll = float(np.arctan2(up @ np.array(bone.x_axis), up @ np.array(bone.z_axis)))
    finally:
        armature.use_mirror_x = mirror


def _joint_held(bone: Any, end: str) -> bool:
    """Whether a locked bone has an end at this joint."""
    above = bone if end == "tail" else bone.parent if bone.use_connect else None
    sharing = (
        [above, *(child for child in above.children if child.use_connect)] if above else [bone]
    )
    return any(map(_is_held, sharing))
