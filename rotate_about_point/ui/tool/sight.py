"""What can be seen under the mouse and close beside it."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...maths.arrays import Floats
from ...maths.matrices import cross
from ..shapes.scenery import Piece, Scenery
from ..shapes.sources import Role
from .patch import DEPTH, Patch, Spots, W, planes_around
from .view import View

REACH = 10  # In pixels. Within this of a point or an edge, the mouse is on it.
_RAY = 1e-3  # The reach, in pixels, that finds only what is right under the mouse.
_SLOPE = 5  # What is within reach may lie this many times as far behind the face under the mouse.
_MOST_PIECES = 64  # Along one line of sight.
_MOST_TRIES = 16  # To find a spot of one shape that no triangle hides.
_IN_FRONT = 1e7  # Taken off the depth of what is drawn over everything.
_NEARER = 1e-4  # In pixels for each pixel of depth: of two spots in line, the nearer one wins.


@dataclass(frozen=True)
class Face:
    """A face, and the point of it that is under the mouse."""

    patch: Patch
    vertices: list[int]
    point: Floats
    skin: Face | None = None  # For the face of a cage: the one that is drawn under the mouse.

    @cached_property
    def corners(self) -> Floats:
        """In the world."""
        return self.patch.in_world(self.vertices)

    @property
    def edges(self) -> Floats:
        """(edges, 2, 3)."""
        return np.stack([self.corners, np.roll(self.corners, -1, axis=0)], axis=1)

    @property
    def normal(self) -> Floats:
        """It points outward, also on a mirrored object."""
        arms = self.corners - self.corners[0]
        normal = cross(arms, np.roll(arms, -1, axis=0)).sum(axis=0)
        normal *= np.linalg.det(self.patch.piece.world)
        return np.asarray(normal / (np.linalg.norm(normal) or 1.0) + 0.0)


@dataclass(frozen=True)
class Spot:
    """A place on an edge, or a vertex, whose two `ends` are then the same."""

    patch: Patch
    ends: list[int]
    share: float
    distance: float  # From the mouse, in pixels.

    @cached_property
    def line(self) -> Floats:
        """Its ends in the world."""
        return self.patch.in_world(self.ends)

    @property
    def point(self) -> Floats:
        """In the world."""
        return np.asarray(self.line[0] + self.share * (self.line[1] - self.line[0]))


class Sight:
    """numpy must be told to ignore invalid values while this is in use."""

    def __init__(self, scenery: Scenery, view: View, mouse: Floats) -> None:
        self.scenery = scenery
        self.view = view
        self.mouse = mouse
        self.around = view.around(mouse)
        self.reach = REACH * view.scale
        self._pieces: list[Piece] = []
        self.face = self._find_face()
        if self.face:  # The middle of a small face must stay within reach.
            size = np.ptp(view.project(self.face.corners), axis=0).max()
            self.reach = float(np.fmin(self.reach, max(size / 4, self.reach / 3)))
        self._patches = [patch for piece in self._pieces for patch in self._cut(piece, self.reach)]

    def nearest(self, spots_of: Callable[[Patch], Spots], roles: Collection[Role]) -> Spot | None:
        """The vertex or edge that is nearest to the mouse, of those that can be seen."""
        best: tuple[float, Spot] | None = None
        for patch in self._patches:
            if patch.role not in roles:
                continue
            spots = spots_of(patch)
            x, y, w, depths = spots.coordinates[: DEPTH + 1]
            distances = np.hypot(x, y) / w
            scores = distances + _NEARER * depths / (w * self.view.pixel)
            order = np.argsort(scores)
            if best:
                order = order[scores[order] < best[0]]
            seen = self.first_seen(spots.coordinates[:, order], patch.piece.identity, patch)
            if seen is not None:
                at = order[seen]
                spot = Spot(patch, spots.ends[at].tolist(), spots.shares[at], distances[at])
                best = scores[at], spot
        return best[1] if best else None

    def first_seen(self, coordinates: Floats, identity: object, own: Patch | None) -> int | None:
        """The first of (coordinates, points) that nothing hides. An origin has no `own` patch."""
        if not coordinates.size:
            return None
        if self.view.is_xray:
            return 0
        pixels = coordinates[:W] / coordinates[W]
        # What lies in a face, or within a pixel behind it, is still drawn.
        depths = coordinates[DEPTH] - coordinates[W] * self.view.pixel
        if own:
            depths = depths - _lead(own.piece)
        screens = [patch for patch in self._patches if _hides(patch, identity, own)]
        left = np.arange(len(depths))
        for _ in range(_MOST_TRIES):
            first = left[0]
            for patch in screens:
                theirs = patch.depths(pixels[:, first, None])[0] - _lead(patch.piece)
                if theirs.min() < depths[first]:
                    # The same triangle is likely to hide many of the others.
                    theirs = patch.depths(pixels[:, left], int(theirs.argmin()))[:, 0]
                    left = left[theirs - _lead(patch.piece) >= depths[left]]
                    break
            else:
                return int(first)
            if not len(left):
                break
        return None

    def _cut(self, piece: Piece, reach: float) -> list[Patch]:
        return [
            Patch(piece, layer, self.around, reach, hides_backs=self.view.hides_backs)
            for layer in piece.source.layers
        ]

    def _find_face(self) -> Face | None:
        """Go from front to back, and gather the pieces that are not far behind the first face."""
        origin, direction = self.view.ray(self.mouse)
        step = direction / (direction @ self.view.near_plane[:3])
        hits: list[tuple[float, Patch, int]] = []
        limit = np.inf
        planes = planes_around(self.around, self.reach)
        for count, (nearest, piece) in enumerate(self.scenery.within(planes, self.around[DEPTH])):
            if count == _MOST_PIECES:
                break
            if nearest > limit and not piece.source.is_in_front:
                continue
            self._pieces.append(piece)
            for patch in self._cut(piece, _RAY):
                rows = patch.triangles[0]
                depths = patch.depths(np.zeros((2, 1)))[0] if len(rows) else np.zeros(0)
                if not np.isfinite(depth := depths.min(initial=np.inf)):
                    continue
                hits.append((depth, patch, rows[depths.argmin()]))
                if patch.role != Role.CAGE and not self.view.is_xray:
                    w = self.around[W] @ np.append(origin + depth * step, 1)
                    limit = min(limit, depth + _SLOPE * self.reach * w * self.view.pixel)

        # Only Edit Mode draws the faces of a cage.
        drawn = [
            hit
            for hit in hits
            if hit[1].role != Role.CAGE or hit[1].piece.source.obj.mode == "EDIT"
        ]
        hit = min(drawn, key=lambda hit: hit[0] - _lead(hit[1].piece), default=None)
        if not hit:
            return None

        def face_at(depth: float, patch: Patch, triangle: int) -> Face:
            return Face(patch, patch.shape.face_around(triangle), origin + depth * step)

        face = face_at(*hit)
        if face.patch.role != Role.SKIN:
            return face
        cages = (h for h in hits if h[1].piece is face.patch.piece and h[1].role == Role.CAGE)
        return next((replace(face_at(*cage), skin=face) for cage in cages), None)


def _lead(piece: Piece) -> float:
    return _IN_FRONT if piece.source.is_in_front else 0.0


def _hides(patch: Patch, identity: object, own: Patch | None) -> bool:
    """Whether a patch can hide a spot of the patch `own`."""
    if patch is not own:
        shows_through = own is None or own.role == Role.CAGE
        if patch.role == Role.CAGE or (shows_through and patch.piece.identity == identity):
            return False
    return bool(len(patch.triangles[0]))
