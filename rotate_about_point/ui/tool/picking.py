"""Finds what a click would take: a vertex, an origin, an edge, a face or a round rim."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice
from typing import Literal, cast

import numpy as np
from bpy.types import Context, SpaceView3D

from ...maths.arrays import Floats
from ...maths.fitting import axis_through, rim_through
from ...maths.matrices import dot
from ...maths.turn import Turn
from ...scene.data.access import present
from ..shapes.scenery import Scenery
from ..shapes.sources import Role
from .patch import Patch, W, is_within
from .sight import Face, Sight, Spot
from .view import View

Kind = Literal["Vertex", "Origin", "3D Cursor", "Edge", "Face", "Rim"]

_MODELLED, _MADE = (Role.SURFACE, Role.CAGE), (Role.RESULT,)
_MARK_REACH = 0.7  # For origins and the cursor, as a share of the reach.
_POINT_LEAD = 0.4  # By this share of the reach, a point beats an edge that it is no part of.
_MOST_MARKS = 8  # Of one kind, that are tested for being hidden.
_ROUNDED = 0.95  # Under this cosine to its cage, a drawn face is part of a rounding.
_RIM_TRIES = 4
_NO_LINES = np.zeros((0, 2, 3))


@dataclass(frozen=True)
class Pick:
    """A pivot, with an axis unless it is only a point."""

    kind: Kind
    point: Floats
    axis: Floats | None
    lines: Floats  # To highlight.
    touched: Floats  # The point of it that the mouse is on.

    def turned(self, turn: Turn) -> Pick:
        """For drawing it where a turn takes it."""
        return replace(self, point=turn.apply(self.point), lines=turn.apply(self.lines))


def pick(context: Context, view: View, mouse: Floats, *, rim: bool = False) -> Pick | None:
    """What is under the mouse. With `rim`, only that counts."""
    return pick_in(context, look(Scenery.of(context), view, mouse), rim=rim)


def look(scenery: Scenery, view: View, mouse: Floats) -> Sight:
    """For asking more than one thing about a place."""
    with np.errstate(all="ignore"):
        return Sight(scenery, view, mouse)


def pick_in(context: Context, sight: Sight, *, rim: bool = False) -> Pick | None:
    """The same as `pick`."""
    with np.errstate(all="ignore"):
        if rim:
            return _rim(sight)
        found = _point_or_edge(sight, _MODELLED, _mark(context, sight))
        found = found or _point_or_edge(sight, _MADE, None)
    face = sight.face
    if found or not (face and face.normal.any()):
        return found
    whole = Pick("Face", face.corners.mean(axis=0), face.normal, face.edges, face.point)
    return _rounded_edge(face) or whole


def _rounded_edge(face: Face) -> Pick | None:
    """Where a modifier has rounded an edge off, all of the rounding stands for that edge."""
    if face.skin is None or abs(face.skin.normal @ face.normal) > _ROUNDED:
        return None
    lines = np.array(list(filter(_has_length, face.edges))).reshape(-1, 2, 3)
    if not len(lines):
        return None
    points = _nearest_on(lines, face.skin.point)
    at = np.linalg.norm(points - face.skin.point, axis=1).argmin()
    to_edge, to_middle = points[at] - face.point, face.corners.mean(axis=0) - face.point
    if 2 * np.linalg.norm(to_edge) > np.linalg.norm(to_middle):  # Subdivision rounds all of a face.
        return None
    return Pick("Edge", *axis_through(lines[at]), lines[at, None], points[at])


def _point_or_edge(
    sight: Sight, roles: tuple[Role, ...], mark: tuple[float, Pick] | None
) -> Pick | None:
    lead = _POINT_LEAD * sight.reach
    vertex = sight.nearest(Patch.vertices, roles)
    if vertex and vertex.distance <= lead and not (mark and mark[0] < vertex.distance - 1):
        return _point("Vertex", vertex.point)
    edge = sight.nearest(Patch.edges, roles)
    if edge and not _has_length(edge.line):
        edge = None
    limit = edge.distance + lead if edge else np.inf
    if mark and mark[0] <= limit and not (vertex and vertex.distance <= mark[0] + 1):
        return mark[1]
    if vertex and (vertex.distance <= limit or _ends_at(edge, vertex)):
        return _point("Vertex", vertex.point)
    return Pick("Edge", *axis_through(edge.line), edge.line[None], edge.point) if edge else None


def _point(kind: Kind, point: Floats) -> Pick:
    return Pick(kind, point, None, _NO_LINES, point)


def _has_length(line: Floats) -> bool:
    return bool(np.abs(line[1] - line[0]).max() > 2e-6 * np.abs(line).max())


def _ends_at(edge: Spot | None, vertex: Spot) -> bool:
    """Or traces the curve that the vertex is a control point of."""
    if edge is None or edge.patch is not vertex.patch:
        return edge is not None and bool((edge.line == vertex.point).all(axis=1).any())
    return vertex.ends[0] in edge.ends or not edge.patch.shape.is_vertex[edge.ends].all()


def _mark(context: Context, sight: Sight) -> tuple[float, Pick] | None:
    """The nearest origin, joint or 3D cursor that can be seen, and how far it is."""
    scenery, space = sight.scenery, cast(SpaceView3D | None, context.space_data)
    shows_cursor = not space or (space.overlay.show_overlays and space.overlay.show_cursor)
    cursors = np.reshape([present(context.scene).cursor.location[:]] * shows_cursor, (-1, 3))
    groups: list[tuple[Kind, Floats]] = [
        ("Origin", scenery.origins),
        ("Origin", scenery.joints),
        ("3D Cursor", cursors),
    ]
    found: list[tuple[float, Pick]] = []
    for kind, points in groups:
        coordinates = sight.around[:, :3] @ points.T + sight.around[:, 3:]
        distances = np.hypot(*coordinates[:W]) / coordinates[W]
        near = np.flatnonzero(is_within(coordinates, _MARK_REACH * sight.reach))
        for at in near[np.argsort(distances[near])][:_MOST_MARKS].tolist():
            # Blender draws the origins of selected objects over everything, as it does the cursor.
            obj = scenery.objects[at] if points is scenery.origins else None
            is_on_top = obj is None or obj.select_get() or obj.show_in_front
            if is_on_top or sight.first_seen(coordinates[:, at, None], obj, None) is not None:
                found.append((distances[at], _point(kind, points[at])))
                break
    return min(found, key=lambda mark: mark[0], default=None)


def _rim(sight: Sight) -> Pick | None:
    for patch, edge, touched in islice(_rim_edges(sight), _RIM_TRIES):
        position = cache(lambda vertex, patch=patch: patch.in_world([vertex])[0])
        for first, second in (edge, edge[::-1]):
            points = rim_through(first, second, patch.shape.neighbours, position)
            if points is not None:
                spread = points[[0, len(points) // 3, 2 * len(points) // 3]]
                lines = np.stack([points[:-1], points[1:]], axis=1)
                return Pick("Rim", *axis_through(spread), lines, touched)
    return None


def _rim_edges(sight: Sight) -> Iterator[tuple[Patch, list[int], Floats]]:
    """The edge by the mouse, and then those of the face under it, each with a point on it."""
    spot = sight.nearest(Patch.edges, _MODELLED) or sight.nearest(Patch.edges, _MADE)
    if spot:
        yield spot.patch, spot.ends, spot.point
    if spot and not sight.face:  # Beside a vertex, the nearest edge may be a spoke.
        vertex = spot.ends[round(spot.share)]
        others = set(spot.patch.shape.neighbours(vertex)).difference(spot.ends)
        yield from ((spot.patch, [vertex, other], spot.point) for other in sorted(others))
    if face := sight.face:
        points = _nearest_on(face.edges, face.point)
        for at in np.argsort(np.linalg.norm(points - face.point, axis=1)).tolist():
            edge = [face.vertices[at], face.vertices[(at + 1) % len(face.vertices)]]
            if not (spot and spot.patch.shape is face.patch.shape and set(edge) == set(spot.ends)):
                yield face.patch, edge, points[at]


def _nearest_on(lines: Floats, point: Floats) -> Floats:
    """The point of each line that is nearest to one point."""
    along = lines[:, 1] - lines[:, 0]
    shares = np.nan_to_num(dot(point - lines[:, 0], along) / dot(along, along)).clip(0, 1)
    return np.asarray(lines[:, 0] + shares[:, None] * along)
