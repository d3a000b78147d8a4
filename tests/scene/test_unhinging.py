"""Hinges are baked to keys or removed, also those that release 1.1.0 made."""

import math
from pathlib import Path

import bpy
import numpy as np
import pytest
from mathutils import Matrix

from drawn import assert_drawn, film
from inventory import QUIET, differences, inventory
from rotate_about_point import Turn, api
from scenes import (
    TILTED,
    add,
    assert_at,
    constrain,
    cube,
    curves,
    drive,
    key,
    key_times,
    motion,
    notes,
    play,
    reasons,
    rig,
    snapshot,
    tilted,
    wander,
)

pytestmark = [pytest.mark.usefixtures("scene"), QUIET]
FRAMES = (-5, 1, 3, 4.5, 7, 9.25, 13, 20, 40)
UNMOVED = motion(Turn((0, 0, 0), "Z", 0))


def swing(*items, turn=TILTED, **options):
    report = api.animate(items, turn, 3, 13, hinge="ALWAYS", **options)
    assert report.problems == []
    return report.created[0]


def hinge_empties():
    return [obj.name for obj in bpy.data.objects if obj.name.startswith("Hinge")]


def under_a_parent_inverse():
    door = tilted("Door", data=cube(), parent=wander(add("Car")), scale=(0.02, 1, 2))
    door.matrix_parent_inverse = Matrix.Translation((1, 2, 3)) @ Matrix.Rotation(1, 4, "X")
    return door, {"follow": "PARENT", "easing": "SMOOTH"}


def keyed_itself():
    return wander(add("Door", data=cube(), mode="QUATERNION")), {"follow": "SELF"}


def taken_along():
    return tilted("Door"), {"follow": wander(add("Planet"))}


def level():
    return tilted("Door"), {"keep_orientation": True}


def popping_up():
    key(door := tilted("Door", data=cube()), "scale", {5: (0, 0, 0), 9: (1, 1, 0), 12: (1, 1, 1)})
    return door, {}


def bone():
    add("Door", data=cube(), parent=(body := rig()), parent_type="BONE", parent_bone="Tip")
    return body.pose.bones["Middle"], {}


each_build = pytest.mark.parametrize(
    "build", [under_a_parent_inverse, keyed_itself, taken_along, level, popping_up, bone]
)


@each_build
def test_baked_keys_give_the_same_motion(build, tmp_path):
    item, options = build()
    swing(item, **options)
    before = film(["Door"], FRAMES)
    report = api.bake_hinges([item])
    assert (report.turned, report.problems, report.notes) == ([item], [], [])
    assert (item.constraints[:], hinge_empties()) == ([], [])
    assert not [action for action in bpy.data.actions if action.name.startswith("Hinge")]
    assert_drawn(before, UNMOVED, tmp_path)


@each_build
def test_a_removed_hinge_leaves_no_trace(build):
    item, options = build()
    before = inventory()
    swing(item, **options)
    assert api.remove_hinges([item]).turned == [item]
    assert differences(before, inventory()) == []


def test_a_swing_bakes_to_few_keys_on_whole_frames_with_the_artists_edits():
    door = add("Door", data=cube(), parent=wander(add("Car"), frames=(1, 90, 250)))
    arrow = api.animate([door], TILTED, 10, 50, hinge="ALWAYS", follow="PARENT").created[0]
    key(arrow, "rotation_euler", {80: (0, 0, -0.3)})
    before = film(["Door"], np.arange(5, 90, 2.5))
    assert api.bake_hinges([door]).problems == []
    assert max(len(curve.keyframe_points) for curve in curves(door).values()) <= 16
    assert {10, 50, 80} <= key_times(door) == set(map(round, key_times(door)))
    assert_drawn(before, UNMOVED)


def test_a_hinge_without_keys_bakes_to_none():
    api.rotate([door := tilted("Door")], TILTED, hinge="ALWAYS")
    before = film(["Door"])
    assert api.bake_hinges([door]).turned == [door]
    assert door.animation_data is None
    assert_drawn(before, UNMOVED)


def test_an_endless_orbit_is_baked_for_the_scenes_frames(scene):
    (curve,) = curves(swing(moon := add("Moon"))).values()
    curve.extrapolation, scene.frame_end = "LINEAR", 60
    before = film(["Moon"], (1, 8, 33.5, 60))
    assert "from frame 1 to 60 only" in notes(api.bake_hinges([moon]))["Moon"]
    assert_drawn(before, UNMOVED)


