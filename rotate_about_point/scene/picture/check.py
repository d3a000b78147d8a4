"""Tells whether what is drawn has turned with its object, and if not, why."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import NamedTuple, cast

import bpy
import numpy as np
from bpy.types import Object

from ...maths.matrices import largest
from ...maths.precision import FLOAT32_ROUNDING
from .. import faults, notes
from ..data.access import Item, animation_of, present
from ..data.dependencies import Dependencies, Use
from ..data.evaluation import Evaluation
from ..data.hinges import own_pointers
from ..data.parents import children_of, descendants_of
from ..data.simulations import has_cache
from ..faults import Fault
from ..report import Note
from ..request import Request
from .comparing import Aspect, Comparison, Viewer
from .instancers import sources_of
from .simulated import is_baked, notes_on_simulations


class _Inputs(NamedTuple):
    """What one object's picture depends on."""

    helpers: list[Object]
    projectors: list[Object]  # Those that place its textures.
    holders: list[Object]  # Those that constrain it, if it is only carried along.
    sources: list[Object]
    reads_world: bool
    is_held: bool  # Whether it is only carried along, and has constraints.


class Picture:
    """Of the objects that turn, and of those that they carry along.

    It measures only those whose inputs do not move as they should, so most cost nothing.
    """

    def __init__(self, request: Request, evaluation: Evaluation) -> None:
        self._scene = evaluation.scene
        self.request = request
        self.sources: dict[Item, Item] = {}
        self._inputs: dict[Object, _Inputs] = {}
        self._evaluation = evaluation
        self._same: dict[Aspect, bool] = {}  # Of what has been measured.
        self._movers: dict[Object, Item | None] = {}
        self._alike: dict[tuple[int, int], bool] = {}
        self._other_scenes = [scene for scene in bpy.data.scenes if scene != self._scene]
        if isinstance(request.items[0], Object):
            self._read_inputs(evaluation)
            self._place_instancers()

    def remember(self, view: Viewer, unmeasured: Collection[Item] = ()) -> None:
        """Call before anything moves."""
        shaped, over_time, carriers = [], [], {}
        for obj, inputs in self._inputs.items():
            stayed = self._left_behind(obj, inputs.helpers, ()) or self._twice(obj, ())
            if (stayed or inputs.reads_world) and obj not in unmeasured and _can_measure(obj):
                shaped.append(obj)
            if inputs.is_held:
                carriers[obj] = cast(Object, self._mover(obj))
            if stayed or self._left_behind(obj, inputs.holders, ()):
                over_time.append(obj)
        self._comparison = Comparison(view, self._evaluation, shaped, carriers, over_time)

    def judge(self, missed: Collection[object]) -> tuple[dict[Object, Fault], list[Note]]:
        """The problems and notes of the objects, once all but those that `missed` have turned."""
        rounding = 4 * FLOAT32_ROUNDING * float(largest(self.request.goal.pivots, 3))
        self._same = self._comparison.outcomes(rounding)
        problems: dict[Object, Fault] = {}
        found: list[Note] = []
        for obj in self._inputs:
            fault = self._fault(obj, missed)
            if fault and obj in self.request.rows:
                problems[obj] = fault
            elif fault:  # It was not asked for, so it must not stop a strict call.
                found.append(Note(obj.name, fault.problem(obj.name).message))
            elif self._row(obj, missed) is not None:
                found += self._notes(obj, missed)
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
        constrained = dict.fromkeys(filter(_has_own_constraints, carried))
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
                is_held=obj in constrained,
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

    def _fault(self, obj: Object, missed: Collection[object]) -> Fault | None:
        sources = self._inputs[obj].sources
        twice = [] if self._same.get((obj, "shape")) else self._twice(obj, missed)
        if obj in self.sources and (obj in missed or any(source in missed for source in sources)):
            twice = [source for source in sources if source not in missed]
        if twice:
            return faults.source_turned([source.name for source in twice])
        return faults.BAKED if self._row(obj, missed) is not None and is_baked(obj) else None

    def _notes(self, obj: Object, missed: Collection[object]) -> Iterator[Note]:
        inputs = self._inputs[obj]
        if obj in self.sources:
            yield Note(obj.name, notes.INSTANCER)
        assembly = self.request.assembly
        shape: Aspect = obj, "shape"
        place: Aspect = obj, "place"
        for aspect, others in ((shape, inputs.helpers), (place, inputs.holders)):
            stayed = self._left_behind(obj, others, missed)
            if self._same.get(aspect):  # One that is animated may matter on yet other frames.
                stayed = list(filter(animation_of, stayed))
            if stayed:
                names = [other.name for other in stayed]
                yield notes.helpers_stayed(obj.name, aspect[1], names, assembly=assembly)
            elif self._same.get(aspect) is False:
                yield Note(obj.name, notes.world_axes(aspect[1]))
        if names := [other.name for other in self._left_behind(obj, inputs.projectors, missed)]:
            yield notes.helpers_stayed(obj.name, "material", names, assembly=assembly)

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


def _has_own_constraints(obj: Object) -> bool:
    """A hinge's do not count, since those go along by their own rules."""
    return not all(map(own_pointers, obj.constraints))


def _can_measure(obj: Object) -> bool:
    if str(obj.type) == "GPENCIL":  # Blender 4.2 leaves its layers until something else changes.
        return False
    is_for_renders = any(m.show_render and not m.show_viewport for m in obj.modifiers)
    return not (is_for_renders or has_cache(obj))
