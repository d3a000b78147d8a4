"""Turns what is selected in Edit Mode: vertices, curve points with their handles, and bones."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from operator import attrgetter
from typing import Any, cast

import bmesh
import numpy as np
from bmesh.types import BMesh, BMVert
from bpy.types import ID, Armature, Curve, EditBone, Lattice, LatticePoint, Mesh, Object
from mathutils import Matrix

from ...maths.arrays import Floats
from ...maths.limits import FLOAT32_MAX
from ...maths.matrices import invert, transform
from ...maths.precision import TOLERANCE
from ...maths.turn import Turn
from .. import faults, notes
from ..data.access import armature_of
from ..data.evaluation import Evaluation
from ..data.table import Table
from ..faults import Fault
from ..report import Note, Report, TurnError
from . import splines

EDIT_MODES = ("EDIT_MESH", "EDIT_CURVE", "EDIT_SURFACE", "EDIT_LATTICE", "EDIT_ARMATURE")
_TYPES = tuple(mode.removeprefix("EDIT_") for mode in EDIT_MODES)

# A point is a vector property of something.
_Point = tuple[BMVert | EditBone | LatticePoint, str]


def turn_elements(
    objects: list[Object],
    turn: Turn,
    *,
    ignore_locks: bool,
    strict: bool,
    journal: ExitStack | None = None,
) -> Report:
    """Turn the selected elements in world space. Shared data turns once, with its first user.

    Closing the `journal` takes the turn back.
    """
    for obj in objects:
        if obj.type not in _TYPES or not getattr(obj.data, "is_editmode", False):
            raise ValueError(
                "objects: expected meshes, curves, lattices or armatures in Edit Mode, "
                f'got "{obj.name}"'
            )
    report, local_turns = plan(objects, turn, ignore_locks)
    if strict and report.problems:
        raise TurnError(Report(problems=report.problems))
    with ExitStack() as undo:
        for obj, local_turn in local_turns.items():
            if isinstance(obj.data, Mesh):
                is_final = journal is None and obj == report.turned[-1]
                _turn_mesh(obj, local_turn, None if is_final else undo)
            elif isinstance(obj.data, Armature):
                _turn_bones(obj, local_turn, ignore_locks, undo)
            elif isinstance(obj.data, Curve):
                splines.turn(obj.data, local_turn, undo)
            else:
                _turn_points(list(_points(obj)), local_turn, undo)
        done = undo.pop_all()
    if journal:
        journal.push(done)
    return report


def plan(
    objects: list[Object], turn: Turn, ignore_locks: bool
) -> tuple[Report, dict[Object, Floats]]:
    """The report, and the turn in the own space of each object that can take it."""
    with Evaluation(objects), np.errstate(all="ignore"):
        worlds = Table(objects).matrices("matrix_world")[0]
        inverses, singular = invert(worlds)
        matrices = inverses @ turn.matrix @ worlds
    report = Report()
    local_turns: dict[Object, Floats] = {}
    first_users: dict[ID | None, Object] = {}
    for obj, local_turn, flat in zip(objects, matrices, singular, strict=True):
        if not has_selection(obj):
            continue
        if obj.data in first_users:
            report.notes.append(Note(obj.name, notes.shares_data(first_users[obj.data].name)))
        elif fault := _fault(obj, local_turn, flat, ignore_locks):
            report.problems.append(fault.problem(obj.name))
        else:
            first_users[obj.data] = obj
            local_turns[obj] = local_turn
            report.turned.append(obj)
            if isinstance(obj.data, Armature) and not ignore_locks:
                report.problems.extend(map(faults.LOCKED_BONE.problem, _held_bones(obj)))
    return report, local_turns


def _held_bones(obj: Object) -> list[str]:
    """The names of the bones that a lock keeps from turning."""
    return list(dict.fromkeys(bone.name for bone, _ in _bone_ends(obj) if _is_held(bone)))


def has_selection(obj: Object) -> bool:
    """Whether an object in Edit Mode has anything selected."""
    if isinstance(obj.data, Mesh):
        return bool(obj.data.total_vert_sel)
    return splines.has_selection(obj.data) if isinstance(obj.data, Curve) else any(_points(obj))


def size(obj: Object) -> int:
    """Roughly how many elements there are to look through."""
    if isinstance(obj.data, Mesh):
        return len(bmesh.from_edit_mesh(obj.data).verts)
    if isinstance(obj.data, Curve):
        return sum(len(part.points) + 3 * len(part.bezier_points) for part in obj.data.splines)
    return 0


def local_positions(obj: Object) -> Floats:
    """(points, 3): where the selected elements are, in their object."""
    return (
        splines.positions(obj.data)
        if isinstance(obj.data, Curve)
        else _positions(list(_points(obj)))
    )


def selected_positions(obj: Object) -> Floats:
    """(points, 3): the same in the world."""
    return transform(np.array(obj.matrix_world, np.float64), local_positions(obj))


def active_position(obj: Object) -> Floats:
    """The middle of the active element, in the world."""
    if isinstance(obj.data, Mesh) and (
        element := bmesh.from_edit_mesh(obj.data).select_history.active
    ):
        points: list[_Point] = [(vertex, "co") for vertex in getattr(element, "verts", [element])]
    elif isinstance(obj.data, Armature) and obj.data.edit_bones.active:
        points = [(obj.data.edit_bones.active, "head")]
    else:
        raise ValueError("No vertex, edge, face or bone is active to be the pivot")
    return transform(np.array(obj.matrix_world, np.float64), _positions(points).mean(axis=0))


def _fault(obj: Object, local_turn: Floats, flat: bool, ignore_locks: bool) -> Fault | None:
    if not np.abs(local_turn).max() < FLOAT32_MAX:
        return faults.NOT_FINITE
    if flat:
        return faults.FLAT
    if isinstance(obj.data, Curve) and obj.type == "CURVE" and obj.data.dimensions == "2D":
        points = transform(local_turn, local_positions(obj))
        if np.abs(points[:, 2]).max() > TOLERANCE * np.abs(points).max():
            return faults.PLANAR
    if obj.active_shape_key and obj.active_shape_key.lock_shape and not ignore_locks:
        return faults.LOCKED_SHAPE
    return None


def _points(obj: Object) -> Iterator[_Point]:
    """The selected points of a mesh, an armature or a lattice that are not hidden."""
    if isinstance(obj.data, Mesh):
        vertices = bmesh.from_edit_mesh(obj.data).verts
        yield from ((vertex, "co") for vertex in filter(attrgetter("select"), vertices))
    elif isinstance(obj.data, Armature):
        yield from _bone_ends(obj)
    elif isinstance(obj.data, Lattice):
        yield from ((point, "co_deform") for point in obj.data.points if point.select)


def _positions(points: Sequence[_Point]) -> Floats:
    return np.array([getattr(owner, name)[:] for owner, name in points], np.float64).reshape(-1, 3)


def _setter(points: Sequence[_Point]) -> Callable[[Floats], None]:
    def place(positions: Floats) -> None:
        for (owner, name), position in zip(points, positions.tolist(), strict=True):
            setattr(owner, name, position)

    return place


def _turn_mesh(obj: Object, local_turn: Floats, undo: ExitStack | None) -> None:
    """One call moves all vertices and cannot fail halfway, so the last mesh needs no `undo`."""
    data = cast(Mesh, obj.data)
    mesh = bmesh.from_edit_mesh(data)
    if undo is not None:
        points = list(_points(obj))
        undo.callback(bmesh.update_edit_mesh, data, destructive=False)
        undo.callback(mesh.normal_update)
        undo.callback(_setter(points), _positions(points))
    mesh.transform(Matrix(local_turn.tolist()), filter={"SELECT"})
    _turn_free_normals(mesh, local_turn, undo)
    mesh.normal_update()
    bmesh.update_edit_mesh(data, loop_triangles=True, destructive=False)


def _turn_free_normals(mesh: BMesh, local_turn: Floats, undo: ExitStack | None) -> None:
    """Other custom normals are relative to their faces, and follow by themselves."""
    faces = partial(filter, attrgetter("select"), mesh.faces)
    domains: list[tuple[Any, Iterable[Any]]] = [
        (mesh.verts, filter(attrgetter("select"), mesh.verts)),
        (mesh.faces, faces()),
        (mesh.loops, (corner for face in faces() for corner in face.loops)),
    ]
    turn_normal = Matrix(invert(local_turn[None])[0][0, :3, :3].T.tolist())
    for domain, selected in domains:
        if (layer := domain.layers.float_vector.get("custom_normal")) is not None:
            for element in selected:
                if undo is not None:
                    undo.callback(element.__setitem__, layer, element[layer].copy())
                element[layer] = (turn_normal @ element[layer]).normalized()


def _turn_points(points: Sequence[_Point], local_turn: Floats, undo: ExitStack) -> None:
    place, before = _setter(points), _positions(points)
    undo.callback(place, before)
    place(transform(local_turn, before))


def _is_shown(bone: EditBone) -> bool:
    groups = bone.collections
    return not bone.hide and (not groups or any(group.is_visible_effectively for group in groups))


def _bone_ends(obj: Object) -> Iterator[tuple[EditBone, str]]:
    for bone in filter(_is_shown, armature_of(obj).edit_bones):
        joined = (
            bone.use_connect and bone.parent and bone.parent.select_tail and _is_shown(bone.parent)
        )
        if bone.select or bone.select_head or joined:
            yield bone, "head"
        if bone.select or bone.select_tail:
            yield bone, "tail"


def _is_held(bone: EditBone) -> bool:
    return bool(bone.lock)


def _turn_bones(obj: Object, local_turn: Floats, ignore_locks: bool, undo: ExitStack) -> None:
    armature = armature_of(obj)
    points = [
        (bone, end) for bone, end in _bone_ends(obj) if ignore_locks or not _joint_held(bone, end)
    ]
    chosen = set(points)
    whole = [bone for bone, end in points if end == "head" and (bone, "tail") in chosen]
    ups = [local_turn[:3, :3] @ np.array(bone.z_axis) for bone in whole]
    # X-Axis Mirror would copy each bone over its twin, and undo the twin's turn.
    mirror, armature.use_mirror_x = armature.use_mirror_x, False
    undo.callback(setattr, armature, "use_mirror_x", mirror)
    try:
        _turn_points(points, local_turn, undo)
        for bone, up in zip(whole, ups, strict=True):
            undo.callback(setattr, bone, "roll", bone.roll)
            bone.roll = 0.0
            # `align_roll` goes through an arc cosine, which loses digits near 0° and 180°.
            bone.roll = float(np.arctan2(up @ np.array(bone.x_axis), up @ np.array(bone.z_axis)))
    finally:
        armature.use_mirror_x = mirror
        undo.callback(setattr, armature, "use_mirror_x", False)


def _joint_held(bone: EditBone, end: str) -> bool:
    """Whether a locked bone has an end at this joint."""
    above = bone if end == "tail" else bone.parent if bone.use_connect else None
    sharing = (
        [above, *(child for child in above.children if child.use_connect)] if above else [bone]
    )
    return any(map(_is_held, sharing))
