"""Replaces hinges with keys, or simply takes them away."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace

import numpy as np
from bpy.types import Object

from ..maths.goal import motions_between
from ..maths.limits import check_keys
from ..maths.turn import Turn
from . import faults, notes
from .animation.keyframe_writer import KeyframeWriter
from .animation.movers import Movers
from .animation.schedule import Schedule
from .data.access import Item, label, owner_of
from .data.dependencies import Dependencies, Use
from .data.evaluation import Evaluation, Progress
from .data.playback import Playback
from .data.trajectories import worlds_of
from .faults import Fault
from .hinges.stripping import Stripped, has_hinge, is_from_library
from .report import Note, Report
from .request import Request
from .turning import Turning, all_or_nothing

_NO_TURN = Turn((0, 0, 0), "Z", 0)
_SAMPLES_A_FRAME = 4  # So that the keys hold the arc between frames too.


def remove_hinges(items: Sequence[Item]) -> Report:
    """Leave objects or bones where they would be without their hinges."""
    report = _sorted_out(items)
    if report.turned:
        with Evaluation(list(map(owner_of, report.turned))) as evaluation, ExitStack() as undo:
            stripped = Stripped(report.turned, undo)
            undo.pop_all()
            stripped.delete()
            evaluation.update()
        report.notes.extend(_helpers_still_hinged(report.turned))
    return report


def bake_hinges(items: Sequence[Item], progress: Progress | None) -> Report:
    """What keys cannot hold keeps its hinge, and the others are baked without it."""
    report = _sorted_out(items)
    todo = list(report.turned)
    endless: list[Item] = []
    while todo:
        request = Request(todo, [_NO_TURN], ignore_locks=True, progress=progress, call="BAKE")
        try:
            report.notes.extend(_bake(request, endless))
            break
        except _Missed as error:
            missed = error.faults
        # A motion without end cannot be keyed for ever, but for the scene's frames it can.
        unkeyable = [item for item, fault in missed.items() if fault.reason == "ANIMATED"]
        if unkeyable and not endless:
            endless = unkeyable
            continue
        for item, fault in missed.items():
            report.problems.append(faults.not_baked(fault).problem(label(item)))
        todo = [item for item in todo if item not in missed]
    return replace(report, turned=todo)


class _Missed(Exception):
    def __init__(self, missed: dict[Item, Fault]) -> None:
        self.faults = missed


def _sorted_out(items: Sequence[Item]) -> Report:
    """A report whose `turned` are those that have a hinge to take away."""
    report = Report()
    for item in items:
        if not has_hinge(item):
            report.notes.append(Note(label(item), notes.NO_HINGE))
        elif is_from_library(item):
            report.problems.append(faults.LINKED_HINGE.problem(label(item)))
        else:
            report.turned.append(item)
    return report


def _helpers_still_hinged(items: Sequence[Item]) -> Iterator[Note]:
    """An assembly shares a hinge, and its mirror plane or cutter goes on turning alone."""
    drawing = Dependencies().drawing
    for item in items:
        helpers = (
            drawing(item).targets(Use.HELPER, Use.MATERIAL) if isinstance(item, Object) else []
        )
        if hinged := [helper.name for helper in helpers if has_hinge(helper)]:
            yield Note(item.name, notes.helpers_hinged(hinged))


def _bake(request: Request, endless: list[Item]) -> list[Note]:
    """Raises _Missed, with nothing changed, unless all can be baked."""
    with all_or_nothing(request) as turning:
        items, evaluation = request.items, turning.evaluation
        movers = Movers(items, evaluation.scene, any_constraint=False)
        playback = Playback(evaluation, in_real_scene=bool(movers.needs_scene))
        schedule = _schedule(turning, movers)
        if endless:
            schedule = schedule.without_checks()
        wanted = worlds_of(items, schedule.frames, playback)
        stripped = Stripped(items, turning.undo)
        members = turning.members(items, {})
        writer = KeyframeWriter(members, schedule, playback, turning.edits, ignore_locks=True)
        goal = replace(request.goal, first=motions_between(writer.first.worlds, wanted))
        if missed := turning.solve_all([turning.solver(writer, lambda _: goal)]):
            raise _Missed(missed)
        turning.edits.settle()
        writer.finish()  # That it is keyed anew is what was asked for, and needs no note.
        found = [Note(owner.name, notes.UNSHARED) for owner in turning.edits.unshared()]
    stripped.delete()
    evaluation.update()
    first, last = schedule.frames[schedule.keyable][[0, -1]].tolist()
    found += [
        Note(item.name, notes.baked_in_part(first, last)) for item in endless if item in items
    ]
    return found + [Note(name, notes.PLAYED) for name in dict.fromkeys(movers.needs_scene)]


def _schedule(turning: Turning, movers: Movers) -> Schedule:
    frames = movers.frames or [turning.evaluation.scene.frame_current]
    first, last = math.floor(min(frames)), math.ceil(max(frames))
    count = len(turning.request.items)
    check_keys(count, (last - first) * _SAMPLES_A_FRAME + 1)
    times = np.linspace(first, last, (last - first) * _SAMPLES_A_FRAME + 1)
    return Schedule.dense(frames, count, None, times, movers.steps)
