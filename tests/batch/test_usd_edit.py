"""A USD file is turned and otherwise whole, as USD's own library sees it."""

import math
import zipfile
from pathlib import Path

import bpy
import numpy as np
import pytest

import oracle
from batch.orders import convert
from commands import run
from rotate_about_point.batch.blender.usd_layout import usd_if_any
from scenes import add, cube

pxr = usd_if_any()
pytestmark = pytest.mark.skipif(not pxr, reason="This Blender has no USD library")
FLAGS = "--pivot 1,2,3 --axis x --angle 90"
TURN = oracle.screw((1, 2, 3), (1, 0, 0), math.pi / 2)
SHIFT = (
    'double3 xformOp:translate = (1, 2, 4)\nuniform token[] xformOpOrder = ["xformOp:translate"]\n'
)
KEYED = SHIFT.replace(" = (1, 2, 4)", ".timeSamples = {1: (0, 0, 0), 9: (5, 0, 1)}")
RESET = SHIFT.replace('["', '["!resetXformStack!", "')


def write(name, body, header='upAxis = "Z"\nmetersPerUnit = 1'):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(f"#usda 1.0\n(\n{header}\n)\n{body}")
    return name


def prim(kind, name, body="", about=""):
    return f'def {kind} "{name}" (\n{about}\n)\n{{\n{body}\n}}\n'


def varied(kind, one, two):
    body = f'variantSet "v" = {{\n"one" {{\n{one}}}\n"two" {{\n{two}}}\n}}'
    return prim(kind, "A", body, 'variants = {string v = "one"}\nprepend variantSets = "v"')


def worlds(path, variant=None):
    stage = pxr.Usd.Stage.Open(str(Path(path).absolute()))
    stage.SetEditTarget(stage.GetSessionLayer())
    if variant and (top := stage.GetPrimAtPath("/A")) and top.HasVariantSets():
        top.GetVariantSet("v").SetVariantSelection(variant)
    return {
        (str(part.GetPath()), time): np.array(placed.ComputeLocalToWorldTransform(time)).T
        for part in stage.Traverse(pxr.Usd.TraverseInstanceProxies())
        for time in (1, 4)
        if (placed := pxr.UsdGeom.Xformable(part))
    }


def assert_turned(source, output, matrix=TURN):
    for variant in (None, "two"):
        before, after = worlds(source, variant), worlds(output, variant)
        assert before
        assert before.keys() == after.keys()
        for place, world in before.items():
            assert after[place] == pytest.approx(matrix @ world, abs=1e-9), place


@pytest.mark.parametrize(
    "body",
    [
        prim("Xform", "A", KEYED + prim("Cube", "B", SHIFT) + prim("Cube", "C", RESET)),
        varied("Scope", prim("Cube", "B", SHIFT), prim("Cube", "C", KEYED)),
        varied("Scope", prim("Cube", "B"), prim("Cube", "B", SHIFT)),
        varied("Cube", "", SHIFT),
        varied("Xform", "", prim("Cube", "B", RESET)),
        prim("Cube", "A", SHIFT) + prim("Xform", "B", prim("", "C", "", "references = </A>")),
        prim("Scope", "A", prim("Cube", "B"))
        + prim("", "C", "", "instanceable = true\nreferences = </A>"),
    ],
    ids=["reset", "unselected", "differing", "own variants", "hidden reset", "reused", "instance"],
)
def test_every_prim_turns_in_every_variant_and_a_second_turn_adds_no_op(body):
    write("a.usda", body)
    for source, output in (("a.usda", "b.usda"), ("b.usda", "c.usda")):
        result = convert(source, output, FLAGS)
        assert (result.error, "Blender" in str(result.notes)) == (None, False)
        assert_turned(source, output)
    assert Path("c.usda").read_text().count("turn") == Path("b.usda").read_text().count("turn")


def test_the_variants_inside_an_instance_are_not_its_to_choose():
    parts = prim("Xform", "Parts", varied("Xform", "", prim("Cube", "B", RESET)))
    write("a.usda", parts + prim("Xform", "C", "", "instanceable = true\nreferences = </Parts>"))
    result = convert("a.usda", "b.usda", FLAGS)
    assert (result.error, "Blender" in str(result.notes)) == (None, False)
    assert_turned("a.usda", "b.usda")


def test_the_flags_are_in_blenders_axes_and_metres():
    write("a.usda", prim("Cube", "A", SHIFT), header="")  # Y is up, in centimetres.
    convert("a.usda", "b.usda", FLAGS)
    assert_turned("a.usda", "b.usda", oracle.screw((100, 300, -200), (1, 0, 0), math.pi / 2))


