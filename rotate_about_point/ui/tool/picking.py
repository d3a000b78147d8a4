"""Finds what a click would take: a vertex, an origin, an edge, a face or a round rim."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Literal, cast

import numpy as np
from bpy.types import Context, Depsgraph, Mesh, Object, SpaceView3D
from mathutils import Matrix, Vector

from ...maths.arrays import Floats, Ints
from ...maths.fitting import axis_through, rim_through
from ...maths.matrices import cross, dot, transform
from ...scene import pivots
from ...scene.data import meshes
from ...scene.data.access import owner_of, present
from ...scene.data.versions import ray_cast
from .view import View

_REACH = 10  # In pixels. Within this of a point or an edge, the mouse is on it.
# Rays round the mouse find an edge or a corner from just outside.
_ROUND = np.radians(np.arange(0, 360, 45))
_RAYS = np.array([(0, 0), *zip(np.cos(_ROUND), np.sin(_ROUND), strict=True)]) * 0.8 * _REACH
_MOST_LAYERS = 12  # Of ignored objects that a ray passes through.
_FLAT = 0.05  # How far a face's corners may be from its plane, as a share of its size.
_NO_LINES = np.zeros((0, 2, 3))

# Of the last mesh in which a rim was sought: its address and size, and its edges by first vertex.
_edges: dict[tuple[int, int], Ints] = {}


@dataclass(frozen=True)
class Pick:
    """A pivot, with an axis unless it is only a point."""

    kind: Literal["Vertex", "Origin", "Edge", "Face", "Rim"]
    point: Floats
    axis: Floats | None
    lines: Floats  # To highlight.


@dataclass(frozen=True)
class _Face:
    mesh: Mesh
    world: Floats
    vertices: list[int]
    corners: Floats  # In the world.

    @property
    def edges(self) -> Floats:
        return np.stack([self.corners, np.roll(self.corners, -1, axis=0)], axis=1)

    @property
    def normal(self) -> Floats:
        arms = self.corners - self.corners[0]
        normal = cross(arms, np.roll(arms, -1, axis=0)).sum(axis=0) * np.linalg.det(self.world)
        return np.asarray(normal / (np.linalg.norm(normal) or 1.0) + 0.0)


def pick(
    context: Context,
    view: View,
    mouse: Floats,
    *,
    rim: bool = False,
    ignored: Collection[Object] = (),
) -> Pick | None:
    """What is under the mouse. With `rim`, only that counts."""
    graph, reach = context.evaluated_depsgraph_get(), _REACH * view.scale
    hits = [_hit(context, graph, view.ray(mouse + aside * view.scale), ignored) for aside in _RAYS]
    faces = list(filter(None, hits))
    if rim:
        return _rim(faces[0], view, mouse) if faces else None
    if faces:  # The middle of a small face must stay within reach.
        size = np.ptp(view.project(faces[0].corners), axis=0).max()
        reach = float(np.fmin(reach, max(size / 4, reach / 3))) if hits[0] else reach

    corners = np.concatenate([np.zeros((0, 3)), *(face.corners for face in faces)])
    if (at := _nearest(view.project(corners) - mouse, reach)) is not None:
        return Pick("Vertex", corners[at], None, _NO_LINES)
    origins = _origins(context, ignored)
    if (at := _nearest(view.project(origins) - mouse, 0.7 * reach)) is not None:
        return Pick("Origin", origins[at], None, _NO_LINES)
    edges = np.concatenate([_NO_LINES, *(face.edges for face in faces)])
    edges = edges[~np.isclose(edges[:, 0], edges[:, 1], atol=0).all(axis=1)]
    if (at := _nearest(_from_lines(view.project(edges), mouse), reach)) is not None:
        return Pick("Edge", *axis_through(edges[at]), edges[at, None])
    if (face := hits[0]) and face.normal.any():
        return Pick("Face", face.corners.mean(axis=0), face.normal, face.edges)
    return None


def _nearest(offsets: Floats, reach: float) -> int | None:
    distances = np.nan_to_num(np.linalg.norm(offsets, axis=-1), nan=np.inf)
    return int(distances.argmin()) if (distances <= reach).any() else None


def _from_lines(lines: Floats, point: Floats) -> Floats:
    """From the nearest point of each line (lines, 2, 2) on the screen."""
    along, to_point = lines[:, 1] - lines[:, 0], point - lines[:, 0]
    share = (dot(to_point, along) / np.maximum(dot(along, along), 1.0)).clip(0, 1)
    return np.asarray(to_point - share[:, None] * along)


def _origins(context: Context, ignored: Collection[Object]) -> Floats:
    """Of the visible objects, and the joints of the bones being posed or edited."""
    objects = [obj for obj in context.visible_objects if obj not in ignored]
    points = [pivots.world_matrices(objects)[:, :3, 3]]
    if context.mode in ("POSE", "EDIT_ARMATURE"):
        for obj in context.objects_in_mode:
            bones = getattr(obj.data, "edit_bones", ()) or present(obj.pose).bones
            joints = np.array([end[:] for bone in bones for end in (bone.head, bone.tail)])
            points.append(transform(pivots.world_matrix(owner_of(obj)), joints.reshape(-1, 3)))
    return np.concatenate(points)


def _hit(
    context: Context, graph: Depsgraph, ray: tuple[Floats, Floats], ignored: Collection[Object]
) -> _Face | None:
    origin, direction = ray
    space = cast(SpaceView3D | None, context.space_data)
    for _ in range(_MOST_LAYERS):
        if not (hit := ray_cast(graph, Vector(origin.tolist()), Vector(direction.tolist()))):
            return None
        place, index, obj, matrix = hit
        point = np.array(place, np.float64)
        if obj not in ignored and not (
            space and space.local_view and not obj.local_view_get(space)
        ):
            faces = (_face(mesh, index, matrix, point) for mesh in _meshes(graph, obj, matrix))
            return next(filter(None, faces), None)
        origin = point + direction * 1e-4 * max(np.abs(point).max(), 1.0)
    return None


def _meshes(graph: Depsgraph, obj: Object, matrix: Matrix) -> Iterator[Mesh]:
    """Those that a ray may have hit. For instanced geometry, Blender names only the instancer."""
    evaluated = obj.evaluated_get(graph)
    if isinstance(evaluated.data, Mesh):
        yield present(evaluated.to_mesh()) if obj.mode == "EDIT" else evaluated.data
    for instance in graph.object_instances:
        if instance.is_instance and instance.matrix_world == matrix:  # noqa: SIM102
            if isinstance(mesh := present(instance.object).data, Mesh):
                yield mesh


def _face(mesh: Mesh, index: int, matrix: Matrix, point: Floats) -> _Face | None:
    """A mesh's face, if `point` is on it."""
    if not 0 <= index < len(mesh.polygons):
        return None
    vertices = list(cast(list[int], mesh.polygons[index].vertices))
    world = np.array(matrix, np.float64)
    corners = transform(world, np.array([mesh.vertices[vertex].co[:] for vertex in vertices]))
    margin = _FLAT * np.ptp(corners, axis=0).max() + 1e-4 * np.abs(point).max()
    inside = (corners.min(axis=0) - margin <= point) & (point <= corners.max(axis=0) + margin)
    return _Face(mesh, world, vertices, corners) if inside.all() else None


