"""A whole turn, all or nothing: chooses casts and stages, runs the solver, writes the report."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import filterfalse
from typing import Any

import bpy
import numpy as np

from ..maths.arrays import Floats
from ..maths.goal import Goal
from ..maths.timing import Timing
from ..maths.turn import Turn
from . import faults
from .animation.autokey import auto_key
from .animation.edits import Edits
from .animation.motion import Motion
from .animation.schedule import Schedule
from .animation.timeline import NeedsEveryFrame, Timeline
from .bones import BoneCast
from .evaluation import Evaluation, Progress
from .faults import Fault
from .objects import ObjectCast
from .report import Note, Problem, Report, TurnError
from .solver import Solver
from .stage import Stage

_UNSHARED = "It shared its action, so it now has a copy of its own."


@dataclass(frozen=True)
class Request:
    """What to turn, and how."""

    items: list[Any]  # Objects or pose bones, each once.
    turn: Turn
    shares: dict[Any, float]  # For those that do not take the turn exactly once.
    keep_orientation: bool = False
    ignore_locks: bool = False
    strict: bool = False
    progress: Progress | None = None

    def goal(self, members: list[Any], over_time: Floats | None = None) -> Goal:
        """The goal of a cast of some of the items."""
        shares = np.array(
            [[self.shares.get(item, 1.0) for item in members] if self.shares else [1.0]]
        )
        return Goal(
            self.turn, shares if over_time is None else shares * over_time, self.keep_orientation
        )


def turn_now(request: Request) -> Report:
    """Turn objects or pose bones at the current frame."""
    items = request.items
    bones = isinstance(items[0], bpy.types.PoseBone)
    edits, stages = Edits(), list[Stage]()
    with (
        Evaluation([bone.id_data for bone in items] if bones else items) as evaluation,
        _all_or_nothing(stages, edits),
    ):
        cast = BoneCast(items, evaluation) if bones else ObjectCast(items, evaluation)
        stages.append(Stage(cast, ignore_locks=request.ignore_locks))
        solver = Solver(stages[0], request.goal(items))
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
    items, edits, stages = request.items, Edits(), list[Stage]()
    with Evaluation(items, request.progress) as evaluation:
        # Only what moves is read on every frame. Nothing still depends on it, so it goes second.
        motion = Motion(items, evaluation.scene, any_constraint=timing is not None)
        moving = [obj for obj in items if every_frame or obj in motion.moving]
        still = [obj for obj in items if not every_frame and obj not in motion.moving]
        parts: list[tuple[list[Any], Schedule | None]] = []
        if still:
            parts.append(
                (still, Schedule.sparse(timing, request.turn.angle, arc_times) if timing else None)
            )
        if moving:
            span = motion.span(timing.start, timing.end) if timing else motion.span()
            parts.append((moving, Schedule.dense(*span, len(moving), timing, arc_times)))

        travels = any(schedule for _, schedule in parts)
        with evaluation.travelling(travels) as rekeyed, _all_or_nothing(stages, edits):
            goals = []
            for members, schedule in parts:
                outsiders = still if members is moving else ()
                cast = ObjectCast(
                    members, evaluation, outsiders=outsiders, hold_simulated=not simulated
                )
                goals.append(request.goal(members, schedule.shares() if schedule else None))
                stages.append(
                    Timeline(cast, goals[-1], schedule, edits, ignore_locks=request.ignore_locks)
                    if schedule
                    else Stage(cast, ignore_locks=request.ignore_locks)
                )
            solvers = [Solver(stage, goal) for stage, goal in zip(stages, goals, strict=True)]
            missed = {
                solver.stage.cast.members[row]: fault
                for index, solver in enumerate(solvers)
                for row, fault in solver.run(disturbed=index > 0).items()
            }
            notes = [
                note for stage in stages if isinstance(stage, Timeline) for note in stage.notes()
            ]
            report = _report(request, missed, edits, notes)
            rekeyed.update(*(stage.written() for stage in stages))
            return report


@contextmanager
def _all_or_nothing(stages: list[Stage], edits: Edits) -> Iterator[None]:
    """Roll back on any exception. NaN in a scene is reported, so numpy need not warn of it."""
    with np.errstate(all="ignore"):
        try:
            yield
        except BaseException:
            for owner in reversed(edits.owners()):
                edits.revert(owner)
            for stage in reversed(stages):
                stage.roll_back()
            raise


def _undone_by_keys(solver: Solver, edits: Edits) -> dict[int, Fault]:
    """Auto-key if the scene asks for it. Return the rows that the next frame change would undo."""
    stage, cast = solver.stage, solver.stage.cast
    auto = cast.evaluation.scene.tool_settings.use_keyframe_insert_auto
    if not (auto or stage.guards.keyed.any()):
        return {}
    changed = stage.changed()
    exposed = changed & stage.guards.keyed
    if auto:
        exposed &= ~auto_key(cast, changed, edits)
    undone = np.flatnonzero(exposed.any(axis=1)).tolist()
    if edits.owners():
        undone += solver.missed(stage.look().worlds).tolist()
    following = []
    if exposed.any() and stage.has_dependants():
        following = solver.missed(stage.worlds_without(exposed)).tolist()
    return dict.fromkeys(following, faults.LEADER_UNDONE) | dict.fromkeys(undone, faults.UNDONE)


def _report(request: Request, missed: dict[Any, Fault], edits: Edits, notes: list[Note]) -> Report:
    items, shares = request.items, request.shares
    problems = (
        [Problem(item.name, *missed[item]) for item in items if item in missed] if missed else []
    )
    if problems and request.strict:
        raise TurnError(Report(problems=problems))
    if unturned := missed.keys() | {item for item, share in shares.items() if not share}:
        items = list(filterfalse(unturned.__contains__, items))
    notes += [Note(owner.name, _UNSHARED) for owner in edits.owners() if edits.was_unshared(owner)]
    return Report(turned=list(items), problems=problems, notes=notes)
