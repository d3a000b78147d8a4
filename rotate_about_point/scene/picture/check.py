"""Tells whether what is drawn has turned with its object, and if not, why."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager
from typing import cast

import bpy
import numpy as np
from bpy.types import Depsgraph, Object, ParticleSystemModifier

from ...maths.arrays import Floats
from ...maths.matrices import largest, matvec
from ...maths.precision import FLOAT32_ROUNDING, TOLERANCE
from .. import faults, notes
from ..data.access import Item, animation_of, present
from ..data.evaluation import Evaluation
from ..data.links import nearest
from ..data.parents import children_of
from ..data.simulations import SIMULATIONS, simulated_bodies
from ..data.table import Table
from ..faults import Fault
from ..report import Note
from ..request import Request
from . import drawn
from .inputs import Inputs
from .instancers import sources_of

# Gives the evaluated scene on a frame where the turn is complete.
Viewer = Callable[[], AbstractContextManager[Depsgraph]]


class Picture:
    """Measures only the objects whose inputs do not move as they should, so most cost nothing."""

    def __init__(self, request: Request, evaluation: Evaluation) -> None:
        self._scene, self.request = evaluation.scene, request
        self._inputs: dict[Object, Inputs] = {}
        self._before: dict[Object, Floats] = {}
        self._other_scenes = [scene for scene in bpy.data.scenes if scene != self._scene]
        self.sources: dict[Item, Item] = {}
        if not isinstance(request.items[0], Object):
            return
        objects = cast(list[Object], request.items)
        table = Table(objects, evaluation.order)
        special = table.enums("instance_type")
        if bpy.data.armatures or bpy.data.lattices:
            special |= table.enums("parent_type")
        chosen = [obj for obj in objects if obj.modifiers]
        chosen += [objects[row] for row in np.flatnonzero(special).tolist()]
        self._inputs = {obj: Inputs.of(obj) for obj in chosen if self._moves(obj)}
        self.sources = sources_of(request, self._inputs)
        if self.sources:  # Their children must not share in the placing.
            children = children_of(list(self.sources))
            self.request = request.with_children([c for c in children if c not in request.rows], 1)

    def remember(self, view: Viewer) -> None:
        """Call before anything moves."""
        doubtful = [
            obj
            for obj, inputs in self._inputs.items()
            if (inputs.reads_world or self._left_behind(obj, ()) or self._twice(obj, ()))
            and not any(modifier.type in SIMULATIONS for modifier in obj.modifiers)
        ]
        if doubtful:
            with view() as graph:
                self._before = drawn.shapes(graph, set(doubtful))

    def judge(
        self, view: Viewer, missed: Collection[object]
    ) -> tuple[dict[Object, Fault], list[Note]]:
        """The problems and notes of the objects, once all but those that `missed` have turned."""
        same = self._unchanged(view)
        problems, found = {}, []
        for obj, inputs in self._inputs.items():
            twice = [] if obj in same else self._twice(obj, missed)
            if obj in self.sources:
                if obj in missed or any(source in missed for source in inputs.sources):
                    twice = [source for source in inputs.sources if source not in missed]
                elif not twice:
                    found.append(Note(obj.name, notes.INSTANCER))
            if twice:
                problems[obj] = faults.source_turned([source.name for source in twice])
            elif obj in missed:
                continue
            elif _is_baked(obj):
                problems[obj] = faults.BAKED
            elif stayed := [
                helper.name
                for helper in self._left_behind(obj, missed)
                if obj not in same or animation_of(helper)
            ]:
                found.append(notes.helpers_stayed(obj.name, stayed, assembly=self.request.assembly))
            elif obj in self._before and obj not in same:
                found.append(Note(obj.name, notes.WORLD_AXES))
        missed = {*missed, *problems}
        return problems, [*found, *self._simulation_notes(missed), *self._scene_notes(missed)]

    def _unchanged(self, view: Viewer) -> set[Object]:
        if not self._before:
            return set()
        with view() as graph:
            after = drawn.shapes(graph, self._before)
        rounding = 4 * FLOAT32_ROUNDING * float(largest(self.request.goal.pivots, 3))
        return {obj for obj in after if drawn.same_shape(self._before[obj], after[obj], rounding)}

    def _row(self, obj: Object, missed: Collection[object] = ()) -> int | None:
        """The row whose motion an object takes, if it takes any."""
        request = self.request
        row = nearest(obj, request.rows)
        if row is None or request.items[row] in missed:
            return None
        return row if request.factors.get(request.items[row], 1) else None

    def _moves(self, obj: Object) -> bool:
        request = self.request
        turn = request.turn_of(obj)
        return bool((turn.angle or turn.slide) and request.factor_of(obj))

    def _moves_like(self, obj: Object, other: Object, missed: Collection[object]) -> bool:
        own, row = self._row(obj), self._row(other, missed)
        if own is None or row is None or own == row:
            return own == row
        return bool(self.request.goal.shared_by(np.array([own]), np.array([row]))[0])

    def _left_behind(self, obj: Object, missed: Collection[object]) -> list[Object]:
        return [h for h in self._inputs[obj].helpers if not self._moves_like(obj, h, missed)]

    def _twice(self, obj: Object, missed: Collection[object]) -> list[Object]:
        """The sources that turn, unless the instancer is placed to make up for them."""
        if obj in self.sources:
            return []
        return [s for s in self._inputs[obj].sources if self._row(s, missed) is not None]

    def _simulation_notes(self, missed: Collection[object]) -> Iterator[Note]:
        for obj in self._inputs:
            if obj not in missed and obj.particle_systems:
                yield Note(obj.name, notes.PARTICLES)
        starts = self._simulation_starts()
        if not starts:
            return
        scene, request = self._scene, self.request
        around = filter(_acts_on_simulations, scene.objects)
        stayed = [other.name for other in around if self._row(other, missed) is None]
        gravity = np.array(scene.gravity) * scene.use_gravity
        change = largest(matvec(request.goal.rotations, gravity[None, None]) - gravity)[0]
        tilts = np.broadcast_to(change > TOLERANCE * largest(gravity), len(request.items))
        for obj, start in starts.items():
            if obj in missed:
                continue
            if tilts[request.rows[obj]]:
                yield Note(obj.name, notes.GRAVITY)
            elif stayed:
                yield Note(obj.name, notes.surroundings_stayed(stayed))
            elif scene.frame_current > start:
                yield Note(obj.name, notes.REPLAY)

    def _simulation_starts(self) -> dict[Object, int]:
        """The first frame of each object's simulation, other than particles."""
        scene, items = self._scene, self.request.items
        starts = {}
        bodies: dict[Item, Object] = {body: body for body in simulated_bodies(scene)}
        if bodies and isinstance(items[0], Object):
            start = present(present(scene.rigidbody_world).point_cache).frame_start
            for obj in cast(list[Object], items):
                body = nearest(obj, bodies)
                if body and present(body.rigid_body).enabled and self._moves(obj):
                    starts[obj] = start
        for obj in self._inputs:
            for modifier in obj.modifiers:
                if modifier.type in SIMULATIONS and modifier.type != "PARTICLE_SYSTEM":
                    cache = getattr(modifier, "point_cache", None)
                    starts[obj] = cache.frame_start if cache else scene.frame_start
        return starts

    def _scene_notes(self, missed: Collection[object]) -> Iterator[Note]:
        homes: dict[Object, list[str]] = {}
        for scene in self._other_scenes:
            for obj in scene.objects:
                if obj in self.request.rows and obj not in missed and self._moves(obj):
                    homes.setdefault(obj, []).append(scene.name)
        here = set(self._scene.objects) if homes else set()
        for obj, names in homes.items():
            if obj in here:
                yield Note(obj.name, notes.in_other_scenes(names))


def _is_baked(obj: Object) -> bool:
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
