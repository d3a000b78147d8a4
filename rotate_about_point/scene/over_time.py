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
from .report import Note, Report
from .request import Request
from .solve.pose_writer import PoseWriter
from .turning import Turning, all_or_nothing


def turn_over_time(request: Request, timing: Timing | None, *, copies: bool = False) -> Report:
    """Turn gradually with a `timing`, or else fully on all frames. New `copies` are in no bake."""
    angle = float(np.abs(request.goal.whole_angles).max())
    arc_times = timing.key_times(angle, len(request.items)) if timing else np.zeros(0)
    try:
        with all_or_nothing(request, timing) as turning:
            return _turn(turning, timing, arc_times, copies=copies, every_frame=False)
    except NeedsEveryFrame:
        with all_or_nothing(request, timing) as turning:
            return _turn(turning, timing, arc_times, copies=copies, every_frame=True)


def _turn(
    turning: Turning, timing: Timing | None, arc_times: Floats, *, copies: bool, every_frame: bool
) -> Report:
    request, scene = turning.request, turning.evaluation.scene
    followed = [request.follow] if request.follow else []
    movers = Movers([*request.items, *followed], scene, any_constraint=timing is not None)
    playback = Playback(turning.evaluation, in_real_scene=bool(movers.needs_scene))
    held = {} if copies else _held(scene, gradual=timing is not None, played=playback.in_real_scene)

    # Only what moves is read on every frame. Nothing still depends on it, so it goes second.
    moving = [item for item in request.items if movers.moves(item)]
    still = [item for item in request.items if not movers.moves(item)]
    follows = any(map(movers.moves, followed))
    if every_frame or follows or (moving and request.hinge != "NEVER"):
        moving, still = list(request.items), []
    parts: list[tuple[list[Item], Schedule | None]] = []
    if still:
        angle = float(np.abs(request.goal.whole_angles).max())
        parts.append((still, Schedule.sparse(timing, angle, arc_times) if timing else None))
    if moving:
        frames = movers.frames or ([] if timing else [scene.frame_current])
        parts.append((moving, Schedule.dense(frames, len(moving), timing, arc_times)))

    solvers, locks = [], {"ignore_locks": request.ignore_locks}
    for part, schedule in parts:
        members, goal = turning.members(part, held, still if part is moving else ()), request.goal
        if not schedule:
            solvers.append(turning.solver(PoseWriter(members, **locks), goal))
            continue
        writer = KeyframeWriter(members, schedule, playback, turning.edits, **locks)
        _hold_what_hangs(writer, held)
        goal = replace(goal, factors=goal.factors * schedule.factors())
        if timing and part is moving:
            goal = _on_top_of_motion(turning, writer, goal, playback, follows=follows)
        solvers.append(turning.solver(writer, goal))

    if timing:
        turning.view = lambda: _on_frame(playback, timing.end)
    turning.picture.remember(turning.view)
    missed: dict[Item, Fault] = {}
    for index, solver in enumerate(solvers):
        solver.disturbed = index > 0
        missed |= turning.solve(solver)

    failed = {item.name for item in missed}
    turning.notes = [note for note in turning.notes if note.name not in failed]
    if playback.played:
        turning.notes += [Note(name, notes.PLAYED) for name in dict.fromkeys(movers.needs_scene)]
        if handlers := frame_handler_names():
            turning.notes.append(Note(scene.name, notes.handlers_skipped(handlers)))
    return turning.report(missed)


def _held(scene: Scene, *, gradual: bool, played: bool) -> dict[Object, Fault]:
    """The rigid bodies that cannot be turned. Of the others, the start is turned."""
    if not (bodies := simulated_bodies(scene)):
        return {}
    if present(present(scene.rigidbody_world).point_cache).is_baked and not gradual:
        return dict.fromkeys(bodies, faults.SIMULATION_BAKED)
    return dict.fromkeys(bodies, faults.SIMULATED_OVER_TIME) if gradual or played else {}


def _hold_what_hangs(writer: KeyframeWriter, held: dict[Object, Fault]) -> None:
    """Frames are read without the simulation, which would move these back."""
    items, carriers = writer.members.items, writer.members.carrier.tolist()
    bodies = {row: item.name for row, item in enumerate(items) if item in held} if held else {}
    while bodies and (
        hanging := {
            row: bodies[above]
            for row, above in enumerate(carriers)
            if above in bodies and row not in bodies
        }
    ):
        bodies |= hanging
        writer.immovable |= {row: faults.hanging(name) for row, name in hanging.items()}


def _on_top_of_motion(
    turning: Turning, writer: KeyframeWriter, goal: Goal, playback: Playback, *, follows: bool
) -> Goal:
    """Let the pivot travel, and note the rows whose own motion the turn is added to."""
    request, schedule, first = turning.request, writer.schedule, writer.first
    timing, items = present(schedule.timing), writer.members.items
    start, end = np.searchsorted(schedule.frames, (timing.start, timing.end)).tolist()
    own = (first.pose.values[start : end + 1] != first.pose.values[start]).any(axis=(0, 2))
    own[list(writer.members.stacks)] = True
    added = own & ~stand_still(first.worlds[start : end + 1])
    turning.notes += [Note(items[row].name, notes.ADDED) for row in np.flatnonzero(added).tolist()]
    if not (follows and request.follow):
        return goal
    followed = worlds_of(request.follow, schedule.frames, playback)
    goal, taken = following(goal, followed, first.worlds, start, with_axis=request.follow_axis)
    turning.hinging.taken_along = rows = np.flatnonzero(taken).tolist()
    turning.notes += [Note(items[row].name, notes.TAKEN_ALONG) for row in rows]
    return goal


@contextmanager
def _on_frame(playback: Playback, frame: int) -> Iterator[Depsgraph]:
    with playback.playing() as go_to:
        yield go_to(frame)
