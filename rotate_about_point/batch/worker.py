"""The process that has Blender in it: opens a file, turns it, and saves a temporary copy."""

import json
import os
import signal
import sys
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import cast

import bpy

from .. import jobs
from ..scene import pivots
from ..scene.data.access import present
from ..scene.report import summary
from . import saving
from .choosing import choose_objects, named
from .format import is_complete, read_header
from .messages import MARK, Order, Result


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
        order, source, temporary = json.loads(line)
        result = Result(source)
        try:
            _process(Order(**order), Path(source), temporary and Path(temporary), result)
        except OSError as error:
            result.fail(f"{error.strerror}: {error.filename}")
        except (ValueError, RuntimeError) as error:  # Blender's own errors are RuntimeErrors.
            result.fail(" ".join(str(error).removeprefix("Error: ").split()))
        except Exception as error:
            result.fail(f"Unexpected {type(error).__name__}: {error}")
        try:
            send(asdict(result))
        except OSError:  # The command was killed.
            if temporary:
                saving.discard(Path(temporary))
            return


def _process(order: Order, source: Path, temporary: Path | None, result: Result) -> None:
    header = read_header(source)
    if header.version and header.version > bpy.app.version[:2]:
        raise _too_new(header.version)
    # With its own interface, a file also keeps its current scene, workspace and mode.
    bpy.ops.wm.open_mainfile(filepath=str(source), load_ui=True, use_scripts=False)
    version = tuple(cast(Sequence[int], bpy.data.version))
    if version > tuple(bpy.app.version_file):
        raise _too_new(version)
    for library in bpy.data.libraries:
        if library.is_missing:
            result.notes.append(f"The library {library.filepath} is missing; its links are kept")

    _turn(order, result)
    if bpy.app.autoexec_fail:
        result.notes.append(f"Its scripts were not run: {bpy.app.autoexec_fail_message}")
    if result.status == "failed":
        return
    if temporary:
        _save(temporary, compress=header.compressed)
    if version[0] < bpy.app.version[0]:
        result.notes.append(
            f"Saving upgrades it from Blender {_dotted(version)} to {_dotted(bpy.app.version)}, "
            "which older versions may not open"
        )


def _save(path: Path, *, compress: bool) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(f"Cannot make the folder {path.parent}: {error.strerror}") from None
    bpy.ops.wm.save_as_mainfile(
        filepath=str(path), copy=True, relative_remap=True, compress=compress
    )
    if not is_complete(path):
        raise ValueError("The file could not be written to its end. Is the disk full?")


def _turn(order: Order, result: Result) -> None:
    context = bpy.context
    scene = (
        named("scene", order.scene, bpy.data.scenes)[0] if order.scene else present(context.scene)
    )
    view_layer = present(context.view_layer) if scene == context.scene else scene.view_layers[0]
    settings = jobs.Settings(**order.settings)
    if settings.pivot_object:
        pivot = named("pivot object", settings.pivot_object, bpy.data.objects)[0]
        settings = replace(settings, pivot_object=pivot.name_full)
    with context.temp_override(scene=scene, view_layer=view_layer):
        selection = jobs.Selection(choose_objects(order, scene, view_layer))
        turns = jobs.read_turns(settings, selection, pivots.cursor_matrix(scene), order.operation)
        result.matrix = turns[0].matrix.tolist()
        report = jobs.run(order.operation, settings, selection, turns)
        for twin in report.created:  # The file keeps the selection that it was saved with.
            if twin.select_get():
                twin.select_set(False)
    result.status = "partial" if report.problems else "ok"
    result.turned = [obj.name for obj in report.turned]
    result.problems = [asdict(problem) for problem in report.problems]
    if report.problems and not order.allow_partial:
        result.fail(f"Not written without --allow-partial. {summary(report.problems)}")
    else:
        result.notes += [f"{note.name}: {note.message}" for note in report.notes]


def _too_new(version: tuple[int, ...]) -> ValueError:
    return ValueError(
        f"It was saved by Blender {_dotted(version)}, a newer build than this "
        f"{bpy.app.version_string}, so saving would drop data"
    )


def _dotted(version: tuple[int, ...]) -> str:
    return f"{version[0]}.{version[1]}"
