"""A model goes through Blender only if it must, and then says why and at what cost."""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from batch.orders import convert
from rotate_about_point.batch import worker
from rotate_about_point.batch.blender import exchange
from scenes import add, cube, key

pytestmark = pytest.mark.usefixtures("scene")
TURN = "--pivot origin --axis x --angle 90"
SAIL = "v 1 2 3\nv 4 5 7\nv 0 1 9\nf -1 -2 -3\n"


def cloud(names, rows, kind="float", claimed=None):
    properties = "".join(f"property {kind} {name}\n" for name in names.split())
    header = f"ply\nformat ascii 1.0\nelement vertex {claimed or len(rows)}\n{properties}"
    Path("a.ply").write_text(f"{header}end_header\n" + "".join(f"{row}\n" for row in rows))
    return "a.ply"


def gltf(**changes):
    path = Path("a.gltf").absolute()
    exchange.write(path, path.with_suffix(".blend"), constrained=False)
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))
    return path


@pytest.mark.parametrize(
    "flags",
    [
        f"{TURN} --objects a",
        f"{TURN} --objects * --exclude Floor",
        f"{TURN} --collection 'Scene Collection' --scene Scene --hinge always",
        "--pivot individual --axis x --angle 90",
    ],
)
def test_a_choice_of_the_whole_file_is_edited(flags):
    source = cloud("x y z", ["512345.678 5412345.123 301.001"], "double")
    assert convert(source, "b.ply", flags).notes == []
    assert Path("b.ply").read_text().endswith("\n512345.678 -301.001 5412345.123\n")


@pytest.mark.parametrize(
    "flags",
    [
        "--pivot 1,2,3 --angle 90 --keep-orientation --on-floor",
        "--pivot individual --orientation pivot --angle 90",
    ],
)
def test_an_edit_ends_where_blender_would_put_the_objects(flags):
    Path("a.obj").write_text(f"o A\n{SAIL}")
    assert convert("a.obj", "b.obj", flags).notes == []
    for source, line in (("a", flags), ("b", "--angle 0")):
        assert convert(f"{source}.obj", f"{source}.stl", line).status == "ok"
    one, other = (np.fromfile(f"{name}.stl", "<f4", 12, offset=84) for name in "ab")
    assert one == pytest.approx(other, abs=1e-5)


@pytest.mark.parametrize(
    ("start", "flags", "is_edited"),
    [
        ("o A\n", "--objects A --objects B", True),
        ("o A\n", "--objects B", False),
        ("o A\n", "--exclude A", False),
        ("", "--objects B", False),
    ],
)
def test_only_part_of_an_obj_file_needs_blender(start, flags, is_edited):
    Path("a.obj").write_text(f"{start}{SAIL}o B\n{SAIL}")
    result = convert("a.obj", "b.obj", f"{TURN} {flags}")
    assert (result.status, not result.notes) == ("ok", is_edited)


def test_map_coordinates_do_not_go_through_blender_unasked():
    source = cloud("x y z", ["512345.678 5412345.123 301", "512346.679 5412349.124 305"], "double")
    assert "move its points by up to 0.12" in convert(source, "b.ply", f"{TURN} --copies 1").error
    result = convert(source, "b.blend", f"{TURN} --allow-partial")
    assert (result.status, "number types (x as double" in result.notes[1]) == ("partial", True)


@pytest.mark.parametrize("names", ["rot_0 rot_1 rot_2 rot_3", "nx ny nz heat"])
def test_directions_that_blender_does_not_turn_are_refused_or_named(names):
    source = cloud(f"x y z {names}", ["1 2 3 0 1 0 0", "3 2 1 0 0 1 0"])
    result = convert(source, "b.ply", f"{TURN} --copies 1")
    said = result.error or result.notes[-1]
    assert "does not turn its properties" in said or f"properties ({names.split()[0]}" in said


def test_a_lost_gltf_scene_is_named():
    add("A", data=cube())
    add("B", data=cube())
    source = gltf(scenes=[{"name": "Day", "nodes": [0]}, {"name": "Night", "nodes": [1]}])
    assert convert(source, "b.gltf", f"{TURN} --objects A").notes[1:] == [
        "The gltf file does not hold its other scenes (Night)"
    ]
    assert convert(source, "c.gltf", f"{TURN} --objects A --objects B").notes == []


def test_an_animated_model_stands_on_the_floor_at_the_start_of_its_clip():
    key(add("Box", data=cube()), "location", {0: (0, 0, 5), 2: (0, 0, 9)})
    result = convert(gltf(), "b.gltf", "--pivot origin --angle 90 --on-floor")
    assert result.matrix[2][3] == pytest.approx(-4.5)


def test_rows_that_the_header_does_not_claim_are_refused():
    source = cloud("x y z", ["1 2 3", "4 5 6", "7 8 9"], claimed=2)
    assert "Line 10 is a row more than the header claims" in convert(source, "b.ply").error
    header = Path(source).read_text().partition("1 2 3")[0].replace("ascii", "binary_big_endian")
    Path(source).write_bytes(header.encode() + np.arange(9, dtype=">f4").tobytes())
    assert "more of the element vertex than it claims" in convert(source, "b.ply").error


@pytest.mark.parametrize("kind", ["stl", "obj", "glb", "blend"])
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("version https://git-lfs.github.com/spec/v1\noid sha256:ab\nsize 12\n", "git lfs pull"),
        ("\n<!DOCTYPE html>\n<html><body>Sign in</body></html>", "web page"),
    ],
)
def test_what_was_saved_in_place_of_a_file_is_named(kind, text, cause):
    Path(f"a.{kind}").write_text(text)
    assert cause in convert(f"a.{kind}", None).error


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--copies 2", "--copies adds"),
        ("--format stl", "its format changes"),
        ("--objects A", "--objects does not pick all"),
        ("--pivot-object A", "--pivot-object has to find"),
    ],
)
def test_without_bpy_the_error_says_what_needs_it(flags, cause, monkeypatch):
    Path("a.obj").write_text(f"o A\n{SAIL}o B\n{SAIL}")
    with monkeypatch.context() as without_bpy:
        without_bpy.setattr(worker, "sys", SimpleNamespace(modules={}))
        without_bpy.setattr(worker, "find_spec", lambda _: None)
        output = "b.stl" if "stl" in flags else "b.obj"
        error = convert("a.obj", output, f"--angle 90 {flags}").error
    assert f"needs Blender, because {cause}" in error
