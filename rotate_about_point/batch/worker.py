"""The process that turns one file after another, and writes a temporary copy of each."""

import io
import json
import os
import signal
import sys
import tempfile
from collections.abc import Callable
from dataclasses import asdict
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from . import editing, needs
from .formats.model import NeedsBlender
from .formats.names import BLEND, format_of
from .formats.reading import refuse_stand_in
from .job import saving
from .messages import MARK, Order, Paths, Result, without_bpy


class _NeedsWorker(Exception):
    """Blender must not be loaded in the command's own process."""


def serve() -> None:
    """Answer each line of standard input, until it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The command ends its workers itself.
    answers = os.dup(1)
    os.dup2(2, 1)
    for stream in (sys.stdout, sys.stderr):  # Exporters print paths, which a code page may lack.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")

    def send(message: object) -> None:
        with open(answers, "w", encoding="ascii", closefd=False) as file:
            file.write(f"\n{MARK}{json.dumps(message)}\n")

    send("ready")
    paths = None
    for line in sys.stdin:
        order, places = json.loads(line)
        paths = Paths(**places)
        send(asdict(carry_out(Order(**order), paths)))
    if paths and paths.temporary:  # The command was killed, or it would have ended this process.
        saving.discard(Path(paths.temporary))


def carry_out(order: Order, paths: Paths) -> Result:
    """Turn one file. Whatever goes wrong fails that file alone."""
    return _guarded(order, paths, _blender)


def carry_out_without_blender(order: Order, paths: Paths) -> Result | None:
    """The same in any process, or None if the file needs Blender."""

    def refuse(_: str) -> None:
        raise _NeedsWorker

    try:
        return _guarded(order, paths, refuse)
    except _NeedsWorker:
        return None


def _guarded(order: Order, paths: Paths, blender: Callable[[str], Any]) -> Result:
    result = Result(paths.source)
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            working = Path(paths.temporary or f"{scratch}/dry.blend")
            _process(order, paths, working, result, blender)
    except _NeedsWorker:
        raise
    except OSError as error:
        result.fail(f"{error.strerror}: {error.filename}" if error.strerror else str(error))
    except (ValueError, RuntimeError) as error:  # Blender's own errors are RuntimeErrors.
        result.fail(" ".join(str(error).removeprefix("Error: ").split()))
    except Exception as error:
        result.fail(f"Unexpected {type(error).__name__}: {error}")
    return result


def _process(
    order: Order, paths: Paths, working: Path, result: Result, blender: Callable[[str], Any]
) -> None:
    source = Path(paths.source)
    refuse_stand_in(source)
    reason = needs.to_open(source) or ""
    if format_of(source) not in (BLEND, None):
        try:
            editing.edit(order, paths, working, result, blender)
            return
        except NeedsBlender as obstacle:
            reason = str(obstacle)
            saving.discard(working)
            result.notes.append(f"It went through Blender, because {reason}")
    blender(reason).process(order, paths, working, result)


def _blender(reason: str) -> Any:
    """Loading it takes a second and 250 MB, which most models do without."""
    if "bpy" not in sys.modules and not find_spec("bpy"):
        raise ValueError(without_bpy("It", reason))
    return import_module(".blender.processing", __package__)
