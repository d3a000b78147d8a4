"""Reads what has no faces: curves, lattices, Grease Pencil, hair and point clouds."""

from __future__ import annotations

from dataclasses import replace

import bpy
import numpy as np
from bpy.types import Curve, Curves, Lattice, Object, Spline

from ...maths.arrays import Floats, Ints
from ...maths.boxes import Points
from ...scene.data import meshes as mesh_data
from ...scene.data import strokes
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


def of_evaluated(obj: Object) -> Shape:
    """The geometry of an evaluated object or an instance, of whatever kind it is."""
    data = obj.data
    if isinstance(data, bpy.types.Mesh):
        return meshes.shape_of(data)
    if obj.type in PENCILS:
        return Shape.joined([_of_strands(*run) for run in strokes.runs(data, obj.matrix_world)])
    points = mesh_data.positions(data)
    if isinstance(data, Curves):
        return _of_strands(points, strokes.ends_of(data.curve_offset_data))
    return Shape.of_points(points.astype(np.float32))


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


def _of_strands(points: Floats, ends: Ints) -> Shape:
    """Many lines in one array of points."""
    shape = Shape.of_line(points.astype(np.float32), is_closed=False)
    lasts = ends[ends > 0] - 1
    shape.edges[lasts, 1] = lasts
    return shape


def _array(places: list[tuple[float, ...]]) -> Points:
    return np.array(places, np.float32).reshape(-1, 3)
