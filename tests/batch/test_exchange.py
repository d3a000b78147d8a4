"""What a model keeps on its way through the command."""

import json
from pathlib import Path

import bpy
import pytest

from batch.orders import convert
from commands import reopen, save
from rotate_about_point.batch.blender import exchange, round_trip
from rotate_about_point.batch.blender import usd_layout as usd
from scenes import add, cube, key, modify, rig, world

pytestmark = pytest.mark.usefixtures("scene")
SAIL = (
    'def Mesh "Sail" {\n int[] faceVertexCounts = [3]\n int[] faceVertexIndices = [0, 1, 2]\n'
    " point3f[] points = [(100, 0, 0), (0, 200, 0), (0, 0, 300)]\n}\n"
)


def export(name):
    path = Path(name).absolute()
    exchange.write(path, path.with_suffix(".blend"), constrained=False)
    return path


def test_a_note_lists_what_the_format_cannot_hold():
    add("Box", data=cube())
    add("Hidden empty").hide_set(True)
    bpy.data.scenes.new("Unused")
    assert convert(save("a.blend"), "b.stl").notes == []
    box = reopen("a.blend")["Box"]
    rig()
    key(box, "scale", {1: (1, 1, 1)})
    box.data.materials.append(bpy.data.materials.new("Wood"))
    box.data.uv_layers.new()
    box.data.color_attributes.new("Paint", "FLOAT_COLOR", "POINT")
    add("Camera", data=bpy.data.cameras.new("Camera"))
    add("Lamp", data=bpy.data.lights.new("Lamp", "SUN"))
    add("Hidden", data=cube()).hide_set(True)
    bpy.data.scenes["Unused"].collection.objects.link(box)
    assert exchange.not_held("glb") == ["other scenes", "hidden objects"]
    assert convert(save("a.blend"), "b.stl").notes[-1:] == [
        "The stl file does not hold its animation, rigs, cameras, lights, separate objects, "
        "materials, UV maps, vertex colors, other scenes, hidden objects"
    ]


@pytest.mark.parametrize(("kind", "mark"), [("stl", b"facet normal"), ("ply", b"format ascii")])
@pytest.mark.parametrize("as_text", [False, True])
def test_text_stays_text_and_binary_stays_binary(kind, mark, as_text):
    add("Box", data=cube())
    source = Path(f"a.{kind}").absolute()
    getattr(bpy.ops.wm, f"{kind}_export")(filepath=str(source), ascii_format=as_text)
    if (kind, as_text) == ("stl", False):  # As some CAD programs start their binary files.
        source.write_bytes(b"solid" + source.read_bytes()[5:])
    assert convert(source, f"b.{kind}").status == "ok"
    assert (mark in Path(f"b.{kind}").read_bytes()) == as_text


@pytest.mark.parametrize(
    ("content", "cause"), [("", "The file is empty"), ("# Nothing\n", "obj: It holds nothing")]
)
def test_a_model_with_nothing_in_it_fails(content, cause):
    Path("a.obj").write_text(content)
    assert cause in convert("a.obj", "b.obj").error


def test_an_export_that_fails_says_why():
    add("Box", data=cube())
    save("a.blend")
    Path("a.stl").mkdir()
    with pytest.raises(ValueError, match=r"Cannot write stl: \w"):
        export("a.stl")


def test_a_model_becomes_a_blend_with_the_frames_of_its_animation():
    key(add("Box", data=cube()), "scale", {3: (1, 1, 1), 7: (2, 2, 2)})
    assert convert(export("a.glb"), "b.blend").status == "ok"
    assert reopen("b.blend")["Box"].location[:] == pytest.approx((1, 1, 0), abs=1e-6)
    assert (bpy.context.scene.frame_start, bpy.context.scene.frame_end) == (3, 7)


def test_the_scene_that_was_named_is_exported_with_its_modifiers():
    add("Near", data=cube())
    far = modify(add("Far", data=cube()), "SUBSURF")
    bpy.data.scenes.new("Other").collection.objects.link(far)
    convert(save("a.blend"), "b.gltf", "--all --scene Other --angle 90")
    model = json.loads(Path("b.gltf").read_text())
    assert [node["name"] for node in model["nodes"]] == ["Far"]
    assert max(accessor["count"] for accessor in model["accessors"]) > 36


