"""Sorts the objects that a picture depends on into parts, scenery, and sources of instances."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import cast

from bpy.types import Node, Object, Scene, ViewLayer

from ..data.access import objects_in
from ..data.dependencies import Dependencies, Link, Use
from ..data.parents import ancestors, children_by_parent
from .drawn import is_wire_helper

# The modifiers and constraints that only lie on their target, aim at it, or mirror about it.
_PASSIVE = (
    *("SHRINKWRAP", "MIRROR", "SURFACE_DEFORM", "DATA_TRANSFER", "VERTEX_WEIGHT_PROXIMITY"),
    *("GP_SHRINKWRAP", "GP_MIRROR", "GREASE_PENCIL_SHRINKWRAP", "GREASE_PENCIL_MIRROR"),
    *("FLOOR", "TRACK_TO", "DAMPED_TRACK", "LOCKED_TRACK"),
)
# The nodes that only measure the geometry that they get.
_MEASURING = ("Raycast", "Proximity", "Sample", "DistributePoints")
_SOLID = ("MESH", "CURVE", "SURFACE", "META", "FONT")


def assembly_of(objects: Sequence[Object], *, for_copies: bool = False) -> dict[Object, Object]:
    """The objects, their children and their helpers, each with the object that brought it in.

    Copies leave out scenery: an unrelated object that is rendered, and is only a surface or mirror.
    """
    dependencies, children = Dependencies(), children_by_parent()
    is_rendered = cache(_is_rendered_solid)
    found = {obj: obj for obj in objects}
    # A helper's other children are no part of it: a rig may also hold another mesh.
    whole, todo = set(objects), list(objects)
    for obj in todo:
        own = children.get(obj, []) if obj in whole else []
        links = dependencies.drawing(obj).links
        if obj.parent in whole:
            links = links + dependencies.placing(obj)
        parts = [link for link in links if link.use in (Use.HELPER, Use.MATERIAL, Use.CONSTRAINT)]
        if for_copies:
            parts = [
                link
                for link in parts
                if not (_is_passive(link) and is_rendered(link.target))
                or link.target in ancestors(obj)
            ]
        fresh = [child for child in own if child not in whole]
        fresh += dict.fromkeys(link.target for link in parts if link.target not in found)
        for other in fresh:
            found.setdefault(other, found[obj])
        todo += fresh
        whole.update(own)
    return found


def only_instanced(scene: Scene) -> set[Object]:
    """The objects of a scene that are seen through instances, and never by themselves."""
    dependencies = Dependencies()
    drawings = {obj: dependencies.drawing(obj) for obj in scene.objects}
    instanced = {o for drawing in drawings.values() for o in drawing.targets(Use.SOURCE, Use.SHAPE)}
    unseen = {obj for obj in instanced if not _is_seen(obj, scene)}
    seen = (drawing for obj, drawing in drawings.items() if obj not in unseen)
    return unseen.difference(*(drawing.targets(Use.HELPER, Use.MATERIAL) for drawing in seen))


def _is_passive(link: Link) -> bool:
    if not isinstance(link.part, Node):
        return getattr(link.part, "type", "") in _PASSIVE
    wires = (wire for output in link.part.outputs for wire in output.links or ())
    takers = [wire.to_node.bl_idname.removeprefix("GeometryNode") for wire in wires if wire.to_node]
    return link.use is Use.HELPER and all(name.startswith(_MEASURING) for name in takers)


def _is_rendered_solid(obj: Object) -> bool:
    is_solid = obj.type in _SOLID or obj.instance_type != "NONE"
    return is_solid and not is_wire_helper(obj) and any(_renders(obj, s) for s in obj.users_scene)


def _is_seen(obj: Object, scene: Scene) -> bool:
    """Whether it is shown in a viewport, or would be rendered."""
    layers = _layers_with(obj, scene)
    return any(obj.visible_get(view_layer=layer) for layer in layers) or _renders(obj, scene)


def _renders(obj: Object, scene: Scene) -> bool:
    if obj.hide_render or not _layers_with(obj, scene):
        return False
    return any(not home.hide_render for home in cast(list[Object], obj.users_collection))


def _layers_with(obj: Object, scene: Scene) -> list[ViewLayer]:
    return [layer for layer in scene.view_layers if obj.name in objects_in(layer)]
