"""Reads what has no faces: curves, lattices, Grease Pencil, hair and point clouds."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Curve, Curves, Lattice, Object, Spline

from ...maths.boxes import Points
from ...maths.matrices import transform
from ...scene.data import meshes as mesh_data
from . import meshes
from .shape import NOTHING, Shape

PENCILS = ("GPENCIL", "GREASEPENCIL")


def of_curve(obj: Object, curve: Curve, *, unselected: bool = False) -> Shape:
    """Its control points, and its wire. A surface that it has comes as an instance."""
    parts = [_of_spline(spline, curve.is_editmode, unselected) for spline in curve.splines]
    if unselected:
        return Shape.joined(parts)
    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    try:
        mesh = evaluated.to_mesh()
        if mesh and not mesh.polygons:
            wire = meshes.shape_of(mesh)
            parts.append(replace(wire, is_vertex=~wire.is_vertex))
    finally:
        evaluated.to_mesh_clear()
    return Shape.joined(parts)


def of_lattice(lattice: Lattice, *, unselected: bool = False) -> Shape:
    """Its points."""
    points = [point.co_deform[:] for point in lattice.points if not (unselected and point.select)]
    return Shape.of_points(_array(points))


def of_data(data: object, world: Any = None) -> Shape:
    """Evaluated geometry of any kind. `world` is its object's matrix."""
    if isinstance(data, bpy.types.Mesh):
        return meshes.shape_of(data)
    if isinstance(data, Curves):
        return _of_strands(data, data.curve_offset_data)
    if hasattr(data, "layers"):
        layers = [layer for layer in data.layers if not layer.hide]
        return Shape.joined([_of_layer(layer, world) for layer in layers])
    return Shape.of_points(mesh_data.positions(data).astype(np.float32))


def _of_spline(spline: Spline, in_edit_mode: bool, unselected: bool) -> Shape:
    if spline.type == "NURBS" and not in_edit_mode:  # Those are off the curve, and are not drawn.
        return NOTHING
    every = [
        (point.co[:], point.hide, point.select_control_point) for point in spline.bezier_points
    ]
    every += [(point.co[:3], point.hide, point.select) for point in spline.points]
    shown = [
        place
        for place, is_hidden, is_selected in every
        if not (in_edit_mode and is_hidden) and not (unselected and is_selected)
    ]
    if spline.type != "BEZIER" and len(shown) == len(every):
        return Shape.of_line(_array(shown), is_closed=spline.use_cyclic_u)
    return Shape.of_points(_array(shown))


def _of_layer(layer: Any, world: Any) -> Shape:
    """Of Grease Pencil, whose types changed in Blender 4.3."""
    if not hasattr(layer, "current_frame"):
        strokes = layer.active_frame.strokes if layer.active_frame else ()
        places = [_array([point.co[:] for point in stroke.points]) for stroke in strokes]
        return Shape.joined([Shape.of_line(points, is_closed=False) for points in places])
    frame = layer.current_frame()
    if not (frame and frame.drawing):
        return NOTHING
    shape = _of_strands(frame.drawing, frame.drawing.curve_offsets)
    matrix = layer.matrix_local
    if layer.parent and world is not None:
        parent = layer.parent.matrix_world
        if layer.parent.pose and (bone := layer.parent.pose.bones.get(layer.parent_bone)):
            parent = parent @ bone.matrix
        matrix = world.inverted_safe() @ parent @ layer.matrix_parent_inverse @ matrix
    points = transform(np.array(matrix, np.float64), shape.points.astype(np.float64))
    return replace(shape, points=points.astype(np.float32))


def _of_strands(data: object, offsets: Any) -> Shape:
    """Many lines in one array of points, each from one of the `offsets` to the next."""
    points = mesh_data.positions(data).astype(np.float32)
    if not len(points):
        return NOTHING
    starts = np.empty(len(offsets), np.int32)
    offsets.foreach_get("value", starts)
    shape = Shape.of_line(points, is_closed=False)
    lasts = starts[1:] - 1
    shape.edges[lasts, 1] = lasts
    return shape


def _array(places: list[Any]) -> Points:
    return np.array(places, np.float32).reshape(-1, 3)
