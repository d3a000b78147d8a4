"""Says why a turn cannot go into an object's data, as far as that is known without trying."""

from __future__ import annotations

from collections.abc import Iterable

import bpy
from bpy.types import ID, Constraint, DriverTarget, Material, Modifier, Node, Object

from ..data import links
from ..data.access import animation_of
from ..data.actions import moves_channel, setting_curves
from ..data.dependencies import Dependencies, Link
from ..data.simulations import has_cache

_TYPES = ("MESH", "CURVE", "SURFACE", "LATTICE", "ARMATURE", "META")
# These read where their object's geometry is in the world, and not which way its axes point.
_READ_SHAPE = ("ARMATURE", "BOOLEAN", "SHRINKWRAP", "DATA_TRANSFER")
_WITHOUT_AXES = ("SUBSURF", "ARMATURE", "TRIANGULATE", "EDGE_SPLIT", "WEIGHTED_NORMAL")
_CLOCKS = {"GeometryNodeInputSceneTime", "GeometryNodeSimulationOutput"}
_OWN_SPACE = ("Generated", "Object", "Normal")  # Outputs of the Texture Coordinate node.
_NOT_PROCEDURAL = ("TEX_IMAGE", "TEX_ENVIRONMENT", "TEX_SKY", "TEX_IES", "TEX_WHITE_NOISE")


def obstacles(objects: list[Object]) -> dict[Object, str]:
    """By object, a clause that can follow "because"."""
    users: dict[ID, set[ID]] = bpy.data.user_map(subset=objects)
    dependencies = Dependencies()
    found = {
        obj: _own_obstacle(obj) or _user_of_axes(obj, users[obj], dependencies) for obj in objects
    }
    return {obj: reason for obj, reason in found.items() if reason}


def _own_obstacle(obj: Object) -> str | None:
    is_plain_empty = obj.type == "EMPTY" and not obj.data
    if not (obj.type in _TYPES or is_plain_empty):
        return "its kind of data cannot hold a turn"
    if obj.mode == "EDIT":
        return "it is in Edit Mode"
    if obj.instance_type != "NONE" or (obj.field and obj.field.type != "NONE"):
        return "its instances or its force go by its axes"
    if obj.rigid_body or has_cache(obj):
        return "its simulation goes by its axes"
    if any(not constraint.mute for constraint in obj.constraints):
        return "its constraints go by its axes"
    for modifier in (m for m in obj.modifiers if m.type not in _WITHOUT_AXES):
        if modifier.show_render and not (modifier.show_viewport and obj.visible_get()):
            return f'its modifier "{modifier.name}" is hidden, and cannot be checked'
        if _changes_over_time(obj, modifier):
            return f'its modifier "{modifier.name}" is animated, and cannot be checked'
    for material in filter(None, (slot.material for slot in obj.material_slots)):
        if _uses_own_space(material):
            return f'its material "{material.name}" goes by its axes'
    for bone in obj.pose.bones if obj.pose else ():
        if not bone.bone.use_local_location and moves_channel(
            obj, (bone.path_from_id("location"),)
        ):
            return f'the keys of its bone "{bone.name}" go by its axes'
    return None


def _changes_over_time(obj: Object, modifier: Modifier) -> bool:
    """The picture is compared on the current frame alone."""
    trees = links.node_trees(getattr(modifier, "node_group", None))
    nodes = (node.bl_idname for tree in trees for node in tree.nodes if not node.mute)
    if modifier.type == "WAVE" or not _CLOCKS.isdisjoint(nodes) or any(map(setting_curves, trees)):
        return True
    path = modifier.path_from_id()
    return any(curve.data_path.startswith(path) for curve in setting_curves(obj))


def _uses_own_space(material: Material) -> bool:
    for tree in links.node_trees(material.node_tree):
        for node in (node for node in tree.nodes if not node.mute):
            used = {output.name for output in node.outputs if output.is_linked}
            if node.type == "TEX_COORD":
                is_own = not getattr(node, "object", None)
                if used.intersection(_OWN_SPACE if is_own else _OWN_SPACE[::2]):
                    return True
            elif used and node.type.startswith("TEX_") and node.type not in _NOT_PROCEDURAL:
                vector = node.inputs.get("Vector")
                if vector and not vector.is_linked:  # It then takes Generated.
                    return True
    return False


def _user_of_axes(obj: Object, users: Iterable[ID], dependencies: Dependencies) -> str | None:
    for user in users:
        if user.id_type not in ("SCENE", "COLLECTION") and _reads_axes(user, obj, dependencies):
            return f'"{user.name}" goes by its axes'
    return None


def _reads_axes(user: ID, obj: Object, dependencies: Dependencies) -> bool:
    if not isinstance(user, Object):
        return user.id_type != "KEY" or not obj.pose
    data = animation_of(user)
    driving = links.driver_targets(data.drivers) if data else ()
    if any(target.id == obj and not (obj.pose and _reads_bone(target)) for target in driving):
        return True
    found = (*dependencies.placing(user), *dependencies.drawing(user).links)
    return any(link.target == obj and _goes_by_axes(link) for link in found)


def _goes_by_axes(link: Link) -> bool:
    if isinstance(link.part, Constraint):
        return link.part.type != "ARMATURE" and not getattr(link.part, "subtarget", "")
    return isinstance(link.part, Node | Modifier) and link.part.type not in _READ_SHAPE


def _reads_bone(target: DriverTarget) -> bool:
    return bool(target.bone_target or target.data_path.startswith(("pose.", "data.", '["')))