def _rim(face: _Face, view: View, mouse: Floats) -> Pick | None:
    mesh, known = face.mesh, dict[int, Floats]()
    if (key := (mesh.as_pointer(), len(mesh.edges))) not in _edges:
        pairs = meshes.edges(mesh)
        pairs = np.concatenate([pairs, pairs[:, ::-1]])
        _edges.clear()
        _edges[key] = np.ascontiguousarray(pairs[np.argsort(pairs[:, 0])].T, np.intp)
    starts, ends = _edges[key]

    def neighbours(vertex: int) -> list[int]:
        return list(ends[slice(*np.searchsorted(starts, (vertex, vertex + 1)))].tolist())

    def position(vertex: int) -> Floats:
        if vertex not in known:
            known[vertex] = transform(face.world, np.array(mesh.vertices[vertex].co, np.float64))
        return known[vertex]

    distances = np.linalg.norm(_from_lines(view.project(face.edges), mouse), axis=1)
    for at in np.argsort(distances)[:4].tolist():
        edge = face.vertices[at], face.vertices[(at + 1) % len(face.vertices)]
        for first, second in (edge, edge[::-1]):
            if (points := rim_through(first, second, neighbours, position)) is not None:
                spread = points[[0, len(points) // 3, 2 * len(points) // 3]]
                return Pick(
                    "Rim", *axis_through(spread), np.stack([points[:-1], points[1:]], axis=1)
                )
    return None
