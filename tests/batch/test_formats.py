"""Models in other formats, and pictures."""

import math
import shutil
from importlib import import_module
from pathlib import Path

import bpy
import numpy as np
import pytest
from scipy.spatial import KDTree

import oracle
from commands import files, run, save
from drawn import drawn
from scenes import add, assert_at, cube, modify, rig, tilted, wander

pytestmark = pytest.mark.usefixtures("scene")
FLAGS = ["--pivot", "1,2,3", "--axis", "x", "--angle", "90"]
EXPECTED = oracle.screw((1, 2, 3), (1, 0, 0), math.pi / 2)
OPERATORS = {"glb": "gltf", "gltf": "gltf", "fbx": "fbx"}
KINDS = ["glb", "gltf", "fbx", "obj", "stl", "ply", "usd"]


def operator(verb, path):
    kind = Path(path).suffix[1:]
    if kind in OPERATORS:
        return getattr(getattr(bpy.ops, f"{verb}_scene"), OPERATORS[kind])
    return getattr(bpy.ops.wm, f"{kind[:3]}_{verb}")


def export(path, **options):
    Path(path).parent.mkdir(exist_ok=True)
    if path.endswith(".gltf"):
        options["export_format"] = "GLTF_SEPARATE"
    operator("export", path)(filepath=str(Path(path).absolute()), **options)


def corners(path, frame=1):
    bpy.ops.wm.read_homefile(use_empty=True)
    if path.endswith(".blend"):
        bpy.ops.wm.open_mainfile(filepath=str(Path(path).absolute()))
    else:
        operator("import", path)(filepath=str(Path(path).absolute()))
    bpy.context.scene.frame_set(frame)
    return np.concatenate(
        [drawn(obj.name) for obj in bpy.data.objects if obj.type == "MESH" and obj.visible_get()]
    )


def assert_turned(source, output, frame=1, matrix=EXPECTED):
    before, after = corners(source, frame) @ matrix.T, corners(output, frame)
    assert max(KDTree(a).query(b)[0].max() for a, b in ((before, after), (after, before))) < 2e-4


def house():
    return tilted("Door", data=cube(), parent=add("Wall", (3, 0, 1), data=cube(), scale=(2, 2, 2)))


def textured(obj):
    image = bpy.data.images.new("wood", 4, 4)
    Path("in").mkdir(exist_ok=True)
    image.filepath_raw = str(Path("in/wood.png").absolute())
    image.save()
    material = bpy.data.materials.new("Wood")
    if bpy.app.version < (5, 0):
        material.use_nodes = True
    nodes = material.node_tree.nodes
    texture = nodes.new("ShaderNodeTexImage")
    texture.image = bpy.data.images.load(image.filepath_raw)
    material.node_tree.links.new(texture.outputs[0], nodes["Principled BSDF"].inputs[0])
    obj.data.uv_layers.new()
    obj.data.materials.append(material)


def test_every_format_turns_as_a_whole_and_a_damaged_file_fails_alone():
    textured(house())
    for kind in KINDS:
        export(f"in/{kind}_model.{kind}")
        Path(f"in/bad_{kind}.{kind}").write_bytes(b"\x07damaged" * 40)
    before = files("in")
    includes = [word for kind in KINDS for word in ("--include", kind)]
    _, results, _ = run("in", *includes, *FLAGS, "--output-dir", "out")
    assert files("in") == before
    assert not [path for path in Path("out").rglob("*") if path.name.startswith((".", "bad"))]
    for kind in KINDS:
        assert f"cannot be read as {kind}" in results[f"in/bad_{kind}.{kind}"]["error"]
        assert results[f"in/{kind}_model.{kind}"]["error"] is None
        assert_turned(f"in/{kind}_model.{kind}", f"out/{kind}_model.{kind}")
    shutil.rmtree("in")
    for kind in ("glb", "gltf", "fbx", "obj", "usd"):
        corners(f"out/{kind}_model.{kind}")
        assert [image.size[:] for image in bpy.data.images][:1] == [(4, 4)], kind


@pytest.mark.parametrize("kind", ["glb", "fbx", "usd", "stl"])
def test_a_blend_becomes_a_model_with_its_animation(kind):
    wander(modify(house(), "ARRAY"))
    bpy.context.scene.frame_end = 20
    save("a.blend")
    (result,) = run("a.blend", "--all", *FLAGS, "--output-dir", "out", "--format", kind)[1].values()
    assert (result["error"], result["output"]) == (None, f"out/a.{kind}")
    assert ("does not hold its animation" in " ".join(result["notes"])) == (kind == "stl")
    if kind != "fbx":  # Its importer starts a frame later.
        assert_turned("a.blend", result["output"], 1 if kind == "stl" else 8)


