"""A turn on every frame: gradual, or of a whole animation."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from bpy.types import Depsgraph, Object, Scene

from ..maths.animation.timing import Timing
from ..maths.arrays import Floats
from ..maths.goal import Goal
from . import faults, notes
from .animation.follow import following, stand_still, worlds_of
from .animation.keyframe_writer import KeyframeWriter, NeedsEveryFrame
from .animation.movers import Movers
from .animation.schedule import Schedule
from .data.access import Item, present
from .data.playback import Playback, frame_handler_names
from .data.simulations import simulated_bodies
from .faults import Fault
from .members.base import Members
from .report import Note, Report
from .request import Request
from .solve.pose_writer import PoseWriter
from .solve.solver import Solver
from .turning import Turning, all_or_nothing


def turn_over_time(request: Request, timing: Timing | None) -> Report:
    """Turn gradually with a `timing`, or else fully on all frames."""
    angle = request.goal.largest_angle()
    arc_times = timing.key_times(angle, len(request.items)) if timing else np.zeros(0)
    try:
        with all_or_nothing(request, timing) as turning:
            return _OverTime(turning, timing, arc_times).turn(every_frame=False)
    except NeedsEveryFrame:
        with all_or_nothing(request, timing) as turning:
            return _OverTime(turning, timing, arc_times).turn(every_frame=True)


class _OverTime:
    """One attempt. What stands still is much cheaper, so it is solved apart from what moves."""

    def __init__(self, turning: Turning, timing: Timing | None, arc_times: Floats) -> None:
        self._turning = turning
        self._request = request = turning.request
        self._timing = timing
        self._arc_times = arc_times
        self._scene = turning.evaluation.scene
        followed = [request.follow] if request.follow else []
        self._movers = Movers([*request.items, *followed], self._scene, any_constraint=bool(timing))
        self._follows = any(map(self._movers.moves, followed))
        self._playback = Playback(turning.evaluation, in_real_scene=bool(self._movers.needs_scene))
        self._held: dict[Object, Fault] = {}
        if request.call != "COPY":  # New copies are in no bake.
            played = self._playback.in_real_scene
            self._held = _held(self._scene, gradual=bool(timing), played=played)

    def turn(self, *, every_frame: bool) -> Report:
        """With `every_frame`, treat all as moving."""
        turning, timing = self._turning, self._timing
        still, moving = ([], list(self._request.items)) if every_frame else self._split()
        # Nothing still depends on what moves, so that goes second.
        solvers = []
        if still:
            solvers.append(self._solver_for_still(still))
        if moving:
            solvers.append(self._solver_for_moving(moving, still))
        if timing:
            turning.view = lambda: _on_frame(self._playback, timing.end)
        turning.picture.remember(turning.view)

        missed: dict[Item, Fault] = {}
        for solver in solvers:
            solver.disturbed = solver is not solvers[0]
            missed |= turning.solve(solver)
        failed = {item.name for item in missed}
        turning.notes = [note for note in turning.notes if note.name not in failed]
        turning.notes += self._playback_notes()
        return turning.report(missed)

    def _split(self) -> tuple[list[Item], list[Item]]:
        """The items that stand still, and those that have to be read on every frame."""
        items = self._request.items
        moving = [item for item in items if self._movers.moves(item)]
        may_share_a_hinge = moving and self._request.hinge != "NEVER"
        if self._follows or may_share_a_hinge:
            return [], list(items)
        return [item for item in items if not self._movers.moves(item)], moving

    def _solver_for_still(self, items: list[Item]) -> Solver:
        request = self._request
        members = self._turning.members(items, self._held)
        if not self._timing:
            writer = PoseWriter(members, ignore_locks=request.ignore_locks)
            return self._turning.solver(writer, request.goal)
        schedule = Schedule.sparse(self._timing, request.goal.largest_angle(), self._arc_times)
        return self._turning.solver(self._writer(members, schedule), self._goal(schedule))

    def _solver_for_moving(self, items: list[Item], still: list[Item]) -> Solver:
        frames = self._movers.frames
        if not (frames or self._timing):
            frames = [self._scene.frame_current]
        schedule = Schedule.dense(frames, len(items), self._timing, self._arc_times)
        members = self._turning.members(items, self._held, outsiders=still)
        writer = self._writer(members, schedule)
        goal = self._goal(schedule)
        if self._timing:
            self._turning.notes += _notes_on_own_motion(writer, self._timing)
            if self._follows:
                goal = self._following(writer, goal, self._timing)
        return self._turning.solver(writer, goal)

    def _writer(self, members: Members, schedule: Schedule) -> KeyframeWriter:
        edits, ignore_locks = self._turning.edits, self._request.ignore_locks
        writer = KeyframeWriter(members, schedule, self._playback, edits, ignore_locks=ignore_locks)
        _hold_what_hangs(writer, self._held)
        return writer

    def _goal(self, schedule: Schedule) -> Goal:
        goal = self._request.goal
        return replace(goal, factors=goal.factors * schedule.factors())

    def _following(self, writer: KeyframeWriter, goal: Goal, timing: Timing) -> Goal:
        """Let the pivot travel, and note the rows that it takes along."""
        request, frames = self._request, writer.schedule.frames
        followed = worlds_of(present(request.follow), frames, self._playback)
        start = int(np.searchsorted(frames, timing.start))
        worlds = writer.first.worlds
        goal, taken = following(goal, followed, worlds, start, with_axis=request.follow_axis)
        rows = np.flatnonzero(taken).tolist()
        self._turning.hinging.taken_along = rows
        self._turning.notes += [Note(request.items[row].name, notes.TAKEN_ALONG) for row in rows]
        return goal

    def _playback_notes(self) -> list[Note]:
        if not self._playback.played:
            return []
        found = [Note(name, notes.PLAYED) for name in dict.fromkeys(self._movers.needs_scene)]
        if handlers := frame_handler_names():
            found.append(Note(self._scene.name, notes.handlers_skipped(handlers)))
        return found


def _held(scene: Scene, *, gradual: bool, played: bool) -> dict[Object, Fault]:
    """The rigid bodies that cannot be turned. Of the others, the start is turned."""
    if not (bodies := simulated_bodies(scene)):
        return {}
    if present(present(scene.rigidbody_world).point_cache).is_baked and not gradual:
        return dict.fromkeys(bodies, faults.SIMULATION_BAKED)
    return dict.fromkeys(bodies, faults.SIMULATED_OVER_TIME) if gradual or played else {}


def _hold_what_hangs(writer: KeyframeWriter, held: dict[Object, Fault]) -> None:
    """Frames are read without the simulation, which would move these back."""
    if not held:
        return
    items = writer.members.items
    carried: dict[int, list[int]] = {}
    for row, carrier in enumerate(writer.members.carrier.tolist()):
        if items[row] not in held:
            carried.setdefault(carrier, []).append(row)
    todo = [(row, item.name) for row, item in enumerate(items) if item in held]
    for above, body in todo:
        for row in carried.get(above, ()):
            writer.immovable[row] = faults.hanging(body)
            todo.append((row, body))


def _notes_on_own_motion(writer: KeyframeWriter, timing: Timing) -> list[Note]:
    """For the rows whose own motion the turn is added to."""
    start, end = np.searchsorted(writer.schedule.frames, (timing.start, timing.end)).tolist()
    values = writer.first.pose.values[start : end + 1]
    moves_itself = (values != values[0]).any(axis=(0, 2))
    moves_itself[list(writer.members.stacks)] = True
    added = moves_itself & ~stand_still(writer.first.worlds[start : end + 1])
    items = writer.members.items
    return [Note(items[row].name, notes.ADDED) for row in np.flatnonzero(added).tolist()]


@contextmanager
def _on_frame(playback: Playback, frame: int) -> Iterator[Depsgraph]:
    with playback.playing() as go_to:
        yield go_to(frame)
