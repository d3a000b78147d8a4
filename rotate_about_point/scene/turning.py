"""A whole turn, all or nothing: chooses members and writers, runs the solver, writes the report."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import replace
from itertools import filterfalse
from typing import cast

import numpy as np
from bpy.types import Object, PoseBone

from ..maths.animation.timing import Timing
from ..maths.goal import Goal
from . import faults, notes
from .advice import advised
from .animation.edits import Edits
from .animation.follow import goal_over_time
from .data.access import Item, label, owner_of, present
from .data.evaluation import Evaluation
from .data.simulations import simulated_bodies
from .data.trajectories import Trajectories
from .faults import Fault
from .finishing.applying import Applying
from .finishing.floor import check_floor, lifted
from .hinges.along import HingesAlong
from .hinges.hinging import Hinging
from .members.base import Members
from .members.bones import BoneMembers
from .members.objects import ObjectMembers
from .picture.check import Picture
from .picture.comparing import Viewer
from .picture.instancers import GoalOf, cancelling
from .report import Note, Report, TurnError
from .request import Request, TryAgain
from .solve.pose_writer import PoseWriter
from .solve.solver import Solver


class Turning:
    """The state of one call, from which it can be reported or taken back."""

    def __init__(
        self, request: Request, evaluation: Evaluation, timing: Timing | None, undo: ExitStack
    ) -> None:
        self.evaluation = evaluation
        self.undo = undo  # Closing it takes back all that the call has done.
        self._asked = request
        self._along = HingesAlong(lifted(request), evaluation, undo)
        self.applying = Applying(self._along.request, evaluation, undo)
        self.picture = Picture(self.applying.request, evaluation)
        self.request = self.picture.request
        self.edits = Edits(evaluation)
        self.trajectories = Trajectories(evaluation)
        self.hinging = Hinging(self.request, timing, self.trajectories)
        self.writers: list[PoseWriter] = []
        self.notes: list[Note] = []
        self.view: Viewer = lambda _: nullcontext(present(evaluation.view_layer.depsgraph))

    def parts(self) -> list[Sequence[Item]]:
        """The items, in groups that one solver can take. The hinges of bones go before those."""
        items = self.request.items
        if type(items[0]) is type(items[-1]):
            return [items]
        empties = [item for item in items if isinstance(item, Object)]
        return [empties, items[: -len(empties)]]

    def members(
        self, items: Sequence[Item], held: Mapping[Object, Fault], outsiders: Collection[Item] = ()
    ) -> Members:
        """Some of the request's items, as rows."""
        if not isinstance(items[0], Object):
            return BoneMembers(cast(list[PoseBone], items), self.evaluation)
        objects, others = cast(list[Object], items), cast(list[Object], outsiders)
        return ObjectMembers(objects, self.evaluation, outsiders=others, held=held)

    def pose_writer(self, items: Sequence[Item]) -> PoseWriter:
        """For the current frame. On its first frame a simulation only reads the items."""
        scene, held = self.evaluation.scene, dict[Object, Fault]()
        if bodies := simulated_bodies(scene):
            cache = present(present(scene.rigidbody_world).point_cache)
            if cache.is_baked or scene.frame_current > cache.frame_start:
                fault = faults.SIMULATION_BAKED if cache.is_baked else faults.SIMULATED
                held = dict.fromkeys(bodies, fault)
        members = self.members(items, held)
        return PoseWriter(members, ignore_locks=self.request.ignore_locks)

    def solver(self, writer: PoseWriter, goal_of: GoalOf | None = None) -> Solver:
        """For a writer's rows. By default each takes its whole turn, as things stand."""
        goal_of = goal_of or self._whole_goal
        items = writer.members.items
        goal = goal_of(items)
        if self.picture.sources:
            goal = cancelling(goal, items, writer.first.worlds, self.picture.sources, goal_of)
        goal = self.applying.levelled(goal, items, writer.first.worlds)
        if writer not in self.writers:
            self.writers.append(writer)
            self.undo.callback(writer.restore_all)
        return Solver(
            writer, goal, hinged=self.request.hinge != "NEVER", riders=self.applying.children
        )

    def _whole_goal(self, items: Sequence[Item]) -> Goal:
        request = self.request
        if items is request.items:
            return request.goal
        return goal_over_time(request, items, np.ones((1, 1)), self.trajectories)

    def solve_all(
        self, solvers: list[Solver], attempt: Callable[[Solver], dict[int, Fault]] = Solver.run
    ) -> dict[Item, Fault]:
        """Make an `attempt` with each in turn, again and with hinges if the request allows them."""
        missed: dict[Item, Fault] = {}
        self.picture.remember(self.view, unmeasured=self.applying.applied)
        has_new_data = self.applying.try_out()
        for solver in solvers:
            solver.disturbed = has_new_data or solver is not solvers[0]
            missed |= self._solve(solver, attempt)
        self.applying.check(missed)
        return missed

    def _solve(
        self, solver: Solver, attempt: Callable[[Solver], dict[int, Fault]]
    ) -> dict[Item, Fault]:
        self.undo.callback(self.edits.revert_all)
        items = solver.writer.members.items
        if self.request.hinge == "NEVER" or items[0] != self.request.items[0]:
            missed = attempt(solver)
        else:
            missed = self.hinging.run(solver, lambda: attempt(solver), self.undo)
        self._check_stuck({items[row] for row in missed if solver.has_left_alone(row)})
        missed = advised(missed, solver, self.request)
        return {items[row]: fault for row, fault in missed.items()}

    def _check_stuck(self, stuck: set[Item]) -> None:
        """Start again if others were to be taken along by something that could not move."""
        request = self.request
        if stuck <= request.stuck:
            return
        relied_on = {*map(request.carrier_of, request.items), *self._along.movers}
        if not relied_on.isdisjoint(stuck - request.stuck):
            raise TryAgain(stuck=request.stuck.union(stuck))

    def report(self, missed: dict[Item, Fault]) -> Report:
        """Check the picture too. Raises TurnError if the request is strict and anything missed."""
        request, items = self.request, self.request.items
        self.edits.settle()
        found = [note for writer in self.writers for note in writer.finish()]
        if request.on_floor:
            found += check_floor(request, missed)
        undrawn, seen = self.picture.judge(missed)
        for obj, fault in undrawn.items():
            if obj not in missed or missed[obj].reason == "DEGENERATE":
                missed[obj] = fault
        for obj, reason in self.applying.refused.items():
            missed.setdefault(obj, faults.not_applied(reason))
        failed = [item for item in items if item in missed] if missed else []
        problems = [missed[item].problem(label(item)) for item in failed]
        if problems and request.strict:
            raise TurnError(Report(problems=problems))
        left_out = self._asked.unasked.union(missed)
        asked = self._asked.items
        turned = list(filterfalse(left_out.__contains__, asked) if left_out else asked)
        found += [Note(owner.name, notes.UNSHARED) for owner in self.edits.unshared()]
        found += [*self._along.notes, *self.hinging.notes(), *self.notes, *seen]
        return Report(turned, [*self.hinging.created(), *self._along.created], problems, found)


@contextmanager
def all_or_nothing(request: Request, timing: Timing | None = None) -> Iterator[Turning]:
    """Roll back on any exception. NaN in a scene is reported, so numpy need not warn of it."""
    items = request.items
    objects = (
        cast(list[Object], items) if isinstance(items[0], Object) else list(map(owner_of, items))
    )
    with ExitStack() as undo, np.errstate(all="ignore"):
        # It is best taken back while the probes still have hidden objects evaluated.
        with Evaluation(objects, request.progress) as evaluation, ExitStack() as early:
            yield Turning(request, evaluation, timing, early)
            undo.push(early.pop_all())
        undo.pop_all()


def attempted(request: Request, timing: Timing | None, turn: Callable[[Turning], Report]) -> Report:
    """Make a `turn`, all or nothing, as often as it asks to try again."""
    while True:
        try:
            with all_or_nothing(request, timing) as turning:
                report = turn(turning)
            turning.applying.keep()
            return report
        except TryAgain as again:
            request = replace(request, **again.learnt)
