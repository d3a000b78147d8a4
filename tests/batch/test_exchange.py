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


def difference(path):
    expected = round_trip.Expected(path.suffix[1:])
    exchange.read(path)
    return expected.difference()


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
    assert convert(save("a.blend"), "b.stl").notes[-1:] == [
        "The stl file does not hold its animation, rigs, cameras (Camera), lights (Lamp), "
        "materials (Wood), UV maps (UVMap), vertex colors (Paint), other scenes (Unused), "
        "hidden objects (Hidden)"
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
    error = convert(source, "b.glb").error
    assert '"Box" moves differently: it is 1 off on frame' in error
    assert "cannot hold what its modifiers do" in error
    result = convert(source, "b.glb", "--all --angle 90 --allow-partial")
    assert (result.status, "moves differently" in result.notes[-1]) == ("partial", True)


@pytest.mark.parametrize("frame", [10, 11, 14, 18])
def test_frames_all_through_the_motion_are_compared(frame, scene):
    box = add("Box", data=cube())
    scene.frame_start, scene.frame_end = 10, 18
    key(box, "location", dict.fromkeys(range(10, 19), (2, 0, 0)))
    path = export("a.usd")
    key(box, "location", {frame: (2, 0, 0.25)})
    assert f"moves differently: it is 0.25 off on frame {frame}." in difference(path)


def test_a_format_without_animation_is_compared_on_the_current_frame_only():
    key(add("Box", data=cube()), "location", {1: (0, 0, 0), 9: (5, 0, 0)})
    assert difference(export("a.stl")) is None


def test_the_rounding_of_text_is_forgiven_in_a_tiny_model():
    add("Grain", (0, 0, 0), (0.3, 0.2, 0.1), data=cube(), scale=(1e-3,) * 3)
    assert difference(export("a.obj")) is None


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
    assert '"Box" is missing or changed: it is 1.73 off' in difference(path)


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


@pytest.mark.parametrize(
    ("channel", "how"), [("location", "is in another place"), ("scale", "has another shape")]
)
def test_a_difference_says_whether_it_is_in_place_or_in_shape(channel, how):
    box = add("Box", data=cube())
    path = export("a.glb")
    getattr(box, channel).x += 0.5
    assert f'"Box" {how}' in difference(path)


@pytest.mark.parametrize("kind", ["glb", "fbx"])
def test_a_model_is_not_refused_for_playing_another_clip_than_its_first(kind):
    box = add("Box", data=cube())
    key(box, "location", {1: (0, 0, 0), 5: (0, 0, 3)})
    first = box.animation_data.action
    first.name = "A"
    first.use_fake_user = True
    if kind == "glb":  # Its exporter takes only the actions that an object holds.
        box.animation_data.nla_tracks.new().strips.new("A", 1, first)
    box.animation_data.action = None
    key(box, "location", {1: (0, 0, 0), 5: (2, 0, 0)})
    bpy.context.scene.frame_end = 5
    result = convert(save("a.blend"), f"b.{kind}")
    assert (result.error, result.notes) == (None, [])


def test_what_only_the_gltf_file_knew_is_named():
    add("Box", data=cube())["part"] = 7
    path = export("a.gltf")
    assert convert(path, "plain.fbx").notes[1:] == []
    model = json.loads(path.read_text())
    model["asset"] |= {"copyright": "Ada", "extras": {"licence": "CC0"}}
    model["extensionsUsed"] = ["ACME_price"]
    path.write_text(json.dumps(model))
    lost = "does not hold its copyright (Ada), extras (licence), extensions (ACME_price)"
    for kind in ("fbx", "blend"):
        assert convert(path, f"b.{kind}").notes[-1] == f"The {kind} file {lost}"


def test_lost_usd_variants_are_named():
    Path("a.usda").write_text(
        '#usda 1.0\ndef Xform "Boat" (variants = {string rig = "up"}\n variantSets = "rig") {\n'
        f'variantSet "rig" = {{\n"up" {{\n{SAIL}}}\n}}\n}}\n'
    )
    Path("shot.usda").write_text("#usda 1.0\n(\nsubLayers = [@a.usda@]\n)\n")
    for name in ("a.usda", "shot.usda"):
        assert convert(name, "b.glb").notes[-1] == "The glb file does not hold its variants (rig)"


def test_a_point_cloud_names_its_lost_properties_and_cannot_become_stl():
    properties = "".join(f"property float {name}\n" for name in ("x", "y", "z", "heat"))
    header = f"ply\nformat ascii 1.0\nelement vertex 2\n{properties}end_header\n"
    Path("a.ply").write_text(f"{header}0 0 0 5\n1 2 3 6\n")
    assert convert("a.ply", "b.glb").notes[-1] == "The glb file does not hold its properties (heat)"
    assert '"a" is missing: it has no faces' in convert("a.ply", "b.stl").error


@pytest.mark.skipif(bpy.app.version < (4, 5), reason="Its exporter skips what has no action")
@pytest.mark.parametrize("above", ['def Xform "Sea" {\n%s}\n', "%s"])
def test_the_motion_of_a_usd_file_reaches_gltf(above):
    keys = "double3 xformOp:translate.timeSamples = {1: (0, 0, 0), 9: (5, 0, 0)}\n"
    order = 'uniform token[] xformOpOrder = ["xformOp:translate"]\n'
    Path("a.usda").write_text(
        "#usda 1.0\n(\nstartTimeCode = 1\nendTimeCode = 9\n)\n"
        + above % f'def Xform "Boat" {{\n{keys}{order}{SAIL}}}\n'
    )
    assert convert("a.usda", "b.gltf").error is None
    assert json.loads(Path("b.gltf").read_text())["animations"]
    bpy.context.scene.frame_set(9)
    (sail,) = (obj for obj in bpy.data.objects if obj.type == "MESH")
    assert world(sail)[:3, 3] == pytest.approx((1, 0.05 - 1, 0), abs=1e-5)
