"""Works out which objects may move over time, and during which frames."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from bpy.types import ID, FCurve, NlaStrip, Object, Scene

from ..data import links
from ..data.access import Item, animation_of, owner_of, present
from ..data.actions import drivers, holders
from ..data.dependencies import Dependencies, Use
from ..data.hinges import with_bones
from ..data.parents import has_special_parent
from ..data.simulations import has_cache, may_be_simulated
from ..data.versions import curves_of
from .curves import key_times
from .driving import may_read_clock, reads_scene

_TRANSFORM_PATHS = (
    *("location", "rotation_", "scale", "delta_"),
    *("matrix_", "parent_", "constraints[", "track_axis", "up_axis"),
)
# These read their target's shape, or the clock, and not just a matrix.
_READ_SHAPE = {"FOLLOW_PATH", "CLAMP_TO", "SHRINKWRAP", "GEOMETRY_ATTRIBUTE", "ARMATURE"}
_READ_CLOCK = {"CAMERA_SOLVER", "OBJECT_SOLVER", "FOLLOW_TRACK", "TRANSFORM_CACHE"}

# A data-block, and whether all of it matters rather than only its transform.
_Node = tuple[ID, bool]


class Movers:
    """Errs on the side of moving: whatever is not in `moving` is sure to be still."""

    def __init__(
        self, items: Sequence[Item], scene: Scene, *, any_constraint: bool, drawn: bool = False
    ) -> None:
        """With `any_constraint`, also count objects whose place may change once something moves.
        With `drawn`, what shapes an object counts, beside what places it.

        A rigid body among `items` is read without its simulation: only its start can be turned.
        """
        self._scene, self._any_constraint = scene, any_constraint
        self._starting = set(items) if scene.rigidbody_world else set()
        self.frames: list[float] = []  # Of all the keys, and of the scene for endless motion.
        self.keys: list[float] = []  # Those of the keys and strips alone.
        self.steps: list[float] = []  # Those at which stepped keys jump.
        self.needs_scene: list[str] = []  # What only moves rightly in the user's own scene.
        self._sources: set[_Node] = set()
        self._dependencies = Dependencies()
        users: dict[_Node, list[_Node]] = defaultdict(list)
        nodes = ((data, whole or drawn) for data, whole in map(_node_of, items))
        todo: list[_Node] = list(dict.fromkeys(nodes))
        seen = set(todo)
        while todo:
            node = todo.pop()
            for needed in self._visit(node):
                users[needed].append(node)
                if needed not in seen:
                    seen.add(needed)
                    todo.append(needed)

        self.frames += self.keys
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
            yield from self._visit_drivers(node)
        if isinstance(data, Object):
            self._note_simulation(data, whole)
            yield from self._visit_links(data, whole)
            if whole and data.data:
                yield data.data, True
        elif shape_keys := getattr(data, "shape_keys", None):
            yield shape_keys, True

    def _visit_drivers(self, node: _Node) -> Iterator[_Node]:
        data, whole = node
        driving = [curve for curve in drivers(data) if _matters(curve, whole)]
        if driving:
            self._sources.add(node)
        if any(map(reads_scene, driving)):
            self.needs_scene.append(data.name)
            self._note_endless(node)
        elif any(map(may_read_clock, driving)):
            self._note_endless(node)
        for target in links.driver_targets(driving):
            yield present(target.id), True

    def _visit_links(self, obj: Object, whole: bool) -> Iterator[_Node]:
        """What places it, and if all of it matters, what shapes it."""
        node, reads_parents_shape = (obj, whole), has_special_parent(obj)
        if self._any_constraint and (obj.constraints or reads_parents_shape):
            self._sources.add(node)
        constrained = with_bones(obj) if whole else [obj]
        if any(c.type in _READ_CLOCK for item in constrained for c in item.constraints):
            self._note_endless(node)
        for target, use, part, _ in self._dependencies.placing(obj):
            if use is Use.PARENT:
                yield target, reads_parents_shape
            else:
                reads_shape = getattr(part, "type", "") in _READ_SHAPE
                yield target, whole or reads_shape or bool(getattr(part, "subtarget", ""))
        for link in self._dependencies.drawing(obj).links if whole else ():
            if link.use is not Use.MATERIAL:
                yield link.target, True

    def _note_simulation(self, obj: Object, whole: bool) -> None:
        is_body = self._scene.rigidbody_world and may_be_simulated(obj)
        if is_body and obj in self._starting:
            self._sources.add((obj, whole))
        elif is_body or (whole and has_cache(obj)):
            self._note_endless((obj, whole))
            self.needs_scene.append(obj.name)
        elif whole and obj.modifiers:  # Any of them may read the clock.
            self._note_endless((obj, whole))

    def _note_keys(self, node: _Node) -> None:
        data, whole = node
        for holder in holders(data):
            curves = [curve for curve in curves_of(holder) or () if _matters(curve, whole)]
            if not curves:
                continue
            self._sources.add(node)
            if isinstance(holder, NlaStrip):
                self.keys += (holder.frame_start, holder.frame_end)
                continue
            for curve in curves:
                times, steps = key_times(curve)
                self.keys += times
                self.steps += steps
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
