"""Reads the points of what Blender draws for an object."""

from __future__ import annotations

from collections.abc import Collection, Iterator

import numpy as np
from bpy.types import Depsgraph, Object

from ...maths.arrays import Floats
from ...maths.matrices import invert, largest, transform
from ..data import meshes
from ..data.access import present

_CONVERTED = ("CURVE", "SURFACE", "FONT", "META")
_CORNERS = np.vstack([np.zeros(3), np.eye(3)])
_SAME_SHAPE = 2e-4  # As a share of its size.


def own_points(evaluated: Object) -> Floats:
    """(points, 3) of an evaluated object's geometry, in its own space and without instances."""
    if evaluated.type in _CONVERTED:
        try:
            return meshes.positions(evaluated.to_mesh())
        finally:
            evaluated.to_mesh_clear()
    return meshes.positions(evaluated.data)


def instances(
    graph: Depsgraph, objects: Collection[Object]
) -> Iterator[tuple[Object, Object, Floats]]:
    """Each instance that `objects` show: its owner, a short-lived source, and its matrix."""
    for instance in graph.object_instances:
        if (
            instance.is_instance
            and (owner := present(present(instance.parent).original)) in objects
        ):
            yield owner, present(instance.object), np.array(instance.matrix_world, np.float64)


def shown_among(graph: Depsgraph, objects: Collection[Object]) -> set[Object]:
    """Those that are not hidden."""
    return {present(obj.original) for obj in graph.objects}.intersection(objects)


def shapes(graph: Depsgraph, objects: Collection[Object]) -> dict[Object, Floats]:
    """Points that stand for each object's picture, in its own space. A hidden one has none."""
    shown = shown_among(graph, objects)
    evaluated = {obj: obj.evaluated_get(graph) for obj in shown}
    placed: dict[Object, list[Floats]] = {obj: [] for obj in shown}
    if any(obj.is_instancer or obj.modifiers for obj in evaluated.values()):
        for owner, _, matrix in instances(graph, shown):
            placed[owner].append(matrix)
    found = {}
    for obj, matrices in placed.items():
        local_from_world = invert(np.array(evaluated[obj].matrix_world, np.float64)[None])[0]
        local = local_from_world @ np.reshape(matrices, (-1, 4, 4))
        corners = transform(local[:, None], _CORNERS[None]).reshape(-1, 3)
        found[obj] = np.concatenate([own_points(evaluated[obj]), corners])
    return found


def same_shape(before: Floats, after: Floats, rounding: float) -> bool:
    """Whether two lists of points are the same, in any order."""
    if before.shape != after.shape or not len(before):
        return before.shape == after.shape
    gap = largest(np.sort(before, axis=0) - np.sort(after, axis=0), 2)
    return bool(gap <= _SAME_SHAPE * largest(before, 2) + rounding)