@pytest.mark.parametrize("output", ["b.blend", "b.obj", "b.glb"])
def test_a_skinned_model_is_converted(output):
    textured(body := add("Body", data=cube(), parent=rig()))
    body.vertex_groups.new(name="Tip").add(range(8), 1, "REPLACE")
    wander(modify(body, "ARMATURE", object=body.parent).parent.pose.bones["Root"])
    export("in/a.glb")
    (result,) = run("in/a.glb", *FLAGS, "--output", output)[1].values()
    assert (result["status"], result["error"]) == ("ok", None)
    corners(output)
    assert [image.size[:] for image in bpy.data.images] == [(4, 4)]


def test_fbx_keeps_its_axes_and_unit():
    def header(path):
        root = import_module("io_scene_fbx.parse_fbx").parse(path)[0]
        (settings,) = (part for part in root.elems if part.id == b"GlobalSettings")
        names = b"UpAxis", b"FrontAxis", b"FrontAxisSign", b"UnitScaleFactor"
        return [e.props[-1] for e in settings.elems[1].elems if e.props[0] in names]

    house()
    export("in/a.fbx")
    export("in/b.fbx", axis_up="Z", axis_forward="X", apply_scale_options="FBX_SCALE_ALL")
    assert run("in", "--include", "fbx", *FLAGS, "--output-dir", "out")[0] == 0
    assert header("out/a.fbx") == header("in/a.fbx") != header("in/b.fbx") == header("out/b.fbx")
    assert_turned("in/b.fbx", "out/b.fbx")


def test_usd_keeps_its_up_axis_and_unit():
    Path("a.usda").write_text(
        '#usda 1.0\n(\n upAxis = "Y"\n metersPerUnit = 0.01\n)\ndef Mesh "Sail" {\n'
        " int[] faceVertexCounts = [3]\n int[] faceVertexIndices = [0, 1, 2]\n"
        " point3f[] points = [(100, 0, 0), (0, 200, 0), (0, 0, 300)]\n}\n"
    )
    assert run("a.usda", "--axis", "x", "--angle", "90", "--output", "b.usda")[0] == 0
    text = Path("b.usda").read_text()
    assert ('upAxis = "Y"' in text, "metersPerUnit = 0.0" in text) == (True, True)
    assert_turned("a.usda", "b.usda", matrix=oracle.screw((0, 0, 0), (1, 0, 0), math.pi / 2))


def test_side_files_come_with_the_model_or_not_at_all():
    textured(house())
    export("in/a.obj")
    Path("out").mkdir()
    Path("out/wood.png").write_text("someone else's")
    (result,) = run("in/a.obj", *FLAGS, "--output", "out/a.obj", "--overwrite")[1].values()
    assert "wood.png exists" in result["error"]
    assert files("out") == {"out/wood.png": b"someone else's"}


@pytest.mark.parametrize(("pivot", "point"), [("center", (5, 1, 2)), ("ground", (5, 1, 1))])
def test_pivots_from_geometry(pivot, point):
    add("Origin", (-9, 0, 0))
    add("Box", (5, 1, 2), data=cube(), scale=(2, 2, 2))
    export("a.glb")
    (result,) = run("a.glb", "--pivot", pivot, "--axis", "x", "--angle", "90", "--dry-run")[
        1
    ].values()
    assert_at(result["matrix"], oracle.screw(point, (1, 0, 0), math.pi / 2))


def test_a_picture_shows_before_and_after_and_changes_nothing():
    add("Plank", (2, 0, 0), data=cube(), scale=(4, 0.5, 0.5))
    flags = str(save("a.blend")), "--all", "--pivot", "origin", "--axis", "y", "--angle", "-90"
    (result,) = run(*flags, "--pictures", "shots", "--dry-run")[1].values()
    assert (result["picture"], set(files())) == (
        "shots/a.blend.png",
        {"a.blend", "shots/a.blend.png"},
    )
    image = bpy.data.images.load(str(Path(result["picture"]).absolute()))
    pixels = np.reshape(image.pixels[:], (image.size[1], image.size[0], 4))
    red, green, blue = pixels[..., 0], pixels[..., 1], pixels[..., 2]
    orange = (red > 1.4 * green) & (green > 2 * blue)
    (tall, wide), (taller, narrower) = (
        np.ptp(np.nonzero(half), axis=1) for half in np.hsplit(orange, 2)
    )
    assert (wide > 1.5 * tall, taller > 3 * narrower) == (True, True)
    assert ((blue > 0.95) & (red < 0.4) & (green > 0.9)).sum() > 200  # The axis.
