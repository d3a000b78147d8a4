"""Reads meshes: as they are drawn, as they are being edited, and as they were modelled."""

from __future__ import annotations

from dataclasses import replace
from typing import cast

import bpy  # isort: skip  # The bpy module has to be loaded before bmesh can be found.
import bmesh
import numpy as np
from bpy.types import ArrayModifier, BoolAttribute, Mesh, Modifier, Object

from ...maths.arrays import Bools
from ...maths.boxes import Indices, Points
from ...scene.data.access import Struct, present
from .. import memory
from .shape import Shape

# These replace the edges that were modelled with others nearby.
_REFINING = ("BEVEL", "SUBSURF", "MULTIRES", "TRIANGULATE")
# These move no vertex.
_SHADING = (
    *("WEIGHTED_NORMAL", "NORMAL_EDIT", "EDGE_SPLIT", "DATA_TRANSFER", "UV_PROJECT", "UV_WARP"),
    *("VERTEX_WEIGHT_EDIT", "VERTEX_WEIGHT_MIX", "VERTEX_WEIGHT_PROXIMITY"),
    *("COLLISION", "PARTICLE_SYSTEM"),
)
# These do much the same to a cage as to its refined mesh. Any other may need the finer one.
_BUILDING = ("MIRROR", "ARRAY", "SOLIDIFY", "BOOLEAN", "WELD", "MASK", "ARMATURE", "NODES")
_SIMULATING = ("CLOTH", "SOFT_BODY", "FLUID", "DYNAMIC_PAINT", "EXPLODE")
_OVERHANG = 0.02  # How far a mesh may reach out of its cage, as a share of its size.


def shape_of(mesh: Mesh, *, in_edit_mode: bool = False, unselected: bool = False) -> Shape:
    """In Edit Mode without what is hidden, and with `unselected` without all that would move."""
    points: Points = np.empty((len(mesh.vertices), 3), np.float32)
    if len(points):
        _values(mesh, "position").foreach_get("vector", points.ravel())
    edges = _indices(mesh, ".edge_verts", len(mesh.edges), 2)
    corners = _indices(mesh, ".corner_vert", len(mesh.loops), 1).ravel()
    starts = np.empty(len(mesh.polygons), np.int32)
    mesh.polygons.foreach_get("loop_start", starts)
    loops = np.empty((len(mesh.loop_triangles), 3), np.int32)
    mesh.loop_triangles.foreach_get("loops", loops.ravel())
    # A face has two triangles fewer than corners, and they are in the order of the faces.
    sizes = np.diff(starts, append=len(corners))
    face_of = np.repeat(np.arange(len(starts), dtype=np.int32), sizes - 2)
    is_vertex = np.ones(len(points), bool)
    shape = Shape(points, edges, is_vertex, corners.take(loops), face_of, corners, starts)
    if in_edit_mode:
        return _shown_part(shape, mesh, unselected)
    return replace(shape, edges=_with_loose_points(edges, is_vertex))


def drawn(obj: Object) -> Shape:
    """With its modifiers."""
    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    if not cast(Mesh, obj.data).is_editmode:
        return shape_of(cast(Mesh, evaluated.data))
    try:
        return shape_of(present(evaluated.to_mesh()), in_edit_mode=True)
    finally:
        evaluated.to_mesh_clear()


def edited(obj: Object, *, unselected: bool = False) -> Shape:
    """What Edit Mode shows. Only a mesh can be read in bulk, so it is written to a spare one."""
    # Writing the real one would renumber the vertices that its shape keys go by.
    copy = bmesh.from_edit_mesh(cast(Mesh, obj.data)).copy()
    with memory.unnoticed():
        spare = bpy.data.meshes.new("Cage")
        try:
            copy.to_mesh(spare)
            return shape_of(spare, in_edit_mode=True, unselected=unselected)
        finally:
            copy.free()
            bpy.data.meshes.remove(spare)


def modifiers_of(obj: Object) -> list[Modifier]:
    """Those that shape it now."""
    in_edit_mode = cast(Mesh, obj.data).is_editmode
    return [
        modifier
        for modifier in obj.modifiers
        if modifier.show_viewport
        and (modifier.show_in_editmode or not in_edit_mode)
        and modifier.type not in _SHADING
    ]


