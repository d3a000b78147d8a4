"""The process that has Blender in it: opens a file, turns it, and writes a temporary copy."""

import json
import os
import signal
import sys
import tempfile
from dataclasses import asdict
from pathlib import Path

import bpy

from ..scene.data.access import present
from .blender import exchange, pictures
from .blender.blend_file import BlendFile, make_folder, write_blend
from .blender.choosing import choose_objects, named
from .blender.round_trip import gap_after_import
from .blender.turning import on_frame, turn_objects, with_pivot_found
from .formats.names import BLEND, format_of
from .job import saving
from .messages import MARK, Order, Paths, Result


def serve() -> None:
    """Answer each line of standard input, until it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The command ends its workers itself.
    answers = os.dup(1)
    os.dup2(2, 1)

    def send(message: object) -> None:
        with open(answers, "w", encoding="ascii", closefd=False) as pipe:
            pipe.write(f"\n{MARK}{json.dumps(message)}\n")

    send("ready")
    for line in sys.stdin:
        order, places = json.loads(line)
        paths = Paths(**places)
        result = carry_out(Order(**order), paths)
        try:
            send(asdict(result))
        except OSError:  # The command was killed.
            if paths.temporary:
                saving.discard(Path(paths.temporary))
            return


def carry_out(order: Order, paths: Paths) -> Result:
    """Turn one file. Whatever goes wrong fails that file alone."""
    result = Result(paths.source)
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            _process(order, paths, Path(paths.temporary or f"{scratch}/dry.blend"), result)
    except OSError as error:
        result.fail(f"{error.strerror}: {error.filename}" if error.strerror else str(error))
    except (ValueError, RuntimeError) as error:  # Blender's own errors are RuntimeErrors.
        result.fail(" ".join(str(error).removeprefix("Error: ").split()))
    except Exception as error:
        result.fail(f"Unexpected {type(error).__name__}: {error}")
    return result


def _process(order: Order, paths: Paths, working: Path, result: Result) -> None:
    source, context, blend = Path(paths.source), bpy.context, None
    if format_of(source) in (BLEND, None):
        blend = BlendFile(source, working)
        result.notes += blend.notes
        if blend.losses and not order.allow_partial:
            raise ValueError(f"Not written without --allow-partial. {' '.join(blend.losses)}")
    else:
        result.notes += [f"Blender said on opening it: {text}" for text in exchange.read(source)]

    scene = (
        named("scene", order.scene, bpy.data.scenes)[0] if order.scene else present(context.scene)
    )
    order = with_pivot_found(order)
    layer = present(context.view_layer) if scene == context.scene else scene.view_layers[0]
    with context.temp_override(scene=scene, view_layer=layer), on_frame(scene, order.frame):
        objects = choose_objects(order, scene, layer, all_by_default=not blend, notes=result.notes)
        before = (
            pictures.shoot(context.evaluated_depsgraph_get(), objects) if paths.picture else None
        )
        turn, report = turn_objects(order, scene, objects, paths.libraries, result)
    if blend and blend.losses and result.status == "ok":
        result.status = "partial"
    if bpy.app.autoexec_fail:
        result.notes.insert(0, f"Its scripts were not run: {bpy.app.autoexec_fail_message}")

    if result.status != "failed" and paths.format == BLEND:
        _write_blend(blend, paths, working, result)
    with context.temp_override(scene=scene, view_layer=layer):
        if before and paths.picture:
            with on_frame(scene, order.settings.get("end", order.frame)):
                after = pictures.shoot(context.evaluated_depsgraph_get(), objects + report.created)
            pictures.save(Path(paths.picture), before, after, turn)
            result.picture = paths.picture
    if result.status != "failed" and paths.format != BLEND:
        if context.window:
            context.window.scene = scene
        if not blend:
            exchange.fit_frame_range()
        _write_model(
            order, paths, working, result, hinged=bool(report.created) and order.operation != "COPY"
        )


def _write_blend(blend: BlendFile | None, paths: Paths, working: Path, result: Result) -> None:
    if blend:
        result.notes += blend.save(Path(paths.output)) if paths.output else []
        result.notes += blend.upgrade()
    elif paths.output:
        size = os.path.getsize(paths.source)
        result.notes += write_blend(working, copy=True, compress=True, size=size)


def _write_model(
    order: Order, paths: Paths, working: Path, result: Result, *, hinged: bool
) -> None:
    """Exporters name their side files after the model, so it is written under its real name."""
    kind = paths.format
    path = saving.sides_of(working) / (Path(paths.output).name if paths.output else f"dry.{kind}")
    make_folder(path.parent)
    if lost := exchange.not_held(kind):
        result.notes.append(f"The {kind} file does not hold its {', '.join(lost)}")
    result.notes += exchange.write(path, Path(paths.source), constrained=hinged)
    if gap := gap_after_import(path, kind):
        finding = f"Read again, the {kind} file differs from the turned scene by {gap:.3g}"
        if not order.allow_partial:
            raise ValueError(f"Not written without --allow-partial. {finding}")
        result.status = "partial"
        result.notes.append(finding)
    path.rename(working)
