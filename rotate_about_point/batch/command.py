"""`rotate-about-point` and `blender -c rotate_about_point`."""

import json
import os
import signal
import sys
import time
from collections import Counter
from contextlib import closing
from dataclasses import asdict
from importlib.util import find_spec

from . import arguments, runner, tasks
from .messages import Result

_NO_BPY = (
    "Blender's Python module is not installed. Install it with `pip install bpy`, which needs "
    "Python 3.13, or 3.11 before Blender 5.1. Or install the extension in Blender, "
    "and run `blender -c rotate_about_point`."
)
_NOTES_SHOWN = 5


def main(argv: list[str] | None = None, *, blender: str | None = None) -> int:
    """Run the command and return its exit status. `blender` is the application, if in one."""
    parser = arguments.make_parser(
        "blender -c rotate_about_point" if blender else "rotate-about-point"
    )
    try:
        options = arguments.parse(parser, sys.argv[1:] if argv is None else argv)
        try:
            todo = tasks.plan(options)
        except ValueError as error:
            parser.error(str(error))
        if not (blender or find_spec("bpy")):
            parser.exit(2, f"{parser.prog}: error: {_NO_BPY}\n")
    except SystemExit as stop:
        return int(stop.code or 0)

    for number in (signal.SIGINT, signal.SIGTERM):  # Blender has its own handler for Ctrl+C.
        signal.signal(number, signal.default_int_handler)
    counts, started, status = Counter[str](), time.monotonic(), 0
    try:
        with closing(runner.run(todo, arguments.order_of(options), options, blender)) as results:
            for index, result in enumerate(results, 1):
                counts[result.status] += 1
                _tell(f"[{index}/{len(todo)}]", result)
                if options.json:
                    print(json.dumps(asdict(result)), flush=True)
    except KeyboardInterrupt:
        status = 130
    except BrokenPipeError:  # The reader has gone, as `head` does.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        status = 1
    tally = [
        f"{counts[name]} {name}" for name in ("ok", "partial", "skipped", "failed") if counts[name]
    ]
    if status:
        tally.append(f"stopped with {len(todo) - counts.total()} to go")
    dry = " Dry run: nothing was written." if options.dry_run else ""
    _say(f"{', '.join(tally)} in {time.monotonic() - started:.1f} s.{dry}")
    return status or int(counts["failed"] > 0)


def _tell(position: str, result: Result) -> None:
    arrow = f" -> {result.output}" if result.output not in (None, result.input) else ""
    detail = "it exists" if result.status == "skipped" else f"{len(result.turned)} turned"
    _say(f"{position} {result.status}: {result.input}{arrow}: {result.error or detail}")
    problems = result.problems if len(result.problems) > 1 or not result.error else []
    for lines in (["{name} ({reason}): {message}".format(**p) for p in problems], result.notes):
        for line in lines[:_NOTES_SHOWN]:
            _say(f"    {line}")
        if len(lines) > _NOTES_SHOWN:
            _say(f"    and {len(lines) - _NOTES_SHOWN} more; --json lists all")


def _say(line: str) -> None:
    """Names come from files, and must not be able to steer the terminal."""
    print(
        "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line), file=sys.stderr, flush=True
    )
