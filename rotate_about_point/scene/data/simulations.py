"""What Blender simulates."""

from bpy.types import Object, Scene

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


def simulated_bodies(scene: Scene) -> set[Object]:
    """The objects that a scene's rigid body simulation places."""
    world = scene.rigidbody_world
    if not (world and world.enabled and world.collection):
        return set()
    return set(filter(is_simulated_body, world.collection.all_objects))
