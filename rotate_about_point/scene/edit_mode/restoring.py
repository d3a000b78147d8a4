"""Puts all elements in Edit Mode back where they were, whether they are selected or not."""

from collections.abc import Callable
from typing import cast

import bmesh
from bpy.types import Armature, Curve, Lattice, Mesh, Object

from . import splines

Restore = Callable[[], None]


def restorer(obj: Object) -> Restore:
    """A function that brings back the present positions. No element may be added or removed."""
    data = obj.data
    if isinstance(data, Mesh):
        return _of_mesh(data)
    if isinstance(data, Armature):
        return _of_armature(data)
    if isinstance(data, Curve):
        return splines.restorer(data)
    return _of_lattice(cast(Lattice, data))


def _of_mesh(data: Mesh) -> Restore:
    mesh = bmesh.from_edit_mesh(data)
    saved = [(vertex, vertex.co.copy()) for vertex in mesh.verts]

    def restore() -> None:
        for vertex, position in saved:
            vertex.co = position
        mesh.normal_update()
        bmesh.update_edit_mesh(data, destructive=False)

    return restore


def _of_armature(data: Armature) -> Restore:
    saved = [(bone, bone.head.copy(), bone.tail.copy(), bone.roll) for bone in data.edit_bones]

    def restore() -> None:
        mirror = data.use_mirror_x
        data.use_mirror_x = False  # It would copy each bone over its twin.
        for bone, head, tail, roll in saved:
            bone.head = head
            bone.tail = tail
            bone.roll = roll
        data.use_mirror_x = mirror

    return restore


def _of_lattice(data: Lattice) -> Restore:
    saved = [(point, point.co_deform.copy()) for point in data.points]

    def restore() -> None:
        for point, position in saved:
            point.co_deform = position

    return restore
