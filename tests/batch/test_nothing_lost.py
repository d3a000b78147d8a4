"""The command never harms an input, and says what an output lacks."""

import math
from pathlib import Path

import bpy
import numpy as np
import pytest

from busy import busy_scene
from commands import QUARTER, doorway, files, reopen, run, save
from drawn import assert_drawn, drawn, film
from inventory import QUIET, differences, inventory
from rotate_about_point import Turn
from rotate_about_point.batch.blender.blend_file import means_loss
from scenes import (
    add,
    collect,
    constrain,
    cube,
    instance,
    key,
    linked_object,
    modify,
    motion,
    tilted,
)

UPRIGHT = ["--all", "--pivot", "origin", "--axis", "x", "--angle", "90"]
UPRIGHT_MOTION = motion(Turn((0, 0, 0), "X", math.pi / 2))
pytestmark = [pytest.mark.usefixtures("scene"), QUIET]


def only(*arguments):
    (result,) = run(*arguments)[1].values()
    return result


@pytest.mark.parametrize("destination", [["--dry-run"], ["--output", "out/busy.blend"]])
def test_the_input_and_its_caches_are_left_alone(destination, tmp_path):
    (tmp_path / "in").mkdir()
    busy_scene(tmp_path / "in")
    bpy.context.scene.frame_set(1)
    before = files(save("in/busy.blend").parent)
    assert len(before) > 10
    result = only(
        "in/busy.blend", "--objects", "Cloth", "--angle", "9", "--frames", "1:10", *destination
    )
    assert (result["status"], files(tmp_path / "in")) == ("ok", before)


def test_an_output_differs_only_by_the_turn(tmp_path):
    busy_scene(tmp_path)
    unused = bpy.data.materials.new("Unused")
    unused.use_extra_user = True
    reopen(save("busy.blend"))
    before = inventory()
    assert (
        only("busy.blend", "--objects", "Still", "--angle", "9", "--output", "b.blend")["status"]
        == "ok"
    )
    reopen("b.blend")
    assert differences(before, inventory()) == [
        "objects/Still/location",
        "objects/Still/rotation_euler",
    ]


def test_a_baked_disk_cache_goes_with_the_output():
    doorway()
    cache = modify(add("Cloth", data=cube()), "CLOTH").modifiers[0].point_cache
    save("a.blend")
    cache.frame_end, cache.use_disk_cache = 9, True
    bpy.ops.ptcache.bake_all(bake=True)
    before = film(["Cloth"], [8])
    only(str(save("a.blend")), *QUARTER, "--output", "out/b.blend")
    assert sorted(path.name for path in Path("out").iterdir()) == ["b.blend", "blendcache_b"]
    reopen("out/b.blend")
    assert_drawn(before, lambda _: np.eye(4))


def test_a_repair_on_opening_is_passed_on_and_is_no_failure():
    doorway()
    add("Face", data=cube()).shape_key_add().id_data.name = "Lost"
    raw = bytearray(save("a.blend").read_bytes())
    mesh = raw.rindex(b"ME\0\0", 0, raw.index(b"MECube"))
    owner = raw.index(bytes(raw[mesh + 8 : mesh + 16]), raw.index(b"KELost"))
    raw[owner : owner + 8] = bytes(8)
    Path("a.blend").write_bytes(raw)
    result = only("a.blend", *QUARTER, "--output", "b.blend")
    assert (result["status"], "fixing" in result["notes"][0]) == ("ok", True)


@pytest.mark.parametrize(
    ("message", "lost"),
    [
        ("Loaded a pre-2.50 blend file, animation data has not been loaded. Open & save", True),
        ("Possible data loss when saving this file! Smoke modifier is deprecated", True),
        ("ShapeKey Key has an invalid 'from' pointer (0x0), it will be deleted", True),
        ("ID MELost uses shapekey KELost, but its 'from' pointer is invalid, fixing...", False),
    ],
)
def test_which_warnings_mean_lost_data(message, lost):
    assert means_loss(message) == lost


def test_all_leaves_sources_that_are_only_seen_through_instances():
    instance(collect("Props", add("Chair", data=cube())))
    bpy.context.view_layer.layer_collection.children["Props"].exclude = True
    before = film(["Instance"], [1])
    result = only(str(save("a.blend")), *UPRIGHT, "--output", "b.blend")
    assert (result["turned"], "Chair" in result["notes"][0]) == (["Instance"], True)
    reopen("b.blend")
    assert_drawn(before, UPRIGHT_MOTION)


def test_a_library_that_the_same_job_turns_is_a_problem():
    collect("Props", add("Chair", data=cube()))
    library = str(save("in/library.blend"))
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(library, link=True) as (_, wanted):
        wanted.collections = ["Props"]
    instance(wanted.collections[0])
    save("in/shot.blend")
    assert run("in", *UPRIGHT, "--output-dir", "out")[0] == 0
    (problem,) = run("in", *UPRIGHT, "--in-place")[1]["in/shot.blend"]["problems"]
    assert '"library.blend"' in problem["message"]


def test_messages_name_flags_and_tell_a_linked_object_from_its_namesake(tmp_path):
    linked_object(tmp_path, "Door")
    constrain(tilted("Door"), "TRACK_TO", add("Subject", (5, 0, 0)))
    problems = only(str(save("a.blend")), *UPRIGHT, "--dry-run")["problems"]
    assert {p["name"]: "--hinge needed" in p["message"] for p in problems} == {
        "Door": True,
        "Door [library.blend]": False,
    }
    result = only(
        "a.blend", *UPRIGHT, "--hinge", "needed", "--exclude", "Door [library.blend]", "--dry-run"
    )
    assert (result["status"], sorted(result["turned"])) == ("ok", ["Door", "Subject"])


def test_frame_is_worked_on_and_not_saved():
    doorway()
    key(bpy.data.objects["Hinge"], "location", {1: (0, 0, 0), 9: (1, 0, 0)})
    only(str(save("a.blend")), *QUARTER, "--frame", "9", "--output", "b.blend")
    assert (reopen("b.blend")["Door"].location[:], bpy.context.scene.frame_current) == (
        (1, 1, 0),
        1,
    )


def test_assembly_and_follow_pivot():
    door = doorway()
    key(bpy.data.objects["Hinge"], "location", {1: (1, 0, 0), 9: (1, 0, 5)})
    add("Knob", data=cube(), parent=door)
    flags = "--frames", "1-9", "--assembly", "--output", "b.blend", "--overwrite"
    result = only(str(save("a.blend")), *QUARTER, *flags)
    assert (result["turned"], "--follow-pivot" in result["notes"][0]) == (["Door", "Knob"], True)
    only("a.blend", *QUARTER, *flags, "--follow-pivot")
    reopen("b.blend")
    bpy.context.scene.frame_set(9)
    assert drawn("Knob").mean(axis=0)[:3] == pytest.approx((1, 3, 5), abs=1e-5)
