"""Says how the simulations of what has turned will differ."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import cast

import numpy as np
from bpy.types import Object, ParticleSystemModifier, Scene

from ...maths.matrices import largest, matvec
from ...maths.precision import TOLERANCE
from .. import notes
from ..data.access import Item, present
from ..data.links import nearest
from ..data.simulations import SIMULATIONS, simulated_bodies
from ..report import Note
from ..request import Request

# Gives the row whose motion an object has taken, if it has taken any.
RowOf = Callable[[Object], int | None]


def notes_on_simulations(
    request: Request, scene: Scene, modified: Iterable[Object], row_of: RowOf
) -> Iterator[Note]:
    """For the request's rigid bodies, and for those of `modified` that have turned."""
    turned = [obj for obj in modified if row_of(obj) is not None]
    yield from (Note(obj.name, notes.PARTICLES) for obj in turned if obj.particle_systems)
    starts = _starts_of_bodies(request, scene) | _starts_of_modifiers(turned, scene)
    if not starts:
        return
    around = filter(_acts_on_simulations, scene.objects)
    stayed = [other.name for other in around if row_of(other) is None]
    gravity = np.array(scene.gravity) * scene.use_gravity
    change = largest(matvec(request.goal.rotations, gravity[None, None]) - gravity)[0]
    tilts = np.broadcast_to(change > TOLERANCE * largest(gravity), len(request.items))
    for obj, start in starts.items():
        if (row := row_of(obj)) is None:
            continue
        if tilts[row]:
            yield Note(obj.name, notes.GRAVITY)
        elif stayed:
            yield Note(obj.name, notes.surroundings_stayed(stayed))
        elif scene.frame_current > start:
            yield Note(obj.name, notes.REPLAY)


def _starts_of_bodies(request: Request, scene: Scene) -> dict[Object, int]:
    """The first frame of the simulation, for the items that are or hang from a rigid body."""
    bodies: dict[Item, Object] = {body: body for body in simulated_bodies(scene)}
    if not (bodies and isinstance(request.items[0], Object)):
        return {}
    start = present(present(scene.rigidbody_world).point_cache).frame_start
    found = ((obj, nearest(obj, bodies)) for obj in cast(list[Object], request.items))
    return {obj: start for obj, body in found if body and present(body.rigid_body).enabled}


def _starts_of_modifiers(objects: list[Object], scene: Scene) -> dict[Object, int]:
    """The first frame of each one's simulation, other than particles."""
    starts = {}
    for obj in objects:
        for modifier in obj.modifiers:
            if modifier.type in SIMULATIONS and modifier.type != "PARTICLE_SYSTEM":
                cache = getattr(modifier, "point_cache", None)
                starts[obj] = cache.frame_start if cache else scene.frame_start
    return starts


def is_baked(obj: Object) -> bool:
    """Whether a cache in world space says where its cloth, soft body or particles are."""
    for modifier in obj.modifiers:
        holder: object = modifier
        if isinstance(modifier, ParticleSystemModifier):
            holder = system = present(modifier.particle_system)
            if present(system.settings).type == "HAIR" and not system.use_hair_dynamics:
                continue
        cache = getattr(holder, "point_cache", None)
        if cache and (cache.is_baked or cache.use_external):
            return True
    return False


def _acts_on_simulations(obj: Object) -> bool:
    return bool(
        obj.rigid_body
        or (obj.field and obj.field.type != "NONE")
        or any(modifier.type in ("COLLISION", "FLUID") for modifier in obj.modifiers)
    )
