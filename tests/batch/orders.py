"""Carries out the command's flags in the test's own Blender, which is much quicker to start."""

import shlex
from pathlib import Path

from rotate_about_point.batch.asking import arguments, flags
from rotate_about_point.batch.formats.names import format_of
from rotate_about_point.batch.job import saving
from rotate_about_point.batch.messages import Paths


def options_of(line):
    return arguments.parse(flags.make_parser(""), shlex.split(line))


def order_of(line):
    return arguments.order_of(options_of(f"a.blend --dry-run {line}"))


def convert(source, output, line="--all --pivot 1,0,0 --angle 90", picture=None, libraries=()):
    """The result for one file. With no output, it is a dry run."""
    from rotate_about_point.batch.worker import carry_out

    source = Path(source).absolute()
    output = output and Path(output).absolute()
    temporary = output and saving.temporary_path(output)
    places = [path and str(Path(path).absolute()) for path in (output, temporary, picture)]
    paths = Paths(str(source), format_of(output or source), *places, list(map(str, libraries)))
    result = carry_out(order_of(line), paths)
    if output:
        if result.status != "failed":
            saving.publish(temporary, output, replace=True)
        saving.discard(temporary)
    return result
