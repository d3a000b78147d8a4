"""Tells whether what is drawn has turned with its object, and if not, why."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager
from operator import attrgetter
from typing import NamedTuple, cast

import bpy
import numpy as np
from bpy.types import Depsgraph, Object

from ...maths.arrays import Floats
from ...maths.matrices import invert, largest
from ...maths.precision import FLOAT32_ROUNDING
from .. import faults, notes
from ..data.access import Item, animation_of, present
from ..data.dependencies import Dependencies, Use
from ..data.evaluation import Evaluation
from ..data.parents import children_of, descendants_of
from ..data.simulations import has_cache
from ..faults import Fault
from ..report import Note
from ..request import Request
from . import drawn
from .instancers import sources_of
from .simulated import is_baked, notes_on_simulations

# Gives a graph with some objects in it, on a frame where the turn is complete.
Viewer = Callable[[list[Object]], AbstractContextManager[Depsgraph]]


class _Inputs(NamedTuple):
    """What one object's picture depends on."""

    helpers: list[Object]
    projectors: list[Object]  # Those that place its textures.
    holders: list[Object]  # Those that constrain it, if it is only carried along.
    sources: list[Object]
    reads_world: bool


class Picture:
    """Of the objects that turn, and of those that they carry along.

    It measures only those whose inputs do not move as they should, so most cost nothing.
    """

    def __init__(self, request: Request, evaluation: Evaluation) -> None:
        self._scene = evaluation.scene
        self.request = request
        self.sources: dict[Item, Item] = {}
        self._inputs: dict[Object, _Inputs] = {}
        self._before: dict[Object, Floats] = {}
        self._movers: dict[Object, Item | None] = {}
        self._alike: dict[tuple[int, int], bool] = {}
        self._other_scenes = [scene for scene in bpy.data.scenes if scene != self._scene]
        if isinstance(request.items[0], Object):
            self._read_inputs(evaluation)
            self._place_instancers()

    def remember(self, view: Viewer, unmeasured: Collection[Item] = ()) -> None:
        """Call before anything moves."""
        doubtful = []
        for obj, inputs in self._inputs.items():
            stayed = self._left_behind(obj, [*inputs.helpers, *inputs.holders], ())
            may_change = inputs.reads_world or stayed or self._twice(obj, ())
            if may_change and obj not in unmeasured and _can_measure(obj):
                doubtful.append(obj)
        self._before = self._shapes(view, doubtful)

    def judge(
        self, view: Viewer, missed: Collection[object]
    ) -> tuple[dict[Object, Fault], list[Note]]:
        """The problems and notes of the objects, once all but those that `missed` have turned."""
        same = self._unchanged(view)
        problems: dict[Object, Fault] = {}
        found: list[Note] = []
        for obj in self._inputs:
            fault = self._fault(obj, missed, is_same=obj in same)
            if fault and obj in self.request.rows:
                problems[obj] = fault
            elif fault:  # It was not asked for, so it must not stop a strict call.
                found.append(Note(obj.name, fault.problem(obj.name).message))
            elif self._row(obj, missed) is not None:
                found += self._notes(obj, missed, is_same=obj in same)
        failed = {*missed, *problems}
        unbaked = (obj for obj in self._inputs if not is_baked(obj))
        found += notes_on_simulations(
            self.request, self._scene, unbaked, lambda obj: self._row(obj, failed)
        )
        return problems, [*found, *self._scene_notes(failed)]

    def _read_inputs(self, evaluation: Evaluation) -> None:
        objects = cast(list[Object], self.request.items)
        carried = descendants_of(objects)
        dependencies = Dependencies()
        chosen = dependencies.with_inputs(
            objects + carried if carried else objects, evaluation.order
        )
        constrained = dict.fromkeys(filter(attrgetter("constraints"), carried))
        for obj in dict.fromkeys([*chosen, *constrained]):
            if self._row(obj) is None:
                continue
            drawing = dependencies.drawing(obj)
            placing = dependencies.placing(obj) if obj in constrained else []
            self._inputs[obj] = _Inputs(
                helpers=drawing.targets(Use.HELPER),
                projectors=drawing.targets(Use.MATERIAL),
                holders=[link.target for link in placing if link.use is Use.CONSTRAINT],
                sources=drawing.targets(Use.SOURCE),
                reads_world=drawing.reads_world,
            )

    def _place_instancers(self) -> None:
        """One that is only carried along needs a row too. Its children must not share in that."""
        shown = {obj: inputs.sources for obj, inputs in self._inputs.items()}
        self.sources = sources_of(self.request, shown)
        if not self.sources:
            return
        request = self.request
        carried = [cast(Object, obj) for obj in self.sources if obj not in request.rows]
        request = request.with_followers({obj: present(self._mover(obj)) for obj in carried})
        children = [child for child in children_of(list(self.sources)) if child not in request.rows]
        self.request = request.with_children(children, 1)
        self._movers.clear()

    def _fault(self, obj: Object, missed: Collection[object], *, is_same: bool) -> Fault | None:
        sources = self._inputs[obj].sources
        twice = [] if is_same else self._twice(obj, missed)
        if obj in self.sources and (obj in missed or any(source in missed for source in sources)):
            twice = [source for source in sources if source not in missed]
        if twice:
            return faults.source_turned([source.name for source in twice])
        return faults.BAKED if self._row(obj, missed) is not None and is_baked(obj) else None

    def _notes(self, obj: Object, missed: Collection[object], *, is_same: bool) -> Iterator[Note]:
        inputs = self._inputs[obj]
        if obj in self.sources:
            yield Note(obj.name, notes.INSTANCER)
        is_explained = False
        for change, others in (("shape", inputs.helpers), ("place", inputs.holders)):
            stayed = self._left_behind(obj, others, missed)
            # One that is animated may make a difference on other frames.
            if names := [other.name for other in stayed if not is_same or animation_of(other)]:
                yield notes.helpers_stayed(obj.name, change, names, assembly=self.request.assembly)
                is_explained = True
        if names := [other.name for other in self._left_behind(obj, inputs.projectors, missed)]:
            yield notes.helpers_stayed(obj.name, "material", names, assembly=self.request.assembly)
        if obj in self._before and not (is_same or is_explained):
            yield Note(obj.name, notes.WORLD_AXES)

    def _shapes(self, view: Viewer, objects: list[Object]) -> dict[Object, Floats]:
        """Of a child with constraints, its place on what carries it counts too."""
        if not objects:
            return {}
        held = {o: cast(Object, self._mover(o)) for o in objects if self._inputs[o].holders}
        with view([*objects, *held.values()]) as graph:
            found = drawn.shapes(graph, objects)
            for obj in held.keys() & found.keys():
                own, above = (
                    np.array([o.evaluated_get(graph).matrix_world], np.float64)
                    for o in (obj, held[obj])
                )
                found[obj] = np.concatenate([found[obj], drawn.corners(invert(above)[0] @ own)])
        return found

    def _unchanged(self, view: Viewer) -> set[Object]:
        after = self._shapes(view, list(self._before))
        if not after:
            return set()
        rounding = 4 * FLOAT32_ROUNDING * float(largest(self.request.goal.pivots, 3))
        return {obj for obj in after if drawn.same_shape(self._before[obj], after[obj], rounding)}

    def _mover(self, obj: Object) -> Item | None:
        """The object itself or its nearest ancestor in the request."""
        path = []
        above: Object | None = obj
        while above and above not in self.request.rows and above not in self._movers:
            path.append(above)
            above = above.parent
        mover = self._movers.get(above, above) if above else None
        self._movers.update(dict.fromkeys(path, mover))
        return mover

    def _row(self, obj: Object, missed: Collection[object] = ()) -> int | None:
        """The row whose motion an object takes, if it takes any."""
        mover = self._mover(obj)
        if mover is None or mover in missed:
            return None
        turn = self.request.turn_of(mover)
        moves = (turn.angle or turn.slide) and self.request.factor_of(mover)
        return self.request.rows[mover] if moves else None

    def _moves_like(self, obj: Object, other: Object, missed: Collection[object]) -> bool:
        own, row = self._row(obj), self._row(other, missed)
        if own is None or row is None or own == row:
            return own == row
        if (own, row) not in self._alike:
            shared = self.request.goal.shared_by(np.array([own]), np.array([row]))
            self._alike[own, row] = bool(shared[0])
        return self._alike[own, row]

    def _left_behind(
        self, obj: Object, others: list[Object], missed: Collection[object]
    ) -> list[Object]:
        return [other for other in others if not self._moves_like(obj, other, missed)]

    def _twice(self, obj: Object, missed: Collection[object]) -> list[Object]:
        """The sources that turn, unless the instancer is placed to make up for them."""
        if obj in self.sources:
            return []
        return [s for s in self._inputs[obj].sources if self._row(s, missed) is not None]

    def _scene_notes(self, missed: Collection[object]) -> Iterator[Note]:
        homes: dict[Object, list[str]] = {}
        for scene in self._other_scenes:
            for obj in scene.objects:
                if obj in self.request.rows and self._row(obj, missed) is not None:
                    homes.setdefault(obj, []).append(scene.name)
        here = set(self._scene.objects) if homes else set()
        for obj, names in homes.items():
            if obj in here:
                yield Note(obj.name, notes.in_other_scenes(names))


def _can_measure(obj: Object) -> bool:
    """Blender 4.2 shows a drawing's layers as they were until something else changes it."""
    return not (has_cache(obj) or str(obj.type) == "GPENCIL")
