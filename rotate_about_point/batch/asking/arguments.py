"""Reads the flags, and raises every usage error that can be found without a file."""

import argparse
import os
from itertools import pairwise
from pathlib import Path

from ...maths.animation.timing import Timing
from ...maths.limits import check_copies, check_frames
from ...options import OPTIONS, Call, Operation
from ..formats.names import format_of
from ..messages import Order
from .flags import spelled

# The flag that asks for each operation, other than a plain turn.
_ASKED_BY: dict[Call, str] = {"COPY": "copies", "ANIMATE": "frames"}
_PATHS = ("--output", "--output-dir", "--pictures")
# These two are for the flags that no option declares.
_NEEDS = {"axis": ("angle",), "resume": ("in_place",)}
_CONFLICTS = {
    "all": ("objects", "collection"),
    "copies": ("frames",),
    "strict": ("allow_partial",),
    # Nothing would tell which files are done, and those would turn a second time.
    "skip_existing": ("overwrite", "in_place"),
}


def parse(parser: argparse.ArgumentParser, argv: list[str]) -> argparse.Namespace:
    """Read and check the arguments. A usage error exits with status 2."""
    if os.name == "nt":
        argv = _unquoted(argv)
        _check_quotes(parser, _with_values_attached(parser, argv))
    argv = _with_values_attached(parser, argv)
    options = parser.parse_intermixed_args(argv)
    _check_second_names(parser, argv)
    given = {name for name, value in vars(options).items() if value is not None}
    _check_combinations(parser, given, _operation(options))
    for name in given.intersection(("output", "output_dir", "pivot_object", "scene", "pictures")):
        if not getattr(options, name):
            parser.error(f"{spelled(name)} is empty")
    if options.orientation == "PIVOT" and options.pivot not in (None, "CURSOR", "INDIVIDUAL"):
        parser.error("--orientation pivot needs the cursor or --pivot-object: a point has no axes")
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
    # The name of the journal is made from these, so a flag that is not given must add nothing.
    as_given = ("angle", "euler", "quaternion", "pivot_object")
    settings = {name: getattr(options, name) for name in as_given}
    for name, option in OPTIONS.items():
        if option.flag:
            value = getattr(options, name)
            settings[name] = option.flag.default if value is None else value
    settings.update(count=options.copies)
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
        operation=_operation(options),
        settings={name: value for name, value in settings.items() if value is not None},
        scene=options.scene,
        patterns=options.objects or [],
        collections=options.collection or [],
        everything=bool(options.all),
        excluded=options.exclude or [],
        frame=options.frame,
        allow_partial=bool(options.allow_partial),
    )


def _operation(options: argparse.Namespace) -> Operation:
    if options.copies:
        return "COPY"
    return "ANIMATE" if options.frames else "ROTATE"


def _check_combinations(
    parser: argparse.ArgumentParser, given: set[str], operation: Operation
) -> None:
    """Refuse a flag that would do nothing, or that contradicts another."""
    needs: dict[str, tuple[str, ...]] = dict(_NEEDS)
    conflicts: dict[str, tuple[str, ...]] = dict(_CONFLICTS)
    for name, option in OPTIONS.items():
        if not option.flag:
            continue
        needs[name] = option.flag.needs
        conflicts[name] = option.flag.conflicts
        if operation in (*option.calls, *option.flag.ignored_by):
            continue
        if "ROTATE" in option.calls:
            conflicts[name] += (_ASKED_BY[operation],)
        else:
            needs[name] = (_ASKED_BY[option.calls[0]], *needs[name])
    for name, needed in needs.items():
        if name in given and not given.issuperset(needed):
            parser.error(f"{spelled(name)} needs {' and '.join(map(spelled, needed))}")
    for name, others in conflicts.items():
        if name in given and (clashing := given.intersection(others)):
            parser.error(f"{spelled(name)} cannot be used with {spelled(min(clashing))}")


def _check_second_names(parser: argparse.ArgumentParser, argv: list[str]) -> None:
    """In `--objects Door Window`, Window would be taken for a file, after Door had turned."""
    for before, word in pairwise(argv):
        flag = before.partition("=")[0]
        is_file = os.path.lexists(word) or format_of(Path(word))
        if flag in ("--objects", "--collection", "--exclude") and not (word[:1] == "-" or is_file):
            parser.error(f"{flag} takes one name, and {word} is no file. Repeat {flag} for each")


def _check_quotes(parser: argparse.ArgumentParser, argv: list[str]) -> None:
    """No path on Windows has a quote in it, though an angle or an object's name may."""
    for word in argv:
        flag, _, value = word.partition("=") if word.startswith("--") else ("", "", word)
        before, quote, after = value.partition('"')
        if quote and (flag in ("", *_PATHS) or " --" in after):
            parser.error(
                f'in "{before}\\", Windows takes the backslash and the closing quote for a quote '
                f'inside the name. Leave that backslash out: "{before}"'
            )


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
