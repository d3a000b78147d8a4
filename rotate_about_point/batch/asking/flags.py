"""The command's flags and its help."""

import argparse
from pathlib import Path
from typing import Any, NoReturn

from ...options import OPTIONS, Flag, Option
from ..formats.names import FORMATS
from . import values

_EXAMPLES = """\
examples:
  Open every door in a folder tree:
    %(prog)s scenes/ --objects "Door*" --pivot-object Hinge --angle 90 --output-dir turned/
  Stand a whole scene upright, keeping a backup:
    %(prog)s scan.blend --all --pivot 0,0,0 --axis x --angle -90 --in-place
  Tip models over on the floor, and look at pictures before writing:
    %(prog)s in/ --include glb --pivot ground --axis x --angle 90 --dry-run --pictures .
  Ring a table with chairs:
    %(prog)s room.blend --objects Chair --angle 360 --copies 5 --spread --output ring.blend
  Check that a camera can orbit, without writing:
    %(prog)s shots/ --objects Camera --angle 360 --frames 1:120 --dry-run --json

exit status: 0 all done, 1 some file failed, 2 bad usage
"""


def make_parser(program: str) -> argparse.ArgumentParser:
    """All flags. One that is not given reads as None."""
    parser = _Parser(
        prog=program,
        usage="%(prog)s FILE_OR_FOLDER... [what] [pivot] rotation destination [options]",
        description="Rotate, copy or animate objects about any point in .blend files and models.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument(
        "inputs", nargs="+", metavar="FILE_OR_FOLDER", help="folders are searched recursively"
    )
    parser.add_argument("--version", action=_PrintVersion, nargs=0, help="print the version")

    def value(
        group: argparse._ActionsContainer,
        name: str,
        metavar: str,
        text: str,
        kind: Any = str,
        **more: Any,
    ) -> None:
        group.add_argument(name, metavar=metavar, help=text, type=kind, **more)

    def flag(group: argparse._ActionsContainer, name: str, text: str) -> None:
        group.add_argument(name, action="store_true", default=None, help=text)

    what = parser.add_argument_group(
        "what turns (default: a .blend's selection, or all of a model)"
    )
    value(what, "--objects", "GLOB", "a name or a pattern; may repeat", action="append")
    value(what, "--collection", "NAME", "all objects in it; may repeat", action="append")
    flag(what, "--all", "every object in the scene")
    value(what, "--exclude", "GLOB", "leave these out; may repeat", action="append")
    value(what, "--frame", "N", "the frame to work on; default: the file's", values.frame)
    value(what, "--scene", "NAME", "default: the file's current scene")

    pivot = parser.add_argument_group("pivot (default: the file's 3D cursor)")
    one = pivot.add_mutually_exclusive_group()
    value(one, "--pivot", "NAME|X,Y,Z", ", ".join(values.PIVOTS).lower(), values.pivot)
    value(one, "--pivot-object", "NAME", "an empty or any other object")

    rotation = parser.add_argument_group("rotation (one of --angle, --euler and --quaternion)")
    one = rotation.add_mutually_exclusive_group(required=True)
    value(one, "--angle", "DEG", "by the right-hand rule; also 360/7 or 1.57rad", values.angle)
    value(one, "--euler", "X,Y,Z", "in degrees", values.angles)
    value(one, "--quaternion", "W,X,Y,Z", "of any length", values.quaternion)
    value(rotation, "--axis", "x|y|z|X,Y,Z", "for --angle; default: z", values.axis)

    how = parser.add_argument_group("how it turns")
    value(how, "--copies", "N", "add turned copies; the originals stay", values.count)
    value(how, "--frames", "START:END", "animate the turn", values.frames)

    groups = {"what": what, "pivot": pivot, "rotation": rotation, "how": how}
    for option in OPTIONS.values():
        if option.flag:
            _add_declared(groups[option.flag.group], option, option.flag)

    one = parser.add_argument_group("destination (exactly one)").add_mutually_exclusive_group(
        required=True
    )
    value(one, "--output", "FILE", "for a single input file")
    value(one, "--output-dir", "DIR", "input folders are mirrored in it")
    flag(one, "--in-place", "replace each .blend file, keeping a backup beside it")
    flag(one, "--dry-run", "do all the work, but write nothing")

    files = parser.add_argument_group("formats and pictures")
    names: dict[str, Any] = {"choices": FORMATS, "kind": str.lower}
    value(files, "--format", "|".join(FORMATS), "default: by --output, or the input's", **names)
    value(files, "--include", "FORMAT", "search folders for it too", action="append", **names)
    value(files, "--pictures", "DIR", "draw each file before and after, also in a dry run")

    batch = parser.add_argument_group("batch control")
    flag(batch, "--overwrite", "replace existing outputs")
    flag(batch, "--skip-existing", "leave existing outputs, to resume a stopped job")
    flag(batch, "--resume", "finish a stopped --in-place job, turning each file once")
    flag(batch, "--allow-partial", "write a file even if it has problems or loses data")
    flag(batch, "--strict", "write no file that has a problem; the default")
    value(batch, "--jobs", "N", "files at once; default: 1", values.count, default=1)
    value(batch, "--timeout", "TIME", "for each file, as 90 or 5m; default: none", values.seconds)
    flag(batch, "--json", "print one JSON object per file on standard output")
    return parser


def spelled(name: str) -> str:
    """The flag that has this name in Python."""
    return "--" + _as_typed(name)


def with_value(name: str, value: str | bool) -> str:
    """What to type to switch an option on, or to pick one of its choices."""
    return f"{spelled(name)} {_as_typed(value)}" if isinstance(value, str) else spelled(name)


def as_text(line: str) -> str:
    """Names come from files, and must not be able to steer the terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(as_text(message))


def _add_declared(group: argparse._ActionsContainer, option: Option, flag: Flag) -> None:
    default = ""
    details: dict[str, Any]
    if option.choices:
        default = f"default: {_as_typed(flag.default or option.default)}"
        metavar = _as_typed("|".join(option.values))
        details = {"type": _as_constant, "choices": option.values, "metavar": metavar}
    elif not option.is_switch:
        details = {"type": values.number, "metavar": flag.metavar}
    elif option.default:
        default = "default: yes"
        details = {"action": argparse.BooleanOptionalAction}
    else:
        details = {"action": "store_true"}
    text = "; ".join(filter(None, (flag.help, default)))
    group.add_argument(spelled(option.name), default=None, help=text, **details)


class _PrintVersion(argparse.Action):
    """Finding the version takes a tenth of a small job's time, so only do it when asked."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        print(f"rotate-about-point {_version()}")
        parser.exit()


def _version() -> str:
    """The manifest is inside an installed extension, and beside a checkout's package."""
    import tomllib
    from importlib import metadata

    package = Path(__file__).resolve().parents[2]
    for manifest in (folder / "blender_manifest.toml" for folder in (package, package.parent)):
        if manifest.exists():
            return str(tomllib.loads(manifest.read_text("utf-8"))["version"])
    return metadata.version("rotate-about-point")


def _as_typed(name: str) -> str:
    return name.lower().replace("_", "-")


def _as_constant(text: str) -> str:
    return text.upper().replace("-", "_")