@pytest.mark.parametrize("kind", ["glb", "usd"])
def test_a_turn_that_ends_after_the_models_own_frames_is_exported_whole(kind):
    add("Box", data=cube())
    source = export(f"a.{kind}")
    flags = "--pivot 1,0,0 --angle 90 --frames 300:304 --hinge always"
    assert convert(source, f"b.{kind}", flags).status == "ok"
    bpy.context.scene.frame_set(304)
    (box,) = (obj for obj in bpy.data.objects if obj.type == "MESH")
    assert world(box)[:3, 3] == pytest.approx((1, 1, 0), abs=1e-4)


def test_a_file_that_differs_from_the_scene_needs_allow_partial():
    # glTF holds the motion of objects, and not that of modifiers.
    box = modify(add("Box", data=cube()), "DISPLACE", direction="X", mid_level=0)
    key(box.modifiers[0], "strength", {1: 0, 9: 1})
    source = save("a.blend")
    assert "differs from the turned scene by 1" in convert(source, "b.glb").error
    result = convert(source, "b.glb", "--all --angle 90 --allow-partial")
    assert (result.status, "differs" in result.notes[-1]) == ("partial", True)


@pytest.mark.parametrize("frame", [10, 14, 18])
def test_the_first_middle_and_last_frames_are_compared(frame, scene):
    box = add("Box", data=cube())
    scene.frame_start, scene.frame_end = 10, 18
    key(box, "location", dict.fromkeys((10, 14, 18), (2, 0, 0)))
    path = export("a.usd")
    key(box, "location", {frame: (2, 0, 0.25)})
    assert round_trip.gap_after_import(path, "usd") == pytest.approx(0.25)


def test_a_format_without_animation_is_compared_on_the_current_frame_only():
    key(add("Box", data=cube()), "location", {1: (0, 0, 0), 9: (5, 0, 0)})
    assert round_trip.gap_after_import(export("a.stl"), "stl") == 0


def test_the_rounding_of_text_is_forgiven_in_a_tiny_model():
    add("Grain", (0, 0, 0), (0.3, 0.2, 0.1), data=cube(), scale=(1e-3,) * 3)
    assert round_trip.gap_after_import(export("a.obj"), "obj") == 0


@pytest.mark.parametrize("kind", ["fbx", "usd"])
def test_a_plain_model_is_written_with_no_note(kind):
    add("Box", data=cube())
    result = convert(save("a.blend"), f"b.{kind}")
    assert (result.status, result.notes) == ("ok", [])


@pytest.mark.parametrize("spare", [False, True])
def test_fbx_has_one_take_unless_there_are_spare_actions(spare):
    boxes = [add(name, data=cube()) for name in "AB"]
    for box in boxes:
        key(box, "location", {1: (0, 0, 0), 3: (1, 0, 0)})
    if spare:
        boxes[0].animation_data.action.copy().use_fake_user = True
    bpy.context.scene.frame_end = 3
    takes = export("a.fbx").read_bytes().count(b"\x00\x01AnimStack")
    assert takes >= 3 if spare else takes == 1


def test_a_missing_part_inside_the_bounds_is_noticed():
    add("Room", (0, 0, 0), data=cube(), scale=(3, 3, 3))
    path = export("a.obj")
    add("Box", (0, 0, 0), data=cube())
    assert round_trip.gap_after_import(path, "obj") == pytest.approx(3**0.5)


@pytest.mark.parametrize("library", [True, False])
@pytest.mark.parametrize(
    ("header", "layout"), [("", ("Y", 0.01)), ('upAxis = "Z"\nmetersPerUnit = 0.5\n', ("Z", 0.5))]
)
def test_a_usd_files_layout_is_read_with_or_without_usds_library(
    header, layout, library, monkeypatch
):
    if not library:
        monkeypatch.setattr(usd, "usd_if_any", lambda: None)
    Path("a.usda").write_text(f"#usda 1.0\n(\n{header})\n{SAIL}")
    assert usd.layout_of(Path("a.usda").absolute()) == layout
