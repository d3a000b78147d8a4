"""Reads a pivot, and its own axes, from the scene."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import bpy
import numpy as np
from bpy.types import Object, Scene

from ..maths.arrays import Floats
from ..maths.matrices import affine, invert_linear
from ..maths.precision import whole_if_near
from .data.access import Item, owner_of
from .data.evaluation import Evaluation
from .data.table import ObjectOrder, Table
from .edit_mode import elements


def find_object(name: str) -> Object:
    """The object with this name, or with this "Name [library]", if it is still in a scene."""
    obj = bpy.data.objects.get(name) or next(
        (o for o in bpy.data.objects if o.name_full == name), None
    )
    if obj is None:
        raise ValueError(f'There is no pivot object named "{name}"')
    if is_deleted(obj):
        raise ValueError(f'The pivot object "{name}" was deleted. Pick another')
    return obj


def is_deleted(obj: Object) -> bool:
    """Deleting only unlinks an object while a panel still points at it."""
    return not (obj.visible_get() or obj.users_scene)


@contextmanager
def evaluated(items: Sequence[Item], frame: int | None = None) -> Iterator[None]:
    """Have the matrices of objects or bones up to date, at the current frame or at another."""
    objects = list(dict.fromkeys(map(owner_of, items)))
    with Evaluation(objects) as evaluation:
        evaluation.reveal(objects)
        evaluation.update()
        with evaluation.travelling(bool(items) and frame is not None):
            if items and frame is not None:
                evaluation.go_to(frame)
            yield


def world_matrix(item: Item) -> Floats:
    """Of an object or a pose bone, as last evaluated."""
    matrix = np.array(owner_of(item).matrix_world, np.float64)
    return matrix if isinstance(item, Object) else matrix @ np.array(item.matrix, np.float64)


def cursor_matrix(scene: Scene) -> Floats:
    """The 3D cursor's place and axes."""
    return without_scale(np.array(scene.cursor.matrix, np.float64))


def without_scale(matrix: Floats) -> Floats:
    """A matrix with its scale and shear removed. The axes are NaN if it has zero scale."""
    linear = matrix[:3, :3]
    if not np.isfinite(linear).all() or invert_linear(linear)[1]:
        return affine(np.full((3, 3), np.nan), matrix[:3, 3])
    axes = linear / np.linalg.norm(linear, axis=0)
    return affine(whole_if_near(axes), matrix[:3, 3])


def positions(items: Sequence[Item], *, in_edit_mode: bool) -> Floats:
    """(points, 3): the origins of objects or bones, or their selected elements."""
    if in_edit_mode:
        unique = {obj.data: obj for obj in map(owner_of, reversed(items))}.values()
        return np.concatenate([np.zeros((0, 3)), *map(elements.selected_positions, unique)])
    if items and isinstance(items[0], bpy.types.Object):
        return Table(items, ObjectOrder()).matrices("matrix_world")[0, :, :3, 3]
    return np.array([world_matrix(bone)[:3, 3] for bone in items]).reshape(-1, 3)
