"""A turn on every frame: gradual, or of a whole animation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np
from bpy.types import Depsgraph, Object, Scene

from ..maths.animation.timing import Timing
from ..maths.arrays import Floats
from . import faults, notes
from .animation.follow import goal_over_time, taken_along
from .animation.keyframe_writer import KeyframeWriter
from .animation.movers import Movers
from .animation.other_actions import notes_on_other_actions
from .animation.schedule import Schedule
from .data.access import Item, present
from .data.playback import Playback, frame_handler_names
from .data.simulations import simulated_bodies
from .data.trajectories import stand_still
from .faults import Fault
from .members.base import Members
from .picture.instancers import GoalOf
from .report import Note, Report
from .request import Request
from .solve.pose_writer import PoseWriter
from .solve.solver import Solver
from .turning import Turning, attempted


def turn_over_time(request: Request, timing: Timing | None) -> Report:
    """Turn gradually with a `timing`, or else fully on all frames."""
    angle = request.goal.largest_angle()
    arc_times = timing.key_times(angle, len(request.items)) if timing else np.zeros(0)
    return attempted(request, timing, lambda turning: _OverTime(turning, timing, arc_times).turn())


class _OverTime:
    """One attempt. What stands still is much cheaper, so it is solved apart from what moves."""

    def __init__(self, turning: Turning, timing: Timing | None, arc_times: Floats) -> None:
        self._turning = turning
        self._request = request = turning.request
        self._timing = timing
        self._arc_times = arc_times
        self._scene = turning.evaluation.scene
        followed = [] if isinstance(request.follow, str | None) else [request.follow]
        self._movers = Movers([*request.items, *followed], self._scene, any_constraint=bool(timing))
        self._follows = any(map(self._movers.moves, followed))
        self._playback = Playback(turning.evaluation, in_real_scene=bool(self._movers.needs_scene))
        self._held: dict[Object, Fault] = {}
        if request.call != "COPY":  # New copies are in no bake.
            played = self._playback.in_real_scene
            self._held = _held(self._scene, gradual=bool(timing), played=played)

    def turn(self) -> Report:
        """Solve and report."""
        turning, timing = self._turning, self._timing
        solvers = []
        for items in turning.parts():
            still, moving = self._split(items)
            # Nothing still depends on what moves, so that goes second.
            if still:
                solvers.append(self._solver_for_still(still))
            if moving:
                solvers.append(self._solver_for_moving(moving, still))
        if timing:
            # A playback of its own, so that the solver's does not have to draw anything.
            viewing = Playback(turning.evaluation, in_real_scene=self._playback.in_real_scene)
            turning.view = partial(_on_frame, viewing, timing.end)
        missed = turning.solve_all(solvers)
        failed = {item.name for item in missed}
        turning.notes = [note for note in turning.notes if note.name not in failed]
        turning.notes += self._playback_notes()
        if not timing and self._request.call == "ROTATE":
            changed = [item for solver in solvers for item in solver.changed_items()]
            turning.notes += notes_on_other_actions(changed)
        return turning.report(missed)

    def _split(self, items: Sequence[Item]) -> tuple[list[Item], list[Item]]:
        """The items that stand still, and those that have to be read on every frame."""
        request = self._request
        moving = set(filter(self._movers.moves, items))
        if request.follow:  # Whatever shares a pivot that moves has to keep up with it.
            moving.update(item for item in items if self._movers.moves(request.leader_of(item)))
        may_share_a_hinge = moving and request.hinge != "NEVER"
        if request.every_frame or self._follows or may_share_a_hinge:
            return [], list(items)
        still = [item for item in items if item not in moving]
        return still, [item for item in items if item in moving]

    def _solver_for_still(self, items: list[Item]) -> Solver:
        request = replace(self._request, follow=None)  # Nothing moves for a pivot to ride on.
        members = self._turning.members(items, self._held)
        if not self._timing:
            writer = PoseWriter(members, ignore_locks=request.ignore_locks)
            return self._turning.solver(writer, self._goal_of(np.ones((1, 1)), request))
        schedule = Schedule.sparse(self._timing, request.goal.largest_angle(), self._arc_times)
        goal_of = self._goal_of(schedule.factors(), request)
        return self._turning.solver(self._writer(members, schedule), goal_of)

    def _solver_for_moving(self, items: list[Item], still: list[Item]) -> Solver:
        turning, timing, request = self._turning, self._timing, self._request
        if not (self._follows or isinstance(request.follow, str)):
            request = replace(request, follow=None)  # It stands still, and need not be read.
        frames = self._movers.frames
        if not (frames or timing):
            frames = [self._scene.frame_current]
        schedule = Schedule.dense(frames, len(items), timing, self._arc_times, self._movers.steps)
        writer = self._writer(turning.members(items, self._held, outsiders=still), schedule)
        turning.trajectories.play(self._playback, schedule.frames, timing.start if timing else None)
        turning.trajectories.remember(items, writer.first.worlds)
        if timing:
            turning.notes += _notes_on_own_motion(writer, timing)
            taken = np.flatnonzero(taken_along(request, items, turning.trajectories)).tolist()
            turning.notes += [Note(items[row].name, notes.TAKEN_ALONG) for row in taken]
        return turning.solver(writer, self._goal_of(schedule.factors(), request))

    def _writer(self, members: Members, schedule: Schedule) -> KeyframeWriter:
        edits, ignore_locks = self._turning.edits, self._request.ignore_locks
        writer = KeyframeWriter(members, schedule, self._playback, edits, ignore_locks=ignore_locks)
        _hold_what_hangs(writer, self._held)
        return writer

    def _goal_of(self, shares: Floats, request: Request) -> GoalOf:
        return lambda items: goal_over_time(request, items, shares, self._turning.trajectories)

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
def _on_frame(playback: Playback, frame: int, objects: list[Object]) -> Iterator[Depsgraph]:
    playback.include(objects)
    with playback.playing() as go_to:
        yield go_to(frame)
