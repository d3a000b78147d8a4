"""The one rule for what an object's picture depends on: whatever its modifiers point at.

Each such object is either a helper, which is read relative to its user and should turn with it, or
a source, which is read where it stands in the world and should stay.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import cast

import bpy
from bpy.types import (
    Modifier,
    NodesModifier,
    Object,
    ParticleSystemModifier,
    Scene,
)

from ..data import links
from ..data.access import present
from ..data.simulations import SIMULATIONS

_INFO_NODES = ("GeometryNodeObjectInfo", "GeometryNodeCollectionInfo")
_WORLD_NODES = ("GeometryNodeSelfObject", "GeometryNodeInputActiveCamera")
_WORLD_SETTINGS = ("texture_coords", "mask_tex_mapping", "space")


@dataclass
class Inputs:
    """Of one object."""

    helpers: list[Object] = field(default_factory=list)
    sources: list[Object] = field(default_factory=list)
    shapes: list[Object] = field(default_factory=list)  # Sources whose place does not matter.
    reads_world: bool = False

    @classmethod
    def of(cls, obj: Object) -> Inputs:
        """Look through an object's modifiers and instancing."""
        inputs = cls()
        if obj.instance_type == "COLLECTION":
            inputs.sources += filter(_is_drawn, links.objects_of(obj.instance_collection))
        elif obj.instance_type != "NONE":
            inputs.helpers += obj.children
        if obj.parent and obj.parent_type in ("ARMATURE", "LATTICE"):
            inputs.helpers.append(obj.parent)
        for modifier in obj.modifiers:
            if modifier.show_viewport or modifier.show_render:
                inputs._add(modifier)
        inputs.helpers = [other for other in dict.fromkeys(inputs.helpers) if other != obj]
        return inputs

    def _add(self, modifier: Modifier) -> None:
        if isinstance(modifier, NodesModifier):
            self._add_nodes(modifier)
        elif isinstance(modifier, ParticleSystemModifier):
            settings = present(present(modifier.particle_system).settings)
            shown = {"OBJECT": settings.instance_object, "COLLECTION": settings.instance_collection}
            placed = settings.use_rotation_instance or settings.use_global_instance
            placed |= settings.use_whole_collection and settings.render_type == "COLLECTION"
            (self.sources if placed else self.shapes).extend(
                links.objects_of(shown.get(settings.render_type))
            )
        elif modifier.type not in SIMULATIONS:
            self.helpers += links.targets(modifier)
            self.reads_world |= any(getattr(modifier, n, "") == "GLOBAL" for n in _WORLD_SETTINGS)

    def _add_nodes(self, modifier: NodesModifier) -> None:
        trees = links.node_trees(modifier.node_group)
        nodes = [node for tree in trees for node in tree.nodes if not node.mute]
        self.reads_world |= any(node.bl_idname in _WORLD_NODES for node in nodes)
        # Any of these may arrive at a socket that is linked.
        passed = links.targets(modifier)
        for node in nodes:
            if node.bl_idname not in _INFO_NODES:
                sockets = (s for s in node.inputs if s.type in ("OBJECT", "COLLECTION"))
                passed += [obj for part in (node, *sockets) for obj in links.targets(part)]
        for node in nodes:
            if node.bl_idname in _INFO_NODES and any(out.is_linked for out in node.outputs):
                found = passed if node.inputs[0].is_linked else links.targets(node.inputs[0])
                relative = getattr(node, "transform_space", "") == "RELATIVE"
                (self.helpers if relative else self.sources).extend(found)


def assembly_of(objects: Sequence[Object]) -> dict[Object, Object]:
    """The objects, their children and their helpers, each with the object that brought it in."""
    children: dict[Object | None, list[Object]] = {}
    for obj in bpy.data.objects:
        if obj.parent and obj.users:
            children.setdefault(obj.parent, []).append(obj)
    found = {obj: obj for obj in objects}
    # A helper's other children are no part of it: a rig may also hold another mesh.
    whole, todo = set(objects), list(objects)
    for obj in todo:
        own = children.get(obj, []) if obj in whole else []
        for other in (*own, *Inputs.of(obj).helpers):
            if other not in found or (other in own and other not in whole):
                found.setdefault(other, found[obj])
                todo.append(other)
        whole.update(own)
    return found


def only_instanced(scene: Scene) -> set[Object]:
    """The objects of a scene that are seen through instances, and never by themselves."""
    instanced: set[Object] = set()
    helpers: set[Object] = set()
    every = [(obj, Inputs.of(obj)) for obj in scene.objects]
    for obj, inputs in every:
        instanced.update(inputs.sources, inputs.shapes)
        if obj.instance_type == "COLLECTION":
            instanced.update(links.objects_of(obj.instance_collection))
    unseen = {obj for obj in instanced if not _is_seen(obj, scene)} if instanced else instanced
    for obj, inputs in every:
        if obj not in unseen:
            helpers.update(inputs.helpers)
    return unseen - helpers


def _is_seen(obj: Object, scene: Scene) -> bool:
    """Whether it is shown in a viewport, or would be rendered."""
    layers = [layer for layer in scene.view_layers if obj.name in layer.objects]
    if any(obj.visible_get(view_layer=layer) for layer in layers):
        return True
    rendered = any(not home.hide_render for home in cast(list[Object], obj.users_collection))
    return bool(layers) and rendered and not obj.hide_render


def _is_drawn(obj: Object) -> bool:
    return obj.type != "EMPTY" or obj.instance_type != "NONE"
