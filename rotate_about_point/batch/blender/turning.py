"""Carries out the order in the file that is open, and words its report for the command line."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace

import bpy
from bpy.types import Object, Scene

from ... import jobs
from ...maths.arrays import Floats
from ...maths.turn import Turn
from ...options import Settings
from ...scene import faults, pivots, remedies
from ...scene.data.access import label
from ...scene.data.dependencies import Dependencies, Use
from ...scene.report import Note, Problem, Report, summary
from ..asking.flags import with_value
from ..messages import Order, Result
from .choosing import matches, named


@contextmanager
def on_frame(scene: Scene, frame: int | None) -> Iterator[None]:
    """The file keeps the frame that it was saved on."""
    saved = scene.frame_current, scene.frame_subframe
    if frame is not None:
        scene.frame_set(frame)
    yield
    if frame is not None:
        scene.frame_set(saved[0], subframe=saved[1])


def with_pivot_found(order: Order) -> Order:
    """The order with the pivot object's full name in this file."""
    if not (name := order.settings.get("pivot_object")):
        return order
    pivot = named("pivot object", name, bpy.data.objects)[0]
    return replace(order, settings=order.settings | {"pivot_object": pivot.name_full})


def turn_objects(
    order: Order, scene: Scene, objects: list[Object], libraries: list[str], result: Result
) -> tuple[Turn, Report]:
    """Fill in the result. `libraries` are the files that the same job changes."""
    # The assembly is among `objects` already, less whatever is excluded.
    settings = replace(Settings(**order.settings), assembly=False)
    selection = jobs.Selection(objects)
    turns = jobs.read_turns(settings, selection, pivots.cursor_matrix(scene), order.operation)
    result.matrix = None if len(turns) > 1 else turns[0].matrix.tolist()
    origins = _origins(objects) if settings.on_floor else {}
    report = jobs.run(order.operation, settings, selection, turns)
    if origins and result.matrix:
        result.matrix[2][3] += _lift(turns[0], origins, report)
    for obj in report.created:  # The file keeps the selection that it was saved with.
        if obj.select_get():
            obj.select_set(False)

    twice = dict(_showing_libraries(order, report, libraries))
    problems = [replace(p, message=_with_flags(p)) for p in (*report.problems, *twice.values())]
    result.status = "partial" if problems else "ok"
    result.turned = [label(obj) for obj in report.turned if obj not in twice]
    result.problems = list(map(asdict, problems))
    if problems and not order.allow_partial:
        result.fail(f"Not written without --allow-partial. {summary(problems)}")
    else:
        result.notes += [f"{note.name}: {_with_flags(note)}" for note in report.notes]
    return turns[0], report


def _origins(objects: list[Object]) -> dict[Object, Floats]:
    with pivots.evaluated(objects):
        return dict(zip(objects, pivots.world_matrices(objects)[:, :3, 3], strict=True))


def _lift(turn: Turn, origins: dict[Object, Floats], report: Report) -> float:
    """How much higher than the turn alone would put them the objects have ended."""
    missed = {problem.name for problem in report.problems if problem.reason != "NOT_APPLIED"}
    for obj in (obj for obj in origins if label(obj) not in missed):
        return float(_origins([obj])[obj][2] - turn.apply(origins[obj])[2])
    return 0.0


def _with_flags(finding: Problem | Note) -> str:
    """The message, ending with the command's flags instead of the panel's words."""
    if not finding.remedy:
        return finding.message
    text = finding.message.removesuffix(remedies.ending(finding.remedy))
    flags = [with_value(name, value) for name, value in finding.remedy.items()]
    return f"{text}use {' '.join(flags)}."


def _showing_libraries(
    order: Order, report: Report, libraries: list[str]
) -> Iterator[tuple[object, Problem]]:
    """Instances of linked objects move a second time if this job turns those in their own file."""
    turned = {
        library
        for library in bpy.data.libraries
        if os.path.realpath(bpy.path.abspath(library.filepath)) in libraries
    }
    if not turned or order.operation == "COPY":
        return
    drawing = Dependencies().drawing
    for obj in report.turned:
        sources = drawing(obj).targets(Use.SOURCE) if isinstance(obj, Object) else []
        for source in sources:  # It grows as it goes, by the instances inside.
            sources += set(drawing(source).targets(Use.SOURCE)).difference(sources)
            chosen = order.collections or not order.patterns or matches(source, order.patterns)
            if source.library in turned and chosen and not matches(source, order.excluded):
                yield obj, faults.library_turned(source.library.name).problem(label(obj))
                break
