"""Checks that a model which was just written shows what the turned scene showed."""

from pathlib import Path

import bpy
import numpy as np
from mathutils.kdtree import KDTree

from ...maths.arrays import Floats
from ...maths.matrices import largest
from ...scene.data.access import present
from ...scene.picture.surfaces import surfaces
from ..formats.names import HOLDS
from . import exchange

_SAMPLES = 2000
_TOLERANCE = 1e-4  # As a share of the coordinates: text formats keep six decimals.


def gap_after_import(path: Path, kind: str) -> float:
    """How far the file's geometry is from the open scene's, or 0. It replaces that scene."""
    scene = present(bpy.context.scene)
    frames = [scene.frame_current]
    if bpy.data.actions and "animation" in HOLDS[kind]:
        first, last = scene.frame_start, scene.frame_end
        frames = [first, (first + last) // 2, last]
    expected, rate = [_points(frame) for frame in frames], _frame_rate()
    if not any(map(len, expected)):
        return 0.0
    exchange.read(path)
    pairs = zip(expected, frames, strict=True)
    gaps = [_gap(points, _points(frame * _frame_rate() / rate)) for points, frame in pairs]
    size = max(float(np.abs(points).max(initial=0)) for points in expected)
    return max(gaps) if max(gaps) > _TOLERANCE * size + 2e-6 else 0.0


def _frame_rate() -> float:
    render = present(bpy.context.scene).render
    return float(render.fps / render.fps_base)


def _points(frame: float) -> Floats:
    """Formats drop loose vertices, so those count only where there are no faces at all."""
    scene = present(bpy.context.scene)
    if frame != scene.frame_current_final:
        scene.frame_set(int(frame // 1), subframe=frame % 1)
    found = list(surfaces(bpy.context.evaluated_depsgraph_get()))
    has_faces = any(len(surface.triangles) for surface in found)
    parts = [s.points[np.unique(s.triangles)] if has_faces else s.points for s in found]
    return np.concatenate([np.zeros((0, 3)), *parts])


def _gap(one: Floats, other: Floats) -> float:
    """The farthest that a sample of either set is from the other. Formats split and sort points."""
    if not (len(one) and len(other)):
        return np.inf if len(one) + len(other) else 0.0
    box = [np.stack([points.min(axis=0), points.max(axis=0)]) for points in (one, other)]
    worst = float(largest(box[0] - box[1], 2))
    for points, others in ((one, other), (other, one)):
        tree = KDTree(len(others))
        for index, point in enumerate(others.tolist()):
            tree.insert(point, index)
        tree.balance()
        sample = points[:: -(-len(points) // _SAMPLES)].tolist()
        worst = max(worst, *(present(tree.find(point)[2]) for point in sample))
    return worst
