"""Gets Blender to evaluate objects, wherever they hide, and leaves no trace of it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter
from typing import TypeVar, cast

import bpy
from bpy.types import ID, CopyLocationConstraint, Object, Scene

from .access import Item, owner_of, present
from .table import ObjectOrder

Progress = Callable[[float], None]
_T = TypeVar("_T")
# Deleting a probe takes a walk of the whole file, and naming a constraint one of its stack.
_WATCHED_BY_ONE = 32


class Evaluation:
    """The scene in which some objects are read and checked.

    Blender does not evaluate a disabled or excluded object unless a visible one depends on it. So
    instead of touching anyone's visibility, we have a temporary empty depend on it: a probe.
    """

    def __init__(self, objects: list[Object], progress: Progress | None = None) -> None:
        self.order = ObjectOrder()
        self.scene = present(bpy.context.scene)
        self.view_layer = present(bpy.context.view_layer)
        self._temporary: list[ID] = []
        self._progress, self._done = progress, 0.0
        if objects and not objects[0].visible_get(view_layer=self.view_layer):
            self._move_to_home_of(objects)
        self.update()

    def __enter__(self) -> Evaluation:
        return self

    def __exit__(self, *_: object) -> None:
        if self._temporary:
            self.remove(self._temporary)
            self.update()
        if self._progress:
            self._progress(1.0)

    def update(self) -> None:
        """Evaluate whatever has changed."""
        self.view_layer.update()
        self.order.expire()

    def reveal(self, objects: list[Object]) -> None:
        """Have the next update evaluate those of `objects` that are hidden."""
        hidden = self._hidden(objects)
        self.watch([obj for obj in hidden if not obj.pose])
        for rig in filter(attrgetter("pose"), hidden):  # A parent is evaluated whole.
            self.probe(rig)

    def watch(self, items: Sequence[Item], scene: Scene | None = None) -> None:
        """Of a constraint's target, Blender evaluates the transform and not the geometry."""
        for start in range(0, len(items), _WATCHED_BY_ONE):
            probe = self.probe(None, scene)
            for item in items[start : start + _WATCHED_BY_ONE]:
                reader = cast(CopyLocationConstraint, probe.constraints.new("COPY_LOCATION"))
                reader.target = owner_of(item)
                if not isinstance(item, Object):
                    reader.subtarget = item.name

    def probe(self, parent: Object | None, scene: Scene | None = None) -> Object:
        """Add an empty that lasts as long as this evaluation."""
        # Blender keeps objects sorted by name, and appends fastest.
        empty = self.new_empty(f"~probe {len(self._temporary):07}")
        self.adopt(empty)
        empty.parent = parent
        (scene or self.scene).collection.objects.link(empty)
        return empty

    def adopt(self, data: ID) -> None:
        """Remove a data-block when this evaluation ends."""
        self._temporary.append(data)

    def new_empty(self, name: str) -> Object:
        """Add an empty that is in no collection yet. This shifts the order of the objects."""
        self.order.expire()
        return bpy.data.objects.new(name, None)

    def remove(self, data: Sequence[ID]) -> None:
        """Delete data-blocks. This shifts the order of the objects."""
        self.order.expire()
        bpy.data.batch_remove(data)

    def counting(self, items: Sequence[_T]) -> Iterator[_T]:
        """Yield `items`, reporting progress. A pass takes a third of what is left of the bar."""
        start, share = self._done, (1 - self._done) / 3
        self._done += share
        for index, item in enumerate(items):
            if self._progress and index % 16 == 0:
                self._progress(start + share * index / len(items))
                self.order.expire()
            yield item

    def count_round(self) -> None:
        """Report a step of work whose length is not known."""
        if self._progress:
            self._progress(self._done)
            self.order.expire()
        self._done += (1 - self._done) / 16

    def _hidden(self, objects: list[Object]) -> list[Object]:
        window = bpy.context.window  # `visible_objects` is the window's, whatever is overridden.
        in_window = window and window.view_layer == self.view_layer
        if in_window and self.order.favours_bulk(len(objects)):
            visible = getattr(bpy.context, "visible_objects", None) or ()
            if len(visible) == len(self.order.objects):
                return []
            shown = set(visible)
            objects = [obj for obj in objects if obj not in shown]
        return [obj for obj in objects if not obj.visible_get(view_layer=self.view_layer)]

    def _move_to_home_of(self, objects: list[Object]) -> None:
        """Objects that are all from another scene follow that scene's clock."""
        homes = objects[0].users_scene
        if homes and set(self.scene.objects).isdisjoint(objects):
            self.scene, self.view_layer = homes[0], homes[0].view_layers[0]
            for obj in self.scene.objects:  # A frame change there may have left them unset.
                obj.update_tag(refresh={"OBJECT"})
