"""Works out which objects may move over time, and during which frames."""

from __future__ import annotations

import keyword
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import bpy
import numpy as np
from bpy.types import ID, FCurve, NlaStrip, Object, Scene

from ..data import links
from ..data.access import Item, animation_of, owner_of, present
from ..data.actions import drivers, holders
from ..data.simulations import SIMULATIONS, is_simulated_body
from ..data.versions import curves_of
from ..members.objects import has_special_parent

_TRANSFORM_PATHS = ("location", "rotation_", "scale", "delta_", "constraints[")
# These read their target's shape, or the clock, and not just a matrix.
_READ_SHAPE = {"FOLLOW_PATH", "CLAMP_TO", "SHRINKWRAP", "GEOMETRY_ATTRIBUTE"}
_READ_CLOCK = {"CAMERA_SOLVER", "OBJECT_SOLVER", "FOLLOW_TRACK", "TRANSFORM_CACHE"}
_PLAIN_NAMES = {
    *dir(math),
    *keyword.kwlist,
    *("frame", "self", "noise", "abs", "min", "max", "int", "float", "round", "sum"),
    *("clamp", "lerp", "smoothstep"),
}

# A data-block, and whether all of it matters rather than only its transform.
_Node = tuple[ID, bool]


class Movers:
    """Errs on the side of moving: whatever is not in `moving` is sure to be still."""

    def __init__(self, items: Sequence[Item], scene: Scene, *, any_constraint: bool) -> None:
        """With `any_constraint`, also count objects whose place may change once something moves.

        A rigid body among `items` is read without its simulation: only its start can be turned.
        """
        self._scene, self._any_constraint = scene, any_constraint
        self._starting = set(items) if scene.rigidbody_world else set()
        self.frames: list[float] = []  # Of all the keys, and of the scene for endless motion.
        self.needs_scene: list[str] = []  # What only moves rightly in the user's own scene.
        self._sources: set[_Node] = set()
        users: dict[_Node, list[_Node]] = defaultdict(list)
        todo: list[_Node] = list(dict.fromkeys(map(_node_of, items)))
        seen = set(todo)
        while todo:
            node = todo.pop()
            for needed in self._visit(node):
                users[needed].append(node)
                if needed not in seen:
                    seen.add(needed)
                    todo.append(needed)

        todo = list(self._sources)
        while todo:
            fresh = set(users.get(todo.pop(), ())) - self._sources
            self._sources |= fresh
            todo.extend(fresh)

    def moves(self, item: Item) -> bool:
        """Whether one of the items may move."""
        return _node_of(item) in self._sources

    def _visit(self, node: _Node) -> Iterator[_Node]:
        """Note a node's own motion, and yield the nodes that it depends on."""
        data, whole = node
        if animation_of(data):
            self._note_keys(node)
            driving = [curve for curve in drivers(data) if _matters(curve, whole)]
            if driving:
                self._note_endless(node)
            if any(map(_reads_scene, driving)):
                self.needs_scene.append(data.name)
            yield from ((present(target.id), True) for target in links.driver_targets(driving))
        if not isinstance(data, bpy.types.Object):
            if shape_keys := getattr(data, "shape_keys", None):
                yield shape_keys, True
            return
        if data.parent:
            yield data.parent, has_special_parent(data)
        if self._any_constraint and (data.constraints or has_special_parent(data)):
            self._sources.add(node)
        is_body = self._scene.rigidbody_world and is_simulated_body(data)
        if is_body and data in self._starting:
            self._sources.add(node)
        elif is_body or (whole and data.modifiers):
            self._note_endless(node)
            if is_body or any(modifier.type in SIMULATIONS for modifier in data.modifiers):
                self.needs_scene.append(data.name)
        if whole and data.data:
            yield data.data, True
        bones = data.pose.bones if whole and data.pose else ()
        constraints = [c for owner in (data, *bones) for c in owner.constraints]
        modifiers = data.modifiers if whole else ()
        for part in (*constraints, *modifiers):
            if part.type in _READ_CLOCK:
                self._note_endless(node)
            deep = whole or part.type in _READ_SHAPE or bool(getattr(part, "subtarget", ""))
            deep |= part.type == "ARMATURE"
            yield from ((target, deep) for target in links.targets(part))

    def _note_keys(self, node: _Node) -> None:
        data, whole = node
        for holder in holders(data):
            curves = [curve for curve in curves_of(holder) or () if _matters(curve, whole)]
            if not curves:
                continue
            self._sources.add(node)
            if isinstance(holder, NlaStrip):
                self.frames += (holder.frame_start, holder.frame_end)
                continue
            for curve in curves:
                points = np.empty(2 * len(curve.keyframe_points), np.float32)
                curve.keyframe_points.foreach_get("co", points)
                self.frames += curve.range()[:] if curve.sampled_points else points[::2].tolist()
                if curve.modifiers or curve.extrapolation == "LINEAR":
                    self._note_endless(node)

    def _note_endless(self, node: _Node) -> None:
        """No keys say when this motion starts or stops, so cover the scene's range."""
        self._sources.add(node)
        self.frames += (self._scene.frame_start, self._scene.frame_end)


def _matters(curve: FCurve, whole: bool) -> bool:
    return whole or bool(curve.data_path.startswith(_TRANSFORM_PATHS))


def _node_of(item: Item) -> _Node:
    return owner_of(item), not isinstance(item, Object)


def _reads_scene(curve: FCurve) -> bool:
    """An expression that names more than its variables and plain maths could read anything."""
    driver = present(curve.driver)
    if driver.type == "SCRIPTED" and not driver.is_simple_expression:
        names = set(re.findall(r"(?<![\w.])[A-Za-z_]\w*", driver.expression))
        if names.difference(_PLAIN_NAMES, driver.variables.keys()):
            return True
    return any(variable.type == "CONTEXT_PROP" for variable in driver.variables) or any(
        isinstance(target.id, Scene) and target.data_path.startswith("frame_")
        for target in links.driver_targets([curve])
    )
