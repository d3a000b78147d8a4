"""The command's flags, and every usage error that can be found without a file."""

import argparse
from typing import Any

from ..maths.animation.timing import EASINGS, Timing
from ..maths.limits import check_copies, check_frames
from ..maths.rotations import EULER_ORDERS
from . import values
from .messages import Order

_EXAMPLES = """\
examples:
  Open every door in a folder tree:
    %(prog)s scenes/ --objects 'Door*' --pivot-object Hinge --angle 90 --output-dir turned/
  Stand a whole scene upright, keeping a backup:
    %(prog)s scan.blend --all --pivot 0,0,0 --axis x --angle -90 --in-place
  Ring a table with chairs:
    %(prog)s room.blend --objects Chair --angle 360 --copies 5 --spread --output ring.blend
  Check that a camera can orbit, without writing:
    %(prog)s shots/ --objects Camera --angle 360 --frames 1:120 --dry-run --json

exit status: 0 all done, 1 some file failed, 2 bad usage
"""
_PLAIN_SETTINGS = (
    *("angle", "euler", "euler_order", "quaternion", "slide", "orientation", "pivot_object"),
    *("keep_orientation", "keep_children", "ignore_locks", "linked", "spread", "easing"),
)
# A flag, and one without which it would do nothing.
_NEEDS = {
    "axis": "angle",
    "euler_order": "euler",
    "spread": "copies",
    "linked": "copies",
    "easing": "frames",
}
_CONFLICTS = {
    "all": ("objects", "collection"),
    "copies": ("frames", "keep_children", "keys"),
    "frames": ("keep_children", "keys"),
    "strict": ("allow_partial",),
    # Nothing would tell which files are done, and those would turn a second time.
    "skip_existing": ("overwrite", "in_place"),
}


def make_parser(program: str) -> argparse.ArgumentParser:
    """All flags. One that is not given reads as None."""
    parser = argparse.ArgumentParser(
        prog=program,
        usage="%(prog)s FILE_OR_FOLDER... [what] [pivot] rotation destination [options]",
        description="Rotate, copy or animate objects about any point in .blend files.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument(
        "inputs", nargs="+", metavar="FILE_OR_FOLDER", help="folders are searched recursively"
    )

    def value(
        group: argparse._ActionsContainer,
        name: str,
        metavar: str,
        text: str,
        kind: Any = str,
        **more: Any,
    ) -> None:
        group.add_argument(name, metavar=metavar, help=text, type=kind, **more)

    def choice(
        group: argparse._ActionsContainer, name: str, choices: tuple[str, ...], text: str
    ) -> None:
        value(group, name, "|".join(choices).lower(), text, str.upper, choices=choices)

    def flag(group: argparse._ActionsContainer, name: str, text: str) -> None:
        group.add_argument(name, action="store_true", default=None, help=text)

    what = parser.add_argument_group("what turns (default: the file's saved selection)")
    value(what, "--objects", "GLOB", "a name or a pattern; may repeat", action="append")
    value(what, "--collection", "NAME", "all objects in it; may repeat", action="append")
    flag(what, "--all", "every object in the scene")
    value(what, "--scene", "NAME", "default: the file's current scene")

    pivot = parser.add_argument_group("pivot (default: the file's 3D cursor)")
    one = pivot.add_mutually_exclusive_group()
    value(one, "--pivot", "cursor|median|bounds|X,Y,Z", "the point to turn about", values.pivot)
    value(one, "--pivot-object", "NAME", "an empty or any other object")

    rotation = parser.add_argument_group("rotation (one of --angle, --euler and --quaternion)")
    one = rotation.add_mutually_exclusive_group(required=True)
    value(one, "--angle", "DEG", "by the right-hand rule", values.angle)
    value(one, "--euler", "X,Y,Z", "in degrees", values.angles)
    value(one, "--quaternion", "W,X,Y,Z", "of any length", values.quaternion)
    value(rotation, "--axis", "x|y|z|X,Y,Z", "for --angle; default: z", values.axis)
    choice(rotation, "--euler-order", EULER_ORDERS, "default: xyz")
    value(rotation, "--slide", "D", "travel along the axis", values.number)
    choice(rotation, "--orientation", ("GLOBAL", "PIVOT"), "whose axes count; default: global")

    how = parser.add_argument_group("how it turns")
    value(how, "--copies", "N", "add turned copies; the originals stay", values.count)
    flag(how, "--spread", "take the angle as the total, not the step between copies")
    how.add_argument(
        "--linked", action=argparse.BooleanOptionalAction, help="copies share data; default: yes"
    )
    value(how, "--frames", "START:END", "animate the turn", values.frames)
    choice(how, "--easing", EASINGS, "default: linear")
    choice(how, "--keys", ("TURN", "KEEP"), "turn existing animation too; default: turn")
    flag(how, "--keep-orientation", "move only origins")
    flag(how, "--keep-children", "leave other children where they are")
    flag(how, "--ignore-locks", "change locked channels too")

    one = parser.add_argument_group("destination (exactly one)").add_mutually_exclusive_group(
        required=True
    )
    value(one, "--output", "FILE", "for a single input file")
    value(one, "--output-dir", "DIR", "input folders are mirrored in it")
    flag(one, "--in-place", "replace each input, keeping a backup beside it")
    flag(one, "--dry-run", "do all the work, but write nothing")

    batch = parser.add_argument_group("batch control")
    flag(batch, "--overwrite", "replace existing outputs")
    flag(batch, "--skip-existing", "leave existing outputs, to resume a stopped job")
    flag(batch, "--allow-partial", "write a file even if some objects have problems")
    flag(batch, "--strict", "write no file that has a problem; the default")
    value(batch, "--jobs", "N", "files at once; default: 1", values.count, default=1)
    value(batch, "--timeout", "SECONDS", "for each file; default: none", values.seconds)
    flag(batch, "--json", "print one JSON object per file on standard output")
    return parser


def parse(parser: argparse.ArgumentParser, argv: list[str]) -> argparse.Namespace:
    """Read and check the arguments. A usage error exits with status 2."""
    options = parser.parse_intermixed_args(_with_values_attached(parser, argv))
    given = {name for name, value in vars(options).items() if value is not None}
    for name, needed in _NEEDS.items():
        if name in given and needed not in given:
            parser.error(f"{_flag(name)} needs {_flag(needed)}")
    for name, others in _CONFLICTS.items():
        if name in given and (clashing := given.intersection(others)):
            parser.error(f"{_flag(name)} cannot be used with {_flag(min(clashing))}")
    for name in given.intersection(("output", "output_dir", "pivot_object", "scene")):
        if not getattr(options, name):
            parser.error(f"{_flag(name)} is empty")
    if options.orientation == "PIVOT" and options.pivot not in (None, "CURSOR"):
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
        allow_partial=bool(options.allow_partial),
    )


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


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
