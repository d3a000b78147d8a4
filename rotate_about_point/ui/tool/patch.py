"""The part of one shape that is near the mouse, in the coordinates of `View.around`.

Arrays have those coordinates first, and the elements last.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...maths.arrays import Bools, Floats, Ints
from ...maths.boxes import Indices
from ...maths.matrices import transform
from ..shapes.scenery import Piece
from ..shapes.sources import Layer

W, DEPTH = 2, 3
_NEXT, _LAST = [1, 2, 0], [2, 0, 1]
_SEAM = 1e-9  # So that no line of sight slips between two triangles.


class Spots(NamedTuple):
    """Places within reach of the mouse. Each is a share of the way from one point to another."""

    coordinates: Floats  # (coordinates, spots).
    ends: Indices  # (spots, 2).
    shares: Floats


class Patch:
    """`reach` is in pixels."""

    def __init__(
        self, piece: Piece, layer: Layer, around: Floats, reach: float, *, hides_backs: bool
    ) -> None:
        self.piece = piece
        self.shape = layer.shape
        self.role = layer.role
        self._matrix = around @ piece.world
        self._planes = planes_around(self._matrix, reach)
        self._reach = reach
        self._hides_backs = hides_backs

    def in_world(self, points: list[int] | Indices) -> Floats:
        """Some of the shape's points."""
        return transform(self.piece.world, self.shape.points[points].astype(np.float64))

    @cached_property
    def triangles(self) -> tuple[Ints, Floats]:
        """Their numbers, and their corners as (coordinates, 3, triangles)."""
        rows = self.shape.triangle_tree.within(self._planes)
        if self.piece.source.is_wire:
            rows = rows[:0]
        corners = self._coordinates(self.shape.triangles[rows])
        limit = self._reach * corners[W]
        beside = (corners[:W] > limit).all(axis=1) | (corners[:W] < -limit).all(axis=1)
        is_near = ~beside.any(axis=0)
        return rows[is_near], corners[..., is_near]

    def depths(self, pixels: Floats, only: int | None = None) -> Floats:
        """(pixels, triangles): where the sight through each of (2, pixels) meets each, or inf."""
        corners = self.triangles[1][:, :, None]
        if only is not None:
            corners = corners[..., only : only + 1]
        x, y = corners[:W] - pixels[:, None, :, None] * corners[W]
        areas = x[_NEXT] * y[_LAST] - x[_LAST] * y[_NEXT]
        whole = areas.sum(axis=0)
        shares = areas / whole
        beyond = (shares * corners[DEPTH:]).sum(axis=1)
        meets = (shares >= -_SEAM).all(axis=0) & (beyond >= 0).all(axis=0)
        if self._hides_backs:
            meets &= whole * np.linalg.det(self.piece.world) > 0
        return np.where(meets, beyond[0], np.inf)

    def vertices(self) -> Spots:
        """Those within reach."""
        edges, ends = self._edges
        points = edges.T.ravel()
        coordinates = ends.reshape(len(ends), -1)
        near = np.flatnonzero(is_within(coordinates, self._reach) & self.shape.is_vertex[points])
        return Spots(coordinates[:, near], points[near, None].repeat(2, 1), np.zeros(len(near)))

    def edges(self) -> Spots:
        """On each edge within reach, the place that is nearest to the mouse."""
        edges, ends = self._edges
        start, along = ends[:, 0], ends[:, 1] - ends[:, 0]
        # An edge that has no length on the screen gets NaN, and is left out.
        shares = -(start[:W] * along[:W]).sum(axis=0) / (along[:W] ** 2).sum(axis=0)
        shares = shares.clip(0, 1)
        coordinates = start + shares * along
        near = np.flatnonzero(is_within(coordinates, self._reach))
        return Spots(coordinates[:, near], edges[near], shares[near])

    @cached_property
    def _edges(self) -> tuple[Indices, Floats]:
        edges = self.shape.edges[self.shape.edge_tree.within(self._planes)]
        return edges, self._coordinates(edges)

    def _coordinates(self, elements: Indices) -> Floats:
        points = self.shape.points.take(elements.T.ravel(), axis=0)
        flat = self._matrix[:, :3] @ points.T + self._matrix[:, 3:]
        return np.asarray(flat.reshape(len(flat), *elements.T.shape))


def planes_around(around: Floats, reach: float) -> Floats:
    """The planes that enclose all that is within `reach` pixels of the mouse."""
    limit = reach * around[W]
    return np.concatenate([limit - around[:W], limit + around[:W], around[DEPTH:]])


def is_within(coordinates: Floats, reach: float) -> Bools:
    """For each of (coordinates, points), whether it is in view and so near the mouse."""
    is_near = np.hypot(*coordinates[:W]) <= reach * coordinates[W]
    return np.asarray(is_near & (coordinates[DEPTH:] >= 0).all(axis=0))
