"""Works out which objects may move over time, and during which frames."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator

import bpy
from bpy.types import ID, FCurve, NlaStrip, Object, Scene

from ..data import links
from ..data.access import animation_of, present
from ..data.actions import drivers, holders
from ..data.versions import curves_of
from ..members.objects import has_special_parent, is_dynamic

_TRANSFORM_PATHS = ("location", "rotation_", "scale", "delta_", "constraints[")
# These read their target's shape, or the clock, and not just a matrix.
_READ_SHAPE = {"FOLLOW_PATH", "CLAMP_TO", "SHRINKWRAP", "GEOMETRY_ATTRIBUTE"}
_READ_CLOCK = {"CAMERA_SOLVER", "OBJECT_SOLVER", "FOLLOW_TRACK", "TRANSFORM_CACHE"}

# A data-block, and whether all of it matters rather than only its transform.
_Node = tuple[ID, bool]


class Movers:
    """Errs on the side of moving: whatever is not in `moving` is sure to be still."""

    def __init__(self, objects: list[Object], scene: Scene, *, any_constraint: bool) -> None:
        """With `any_constraint`, also count objects whose place may change once something moves.

        A rigid body among `objects` counts as still: only where it starts can be turned.
        """
        self._scene, self._any_constraint = scene, any_constraint
        self._starting = set(objects) if scene.rigidbody_world else set()
        self._frames: list[float] = []
        self._sources: set[_Node] = set()
        users: dict[_Node, list[_Node]] = defaultdict(list)
        todo: list[_Node] = [(obj, False) for obj in objects]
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
        self.moving = {data for data, whole in self._sources if not whole}

    def span(self, *frames: int) -> tuple[int, int]:
        """The first and last whole frames of all the motion, and of `frames`."""
        known = [*self._frames, *frames] or [self._scene.frame_current]
        return math.floor(min(known)), math.ceil(max(known))

    def _visit(self, node: _Node) -> Iterator[_Node]:
        """Note a node's own motion, and yield the nodes that it depends on."""
        data, whole = node
        if animation_of(data):
            self._note_keys(node)
            driving = [curve for curve in drivers(data) if _matters(curve, whole)]
            if driving:
                self._note_endless(node)
            yield from ((present(target.id), True) for target in links.driver_targets(driving))
        if not isinstance(data, bpy.types.Object):
            if shape_keys := getattr(data, "shape_keys", None):
                yield shape_keys, True
            return
        if data.parent:
            yield data.parent, has_special_parent(data)
        if self._any_constraint and (data.constraints or has_special_parent(data)):
            self._sources.add(node)
        falls = self._starting and data not in self._starting and is_dynamic(data)
        if falls or (whole and data.modifiers):
            self._note_endless(node)
        if whole and data.data:
            yield data.data, True
        for part in links.linking_parts(data) if whole else links.constraint_parts(data):
            kind = getattr(part, "type", None)
            if kind in _READ_CLOCK:
                self._note_endless(node)
            deep = whole or kind in _READ_SHAPE or bool(getattr(part, "subtarget", ""))
            yield from ((target, deep) for _, target in links.pointers(part))

    def _note_keys(self, node: _Node) -> None:
        data, whole = node
        for holder in holders(data):
            curves = [curve for curve in curves_of(holder) or () if _matters(curve, whole)]
            if not curves:
                continue
            self._sources.add(node)
            if isinstance(holder, NlaStrip):
                self._frames += (holder.frame_start, holder.frame_end)
                continue
            for curve in curves:
                if not curve.is_empty:
                    self._frames += curve.range()[:]
                if curve.modifiers or curve.extrapolation == "LINEAR":
                    self._note_endless(node)

    def _note_endless(self, node: _Node) -> None:
        """No keys say when this motion starts or stops, so cover the scene's range."""
        self._sources.add(node)
        self._frames += (self._scene.frame_start, self._scene.frame_end)


def _matters(curve: FCurve, whole: bool) -> bool:
    return whole or bool(curve.data_path.startswith(_TRANSFORM_PATHS))
