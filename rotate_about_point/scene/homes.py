"""The collections that copies and hinges join, and how they are shown there."""

from __future__ import annotations

from collections import defaultdict
from itertools import cycle

import bpy
from bpy.types import Collection, Object

from . import notes
from .data import links
from .data.access import editable, present
from .report import Note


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
            layer.objects.active  # noqa: B018 (makes the layer notice new objects)
            inside = set(layer.objects)
            hidden = {
                obj for obj in self._originals if obj in inside and obj.hide_get(view_layer=layer)
            }
            if not hidden:
                continue
            for obj, twin in zip(cycle(self._originals), copies, strict=False):
                if obj in hidden and twin in inside:
                    twin.hide_set(True, view_layer=layer)

    def notes(self) -> list[Note]:
        """For the objects whose copies went elsewhere."""
        return [Note(obj.name, notes.NOT_INSTANCED) for obj in dict.fromkeys(self._kept_out)]


def _is_for_physics(collection: Collection) -> bool:
    """Blender makes a rigid body or a joint of whatever joins these."""
    worlds = filter(None, (scene.rigidbody_world for scene in bpy.data.scenes))
    return any(collection in (world.collection, world.constraints) for world in worlds)


def _instanced() -> set[Collection]:
    """The collections that an empty, particles or Geometry Nodes show, and those inside them."""
    shown: list[object] = [settings.instance_collection for settings in bpy.data.particles]
    for obj in bpy.data.objects:
        shown.append(obj.instance_collection if obj.instance_type == "COLLECTION" else None)
        for modifier in obj.modifiers:
            if modifier.type == "NODES":
                shown += [target for _, target in links.pointers(modifier)]
    for node in (node for tree in bpy.data.node_groups for node in tree.nodes):
        sockets = (socket for socket in node.inputs if socket.type == "COLLECTION")
        shown += [target for socket in sockets for _, target in links.pointers(socket)]
    outer = {target for target in shown if isinstance(target, Collection)}
    return outer | {inner for collection in outer for inner in collection.children_recursive}
