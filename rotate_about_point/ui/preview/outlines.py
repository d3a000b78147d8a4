"""Wire outlines of what is selected, bounded in number and in detail. Lines are (lines, 2, 3)."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations, islice, product
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Camera, Context, Mesh, Object
from mathutils import Matrix

from ...jobs import Selection
from ...maths.arrays import Floats
from ...maths.goal import Goal
from ...maths.matrices import affine, transform
from ...maths.precision import TOLERANCE
from ...maths.turn import Turn
from ...options import Settings
from ...scene import pivots
from ...scene.data import meshes
from ...scene.data.access import Item, editable, locks_of, owner_of, present
from ...scene.data.hinges import Parts, with_bones
from ...scene.data.links import nearest
from ...scene.edit_mode import elements
from ...scene.hinges.stripping import has_hinge
from ...scene.picture.drawn import is_wire_helper
from .. import memory
from ..selection import is_heavy

MOST_OUTLINES = 40  # Of the selection. Their children and instances have a budget of their own.
_MOST_PARTS, _MOST_INSTANCES_SEARCHED = 200, 20_000
_MOST_LINES, _MOST_EDGES = 40_000, 4_000  # In all, and of one mesh.
_MOST_KEPT = 300

# By a mesh's address, size and box: the lines of those that take long to simplify.
_simplified: dict[tuple[object, ...], Floats] = {}

_CORNERS = np.array(list(product((0.0, 1.0), repeat=3)))
_BOX = np.array(
    [pair for pair in combinations(_CORNERS, 2) if np.abs(pair[0] - pair[1]).sum() == 1]
)
_CROSS = np.stack([-np.eye(3), np.eye(3)], axis=1)
_WAIST = np.array([(0.1, 0.1, 0.1), (-0.1, 0.1, 0.1), (-0.1, 0.1, -0.1), (0.1, 0.1, -0.1)])


class Outline(NamedTuple):
    """The world matrix of something selected, and the lines of all that turns with it."""

    world: Floats
    lines: Floats
    solid: int = 0  # So many of the first lines are of what On Floor stands on the floor.


def outlines_of(
    context: Context, selection: Selection, *, with_children: bool, apart: Collection[Item] = ()
) -> list[Outline]:
    """An even sample of the selection. What is `apart` does not count as anything's child."""
    items = sample(selection)
    if selection.in_edit_mode:
        boxes = (
            [] if is_heavy(selection) else map(elements.selected_positions, map(owner_of, items))
        )
        return [Outline(affine(np.eye(3), p.mean(axis=0)), _box(p)) for p in boxes if len(p)]
    leaders = {item: item for item in items}
    if with_children and items:
        leaders |= _children(context, items, apart)
    context.evaluated_depsgraph_get()
    parts = dict(islice(leaders.items(), _MOST_PARTS))
    given = [(part.as_pointer(), leader.as_pointer()) for part, leader in parts.items()]
    read = partial(_outlines, context, items, parts)
    return memory.kept(
        ("outlines", with_children), read, "CHANGED", map(owner_of, parts), given=given
    )


def without_stuck(selection: Selection, turn: Turn, settings: Settings) -> Selection:
    """A sample of the selection, less what its locks or its library will hold back.

    The solver cannot be asked while drawing, since it changes the scene.
    """
    if selection.in_edit_mode:
        return selection
    goal = Goal.of([turn], np.ones((1, 1)), settings.keep_orientation)
    items = [item for item in sample(selection) if editable(owner_of(item))]
    free = [item for item in items if settings.ignore_locks or not _is_locked(item, goal)]
    return replace(selection, items=free)


def placed(lines: Floats, worlds: Floats) -> Floats:
    """The lines under each of (matrices, 4, 4), joined."""
    return transform(worlds[:, None, None], lines[None]).reshape(-1, 2, 3)


