"""Reads a pivot, and its own axes, from the scene."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import bpy
import numpy as np
from bpy.types import Depsgraph, Object, Scene

from ..maths.arrays import Floats
from ..maths.matrices import affine, invert, invert_linear
from ..maths.precision import whole_if_near
from .animation.movers import Movers
from .data.access import Item, owner_of, present
from .data.evaluation import Evaluation
from .data.playback import Playback
from .data.table import ObjectOrder, Table
from .data.trajectories import stand_still, worlds_of
from .edit_mode import elements
from .picture import drawn
from .picture.pieces import pieces_of

# Shares of a range of frames. They are uneven, so that a cycle cannot hide between them.
_SPREAD = np.linspace(0, 1, 24)[1:] ** 1.5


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
def evaluated(items: Sequence[Item], frame: int | None = None) -> Iterator[Depsgraph | None]:
    """Have objects or bones evaluated. For another `frame`, yield the graph that holds them."""
    objects = list(dict.fromkeys(map(owner_of, items)))
    with Evaluation(objects) as evaluation:
        if frame is not None:
            movers = Movers(items, evaluation.scene, any_constraint=False)
            if any(map(movers.moves, items)):
                playback = Playback(evaluation, in_real_scene=bool(movers.needs_scene))
                playback.include(items)
                with playback.playing() as go_to:
                    yield go_to(frame)
                return
        evaluation.reveal(objects)
        evaluation.update()
        yield None


def world_matrix(item: Item, graph: Depsgraph | None = None) -> Floats:
    """Of an object or a pose bone, as last evaluated."""
    owner = owner_of(item).evaluated_get(graph) if graph else owner_of(item)
    matrix = np.array(owner.matrix_world, np.float64)
    if isinstance(item, Object):
        return matrix
    return matrix @ np.array(present(owner.pose).bones[item.name].matrix, np.float64)


def world_matrices(items: Sequence[Item], graph: Depsgraph | None = None) -> Floats:
    """(items, 4, 4) of objects or bones."""
    if items and not graph and isinstance(items[0], Object):
        return Table(items, ObjectOrder()).matrices("matrix_world").reshape(-1, 4, 4)
    matrices: Floats = np.array([world_matrix(item, graph) for item in items])
    return matrices.reshape(-1, 4, 4)


def moves(item: Item, start: int, end: int) -> bool:
    """Whether the origin of an object or bone leaves the place where it is at `start`."""
    with Evaluation([owner_of(item)]) as evaluation:
        movers = Movers([item], evaluation.scene, any_constraint=False)
        if not movers.moves(item):
            return False
        last = max([end, *movers.frames])
        frames = np.append(start, start + (last - start) * _SPREAD)
        playback = Playback(evaluation, in_real_scene=False)
        origins = worlds_of([item], frames, playback)[..., :3, 3]
        return not stand_still(affine(np.eye(3), origins))[0]


def drawn_extremes(objects: Sequence[Object], graph: Depsgraph | None) -> Floats:
    """(points, 3) with the same box as all that is drawn for some objects. Else their origins.

    Wire helpers, such as cutters, count only if there is nothing else.
    """
    solid = [obj for obj in objects if not drawn.is_wire_helper(obj)]
    boxes = _boxes(solid, graph)
    if not boxes and len(solid) < len(objects):
        boxes = _boxes(objects, graph)
    return np.concatenate(boxes) if boxes else world_matrices(objects, graph)[:, :3, 3]


def _boxes(objects: Sequence[Object], graph: Depsgraph | None) -> list[Floats]:
    current = present(present(bpy.context.view_layer).depsgraph)
    graph = graph or current
    shown = drawn.shown_among(graph, objects)
    found = [piece for pieces in pieces_of(graph, shown).values() for piece in pieces]
    # On another frame, what needs a simulation has a place but no geometry.
    simulated = drawn.shown_among(current, objects) - shown if graph != current else set()
    for obj, pieces in pieces_of(current, simulated).items():
        motion = world_matrix(obj, graph) @ invert(world_matrix(obj, current))[0]
        found += [piece._replace(worlds=motion @ piece.worlds) for piece in pieces]
    return drawn.extremes(found)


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


def positions(
    items: Sequence[Item], graph: Depsgraph | None = None, *, in_edit_mode: bool
) -> Floats:
    """(points, 3): the origins of objects or bones, or their selected elements."""
    if in_edit_mode:
        unique = {obj.data: obj for obj in map(owner_of, reversed(items))}.values()
        return np.concatenate([np.zeros((0, 3)), *map(elements.selected_positions, unique)])
    return world_matrices(items, graph)[:, :3, 3]
