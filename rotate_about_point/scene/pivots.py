"""Reads a pivot, and its own axes, from the scene."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bpy
import numpy as np

from ..maths.arrays import Floats
from ..maths.matrices import affine, invert_linear
from . import elements
from .evaluation import Evaluation
from .table import Listing, Table


def find_object(name: str) -> Any:
    """The object with this name, or with this "Name [library]", if it is still in a scene."""
    obj = bpy.data.objects.get(name) or next(
        (o for o in bpy.data.objects if o.name_full == name), None
    )
    if obj is None:
        raise ValueError(f'There is no pivot object named "{name}"')
    if is_deleted(obj):
        raise ValueError(f'The pivot object "{name}" was deleted. Pick another')
    return obj


def is_deleted(obj: Any) -> bool:
    """Deleting only unlinks an object while a panel still points at it."""
    return not (obj.visible_get() or obj.users_scene)


@contextmanager
def evaluated(items: list[Any], frame: int | None = None) -> Iterator[None]:
    """Have the matrices of objects or bones up to date, at the current frame or at another."""
    objects = list(dict.fromkeys(item.id_data for item in items))
    with Evaluation(objects) as evaluation:
        evaluation.reveal(objects)
        evaluation.update()
        with evaluation.travelling(bool(items) and frame is not None):
            if items and frame is not None:
                evaluation.go_to(frame)
            yield


def world_matrix(item: Any) -> Floats:
    """Of an object or a pose bone, as last evaluated."""
    matrix = np.array(item.id_data.matrix_world, np.float64)
    return matrix if item == item.id_data else matrix @ np.array(item.matrix, np.float64)


def cursor_frame(scene: Any) -> Floats:
    """The 3D cursor's place and axes."""
    return frame_of(np.array(scene.cursor.matrix, np.float64))


def frame_of(matrix: Floats) -> Floats:
    """A matrix with its scale and shear removed. The axes are NaN if it has zero scale."""
    linear = matrix[:3, :3]
    if not np.isfinite(linear).all() or invert_linear(linear)[1]:
        return affine(np.full((3, 3), np.nan), matrix[:3, 3])
    axes = linear / np.linalg.norm(linear, axis=0)
    # What float32 made of a quarter turn should give exact results again.
    whole = np.round(axes)
    return affine(whole if np.abs(axes - whole).max() < 3e-7 else axes, matrix[:3, 3])


def positions(items: list[Any], *, in_edit_mode: bool) -> Floats:
    """(points, 3): the origins of objects or bones, or their selected elements."""
    if in_edit_mode:
        unique = {obj.data: obj for obj in reversed(items)}.values()
        return np.concatenate([np.zeros((0, 3)), *map(elements.selected_positions, unique)])
    if items and isinstance(items[0], bpy.types.Object):
        return Table(items, Listing()).matrices("matrix_world")[0, :, :3, 3]
    return np.array([world_matrix(bone)[:3, 3] for bone in items]).reshape(-1, 3)
