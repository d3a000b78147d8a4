"""An FBX file is turned and otherwise whole, as Blender's parser and importer see it."""

import math
import random
import struct
from importlib import import_module
from pathlib import Path

import bpy
import numpy as np
import pytest

import oracle
from batch.orders import convert
from drawn import drawn
from scenes import add, cube, modify, rig, wander

pytestmark = pytest.mark.usefixtures("scene")
FLAGS = "--pivot 1,2,3 --axis 1,2,2 --angle 50"
TURN = oracle.screw((1, 2, 3), np.array((1, 2, 2)) / 3, math.radians(50))
TEXT = """; FBX 7.4.0 project file
FBXHeaderExtension:  {
	FBXVersion: 7400
}
GlobalSettings:  {
	Properties70:  {
		P: "FrontAxisSign", "int", "Integer", "",-1
		P: "UnitScaleFactor", "double", "Number", "",100
	}
}
Objects:  {
	Geometry: 2, "Geometry::Sail", "Mesh" {
		Vertices: *9 {
			a: 1,0,0,0,2,0,
0,0,3
		}
		PolygonVertexIndex: *3 {
			a: 0,1,-3
		}
	}
	Model: 1, "Model::Sail; {main}", "Mesh" {
		Version: 232
	}
	Texture: 3, "Texture::Cloth", "" {
		RelativeFilename: "maps\\cloth.png"
	}
}
Connections:  {
	;The root
	C: "OO",1,0
	C: "OO",2,1
}
"""


def export(**options):
    bpy.context.scene.frame_end = 10
    bpy.ops.export_scene.fbx(filepath=str(Path("a.fbx").absolute()), **options)


def points(name, frame):
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.import_scene.fbx(filepath=str(Path(name).absolute()))
    bpy.context.scene.frame_set(frame)
    return drawn("Body")


def objects(name):
    root = import_module("io_scene_fbx.parse_fbx").parse(name)[0]
    return next(part.elems for part in root.elems if part.id == b"Objects")


@pytest.mark.parametrize("axes", [{}, {"axis_up": "X", "axis_forward": "Z", "global_scale": 3}])
def test_a_moving_skin_turns_and_a_second_turn_adds_no_parent(axes):
    body = add("Body", data=cube(), parent=rig())
    body.vertex_groups.new(name="Tip").add(range(8), 1, "REPLACE")
    wander(modify(body, "ARMATURE", object=body.parent).parent.pose.bones["Root"])
    export(**axes)
    assert convert("a.fbx", "b.fbx", FLAGS).notes == convert("b.fbx", "c.fbx", FLAGS).notes == []
    assert points("c.fbx", 6) == pytest.approx(points("a.fbx", 6) @ (TURN @ TURN).T, abs=1e-4)
    before, after = objects("a.fbx"), objects("c.fbx")
    assert [part.id for part in before if part not in after] == [b"Pose"]
    assert [part.id for part in after[len(before) :]] == [b"Model", b"NodeAttribute"]


@pytest.mark.parametrize("angle", [90, -90, 180])
def test_a_turn_into_gimbal_lock_is_right(angle):
    add("Body", data=cube())
    export()
    convert("a.fbx", "b.fbx", "--pivot origin --axis x --angle 30")
    convert("b.fbx", "c.fbx", f"--pivot origin --axis z --angle {angle}")
    turn = oracle.screw((0, 0, 0), (0, 0, 1), math.radians(angle))
    turn = turn @ oracle.screw((0, 0, 0), (1, 0, 0), math.radians(30))
    assert points("c.fbx", 1) == pytest.approx(points("a.fbx", 1) @ turn.T, abs=1e-4)


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_an_ascii_file_keeps_its_text_and_its_texture(line_end):
    Path("a.fbx").write_text(TEXT, newline=line_end)
    for folder in ("maps", "out"):
        Path(folder).mkdir()
    Path("maps/cloth.png").write_text("cloth")
    assert convert("a.fbx", "out/b.fbx", FLAGS).turned == ["Sail; {main}"]
    assert Path("out/maps/cloth.png").read_text() == "cloth"
    lines = Path("out/b.fbx").read_text().splitlines()
    assert [line for line in TEXT.splitlines() if line not in lines] == ['\tC: "OO",1,0']
    result = convert("out/b.fbx", "c.obj", "--angle 0.000001 --pivot origin")
    if bpy.app.version < (4, 5):
        assert "ASCII FBX, which only Blender 4.5 and later can import" in result.error
        return
    (sail,) = (obj.name for obj in bpy.data.objects)
    assert drawn(sail)[:, :3] == pytest.approx(
        np.diag([1, 2, 3]) @ TURN[:3, :3].T + TURN[:3, 3], abs=1e-4
    )


def test_an_array_that_claims_more_than_the_file_holds_is_refused():
    add("Body", data=cube())
    export()
    data = bytearray(Path("a.fbx").read_bytes())
    struct.pack_into("<I", data, data.index(b"Verticesd") + 9, 2**31)
    Path("a.fbx").write_bytes(data)
    assert "claims more numbers than it holds" in convert("a.fbx", None, FLAGS).error


@pytest.mark.parametrize("as_text", [False, True])
def test_a_damaged_file_is_turned_or_refused_with_a_cause(as_text):
    add("Body", data=cube())
    export()
    whole = TEXT.encode() if as_text else Path("a.fbx").read_bytes()
    chance = random.Random(1)
    for _ in range(100):
        data = bytearray(whole)
        for _ in range(3):
            data[chance.randrange(len(data))] = chance.randrange(256)
        Path("b.fbx").write_bytes(data)
        assert "Unexpected" not in (convert("b.fbx", None, FLAGS).error or "")
        Path("b.fbx").write_bytes(whole[: chance.randrange(30, len(whole) * 9 // 10)])
        assert convert("b.fbx", None, FLAGS).error.startswith("It cannot be read as fbx")


@pytest.mark.parametrize(
    "saved", [{"encoding": "utf-16"}, {"encoding": "utf-8-sig"}, {"newline": "\r"}]
)
def test_text_may_be_saved_by_any_editor(saved):
    Path("a.fbx").write_text(TEXT, newline="\n")
    Path("odd.fbx").write_text(TEXT, **{"newline": "\n"} | saved)
    for name in ("a", "odd"):
        assert convert(f"{name}.fbx", f"turned {name}.fbx", FLAGS).status == "ok"
    assert Path("turned odd.fbx").read_bytes() == Path("turned a.fbx").read_bytes()
    assert convert("odd.fbx", "b.glb", FLAGS).error == convert("a.fbx", "c.glb", FLAGS).error


def test_a_texture_outside_the_folder_is_pointed_at_and_not_copied():
    for folder in ("in", "out/deep"):
        Path(folder).mkdir(parents=True)
    Path("cloth.png").write_text("cloth")
    Path("in/a.fbx").write_text(TEXT.replace("maps", ".."))
    assert convert("in/a.fbx", "out/deep/a.fbx", FLAGS).notes == []
    assert '"../../cloth.png"' in Path("out/deep/a.fbx").read_text()
    assert list(Path("out").rglob("*.png")) == []
