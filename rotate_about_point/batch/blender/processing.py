"""Turns one file in Blender: opens or imports it, turns it, and saves or exports it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Scene, ViewLayer

from ...maths.arrays import Floats
from ...scene.data.access import present
from ...scene.data.hinges import hinged_items
from ...scene.report import Report
from ..formats import usd_text
from ..formats.names import BLEND, format_of
from ..job import saving
from ..messages import Order, Paths, Result
from . import exchange, losses, pictures
from .blend_file import BlendFile, write_blend
from .choosing import choose_objects, named
from .round_trip import Expected
from .turning import on_frame, turn_objects, with_pivot_found


def process(order: Order, paths: Paths, working: Path, result: Result) -> None:
    """Write the turned file to `working`, and fill in the result."""
    blend = _open(order, Path(paths.source), working, result)
    if not blend and bpy.data.cache_files:
        # USD's importer plays motion through a constraint, and only a hinge turns that.
        order = replace(order, settings={"hinge": "NEEDED"} | order.settings)
    turning = _Turning(order, paths, result, all_by_default=not blend)
    if blend and blend.losses and result.status == "ok":
        result.status = "partial"
    if bpy.app.autoexec_fail:
        result.notes.insert(0, f"Its scripts were not run: {bpy.app.autoexec_fail_message}")

    if result.status != "failed" and paths.format == BLEND:
        _write_blend(order, blend, paths, working, result)
    turning.draw()  # After saving, since it may change the frame.
    if result.status != "failed" and paths.format != BLEND:
        if bpy.context.window:
            bpy.context.window.scene = turning.scene
        if not blend:
            exchange.fit_frame_range()
        hinged = bool(hinged_items())
        _write_model(order, paths, working, result, hinged=hinged)


def look(order: Order, paths: Paths, result: Result) -> Floats:
    """Import a model and turn it, only to draw it and to return the 4x4."""
    exchange.read(Path(paths.source))
    trial = Result(paths.source)
    _Turning(replace(order, allow_partial=True), paths, trial, all_by_default=True).draw()
    result.picture = trial.picture
    return np.array(trial.matrix)


def expose_libraries() -> None:
    """Let USD's Python library be imported, where Blender has it."""
    getattr(bpy.utils, "expose_bundled_modules", lambda: None)()


def _open(order: Order, source: Path, working: Path, result: Result) -> BlendFile | None:
    """None for a model, which is imported."""
    if format_of(source) not in (BLEND, None):
        result.notes += [f"Blender said on opening it: {text}" for text in exchange.read(source)]
        return None
    blend = BlendFile(source, working)
    result.notes += blend.notes
    if blend.losses and not order.allow_partial:
        raise ValueError(f"Not written without --allow-partial. {' '.join(blend.losses)}")
    return blend


class _Turning:
    """Making one turns the objects in the open file."""

    def __init__(self, order: Order, paths: Paths, result: Result, *, all_by_default: bool) -> None:
        context = bpy.context
        self._order = order = with_pivot_found(order)
        self._picture = paths.picture
        self._result = result
        self.scene: Scene = present(context.scene)
        self._layer: ViewLayer = present(context.view_layer)
        if order.scene and (scene := named("scene", order.scene, bpy.data.scenes)[0]) != self.scene:
            self.scene, self._layer = scene, scene.view_layers[0]
        with self._in_scene(order.frame):
            self._objects = choose_objects(
                order, self.scene, self._layer, all_by_default=all_by_default, notes=result.notes
            )
            if self._picture:
                self._before = pictures.shoot(context.evaluated_depsgraph_get(), self._objects)
            self.report: Report
            self._turn, self.report = turn_objects(
                order, self.scene, self._objects, paths.libraries, result
            )

    def draw(self) -> None:
        """Save the picture, if one is asked for."""
        if not self._picture:
            return
        with self._in_scene(self._order.settings.get("end", self._order.frame)):
            graph = bpy.context.evaluated_depsgraph_get()
            after = pictures.shoot(graph, self._objects + self.report.created)
        pictures.save(Path(self._picture), self._before, after, self._turn)
        self._result.picture = self._picture

    @contextmanager
    def _in_scene(self, frame: int | None) -> Iterator[None]:
        scene = self.scene
        with bpy.context.temp_override(scene=scene, view_layer=self._layer), on_frame(scene, frame):
            yield


def _write_blend(
    order: Order, blend: BlendFile | None, paths: Paths, working: Path, result: Result
) -> None:
    if blend:
        result.notes += blend.save(Path(paths.output)) if paths.output else []
        result.notes += blend.upgrade()
        return
    source = Path(paths.source)
    _note_losses(BLEND, losses.lost_from_file(source, None), result)
    _judge(order, losses.spoiled(source, None, applied="apply" in order.settings), result)
    if bpy.data.cache_files and usd_text.readable(source) != source:
        raise ValueError("A .blend file plays its motion from it. Save it as plain UTF-8 first")
    if paths.output:
        size = os.path.getsize(paths.source)
        result.notes += write_blend(working, copy=True, compress=True, size=size)


def _write_model(
    order: Order, paths: Paths, working: Path, result: Result, *, hinged: bool
) -> None:
    """Exporters name their side files after the model, so it is written under its real name."""
    kind = paths.format
    path = saving.sides_of(working) / (Path(paths.output).name if paths.output else f"dry.{kind}")
    saving.make_folder(path.parent)
    source = Path(paths.source)
    before = losses.contents(source)
    result.notes += exchange.write(path, source, constrained=hinged)
    expected = Expected(kind)
    try:
        exchange.read(path)
    except ValueError:
        if expected.has_faces:
            raise
        bpy.ops.wm.read_homefile(use_empty=True)  # Importers refuse a file with nothing in it.
    _note_losses(kind, losses.lost_from_scene(before) + losses.lost_from_file(source, path), result)
    _judge(order, losses.spoiled(source, path, applied="apply" in order.settings), result)
    _judge(order, expected.difference(), result)
    saving.move(path, working)


def _judge(order: Order, finding: str | None, result: Result) -> None:
    """An output that is wrong in some way is only written on request."""
    if finding and not order.allow_partial:
        raise ValueError(f"Not written without --allow-partial. {finding}")
    if finding:
        result.status = "partial"
        result.notes.append(finding)


def _note_losses(kind: str, lost: list[str], result: Result) -> None:
    if lost:
        result.notes.append(f"The {kind} file does not hold its {', '.join(lost)}")
