"""Reads the flags, and raises every usage error that can be found without a file."""

import argparse
import os
from itertools import pairwise
from pathlib import Path

from ..maths.animation.timing import Timing
from ..maths.limits import check_copies, check_frames
from .formats import format_of
from .messages import Order

_PLAIN_SETTINGS = (
    *("angle", "euler", "euler_order", "quaternion", "slide", "orientation", "pivot_object"),
    *("keep_orientation", "keep_children", "ignore_locks", "linked", "spread", "easing"),
    *("assembly", "hinge", "follow_pivot"),
)
# A flag, and one without which it would do nothing.
_NEEDS = {
    "axis": "angle",
    "euler_order": "euler",
    "spread": "copies",
    "linked": "copies",
    "easing": "frames",
    "resume": "in_place",
}
_CONFLICTS = {
    "all": ("objects", "collection"),
    "copies": ("frames", "keep_children", "keys", "hinge"),
    "frames": ("keys",),
    "strict": ("allow_partial",),
    # Nothing would tell which files are done, and those would turn a second time.
    "skip_existing": ("overwrite", "in_place"),
}


def parse(parser: argparse.ArgumentParser, argv: list[str]) -> argparse.Namespace:
    """Read and check the arguments. A usage error exits with status 2."""
    argv = _with_values_attached(parser, _unquoted(argv) if os.name == "nt" else argv)
    options = parser.parse_intermixed_args(argv)
    _check_second_names(parser, argv)
    given = {name for name, value in vars(options).items() if value is not None}
    for name, needed in _NEEDS.items():
        if name in given and needed not in given:
            parser.error(f"{_flag(name)} needs {_flag(needed)}")
    for name, others in _CONFLICTS.items():
        if name in given and (clashing := given.intersection(others)):
            parser.error(f"{_flag(name)} cannot be used with {_flag(min(clashing))}")
    for name in given.intersection(("output", "output_dir", "pivot_object", "scene", "pictures")):
        if not getattr(options, name):
            parser.error(f"{_flag(name)} is empty")
    if options.orientation == "PIVOT" and options.pivot not in (None, "CURSOR", "INDIVIDUAL"):
        parser.error("--orientation pivot needs the cursor or --pivot-object: a point has no axes")
    if options.follow_pivot and not (options.frames and options.pivot_object):
        parser.error("--follow-pivot needs --frames and --pivot-object")
    try:
        check_copies(options.copies or 1, 1)
        if options.frames:
            start, end = options.frames
            check_frames(start, end)
            Timing(start, end, options.easing or "LINEAR").key_times(options.angle or 0, 1)
    except ValueError as error:
        parser.error(str(error))
    return options


def order_of(options: argparse.Namespace) -> Order:
    """What to do in every file."""
    settings = {name: getattr(options, name) for name in _PLAIN_SETTINGS}
    settings.update(keys=options.keys or "TURN", count=options.copies)
    if isinstance(options.pivot, tuple):
        settings.update(pivot="POINT", pivot_point=options.pivot)
    else:
        settings.update(pivot="OBJECT" if options.pivot_object else options.pivot)
    if options.angle is None:
        settings.update(rotation="EULER" if options.euler else "QUATERNION")
    if options.axis:
        settings.update(axis="CUSTOM", axis_vector=options.axis)
    if options.frames:
        settings.update(start=options.frames[0], end=options.frames[1])
    return Order(
        operation="COPY" if options.copies else "ANIMATE" if options.frames else "ROTATE",
        settings={name: value for name, value in settings.items() if value is not None},
        scene=options.scene,
        patterns=options.objects or [],
        collections=options.collection or [],
        everything=bool(options.all),
        excluded=options.exclude or [],
        frame=options.frame,
        allow_partial=bool(options.allow_partial),
    )


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _check_second_names(parser: argparse.ArgumentParser, argv: list[str]) -> None:
    """In `--objects Door Window`, Window would be taken for a file, after Door had turned."""
    for before, word in pairwise(argv):
        flag = before.partition("=")[0]
        is_file = os.path.lexists(word) or format_of(Path(word))
        if flag in ("--objects", "--collection", "--exclude") and not (word[:1] == "-" or is_file):
            parser.error(f"{flag} takes one name, and {word} is no file. Repeat {flag} for each")


def _unquoted(argv: list[str]) -> list[str]:
    """cmd.exe leaves single quotes in."""
    return [w[1:-1] if len(w) > 1 and w[0] == w[-1] == "'" else w for w in argv]


def _with_values_attached(parser: argparse.ArgumentParser, argv: list[str]) -> list[str]:
    """Join `--axis -z` into `--axis=-z`: argparse would take the value for a flag."""
    takes_value = {name for a in parser._actions if a.nargs is None for name in a.option_strings}
    result: list[str] = []
    for word in argv:
        if result and result[-1] in takes_value and not word.startswith("--"):
            result[-1] += f"={word}"
        else:
            result.append(word)
    return result
