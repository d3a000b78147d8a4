import math
import os
import shlex
from pathlib import Path
from types import SimpleNamespace

import pytest

from commands import link
from rotate_about_point.batch.asking import arguments, flags, tasks, values
from rotate_about_point.batch.command import main


def settings(line):
    parser = flags.make_parser("program")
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
        ("--angle 22°30", "angle", math.radians(22.5)),
        ("""--angle "-22° 30' 36" """, "angle", math.radians(-22.51)),
        ("--angle 360/7", "angle", math.radians(360 / 7)),
        ("--angle 1.57rad", "angle", 1.57),
        ("--euler '1rad 90 deg 22°30'", "euler", (1, math.pi / 2, math.radians(22.5))),
        ("--angle 1 --pivot '<Vector (1.0000, -2.5000, 3.0000)>'", "pivot_point", (1, -2.5, 3)),
        ("--quaternion '<Quaternion (w=1.0, x=0.5, y=0, z=0)>'", "quaternion", (1, 0.5, 0, 0)),
        ("--angle 1 --pivot origin", "pivot_point", (0, 0, 0)),
        ("--angle 1 --frames 1-24", "end", 24),
        ("--angle 1 --frames -9--2", "end", -2),
        ("--angle 1 --frames 1:9 --easing ease-in", "easing", "EASE_IN"),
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
        ("in --angle 1 --output-dir other/../in/out", "would be read as input"),
        ("in other --angle 1 --output-dir out", "would both be saved as"),
        ("in/a.blend --angle 1 --output other/../in/a.blend --overwrite", "Use --in-place"),
        ("in/a.blend --angle 1 --output-dir in --overwrite", "Use --in-place"),
        ("in --dry-run --angle 22°75", "under 60"),
        ("in --dry-run --angle 1.5°30", "finite number"),
        ("in --dry-run --angle 1/0", "finite number"),
        ("in --dry-run --euler '<Euler (x=1, y=0, z=0), order=XYZ>'", "expected 3 numbers"),
        ("in --objects Door Window --angle 1 --in-place", "Repeat --objects"),
        ("in/a.blend --angle 1 --output new/", "Use --output-dir"),
        ("in/a.blend --angle 1 --output a.glb --format fbx", "not a name for --format fbx"),
        ("in/a.glb --angle 1 --in-place", "for .blend files only"),
        ("in --angle 1 --in-place --format glb", "for .blend files only"),
        ("in --angle 1 --dry-run --resume", "--resume needs --in-place"),
        ("in --angle 1 --dry-run --follow-pivot", "needs --frames"),
        ("empty --angle 1 --dry-run", "no .blend file"),
    ],
)
def test_a_usage_error_names_its_cause(line, cause, capsys):
    for folder in ("in", "other", "empty"):
        Path(folder).mkdir()
    Path("in/a.blend").touch()
    Path("other/a.blend").touch()
    assert main(shlex.split(line)) == 2
    out, err = capsys.readouterr()
    assert cause in err
    assert not out


@pytest.mark.parametrize("line", ["in/a.blend --output link/a.blend", "in --output-dir link/out"])
def test_a_link_does_not_hide_that_an_output_is_an_input(line):
    Path("in").mkdir()
    Path("in/a.blend").touch()
    link("link", "in")
    with pytest.raises(ValueError, match="input"):
        planned(*line.split())


@pytest.mark.parametrize("line", ["in --dry-run --\x1b[31m", "in --dry-run --objects A \x1b[31m"])
def test_a_usage_error_cannot_steer_the_terminal(line, capsys):
    assert main(["--angle", "1", *line.split()]) == 2
    err = capsys.readouterr().err
    assert ("\x1b" in err, "\\x1b[31m" in err) == (False, True)


@pytest.mark.parametrize(
    "words",
    [
        ['my scenes" --angle 90 --in-place'],
        ["in", "--angle", "90", "--output-dir", 'my scenes"'],
        ["in", "--output-dir", 'my scenes" --objects Big', "Door --angle 90"],
    ],
)
def test_a_backslash_that_swallowed_its_quote_on_windows_is_named(words, monkeypatch, capsys):
    monkeypatch.setattr(arguments, "os", SimpleNamespace(name="nt", path=os.path))
    assert main(words) == 2
    assert 'Leave that backslash out: "my scenes"' in capsys.readouterr().err
    quoted = ["a.blend", "--objects", '12" pipe', "--angle", "1°2'3\"", "--dry-run"]
    assert arguments.parse(flags.make_parser(""), quoted).objects == ['12" pipe']


def test_the_examples_in_the_help_are_valid(capsys):
    assert main(["--help"]) == 0
    lines = [
        line for line in capsys.readouterr().out.splitlines() if line.startswith("    rotate-")
    ]
    orders = [arguments.parse(flags.make_parser(""), shlex.split(line)[1:]) for line in lines]
    assert {arguments.order_of(order).operation for order in orders} == {
        "ROTATE",
        "COPY",
        "ANIMATE",
    }


def planned(*words):
    return tasks.plan(arguments.parse(flags.make_parser(""), [*words, "--angle", "1"]))


def test_times_and_the_version(capsys):
    assert list(map(values.seconds, ("90", "2s", "5m", "1.5h"))) == [90, 2, 300, 5400]
    assert main(["--version"]) == 0
    manifest = (Path(__file__).parents[2] / "blender_manifest.toml").read_text()
    assert f'\nversion = "{capsys.readouterr().out.split()[-1]}"' in manifest


def test_wildcards_are_expanded_and_macos_twins_are_left_out():
    Path("in").mkdir()
    for name in ("a.blend", "._a.blend", "b.blend", "c.glb"):
        Path("in", name).touch()
    for given in ("in", "in/*.blend"):
        assert [task.input.name for task in planned(given, "--dry-run")] == ["a.blend", "b.blend"]
    assert len(planned("in", "--dry-run", "--include", "glb")) == 3


def test_the_single_quotes_that_cmd_leaves_in_are_dropped(monkeypatch):
    monkeypatch.setattr(arguments, "os", SimpleNamespace(name="nt", path=os.path))
    words = ["a.blend", "--objects", "'Door*'", "--angle", "1", "--dry-run"]
    assert arguments.parse(flags.make_parser(""), words).objects == ["Door*"]


def test_another_spelling_of_the_input_folder_is_refused(monkeypatch):
    """A link that cannot be resolved is what a disk that ignores letter case looks like."""
    Path("scenes").mkdir()
    Path("scenes/a.blend").touch()
    if not Path("Scenes").exists():
        Path("Scenes").symlink_to("scenes")
    monkeypatch.setattr(os.path, "realpath", lambda path, **_: os.path.abspath(path))
    with pytest.raises(ValueError, match="inside the input folder"):
        planned("scenes", "--output-dir", "Scenes", "--overwrite")
    with pytest.raises(ValueError, match="would be overwritten"):
        planned("scenes/a.blend", "--output-dir", "Scenes", "--overwrite")
