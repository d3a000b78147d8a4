"""Wire outlines of what is selected, bounded in number and in detail. Lines are (lines, 2, 3)."""

from itertools import combinations, product
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Camera, Mesh

from ..jobs import Selection
from ..maths.arrays import Floats
from ..maths.matrices import affine, transform
from ..scene import pivots
from ..scene.data.access import Item, owner_of
from ..scene.edit_mode import elements
from .selection import is_heavy

MOST_OUTLINES = 40
_MOST_EDGES = 600

_CORNERS = np.array(list(product((0.0, 1.0), repeat=3)))
_BOX = np.array(
    [pair for pair in combinations(_CORNERS, 2) if np.abs(pair[0] - pair[1]).sum() == 1]
)
_CROSS = np.stack([-np.eye(3), np.eye(3)], axis=1)
_WAIST = np.array([(0.1, 0.1, 0.1), (-0.1, 0.1, 0.1), (-0.1, 0.1, -0.1), (0.1, 0.1, -0.1)])


class Outline(NamedTuple):
    """Lines, and the matrix that places them in the world."""

    world: Floats
    lines: Floats


def outlines_of(selection: Selection) -> list[Outline]:
    """An even sample of the selection."""
    items = selection.items[:: -(-len(selection.items) // MOST_OUTLINES) or 1]
    if not selection.in_edit_mode:
        return [Outline(pivots.world_matrix(item), _lines(item)) for item in items]
    if is_heavy(selection):
        return []
    found = []
    for obj in map(owner_of, items):
        if len(points := elements.local_positions(obj)):
            centre = points.mean(axis=0)
            found.append(
                Outline(pivots.world_matrix(obj) @ affine(np.eye(3), centre), _box(points - centre))
            )
    return found


def placed(lines: Floats, worlds: Floats) -> Floats:
    """The lines under each of (matrices, 4, 4), joined."""
    return transform(worlds[:, None, None], lines[None]).reshape(-1, 2, 3)


def _lines(item: Item) -> Floats:
    if isinstance(item, bpy.types.PoseBone):
        return _cone(_WAIST, (0, 0, 0), (0, 1, 0)) * float(item.bone.length)
    if isinstance(item.data, Camera):
        frame = np.array([corner[:] for corner in item.data.view_frame(scene=bpy.context.scene)])
        return _cone(frame * item.data.display_size, (0, 0, 0))
    if (
        isinstance(item.data, Mesh)
        and not item.modifiers
        and 0 < len(item.data.edges) <= _MOST_EDGES
    ):
        mesh = item.data
        points, edges = (
            np.empty(len(mesh.vertices) * 3, np.float32),
            np.empty(len(mesh.edges) * 2, np.int32),
        )
        if len(mesh.vertices) <= 2 * _MOST_EDGES:
            mesh.vertices.foreach_get("co", points)
            mesh.edges.foreach_get("vertices", edges)
            return points.reshape(-1, 3)[edges].reshape(-1, 2, 3).astype(np.float64)
    corners = np.array([corner[:] for corner in item.bound_box])
    return (
        _box(corners) if np.ptp(corners, axis=0).any() else _CROSS * float(item.empty_display_size)
    )


def _box(points: Floats) -> Floats:
    return np.asarray(points.min(axis=0) + _BOX * np.ptp(points, axis=0))


def _cone(ring: Floats, *tips: tuple[float, float, float]) -> Floats:
    ends = [np.roll(ring, 1, axis=0), *(np.broadcast_to(tip, ring.shape) for tip in tips)]
    return np.concatenate([np.stack([ring, end], axis=1) for end in ends])