def sample(selection: Selection) -> list[Item]:
    """As many as get an outline, evenly spread."""
    return list(selection.items[:: -(-len(selection.items) // MOST_OUTLINES) or 1])


def _outlines(context: Context, items: list[Item], leaders: dict[Item, Item]) -> list[Outline]:
    solid: dict[Item, list[Floats]] = {item: [_CROSS[:0]] for item in items}
    helpers: dict[Item, list[Floats]] = {item: [] for item in items}
    room = _MOST_LINES
    for part, matrix, lines in islice(_parts(context, leaders), _MOST_PARTS):
        lines = lines if len(lines) <= room else _box(lines.reshape(-1, 3))
        is_helper = len(lines) == len(_CROSS) or _is_helper(part)
        (helpers if is_helper else solid)[leaders[part]].append(transform(matrix, lines))
        room = max(room - len(lines), len(_BOX))
    return [
        Outline(
            pivots.world_matrix(item),
            np.concatenate([*solid[item], *helpers[item]]),
            sum(map(len, solid[item])),
        )
        for item in items
    ]


def _is_helper(part: Item) -> bool:
    return not isinstance(part, Object) or part.type == "CAMERA" or is_wire_helper(part)


def _is_locked(item: Item, goal: Goal) -> bool:
    if not any(locks := locks_of(item)):
        return False
    world, old = pivots.world_matrix(item), item.matrix_basis
    change = np.linalg.pinv(world) @ goal.targets(world[None, None])[0, 0]
    new = old @ Matrix(change.tolist())
    order = item.rotation_mode if len(item.rotation_mode) == 3 else "XYZ"
    before = old.to_euler(order)  # type: ignore[arg-type]
    after = new.to_euler(before.order, before)
    changes = np.subtract((*new.translation[:], *after[:]), (*old.translation[:], *before[:]))
    return bool((np.abs(changes[locks]) > 10 * TOLERANCE).any())


def _children(context: Context, items: list[Item], apart: Collection[Item]) -> dict[Item, Item]:
    """By each visible descendant, the nearest of the items above it. Hinges are left out."""
    heads: dict[Item, Item | None] = dict.fromkeys(apart)
    heads.update((item, item) for item in items)
    others = context.visible_objects if context.mode == "OBJECT" else context.visible_pose_bones
    children: list[Item] = [other for other in others if other.parent and other not in heads]
    found = {child: leader for child in children if (leader := nearest(child, heads))}
    drawn = [part for part in islice(found, _MOST_PARTS) if isinstance(part, Object)]
    if any(obj.type == "EMPTY" for obj in drawn):
        for empty in _hinge_empties([*map(owner_of, items), *drawn]):
            found.pop(empty, None)
    return found


def _hinge_empties(objects: Iterable[Object]) -> set[Object]:
    hinged = (item for obj in objects for item in with_bones(obj) if has_hinge(item))
    return {empty for item in hinged for empty in Parts.of(item).empties}


def _parts(context: Context, leaders: dict[Item, Item]) -> Iterator[tuple[Item, Floats, Floats]]:
    """For each part, and then for their instances: the part, a world matrix, and local lines."""
    graph = context.evaluated_depsgraph_get()
    instancers = set()
    for part in leaders:
        if not isinstance(part, Object):
            lines = _cone(_WAIST, (0, 0, 0), (0, 1, 0)) * float(part.bone.length)
        else:
            lines = _object_lines(part.evaluated_get(graph))
            if part.is_instancer or part.modifiers or part.type in ("CURVE", "FONT", "SURFACE"):
                instancers.add(part)
        yield part, pivots.world_matrix(part), lines
    for instance in islice(graph.object_instances, _MOST_INSTANCES_SEARCHED if instancers else 0):
        if instance.parent and (owner := instance.parent.original) in instancers:
            lines = _object_lines(present(instance.object))
            yield present(owner), np.array(instance.matrix_world, np.float64), lines


def _object_lines(evaluated: Object) -> Floats:
    data, corners = evaluated.data, np.array([corner[:] for corner in evaluated.bound_box])
    if isinstance(data, Camera):
        frame = np.array([corner[:] for corner in data.view_frame(scene=bpy.context.scene)])
        return _cone(frame * data.display_size, (0, 0, 0))
    if isinstance(data, Mesh) and 0 < len(data.edges) <= _MOST_EDGES:
        return _mesh_lines(data)
    if isinstance(data, Mesh) and data.edges:
        if (key := (data.as_pointer(), len(data.edges), corners.tobytes())) not in _simplified:
            if len(_simplified) > _MOST_KEPT:
                _simplified.clear()
            _simplified[key] = _coarse(_mesh_lines(data))
        return _simplified[key]
    if evaluated.is_instancer or evaluated.type in ("CURVE", "FONT", "SURFACE"):
        return _CROSS * 0.1  # Its shape comes as instances.
    is_point = not np.ptp(corners, axis=0).any()
    return _CROSS * float(evaluated.empty_display_size) if is_point else _box(corners)


def _mesh_lines(mesh: Mesh) -> Floats:
    return meshes.positions(mesh)[meshes.edges(mesh)]


def _coarse(lines: Floats) -> Floats:
    """Merge the vertices in each cell of a grid, as fine as the budget allows."""
    low, size = lines.min(axis=(0, 1)), np.ptp(lines, axis=(0, 1)).max() or 1.0
    for cells in (40, 24, 14, 8):
        codes = ((lines - low) / size * (cells - 0.5)).astype(np.intp) @ (cells**2, cells, 1)
        sums = [np.bincount(codes.ravel(), axis) for axis in lines.reshape(-1, 3).T]
        centres = np.transpose(sums) / np.bincount(codes.ravel()).clip(1)[:, None]
        pairs = np.unique(np.sort(codes[codes[:, 0] != codes[:, 1]], axis=1), axis=0)
        lines = centres[pairs]
        if len(lines) <= _MOST_EDGES:
            break
    return lines


def _box(points: Floats) -> Floats:
    return np.asarray(points.min(axis=0) + _BOX * np.ptp(points, axis=0))


def _cone(ring: Floats, *tips: tuple[float, float, float]) -> Floats:
    ends = [np.roll(ring, 1, axis=0), *(np.broadcast_to(tip, ring.shape) for tip in tips)]
    return np.concatenate([np.stack([ring, end], axis=1) for end in ends])
