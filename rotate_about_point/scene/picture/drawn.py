"""Measures what Blender draws for an object: its box, and its shape."""

from __future__ import annotations

from collections.abc import Collection, Iterable

import numpy as np
from bpy.types import Depsgraph, Object

from ...maths.arrays import Floats
from ...maths.bounds import box_of_copies
from ...maths.matrices import invert, largest, transform
from ..data.access import present
from .pieces import Piece, pieces_of

_SAME_SHAPE = 2e-4  # As a share of its size.


def shown_among(graph: Depsgraph, objects: Collection[Object]) -> set[Object]:
    """Those that are not hidden."""
    return {present(obj.original) for obj in graph.objects}.intersection(objects)


def is_wire_helper(obj: Object) -> bool:
    """Cutters are shown as Wire or Bounds. So are heavy trees, but those are rendered."""
    if obj.display_type == "BOUNDS":
        return obj.hide_render or not obj.visible_camera
    return obj.display_type == "WIRE"


def extremes(pieces: Iterable[Piece]) -> list[Floats]:
    """The corners (2, 3) of each one's box in the world, but for wire helpers among instances."""
    found = []
    for points, worlds, _, source in pieces:
        if source and is_wire_helper(source):
            continue
        if not np.isfinite(worlds.sum() + points.sum()):
            points = points[np.isfinite(points).all(axis=1)]
            worlds = worlds[np.isfinite(worlds).all(axis=(1, 2))]
        if len(points) and len(worlds) == 1:
            placed = transform(worlds[0], points)
            found.append(np.array([placed.min(axis=0), placed.max(axis=0)]))
        elif len(points) and len(worlds):
            found.append(box_of_copies(points, worlds))
    return found


def shapes(graph: Depsgraph, objects: Collection[Object]) -> dict[Object, Floats]:
    """Points that stand for each object's picture, in its own space. A hidden one has none."""
    found = {}
    for obj, pieces in pieces_of(graph, shown_among(graph, objects)).items():
        evaluated = obj.evaluated_get(graph)
        local_from_world = invert(np.array(evaluated.matrix_world, np.float64)[None])[0][0]
        points = [_stand_ins(piece, local_from_world) for piece in pieces]
        found[obj] = _bones(evaluated) if obj.pose else np.concatenate([np.zeros((0, 3)), *points])
    return found


def corners(matrices: Floats) -> Floats:
    """(4 * matrices, 3): the origin and the tips of the axes of each."""
    origins = matrices[:, :3, 3]
    return np.concatenate([origins, *(origins + matrices[:, :3, axis] for axis in range(3))])


def same_shape(before: Floats, after: Floats, rounding: float) -> bool:
    """Whether two lists of points are the same, in any order."""
    if before.shape != after.shape or not len(before):
        return before.shape == after.shape
    slack = _SAME_SHAPE * np.abs(before).max() + rounding
    # Sorting is slow, and points that are the same where they stand need none.
    moved = ~(largest(before - after) <= slack)
    gaps = np.sort(before[moved], axis=0) - np.sort(after[moved], axis=0)
    return bool((np.abs(gaps) <= slack).all())


def _stand_ins(piece: Piece, local_from_world: Floats) -> Floats:
    """Of instances, the points of one say what is drawn, and the corners of all say where."""
    if not piece.is_instance:
        return piece.points
    first = transform(piece.worlds[0], piece.points)
    return transform(local_from_world, np.concatenate([first, corners(piece.worlds)]))


def _bones(rig: Object) -> Floats:
    bones = present(rig.pose).bones
    columns = np.empty((len(bones), 4, 4), np.float32)
    bones.foreach_get("matrix", columns.ravel())
    return corners(columns.astype(np.float64).swapaxes(1, 2))
