"""Reads what Blender draws for some objects, as points and the matrices of their copies.

From 4.5 on, Blender hands over the instances of Geometry Nodes in bulk. All other instances, and
all on 4.2, take a walk through those of the whole scene.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np
from bpy.types import Depsgraph, Object

from ...maths.arrays import Floats
from ...maths.matrices import matvec
from ..data import meshes, strokes
from ..data.access import present

CONVERTED = ("CURVE", "SURFACE", "FONT", "META")  # Blender draws their meshes as instances.
_IN_BULK = hasattr(Object, "evaluated_geometry")
_NO_POINTS = np.zeros((0, 3))


class Piece(NamedTuple):
    """Geometry that is drawn once or many times. An empty has no points."""

    points: Floats  # (points, 3)
    worlds: Floats  # (copies, 4, 4)
    is_instance: bool = False
    source: Object | None = None  # If it is the instance of an object.


class _NeedsWalk(Exception):
    """Only Blender knows which of a collection's objects or an emitter's particles are shown."""


def pieces_of(graph: Depsgraph, objects: Collection[Object]) -> dict[Object, list[Piece]]:
    """For objects that the graph shows."""
    found: dict[Object, list[Piece]] = {}
    to_walk = set()
    for obj in objects:
        evaluated = obj.evaluated_get(graph)
        place = Piece(_NO_POINTS, np.array(evaluated.matrix_world, np.float64)[None])
        try:
            found[obj] = list(_of_object(evaluated, place))
        except _NeedsWalk:
            found[obj] = [place._replace(points=_own_points(evaluated))]
            to_walk.add(obj)
    for obj, piece in _walk(graph, to_walk) if to_walk else ():
        found[obj].append(piece)
    return found


def _own_points(evaluated: Object) -> Floats:
    """(points, 3) in its own space, without instances."""
    if evaluated.type in ("GPENCIL", "GREASEPENCIL"):
        return strokes.positions(evaluated.data, evaluated.matrix_world)
    if evaluated.type in CONVERTED:
        try:
            return meshes.positions(evaluated.to_mesh())
        finally:
            evaluated.to_mesh_clear()
    return meshes.positions(evaluated.data)


def _of_object(evaluated: Object, place: Piece) -> Iterator[Piece]:
    """`place` has all but the points."""
    has_nodes = any(modifier.type == "NODES" for modifier in evaluated.modifiers)
    if evaluated.is_instancer or (has_nodes and not _IN_BULK):
        raise _NeedsWalk
    if has_nodes:
        yield from _of_geometry(evaluated.evaluated_geometry(), evaluated, place)
    else:
        yield place._replace(points=_own_points(evaluated))


def _of_geometry(geometry: Any, owner: Object, place: Piece) -> Iterator[Piece]:
    for data in filter(None, (geometry.mesh, geometry.pointcloud, geometry.curves)):
        yield place._replace(points=meshes.positions(data))
    if drawing := geometry.grease_pencil:
        yield place._replace(points=strokes.positions(drawing, owner.matrix_world))
    cloud = geometry.instances_pointcloud()
    if cloud is None or not len(cloud.points):
        return
    columns = np.empty((len(cloud.points), 4, 4), np.float32)
    cloud.attributes["instance_transform"].data.foreach_get("value", columns.ravel())
    indices = np.empty(len(columns), np.int32)
    cloud.attributes[".reference_index"].data.foreach_get("value", indices)
    order = np.argsort(indices, kind="stable")
    references = geometry.instance_references()
    ends = np.searchsorted(indices[order], np.arange(len(references) + 1)).tolist()
    for index, reference in enumerate(references):
        rows = order[ends[index] : ends[index + 1]]
        if reference is None or not len(rows):
            continue
        worlds = _products(place.worlds, columns if len(rows) == len(columns) else columns[rows])
        inner = place._replace(worlds=worlds, is_instance=True)
        if isinstance(reference, Object):
            yield from _of_object(reference, inner._replace(source=reference.original))
        elif isinstance(reference, type(geometry)):
            yield from _of_geometry(reference, owner, inner)
        else:
            raise _NeedsWalk


def _products(worlds: Floats, columns: Any) -> Floats:
    """Each of `worlds` times each of some matrices that come column by column."""
    vectors = columns.reshape(-1, 4)
    products = matvec(worlds if len(worlds) == 1 else worlds[:, None], vectors)
    return products.reshape(-1, 4, 4).swapaxes(1, 2)


def _walk(graph: Depsgraph, objects: set[Object]) -> Iterator[tuple[Object, Piece]]:
    """An instance lives only until the next is asked for, so its points are read at once."""
    rows: dict[Hashable, list[int]] = {}
    firsts: dict[Hashable, tuple[Object, Floats, Object | None]] = {}
    count = 0
    for count, instance in enumerate(graph.object_instances, 1):
        if (parent := instance.parent) is None:
            continue
        shown = present(instance.object)
        key = parent, shown.data, shown.original
        if key not in rows:
            rows[key] = []
            if (owner := present(parent.original)) in objects:
                source = None if shown.original == owner else shown.original
                firsts[key] = owner, _own_points(shown), source
        rows[key].append(count - 1)
    columns = np.empty((count, 4, 4), np.float32)
    if firsts:
        graph.object_instances.foreach_get("matrix_world", columns.ravel())
    for first, (owner, points, source) in firsts.items():
        worlds = columns[rows[first]].astype(np.float64).swapaxes(1, 2)
        yield owner, Piece(points, worlds, True, source)
