"""Points, edges and faces, in an object's own space."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, product

import numpy as np

from ...maths.arrays import Bools, Floats
from ...maths.boxes import BoxTree, Indices, Points


def _no_indices(*shape: int) -> Indices:
    return np.zeros((0, *shape), np.int32)


@dataclass(frozen=True, eq=False)
class Shape:
    """A point that has no edge is an edge from itself to itself."""

    points: Points
    edges: Indices
    is_vertex: Bools  # For each point. The others only trace a curve.
    triangles: Indices = field(default_factory=lambda: _no_indices(3))
    face_of: Indices = field(default_factory=_no_indices)  # For each triangle.
    corners: Indices = field(default_factory=_no_indices)  # The points of one face after another.
    starts: Indices = field(default_factory=_no_indices)  # Where in those each face begins.

    @classmethod
    def of_points(cls, points: Points) -> Shape:
        """Vertices without edges."""
        rows = np.arange(len(points), dtype=np.int32)
        return cls(points, np.stack([rows, rows], axis=1), np.ones(len(points), bool))

    @classmethod
    def of_line(cls, points: Points, *, is_closed: bool) -> Shape:
        """Vertices, each with an edge to the next."""
        rows = np.arange(len(points), dtype=np.int32)
        following = np.roll(rows, -1) if is_closed else np.minimum(rows + 1, len(rows) - 1)
        return cls(points, np.stack([rows, following], axis=1), np.ones(len(points), bool))

    @classmethod
    def of_box(cls, box: Floats) -> Shape:
        """The edges of the box from its first three numbers to its last three."""
        points = np.array(list(product(*box.reshape(2, 3).T)), np.float32)
        edges = [(a, b) for a, b in combinations(range(8), 2) if a ^ b in (1, 2, 4)]
        return cls(points, np.array(edges, np.int32), np.ones(8, bool))

    @classmethod
    def joined(cls, parts: list[Shape]) -> Shape:
        """The points and edges of several."""
        points, edges, is_vertex = [np.zeros((0, 3), np.float32)], [_no_indices(2)], []
        count = 0
        for part in parts:
            points.append(part.points)
            edges.append(part.edges + count)
            is_vertex.append(part.is_vertex)
            count += len(part.points)
        flags = np.concatenate([np.zeros(0, bool), *is_vertex])
        return cls(np.concatenate(points), np.concatenate(edges), flags)

    @cached_property
    def edge_tree(self) -> BoxTree:
        return BoxTree(self.points, self.edges)

    @cached_property
    def triangle_tree(self) -> BoxTree:
        return BoxTree(self.points, self.triangles)

    @cached_property
    def box(self) -> Floats:
        """Its lowest and its highest coordinates."""
        columns = np.ascontiguousarray(self.points.T) if len(self.points) else np.zeros((3, 1))
        return np.concatenate([columns.min(axis=1), columns.max(axis=1)]).astype(np.float64)

    def face_around(self, triangle: int) -> list[int]:
        """The points of the face that a triangle is part of."""
        face = self.face_of[triangle]
        end = self.starts[face + 1] if face + 1 < len(self.starts) else None
        return list(self.corners[self.starts[face] : end].tolist())

    def neighbours(self, point: int) -> list[int]:
        """The other ends of a point's edges."""
        starts, ends = self._edges_by_point
        return list(ends[starts[point] : starts[point + 1]].tolist())

    @cached_property
    def _edges_by_point(self) -> tuple[Indices, Indices]:
        own, other = self.edges.ravel(), self.edges[:, ::-1].ravel()
        counts = np.bincount(own, minlength=len(self.points))
        return np.append(0, counts.cumsum()).astype(np.int32), other[np.argsort(own)]


NOTHING = Shape.joined([])
