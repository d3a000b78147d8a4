"""Reads the points of an evaluated Grease Pencil drawing. Blender 4.3 changed all of its data."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from mathutils import Matrix

from ...maths.arrays import Floats, Ints
from ...maths.matrices import transform
from . import meshes


def positions(data: Any, world: Matrix) -> Floats:
    """(points, 3) that the current frame shows, in the space of an object that is at `world`."""
    return np.concatenate([np.zeros((0, 3)), *(points for points, _ in runs(data, world))])


def runs(data: Any, world: Matrix) -> Iterator[tuple[Floats, Ints]]:
    """The same points in parts, each with the places where a stroke ends."""
    for layer in (layer for layer in data.layers if not layer.hide):
        if hasattr(layer, "active_frame"):  # Its points have the layer's transform in them.
            for stroke in layer.active_frame.strokes if layer.active_frame else ():
                yield _stroke_points(stroke), np.array([len(stroke.points)])
        elif (frame := layer.current_frame()) and frame.drawing:
            matrix = np.array(_layer_matrix(layer, world), np.float64)
            points = transform(matrix, meshes.positions(frame.drawing))
            yield points, ends_of(frame.drawing.curve_offsets)


def ends_of(offsets: Any) -> Ints:
    """For each stroke or hair, the number of the point after its last."""
    values = np.zeros(len(offsets), np.int32)
    if len(values) > 1:  # Without any strokes, Blender claims an offset that it cannot read.
        offsets.foreach_get("value", values)
    return values[1:].astype(np.intp)


def _stroke_points(stroke: Any) -> Floats:
    values = np.empty((len(stroke.points), 3), np.float32)
    stroke.points.foreach_get("co", values.ravel())
    return values.astype(np.float64)


def _layer_matrix(layer: Any, world: Matrix) -> Matrix:
    """A layer with a parent goes by that, and not by its own object."""
    local: Matrix = layer.matrix_local
    if not (parent := layer.parent):
        return local
    above: Matrix = parent.matrix_world
    if parent.pose and (bone := parent.pose.bones.get(layer.parent_bone)):
        above = above @ bone.matrix
    inverse: Matrix = layer.matrix_parent_inverse
    return world.inverted_safe() @ above @ inverse @ local
