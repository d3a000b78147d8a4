"""Gets Blender to evaluate objects, wherever they hide, and leaves no trace of it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

import bpy
from bpy.types import Object

from .access import present
from .table import ObjectOrder

Progress = Callable[[float], None]
_T = TypeVar("_T")

_TRANSFORM = ("location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle", "scale")


class Evaluation:
    """The scene in which some objects are read and checked.

    Blender does not evaluate a disabled or excluded object unless a visible one depends on it. So
    instead of touching anyone's visibility, we give it a temporary child: a probe.
    """

    def __init__(self, objects: list[Object], progress: Progress | None = None) -> None:
        self.order = ObjectOrder()
        self.scene = present(bpy.context.scene)
        self.view_layer = present(bpy.context.view_layer)
        self._probes: list[Object] = []
        self._progress, self._done = progress, 0.0
        if objects and not objects[0].visible_get(view_layer=self.view_layer):
            self._move_to_home_of(objects)
        self.update()

    def __enter__(self) -> Evaluation:
        return self

    def __exit__(self, *_: object) -> None:
        if self._probes:
            bpy.data.batch_remove(self._probes)
            self.update()
        if self._progress:
            self._progress(1.0)

    def update(self) -> None:
        """Evaluate whatever has changed."""
        self.view_layer.update()
        self.order.expire()

    def reveal(self, objects: list[Object]) -> None:
        """Have the next update evaluate those of `objects` that are hidden."""
        for obj in self._hidden(objects):
            self.probe(obj)

    def probe(self, parent: Object | None) -> Object:
        """Add an empty that lasts as long as this evaluation."""
        # Blender keeps objects sorted by name, and appends fastest.
        empty = bpy.data.objects.new(f"~probe {len(self._probes):07}", None)
        self._probes.append(empty)
        self.order.forget()
        empty.parent = parent
        self.scene.collection.objects.link(empty)
        return empty

    def go_to(self, frame: float) -> None:
        """Evaluate the scene at a time as keys count it. Use inside `travelling`."""
        frame *= self.scene.render.frame_map_new / self.scene.render.frame_map_old
        self.scene.frame_set(math.floor(frame), subframe=frame - math.floor(frame))
        self.order.expire()

    @contextmanager
    def travelling(self, needed: bool = True) -> Iterator[set[Object]]:
        """Come back to the current frame, and to the poses that were set but not yet keyed.

        Objects added to the yielded set have new keys, and are left as those place them.
        """
        if not needed:
            yield set()
            return
        frame, subframe = self.scene.frame_current, self.scene.frame_subframe
        posed = [
            (obj, item, [getattr(item, name)[:] for name in _TRANSFORM])
            for obj in self.order.objects
            if obj.animation_data
            for item in ([obj, *obj.pose.bones] if obj.pose else [obj])
        ]
        rekeyed: set[Object] = set()
        try:
            yield rekeyed
        finally:
            self.scene.frame_set(frame, subframe=subframe)
            for obj, item, values in posed:
                for name, value in zip(_TRANSFORM, values, strict=True):
                    if obj not in rekeyed and getattr(item, name)[:] != value:
                        setattr(item, name, value)
            self.update()

    def counting(self, items: Sequence[_T]) -> Iterator[_T]:
        """Yield `items`, reporting progress. A pass takes a third of what is left of the bar."""
        start, share = self._done, (1 - self._done) / 3
        self._done += share
        for index, item in enumerate(items):
            if self._progress and index % 16 == 0:
                self._progress(start + share * index / len(items))
            yield item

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