def test_side_files_come_along_and_the_others_are_still_found():
    write("far/far.usda", prim("Cube", "F", SHIFT))
    far = prim("", "Far", "asset map = @wood.<UDIM>.png@", "payload = @../../far/far.usda@</F>")
    write("in/parts/part.usda", far)
    write("far/keys.usda", prim("Cube", "K", KEYED))
    Path("in/parts/wood.1001.png").write_text("wood")
    layers = "subLayers = [@parts/part.usda@, @../far/keys.usda@ (offset = 2)]"
    write("in/a.usda", "", f'upAxis = "Z"\nmetersPerUnit = 1\n{layers}')
    Path("out/deep").mkdir(parents=True)
    assert convert("in/a.usda", "out/deep/a.usda", FLAGS).notes == []
    assert_turned("in/a.usda", "out/deep/a.usda")
    assert Path("out/deep/parts/wood.1001.png").read_text() == "wood"


def test_text_binary_and_packages_become_each_other_by_an_edit():
    Path("wood.png").write_text("wood")
    names = [write("a.usda", prim("Cube", "A", "asset map = @wood.png@"))]
    starts = {
        "b.usd": b"#usda",
        "c.usdc": b"PXR-",
        "d.usd": b"PXR-",
        "e.usdz": b"PK",
        "f.usdz": b"PK",
    }
    for name, start in starts.items():
        result = convert(names[-1], name, FLAGS)
        assert (result.error, result.notes) == (None, [])
        assert Path(name).read_bytes().startswith(start)
        assert_turned(names[-1], name)
        names.append(name)
    with zipfile.ZipFile("f.usdz") as package:
        assert package.read(package.namelist()[1]) == b"wood"


def test_a_file_that_changed_is_read_afresh_and_is_never_saved_to():
    held = pxr.Sdf.Layer.FindOrOpen(str(Path(write("a.usda", prim("Cube", "Old"))).absolute()))
    text = Path(write("a.usda", prim("Cube", "New"))).read_text()
    assert convert("a.usda", "b.usda", FLAGS).turned == ["New"]
    assert (Path("a.usda").read_text(), held.dirty) == (text, False)


@pytest.mark.parametrize("suffix", ["usda", "usdc", "usdz"])
def test_a_file_that_is_cut_short_is_refused(suffix):
    convert(write("a.usda", prim("Cube", "A", SHIFT)), f"b.{suffix}", FLAGS)
    Path(f"c.{suffix}").write_bytes(Path(f"b.{suffix}").read_bytes()[:-40])
    assert convert(f"c.{suffix}", None, FLAGS).error.startswith("It cannot be read as usd: ")


def test_a_prototype_at_the_top_is_not_edited_since_its_instances_would_turn_twice():
    points = "point3f[] positions = [(1, 0, 0)]\nint[] protoIndices = [0]\nrel prototypes = "
    write("a.usda", prim("PointInstancer", "A", f"{points}</A/B>\n{prim('Cube', 'B')}"))
    assert convert("a.usda", "b.usda", FLAGS).notes == []
    write("c.usda", prim("PointInstancer", "A", f"{points}</B>") + prim("Cube", "B"))
    assert "because the prototype /B has no" in convert("c.usda", "d.usda", FLAGS).notes[0]


@pytest.mark.usefixtures("scene")
@pytest.mark.parametrize("is_y_up", [False, True])
def test_blender_imports_its_own_export_as_turned(is_y_up):
    add("Box", (4, 5, 7), data=cube())
    bpy.ops.wm.usd_export(filepath=str(Path("a.usda").absolute()), convert_orientation=is_y_up)
    assert convert("a.usda", "b.usda", FLAGS).notes == []
    assert convert("b.usda", "c.usda", FLAGS).notes == []
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.usd_import(filepath=str(Path("c.usda").absolute()))
    (box,) = bpy.data.objects
    assert box.matrix_world.translation[:] == pytest.approx((4, -1, -1), abs=1e-5)


@pytest.mark.parametrize("odd", [["a"], ["part"], ["a", "part"]])
@pytest.mark.parametrize(
    "saved", [{"encoding": "utf-8-sig"}, {"encoding": "utf-16"}, {"newline": "\r"}]
)
def test_text_may_be_saved_by_any_editor(saved, odd):
    for folder in ("clean", "odd"):
        write(f"{folder}/part.usda", prim("Cube", "P", SHIFT))
        write(f"{folder}/a.usda", prim("", "A", "", "references = @./part.usda@</P>"))
    for path in (Path(f"odd/{name}.usda") for name in odd):
        path.write_text(path.read_text(), **saved)
    assert convert("odd/a.usda", "out/a.usda", FLAGS).error is None
    assert_turned("clean/a.usda", "out/a.usda")
    for folder in ("clean", "odd"):
        assert convert(f"{folder}/a.usda", f"{folder}.stl", FLAGS).error is None
    assert Path("odd.stl").read_bytes() == Path("clean.stl").read_bytes()


def test_a_folder_of_files_that_use_each_other_turns_each_once():
    write("in/part.usda", prim("Cube", "P", SHIFT))
    write("in/set.usda", prim("Xform", "A", prim("", "B", "", "references = @part.usda@</P>")))
    results = run("in", "--include", "usd", *FLAGS.split(), "--output-dir", "out")[1]
    assert "still uses the original part.usda" in results["in/set.usda"]["notes"][0]
    for name in ("part.usda", "set.usda"):
        assert_turned(f"in/{name}", f"out/{name}")