def is_refined(obj: Object) -> bool:
    """Whether any modifier bevels or subdivides it."""
    return any(modifier.type in _REFINING for modifier in modifiers_of(obj))


def cage(obj: Object, skin: Shape) -> Shape | None:
    """As it would be without bevels and subdivision, if the drawn `skin` is much like that."""
    modifiers = modifiers_of(obj)
    if any(modifier.type in _SIMULATING for modifier in modifiers):
        return None
    needed = _without_refining(modifiers)
    if len(needed) == len(modifiers):
        return None
    mesh = cast(Mesh, obj.data)
    shape = _with_only(obj, needed) if needed or mesh.shape_keys else shape_of(mesh)
    margin = _OVERHANG * (skin.box[3:] - skin.box[:3]).max()
    overhang = np.append(shape.box[:3] - skin.box[:3], skin.box[3:] - shape.box[3:])
    return shape if overhang.max() <= margin else None


def _without_refining(modifiers: list[Modifier]) -> list[Modifier]:
    later: list[Modifier] = []
    for place, modifier in reversed(list(enumerate(modifiers))):
        if modifier.type in _BUILDING:
            later.insert(0, modifier)
        elif modifier.type not in _REFINING or _sets_spacing(modifier, later):
            return [*modifiers[: place + 1], *later]
    return later


def _sets_spacing(modifier: Modifier, later: list[Modifier]) -> bool:
    """Subdivision shrinks a mesh, and so the steps of an array that goes by its size."""
    arrays = (each for each in later if isinstance(each, ArrayModifier))
    return modifier.type == "SUBSURF" and any(array.use_relative_offset for array in arrays)


def _with_only(obj: Object, modifiers: list[Modifier]) -> Shape:
    """Have Blender evaluate a copy that has only some of the modifiers."""
    names = {modifier.name for modifier in modifiers}
    with memory.unnoticed():
        copy = present(obj.copy())
        try:
            copy.animation_data_clear()  # Its values stay as they are now, keyed or not.
            copy.hide_viewport = False
            for modifier in list(copy.modifiers):
                if modifier.name not in names:
                    copy.modifiers.remove(modifier)
            present(present(bpy.context.scene).collection).objects.link(copy)
            return drawn(copy)
        finally:
            bpy.data.objects.remove(copy)


def _shown_part(shape: Shape, mesh: Mesh, unselected: bool) -> Shape:
    gone = _flags(mesh, ".hide_vert", len(shape.points))
    if unselected:
        gone |= _flags(mesh, ".select_vert", len(shape.points))
    hidden_edges = _flags(mesh, ".hide_edge", len(shape.edges))
    hidden_triangles = _flags(mesh, ".hide_poly", len(shape.starts))[shape.face_of]
    if gone.any():
        hidden_edges |= gone[shape.edges].any(axis=1)
        hidden_triangles |= gone[shape.triangles].any(axis=1)
    return replace(
        shape,
        edges=_with_loose_points(shape.edges[~hidden_edges], ~gone),
        triangles=shape.triangles[~hidden_triangles],
        face_of=shape.face_of[~hidden_triangles],
    )


def _with_loose_points(edges: Indices, is_shown: Bools) -> Indices:
    is_loose = is_shown.copy()
    is_loose[edges.ravel()] = False
    loose = np.flatnonzero(is_loose).astype(np.int32)
    return np.concatenate([edges, np.stack([loose, loose], axis=1)])


def _values(mesh: Mesh, name: str) -> bpy.types.bpy_prop_collection[Struct]:
    """An attribute reads up to thirty times as fast as the same property of edges or loops."""
    data = cast(BoolAttribute, mesh.attributes[name]).data
    return cast("bpy.types.bpy_prop_collection[Struct]", data)


def _indices(mesh: Mesh, name: str, count: int, width: int) -> Indices:
    indices = np.empty((count, width), np.int32)
    if count:
        _values(mesh, name).foreach_get("value", indices.ravel())
    return indices


def _flags(mesh: Mesh, name: str, count: int) -> Bools:
    flags = np.zeros(count, bool)
    if mesh.attributes.get(name):
        _values(mesh, name).foreach_get("value", flags)
    return flags
