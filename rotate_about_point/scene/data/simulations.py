"""What Blender simulates."""

from bpy.types import Object, Scene

# The modifiers whose result depends on the frames before, in world space.
SIMULATIONS = {"CLOTH", "SOFT_BODY", "PARTICLE_SYSTEM", "FLUID", "DYNAMIC_PAINT"}


def is_simulated_body(obj: Object) -> bool:
    """Whether it is a rigid body that the simulation places, even if only by holding it still."""
    body = obj.rigid_body
    return bool(body and body.type == "ACTIVE" and not body.kinematic)


def simulated_bodies(scene: Scene) -> set[Object]:
    """The objects that a scene's rigid body simulation places."""
    world = scene.rigidbody_world
    if not (world and world.enabled and world.collection):
        return set()
    return set(filter(is_simulated_body, world.collection.all_objects))
