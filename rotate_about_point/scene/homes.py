"""The collections that copies and hinges join, and how they are shown there."""

from __future__ import annotations

from collections import defaultdict
from itertools import cycle

import bpy
from bpy.types import Collection, Node, NodesModifier, Object, ViewLayer

from . import notes
from .data.access import editable, objects_in, present
from .data.dependencies import Dependencies, Use
from .data.table import ObjectOrder
from .report import Note

_MANY = 200


class Homes:
    """A copy joins its original's collections, but for those that are linked or instanced."""

    def __init__(self, originals: list[Object], *, beside: bool = False) -> None:
        """What goes `beside` the originals is a part of them, so it is instanced with them too."""
        self._originals = originals
        self._kept_out: list[Object] = []
        self._homes: dict[Object, list[Collection]] = {obj: [] for obj in originals}
        self._link_states: dict[tuple[Collection, Object], str] = {}
        roots = [scene.collection for scene in bpy.data.scenes if editable(scene)]
        self._parents: dict[Collection, list[Collection]] = defaultdict(list)
        for collection in (*bpy.data.collections, *roots):
            for child in collection.children:
                self._parents[child].append(collection)
        self._closed = _instanced() if bpy.data.collections and not beside else set()
        for collection in (*bpy.data.collections, *roots):
            if not (beside and _is_for_physics(collection)):
                self._look_through(collection)

        scene = present(bpy.context.scene)
        in_scenes = {*roots, *(inner for root in roots for inner in root.children_recursive)}
        for obj, homes in self._homes.items():
            if not homes or (in_scenes.isdisjoint(homes) and not beside):
                homes.append(scene.collection)
            self._homes[obj] = list(dict.fromkeys(homes))

    def _look_through(self, collection: Collection) -> None:
        for obj, entry in zip(collection.objects, collection.collection_objects, strict=True):
            if obj in self._homes:
                self._homes[obj] += self._open_homes(collection)
                if collection in self._closed:
                    self._kept_out.append(obj)
                if (state := present(entry.light_linking).link_state) != "INCLUDE":
                    self._link_states[collection, obj] = state

    def _open_homes(self, collection: Collection) -> list[Collection]:
        if not (collection.library or collection.override_library or collection in self._closed):
            return [collection]
        return [home for parent in self._parents[collection] for home in self._open_homes(parent)]

    def of(self, original: Object) -> list[Collection]:
        """The collections for what is made for one of the originals."""
        return self._homes[original]

    def link(self, original: Object, twin: Object) -> None:
        """Put a copy in its collections, lit as its original is."""
        for home in self._homes[original]:
            # Blender itself adds a copy to the collections of the rigid body world.
            is_physics = twin.rigid_body or twin.rigid_body_constraint
            if not (is_physics and twin.name in home.objects):
                home.objects.link(twin)
            if state := self._link_states.get((home, original)):
                setattr(home.collection_objects[-1].light_linking, "link_state", state)  # noqa: B010

    def hide_like_originals(self, copies: list[Object]) -> None:
        """The eye is a setting of each view layer, which a copy does not inherit."""
        for layer in (layer for scene in bpy.data.scenes for layer in scene.view_layers):
            inside = set(objects_in(layer))
            hidden = {
                obj for obj in self._originals if obj in inside and obj.hide_get(view_layer=layer)
            }
            if not hidden:
                continue
            pairs = zip(cycle(self._originals), copies, strict=False)
            _hide([twin for obj, twin in pairs if obj in hidden and twin in inside], layer)

    def notes(self) -> list[Note]:
        """For the objects whose copies went elsewhere."""
        return [Note(obj.name, notes.NOT_INSTANCED) for obj in dict.fromkeys(self._kept_out)]


def _hide(objects: list[Object], layer: ViewLayer) -> None:
    """Each `hide_set` goes through the whole layer, so Blender's operator does it for many."""
    window = bpy.context.window
    areas = (area for area in window.screen.areas if area.type == "VIEW_3D") if window else ()
    area = next(iter(areas), None)
    if len(objects) > _MANY and area and layer == bpy.context.view_layer:
        selected = list(layer.objects.selected)
        _select(selected, False)
        try:
            _select(objects, True)
            with bpy.context.temp_override(area=area):
                bpy.ops.object.hide_view_set(unselected=False)
        finally:
            _select(selected, True)
    for obj in objects:
        if not obj.hide_get(view_layer=layer):
            obj.hide_set(True, view_layer=layer)


def _select(objects: list[Object], state: bool) -> None:
    for obj in objects:
        obj.select_set(state)


def _is_for_physics(collection: Collection) -> bool:
    """Blender makes a rigid body or a joint of whatever joins these."""
    worlds = filter(None, (scene.rigidbody_world for scene in bpy.data.scenes))
    return any(collection in (world.collection, world.constraints) for world in worlds)


def _instanced() -> set[Collection]:
    """The collections that an empty, particles or Geometry Nodes show, and those inside them."""
    dependencies, order = Dependencies(), ObjectOrder()
    outer = {
        link.collection
        for obj in dependencies.with_inputs(order.objects, order)
        for link in dependencies.drawing(obj).links
        if link.collection
        and (link.use in (Use.SOURCE, Use.SHAPE) or isinstance(link.part, Node | NodesModifier))
    }
    return outer | {inner for collection in outer for inner in collection.children_recursive}
