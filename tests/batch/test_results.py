import math
import shutil
import unicodedata
from pathlib import Path

import bpy
import pytest

import oracle
from commands import QUARTER, door_in, doorway, files, portable, reopen, run, save
from scenes import add, assert_at, cube, drive, linked_object, play, rig, select, wander, world

BASE_CASE = oracle.screw((1, 0, 0), (0, 0, 1), math.pi / 2)


def test_a_folder_is_mirrored():
    doorway()
    names = ["a.blend", "sub [1]/é b.BLEND", "sub [1]/deep/-c.blend"]
    for name in names:
        save(f"in/{name}")
    Path("in/a.blend1").write_text("a backup")
    before = files("in")
    status, results, err = run("in", "in/a.blend", *QUARTER, "--output-dir", "out", "--jobs", "2")
    assert status == 0
    assert results["in/a.blend"] == {
        **{"input": "in/a.blend", "output": "out/a.blend", "status": "ok", "turned": ["Door"]},
        **{"problems": [], "matrix": BASE_CASE.round().tolist(), "error": None, "notes": []},
    }
    assert "[3/3] ok" in err
    assert err.splitlines()[-1].startswith("3 ok in ")
    assert files("in") == before
    assert {name: door_in(name) for name in files("out")} == {f"out/{n}": (1, 1, 0) for n in names}


@pytest.mark.parametrize(
    ("flags", "turned"),
    [
        (["--objects", "Door*", "--objects", "Door"], ["Door", "Door [1]", "Door 1"]),
        (["--objects", "Door [1]"], ["Door [1]"]),
        (
            ["--objects", unicodedata.normalize("NFD", "Café"), "--collection", "Set"],
            ["Café", "Deep"],
        ),
        (["--all", "--scene", "Other"], ["Far"]),
    ],
)
def test_what_turns(flags, turned):
    doorway()
    for name in ("Door [1]", "Door 1", "Café"):
        add(name)
    outer, inner = bpy.data.collections.new("Set"), bpy.data.collections.new("Inner")
    bpy.context.scene.collection.children.link(outer)
    outer.children.link(inner)
    for name, home in (("Deep", inner), ("Far", bpy.data.scenes.new("Other").collection)):
        home.objects.link(obj := add(name))
        bpy.context.scene.collection.objects.unlink(obj)
    bpy.context.view_layer.layer_collection.children["Set"].exclude = True
    save("a.blend")
    _, results, _ = run("a.blend", *flags, *QUARTER, "--output", "b.blend")
    assert sorted(results["a.blend"]["turned"]) == sorted(turned)
    assert {obj.name for obj in reopen("b.blend") if obj.location[:] == (1, 1, 0)} == set(turned)
    assert bpy.context.scene.name == "Scene"


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--objects", "door*"], 'matches "door*". Nearest: "Door"'),
        (["--pivot-object", "Hing"], 'No pivot object matches "Hing". Nearest: "Hinge"'),
        (["--scene", "Sceen"], 'Nearest: "Scene"'),
        ([], "Nothing is selected"),
    ],
)
def test_a_name_that_matches_nothing_fails_with_the_nearest(flags, cause):
    doorway().select_set(False)
    save("a.blend")
    status, results, _ = run("a.blend", *flags, "--angle", "90", "--dry-run")
    assert status == 1
    assert cause in results["a.blend"]["error"]


def test_a_file_with_a_problem_needs_allow_partial():
    select(doorway(), add("Bolt\x1b[2J", lock_location=(True,) * 3))
    save("a.blend")
    arguments = "a.blend", *QUARTER, "--output", "b.blend"
    status, results, err = run(*arguments)
    assert (status, results["a.blend"]["status"], list(files())) == (1, "failed", ["a.blend"])
    assert "\x1b" not in err
    status, results, _ = run(*arguments, "--allow-partial")
    assert (status, results["a.blend"]["status"]) == (0, "partial")
    assert [problem["reason"] for problem in results["a.blend"]["problems"]] == ["LOCKED"]
    assert door_in("b.blend") == (1, 1, 0)


def test_keys_turn_by_default():
    before = play([wander(doorway())], range(1, 22, 3))
    save("a.blend")
    run("a.blend", *QUARTER, "--output", "b.blend")
    assert_at(play([reopen("b.blend")["Door"]], range(1, 22, 3)), BASE_CASE @ before)


