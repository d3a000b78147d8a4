import math
import shlex
from pathlib import Path

import pytest

from rotate_about_point.batch import arguments
from rotate_about_point.batch.command import main


def settings(line):
    parser = arguments.make_parser("program")
    return arguments.order_of(
        arguments.parse(parser, shlex.split(f"a.blend --dry-run {line}"))
    ).settings


@pytest.mark.parametrize(
    ("line", "name", "value"),
    [
        ("--angle 1 --pivot -1,0,0", "pivot_point", (-1, 0, 0)),
        ("--angle 1 --pivot '(1, 2, 3)'", "pivot_point", (1, 2, 3)),
        ("--angle 1 --pivot '1 -2 .5'", "pivot_point", (1, -2, 0.5)),
        ("--angle 1 --pivot Median", "pivot", "MEDIAN"),
        ("--angle 1 --axis -z", "axis_vector", (0, 0, -1)),
        ("--angle 1 --axis Y", "axis_vector", (0, 1, 0)),
        ("--angle 1 --axis=-1,1,0", "axis_vector", (-1, 1, 0)),
        ("--angle -90", "angle", -math.pi / 2),
        ("--angle −90", "angle", -math.pi / 2),
        ("--angle 90°", "angle", math.pi / 2),
        ("--angle 0", "angle", 0),
        ("--angle 1 --slide -1e-3", "slide", -0.001),
        ("--euler -90°,0,180°", "euler", (-math.pi / 2, 0, math.pi)),
        ("--euler 0,0,0 --euler-order zyx", "euler_order", "ZYX"),
        ("--quaternion -1,0,0,1", "rotation", "QUATERNION"),
        ("--angle 1 --frames -5:20", "start", -5),
        ("--angle 1 --pivot-object -Hinge", "pivot_object", "-Hinge"),
        ("--angle 1", "keys", "TURN"),
        ("--angle 1 --copies 2 --no-linked", "linked", False),
    ],
)
def test_values_as_people_type_them(line, name, value):
    assert settings(line)[name] == value


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("in --dry-run", "--angle --euler --quaternion is required"),
        ("in --angle 1", "--output --output-dir --in-place --dry-run is required"),
        ("in --angle 1 --dry-run --in-place", "not allowed with"),
        ("in --dry-run --angle 1 --pivot 1,5,0,0", "Write decimals with a point"),
        ("in --dry-run --angle 1,5", "Write decimals with a point"),
        ("in --dry-run --angle nan", "finite number"),
        ("in --dry-run --angle 1e999", "that Blender can store"),
        ("in --dry-run --angle 1 --pivot 1e308,0,0", "that Blender can store"),
        ("in --dry-run --angle 1e6 --frames 1:2", "turns a frame"),
        ("in --dry-run --angle 1 --pivot 1 2 3", "quotes"),
        ("in --dry-run --angle 1 --pivot Hinge2", "--pivot-object"),
        ("in --dry-run --angle 1 --axis 0,0,0", "non-zero"),
        ("in --dry-run --angle 1 --axis w", "expected x, y, z"),
        ("in --dry-run --euler 1,2,3 --axis x", "--axis needs --angle"),
        ("in --dry-run --angle 1 --frames 9:1", "after the start"),
        ("in --dry-run --angle 1 --frames 1:9999999", "within"),
        ("in --dry-run --angle 1 --copies 0", "at least 1"),
        ("in --dry-run --angle 1 --copies 1e9", "at most 100,000"),
        ("in --dry-run --angle 1 --copies 2 --frames 1:9", "cannot be used with"),
        ("in --dry-run --angle 1 --spread", "--spread needs --copies"),
        ("in --dry-run --angle 1 --timeout 0", "more than 0"),
        ("in --dry-run --angle 1 --pivot 0,0,0 --orientation pivot", "no axes"),
        ("in --angle 1 --in-place --skip-existing", "cannot be used with"),
        ("in --angle 1 --output out.blend", "Use --output-dir"),
        ("in --angle 1 --output-dir ''", "is empty"),
        ("in --angle 1 --output-dir in/out", "would be read as input"),
        ("in --angle 1 --output-dir link/out", "would be read as input"),
        ("in other --angle 1 --output-dir out", "would both be saved as"),
        ("in/a.blend --angle 1 --output link/a.blend --overwrite", "Use --in-place"),
        ("in/a.blend --angle 1 --output-dir in --overwrite", "Use --in-place"),
        ("empty --angle 1 --dry-run", "no .blend file"),
    ],
)
def test_a_usage_error_names_its_cause(line, cause, capsys):
    for folder in ("in", "other", "empty"):
        Path(folder).mkdir()
    Path("link").symlink_to("in")
    Path("in/a.blend").touch()
    Path("other/a.blend").touch()
    assert main(shlex.split(line)) == 2
    out, err = capsys.readouterr()
    assert cause in err
    assert not out


def test_the_examples_in_the_help_are_valid(capsys):
    assert main(["--help"]) == 0
    lines = [
        line for line in capsys.readouterr().out.splitlines() if line.startswith("    rotate-")
    ]
    orders = [arguments.parse(arguments.make_parser(""), shlex.split(line)[1:]) for line in lines]
    assert {arguments.order_of(order).action for order in orders} == {"ROTATE", "COPY", "ANIMATE"}
