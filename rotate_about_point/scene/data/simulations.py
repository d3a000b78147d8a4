"""What Blender simulates."""

from collections.abc import Iterable

import bpy
from bpy.types import Object, Scene

from . import links
from .actions import moves_channel

# The modifiers whose result depends on the frames before, in world space.
SIMULATIONS = {"CLOTH", "SOFT_BODY", "PARTICLE_SYSTEM", "FLUID", "DYNAMIC_PAINT"}


def is_simulated_body(obj: Object) -> bool:
    """Whether it is a rigid body that the simulation places, even if only by holding it still."""
    body = obj.rigid_body
    return bool(body and body.type == "ACTIVE" and not body.kinematic)


def may_be_simulated(obj: Object) -> bool:
    """Whether it is such a body on any frame. A thrown one starts with Animated ticked."""
    return is_simulated_body(obj) or moves_channel(obj, ("rigid_body.kinematic",))


def has_cache(obj: Object) -> bool:
    """Whether evaluating its geometry on another frame would write to a simulation's cache."""
    return any(modifier.type in SIMULATIONS for modifier in obj.modifiers)


def reaching_caches(objects: Iterable[Object]) -> set[Object]:
    """Those that Blender cannot show without a simulation: their own, a parent's or a helper's."""
    doubtful = [obj for obj in objects if obj.parent or obj.modifiers or obj.is_instancer]
    if not doubtful or not any(has_cache(obj) for obj in bpy.data.objects if obj.modifiers):
        return set()
    users: dict[Object, list[Object]] = {obj: [] for obj in doubtful}
    todo = list(doubtful)
    for obj in todo:
        for needed in _shown_with(obj):
            if needed not in users:
                todo.append(needed)
            users.setdefault(needed, []).append(obj)
    found = list(filter(has_cache, users))
    for obj in found:
        found += users.pop(obj, [])
    return set(found).intersection(doubtful)


def _shown_with(obj: Object) -> list[Object]:
    helpers = [target for modifier in obj.modifiers for target in links.targets(modifier)]
    helpers += links.objects_of(obj.instance_collection)
    return [obj.parent, *helpers] if obj.parent else helpers


def simulated_bodies(scene: Scene) -> set[Object]:
    """The objects that a scene's rigid body simulation places."""
    world = scene.rigidbody_world
    if not (world and world.enabled and world.collection):
        return set()
    return set(filter(is_simulated_body, world.collection.all_objects))