def test_copies_and_frames():
    doorway()
    save("a.blend")
    ring = "--pivot", "1,0,0", "--angle", "360", "--copies", "3", "--spread"
    run("a.blend", *ring, "--output", "ring.blend")
    places = [obj.location[:] for obj in reopen("ring.blend")]
    assert places == [(2, 0, 0), (1, 1, 0), (0, 0, 0), (1, -1, 0), (1, 0, 0)]
    assert [obj.name for obj in bpy.context.selected_objects] == ["Door"]
    run("a.blend", *QUARTER, "--frames", "10:20", "--output", "swing.blend")
    halfway = play([reopen("swing.blend")["Door"]], [15])[0, 0, :3, 3]
    assert halfway == pytest.approx((1.707107, 0.707107, 0), abs=1e-6)


def test_a_file_keeps_its_state():
    before = {}
    for mode, compress in (("OBJECT", True), ("EDIT", False), ("POSE", False)):
        doorway()
        select(obj := rig("Thing") if mode == "POSE" else add("Thing", data=cube()))
        bpy.ops.object.mode_set(mode=mode)
        bpy.context.scene.frame_set(17)
        before[mode] = world(obj), save(f"in/{mode}.blend", compress).read_bytes()[:4]
    assert run("in", *QUARTER, "--output-dir", "out")[0] == 0
    for mode, (matrix, magic) in before.items():
        obj = reopen(f"out/{mode}.blend")["Thing"]
        assert_at(world(obj), BASE_CASE @ matrix)
        assert (obj.mode, bpy.context.scene.frame_current) == (mode, 17)
        assert bpy.context.selected_objects == [obj]
        assert Path(f"out/{mode}.blend").read_bytes()[:4] == magic


def test_relative_paths_resolve_from_the_output(tmp_path):
    doorway()
    save("in/a.blend")
    linked_object(tmp_path / "in").library.filepath = "//library.blend"
    image = bpy.data.images.new("Wood", 1, 1)
    image.source, image.filepath, image.use_fake_user = "FILE", "//maps/wood.png", True
    save("in/a.blend")
    run("in/a.blend", *QUARTER, "--output-dir", "out/deep")
    reopen("out/deep/a.blend")
    assert portable(bpy.data.images["Wood"].filepath) == "//../../in/maps/wood.png"
    assert portable(bpy.data.libraries[0].filepath) == "//../../in/library.blend"
    assert not bpy.data.objects["Linked"].is_missing


def test_scripts_in_files_and_folders_never_run(tmp_path):
    script = f"open({str(tmp_path / 'ran')!r}, 'w')"
    drive(doorway(), "scale", 0, "1")
    bpy.data.objects["Door"].animation_data.drivers[0].driver.expression = f"{script} and 1"
    text = bpy.data.texts.new("start.py")
    text.write(script)
    text.use_module = True
    save("a.blend")
    Path("ran").unlink(missing_ok=True)
    Path("bpy.py").write_text(script)
    _, results, _ = run("a.blend", *QUARTER, "--dry-run")
    assert "scripts were not run" in results["a.blend"]["notes"][0]
    assert not Path("ran").exists()


def test_bad_files_fail_alone():
    doorway()
    data, packed = save("good.blend").read_bytes(), save("packed.blend", True).read_bytes()
    version = data.index(b"v") + (3 if bpy.app.version >= (5, 0) else 2)
    bad = {
        "empty": (b"", "empty"),
        "text": (b"Not a scene at all", "not a Blender file"),
        "newer": (data[: version - 1] + b"9" + data[version:], "saved by Blender 9."),
        "cut": (data[: len(data) // 2], "read"),
        "cut packed": (packed[: len(packed) // 2], "read"),
        "scrambled": (data[:20] + bytes(reversed(data[20:])), "read"),
    }
    Path("in").mkdir()
    for name, (content, _) in bad.items():
        Path(f"in/{name}.blend").write_bytes(content)
    shutil.copy("good.blend", "in/z.blend")
    status, results, _ = run("gone.blend", "in", *QUARTER, "--output-dir", "out")
    assert status == 1
    assert "No such file" in results["gone.blend"]["error"]
    for name, (_, cause) in bad.items():
        assert cause in results[f"in/{name}.blend"]["error"]
    assert {name: door_in(name) for name in files("out")} == {"out/z.blend": (1, 1, 0)}


@pytest.mark.skipif(bpy.app.version < (5, 0), reason="needs a Blender after 4")
def test_an_upgrade_to_a_newer_major_version_is_said():
    doorway()
    data = save("a.blend").read_bytes()
    Path("a.blend").write_bytes(data[:13] + b"0405" + data[17:])
    _, results, _ = run("a.blend", *QUARTER, "--output", "b.blend")
    assert "upgrades it from Blender 4.5 to 5." in results["a.blend"]["notes"][0]
