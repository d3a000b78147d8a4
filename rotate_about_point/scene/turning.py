"""A whole turn, all or nothing: chooses members and writers, runs the solver, writes the report."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import compress, filterfalse
from typing import Literal, cast

import bpy
import numpy as np
from bpy.types import Object, PoseBone

from ..maths.animation.timing import Timing
from ..maths.arrays import Floats
from ..maths.goal import Goal
from ..maths.turn import Turn
from . import faults
from .animation.autokey import auto_key
from .animation.edits import Edits
from .animation.keyframe_writer import KeyframeWriter, NeedsEveryFrame
from .animation.movers import Movers
from .animation.schedule import Schedule
from .data.access import Item, owner_of
from .data.evaluation import Evaluation, Progress
from .faults import Fault
from .members.bones import BoneMembers
from .members.objects import ObjectMembers
from .report import Note, Problem, Report, TurnError
from .solve.pose_writer import PoseWriter
from .solve.solver import Solver

KeysMode = Literal["KEEP", "TURN"]

_UNSHARED = "It shared its action, so it now has a copy of its own."


@dataclass(frozen=True)
class Request:
    """What to turn, and how."""

    items: Sequence[Item]  # Objects or pose bones, each once.
    turn: Turn
    factors: dict[Item, float]  # For those that do not take the turn exactly once.
    keep_orientation: bool = False
    ignore_locks: bool = False
    strict: bool = False
    progress: Progress | None = None

    def goal(self, part: Sequence[Item], over_time: Floats | None = None) -> Goal:
        """The goal of some of the items."""
        factors = np.array(
            [[self.factors.get(item, 1.0) for item in part] if self.factors else [1.0]]
        )
        return Goal(
            self.turn, factors if over_time is None else factors * over_time, self.keep_orientation
        )


def turn_now(request: Request) -> Report:
    """Turn objects or pose bones at the current frame."""
    items = request.items
    bones = isinstance(items[0], bpy.types.PoseBone)
    edits, writers = Edits(), list[PoseWriter]()
    with (
        Evaluation(
            list(map(owner_of, items)) if bones else cast(list[Object], items)
        ) as evaluation,
        _all_or_nothing(writers, edits),
    ):
        members = (
            BoneMembers(cast(list[PoseBone], items), evaluation)
            if bones
            else ObjectMembers(cast(list[Object], items), evaluation)
        )
        writers.append(PoseWriter(members, ignore_locks=request.ignore_locks))
        solver = Solver(writers[0], request.goal(items))
        missed = solver.run()
        missed = _undone_by_keys(solver, edits) | missed
        return _report(request, {items[row]: fault for row, fault in missed.items()}, edits, [])


def turn_over_time(request: Request, timing: Timing | None, *, simulated: bool = False) -> Report:
    """Turn objects on every frame: gradually with a `timing`, or else their whole animation.

    Rigid bodies are reported, unless they may be `simulated` from a turned start.
    """
    arc_times = timing.key_times(request.turn.angle, len(request.items)) if timing else np.zeros(0)
    try:
        return _turn_over_time(request, timing, arc_times, simulated, every_frame=False)
    except NeedsEveryFrame:
        return _turn_over_time(request, timing, arc_times, simulated, every_frame=True)


def _turn_over_time(
    request: Request, timing: Timing | None, arc_times: Floats, simulated: bool, every_frame: bool
) -> Report:
    items, edits, writers = cast(list[Object], request.items), Edits(), list[PoseWriter]()
    with Evaluation(items, request.progress) as evaluation:
        # Only what moves is read on every frame. Nothing still depends on it, so it goes second.
        movers = Movers(items, evaluation.scene, any_constraint=timing is not None)
        moving = [obj for obj in items if every_frame or obj in movers.moving]
        still = [obj for obj in items if not every_frame and obj not in movers.moving]
        parts: list[tuple[list[Object], Schedule | None]] = []
        if still:
            parts.append(
                (still, Schedule.sparse(timing, request.turn.angle, arc_times) if timing else None)
            )
        if moving:
            span = movers.span(timing.start, timing.end) if timing else movers.span()
            parts.append((moving, Schedule.dense(*span, len(moving), timing, arc_times)))

        travels = any(schedule for _, schedule in parts)
        with evaluation.travelling(travels) as rekeyed, _all_or_nothing(writers, edits):
            goals = []
            for part, schedule in parts:
                outsiders = still if part is moving else ()
                members = ObjectMembers(
                    part, evaluation, outsiders=outsiders, hold_simulated=not simulated
                )
                goals.append(request.goal(part, schedule.factors() if schedule else None))
                writers.append(
                    KeyframeWriter(
                        members, goals[-1], schedule, edits, ignore_locks=request.ignore_locks
                    )
                    if schedule
                    else PoseWriter(members, ignore_locks=request.ignore_locks)
                )
            solvers = [Solver(writer, goal) for writer, goal in zip(writers, goals, strict=True)]
            missed = {
                solver.writer.members.items[row]: fault
                for index, solver in enumerate(solvers)
                for row, fault in solver.run(disturbed=index > 0).items()
            }
            notes = [
                note
                for writer in writers
                if isinstance(writer, KeyframeWriter)
                for note in writer.notes()
            ]
            report = _report(request, missed, edits, notes)
            rekeyed.update(edits.owners())
            for writer in writers:
                rekeyed.update(
                    map(owner_of, compress(writer.members.items, writer.changed().sum(1).tolist()))
                )
            return report


@contextmanager
def _all_or_nothing(writers: list[PoseWriter], edits: Edits) -> Iterator[None]:
    """Roll back on any exception. NaN in a scene is reported, so numpy need not warn of it."""
    with np.errstate(all="ignore"):
        try:
            yield
        except BaseException:
            for owner in reversed(edits.owners()):
                edits.revert(owner)
            for writer in reversed(writers):
                writer.roll_back()
            raise


def _undone_by_keys(solver: Solver, edits: Edits) -> dict[int, Fault]:
    """Auto-key if the scene asks for it. Return the rows that the next frame change would undo."""
    writer, members = solver.writer, solver.writer.members
    auto = members.evaluation.scene.tool_settings.use_keyframe_insert_auto
    if not (auto or writer.guards.keyed.any()):
        return {}
    changed = writer.changed()
    exposed = changed & writer.guards.keyed
    if auto:
        exposed &= ~auto_key(members, changed, edits)
    undone = np.flatnonzero(exposed.any(axis=1)).tolist()
    if edits.owners():
        undone += solver.missed(writer.snapshot().worlds).tolist()
    following = []
    if exposed.any() and writer.has_dependants():
        following = solver.missed(writer.try_without(exposed)).tolist()
    return dict.fromkeys(following, faults.CARRIER_UNDONE) | dict.fromkeys(undone, faults.UNDONE)


def _report(request: Request, missed: dict[Item, Fault], edits: Edits, notes: list[Note]) -> Report:
    items, factors = request.items, request.factors
    problems = (
        [Problem(item.name, *missed[item]) for item in items if item in missed] if missed else []
    )
    if problems and request.strict:
        raise TurnError(Report(problems=problems))
    if unturned := missed.keys() | {item for item, share in factors.items() if not share}:
        items = list(filterfalse(unturned.__contains__, items))
    notes += [Note(owner.name, _UNSHARED) for owner in edits.owners() if edits.was_unshared(owner)]
    return Report(turned=list(items), problems=problems, notes=notes)
