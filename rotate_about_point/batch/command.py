"""`rotate-about-point` and `blender -c rotate_about_point`."""

import errno
import json
import os
import signal
import sys
import time
from collections import Counter
from contextlib import suppress
from dataclasses import asdict
from importlib.util import find_spec
from pathlib import Path

from . import needs
from .asking import arguments, flags, tasks
from .job import runner
from .messages import Order, Result, without_bpy

_NOTES_SHOWN = 5


def main(
    argv: list[str] | None = None,
    *,
    blender: str | None = None,
    extension_folder: Path | None = None,
) -> int:
    """Run the command and return its exit status.

    Inside the application, `blender` is its path, and journals go into `extension_folder`.
    """
    parser = flags.make_parser("blender -c rotate_about_point" if blender else "rotate-about-point")
    try:
        options = arguments.parse(parser, sys.argv[1:] if argv is None else argv)
        try:
            todo = tasks.plan(options)
            order = arguments.order_of(options)
            has_blender = blender or find_spec("bpy")
            if not has_blender and all(_need_of_blender(task, order) for task in todo):
                cause = flags.as_text(
                    without_bpy(str(todo[0].input), _need_of_blender(todo[0], order))
                )
                parser.exit(2, f"{parser.prog}: error: {cause}\n")
            job = runner.Job(todo, order, options, extension_folder)
        except ValueError as error:
            parser.error(str(error))
    except SystemExit as stop:
        return int(stop.code or 0)

    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):  # Blender has its own handler for Ctrl+C.
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), job.stop)
    if job.warning:
        _say(job.warning)
    counts, started, heard = Counter[str](), time.monotonic(), True
    for index, result in enumerate(job.run(blender), 1):
        counts[result.status] += 1
        _tell(f"[{index}/{len(todo)}]", result)
        if options.json and heard and not (heard := _print_json(result, bool(options.pictures))):
            job.stop()
    status = 1 if not heard else 130 if counts.total() < len(todo) else 0
    tally = [
        f"{counts[name]} {name}" for name in ("ok", "partial", "skipped", "failed") if counts[name]
    ]
    if status:
        tally.append(f"stopped with {len(todo) - counts.total()} to go")
    dry = " Dry run: nothing was written." if options.dry_run else ""
    _say(f"{', '.join(tally)} in {time.monotonic() - started:.1f} s.{dry}")
    return status or int(counts["failed"] > 0)


def _need_of_blender(task: tasks.Task, order: Order) -> str:
    reason = needs.to_open(task.input) or needs.to_import(order, task.input, task.format)
    return reason or (needs.PICTURE if task.picture else "")


def _print_json(result: Result, with_picture: bool) -> bool:
    """False if standard output takes no more."""
    fields = asdict(result)
    if not with_picture:
        del fields["picture"]
    try:
        if sys.stdout is None:
            raise OSError(errno.EBADF, "It is closed")
        print(json.dumps(fields), flush=True)
    except OSError as error:
        # A reader that has gone, as `head` does, is EINVAL on Windows.
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            _say(f"Cannot write to standard output: {error.strerror}")
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Or Python would complain again as it ends.
        return False
    return True


def _tell(position: str, result: Result) -> None:
    arrow = f" -> {result.output}" if result.output not in (None, result.input) else ""
    detail = "it is done" if result.status == "skipped" else f"{len(result.turned)} turned"
    _say(f"{position} {result.status}: {result.input}{arrow}: {result.error or detail}")
    problems = result.problems if len(result.problems) > 1 or not result.error else []
    for lines in (["{name} ({reason}): {message}".format(**p) for p in problems], result.notes):
        for line in lines[:_NOTES_SHOWN]:
            _say(f"    {line}")
        if len(lines) > _NOTES_SHOWN:
            _say(f"    and {len(lines) - _NOTES_SHOWN} more; --json lists all")


def _say(line: str) -> None:
    with suppress(OSError):
        print(flags.as_text(line), file=sys.stderr, flush=True)