@pytest.mark.parametrize("kind", ["CONSTRAINED", "DRIVEN"])
def test_what_keys_cannot_hold_keeps_its_hinge_and_the_rest_is_baked(kind):
    held, free = tilted("Held"), tilted("Free")
    if kind == "DRIVEN":
        drive(held, "location", 0, "2")
    else:
        constrain(held, "TRACK_TO", add("Subject"))
    swing(held, free)
    before = film(["Held", "Free"], FRAMES)
    report = api.bake_hinges([held, free])
    assert (reasons(report), report.turned, report.problems[0].remedy) == (
        {"Held": kind},
        [free],
        {},
    )
    assert "It keeps its hinge" in report.problems[0].message
    assert (len(hinge_empties()), len(free.constraints)) == (2, 0)
    assert_drawn(before, UNMOVED)


def test_removing_gives_a_constraint_its_own_target_space_back():
    camera, subject = tilted("Camera", parent=add("Crane")), add("Subject")
    constrain(camera, "TRACK_TO", subject)
    constrain(camera, "COPY_SCALE", subject, target_space="CUSTOM", space_object=add("Ruler"))
    before, objects = inventory(), [camera, camera.parent, subject]
    swing(*objects)
    swing(*objects, turn=Turn((0, 1, 0), "X", 1))
    assert api.remove_hinges(objects).turned == objects
    assert differences(before, inventory()) == []


def test_a_helper_that_keeps_its_hinge_is_named():
    door, plane = add("Door", data=cube()), add("Plane", (3, 0, 0))
    door.modifiers.new("Mirror", "MIRROR").mirror_object = plane
    api.rotate([door], Turn((1, 0, 0), "Z", 1), hinge="ALWAYS", assembly=True)
    (note,) = api.remove_hinges([door]).notes
    assert (note.name, '"Plane" still has a hinge' in note.message) == ("Door", True)
    assert api.remove_hinges([plane]).notes == []


def test_an_empty_that_the_artist_uses_stays():
    arrow = swing(door := tilted("Door"))
    add("Lamp", parent=arrow)
    before = film(["Lamp"], FRAMES)
    api.remove_hinges([door])
    assert_drawn(before, UNMOVED)


@pytest.mark.parametrize("call", [api.bake_hinges, api.remove_hinges])
def test_without_a_hinge_the_call_says_so(call):
    constrain(obj := wander(add()), "COPY_TRANSFORMS", add("Target"))
    before = snapshot()
    assert call([obj]) == api.Report(notes=[api.Note("Object", "It has no hinge.")])
    assert (snapshot(), len(obj.constraints)) == (before, 1)


def test_an_interrupted_bake_changes_nothing():
    swing(door := wander(add()))
    before, calls = inventory(), iter(range(99))

    def interrupt(_):
        if next(calls) == 12:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        api.bake_hinges([door], progress=interrupt)
    assert differences(before, inventory()) == []


@pytest.mark.parametrize("kind", ["gltf", "fbx"])
def test_a_baked_hinge_exports_with_default_settings(kind, tmp_path, scene):
    scene.frame_end, path = 20, str(tmp_path / f"door.{kind.replace('gltf', 'glb')}")
    swing(door := tilted("Door", data=cube()), turn=Turn((1, 0, 0), "Z", math.pi))
    before = play([door], [8, 13])
    api.bake_hinges([door])
    getattr(bpy.ops.export_scene, kind)(filepath=path)
    bpy.ops.wm.read_homefile(use_empty=True)
    # An FBX take counts from its first key.
    getattr(bpy.ops.import_scene, kind)(
        filepath=path, **{"anim_offset": 3} if kind == "fbx" else {}
    )
    assert_at(play([bpy.data.objects["Door"]], [8, 13]), before, tolerance=1e-4)


@pytest.fixture
def released():
    """A door in a cabinet, a moon, a camera on a crane, a gondola and a bone, hinged by 1.1.0."""
    path = Path(__file__).parents[1] / "files" / "hinges_1.1.0.blend"
    bpy.ops.wm.open_mainfile(filepath=str(path), load_ui=False)
    return bpy.data.objects


def test_released_hinges_play_and_are_baked(released):
    objects = [released[name] for name in ("Door", "Moon", "Gondola", "Crane", "Subject")]
    bones = [released["Rig"].pose.bones["Middle"]]
    before = play([*objects, *bones], FRAMES)
    assert_at(before[FRAMES.index(13), 0], motion(TILTED)(13) @ before[0, 0])
    for items in (objects, bones):
        assert api.bake_hinges(items).turned == items
    assert_at(play([*objects, *bones], FRAMES), before, size=10, tolerance=5e-5)
    api.remove_hinges([released["Camera"]])
    assert hinge_empties() == []
    assert [c.target_space for c in released["Camera"].constraints] == ["WORLD"]


def test_a_released_hinge_goes_along_when_its_cabinet_is_turned_or_copied(released):
    turn, before = Turn((0, 1, 0), "X", 1), film(["Door"], FRAMES)
    assert api.copy([released["Cabinet"]], turn, 1, assembly=True).problems == []
    assert api.rotate([released["Cabinet"]], turn).problems == []
    assert_drawn(before | {("Door.001", f): shot for (_, f), shot in before.items()}, motion(turn))
