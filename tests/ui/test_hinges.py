"""The hinges that the panel lists, and the operators that bake and remove them."""

import math
from pathlib import Path

import bpy
import pytest

from rotate_about_point import Turn, api
from rotate_about_point.scene.data.versions import select_bone
from rotate_about_point.ui import hinges, problems
from scenes import add, assert_at, collect, constrain, play, rig, select, snapshot, world

pytestmark = pytest.mark.usefixtures("panel")
ops = bpy.ops.object
both = pytest.mark.parametrize("name", ["bake_hinges_about_point", "remove_hinges_about_point"])
QUARTER = Turn((1, 0, 0), "Z", math.pi / 2)
FRAMES = [1, 4, 9, 13]


def hinged(item):
    assert api.animate([item], QUARTER, 1, 13, hinge="ALWAYS").problems == []
    return item


def arrows():
    return [hinge.arrow for hinge in hinges.listed(bpy.context)]


def test_baking_keeps_the_motion_of_the_selection_and_leaves_the_others():
    doors = [hinged(add(name, (2, y, 0))) for y, name in enumerate("ABC")]
    before = play(doors, FRAMES)
    select(*doors[:2])
    assert ops.bake_hinges_about_point() == {"FINISHED"}
    assert [len(door.constraints) for door in doors] == [0, 0, 1]
    assert_at(play(doors, FRAMES), before, tolerance=1e-4)


def test_removing_takes_the_turn_away(scene):
    select(door := hinged(add("Door")))
    scene.frame_set(13)
    assert ops.remove_hinges_about_point() == {"FINISHED"}
    assert world(door)[:3, 3].tolist() == [2, 0, 0]
    assert bpy.data.objects.keys() == ["Door"]


@both
def test_in_pose_mode_the_selected_bones_are_meant(name):
    armature = rig()
    bones = armature.pose.bones
    hinged(bones["Middle"])
    hinged(bones["Tip"])
    ops.mode_set(mode="POSE")
    for bone in bones:
        select_bone(bone, bone.name == "Tip")
    armature.data.bones.active = armature.data.bones["Tip"]
    assert arrows() == [bones["Tip"].constraints[0].target]
    assert getattr(ops, name)() == {"FINISHED"}
    assert (len(bones["Middle"].constraints), len(bones["Tip"].constraints)) == (1, 0)
    assert arrows() == []


@both
def test_the_active_one_is_meant_if_nothing_is_selected_or_if_asked_for(name):
    door, lid, other = (hinged(add(name)) for name in ("Door", "Lid", "Other"))
    select()
    bpy.context.view_layer.objects.active = door
    getattr(ops, name)()
    select(other)
    bpy.context.view_layer.objects.active = lid
    getattr(ops, name)(only_active=True)
    assert [len(obj.constraints) for obj in (door, lid, other)] == [0, 0, 1]


@both
@pytest.mark.parametrize(
    ("count", "sentence"),
    [(0, "Nothing selected has a hinge"), (1, '"A" has no hinge'), (2, "Nothing selected has a")],
)
def test_with_no_hinge_a_script_gets_a_sentence_and_nothing_changes(name, count, sentence):
    door = hinged(add("Door"))
    select(*[add(name) for name in "AB"][:count])
    bpy.context.view_layer.objects.active = door if count else None
    before = snapshot()
    with pytest.raises(RuntimeError, match=sentence):
        getattr(ops, name)()
    assert snapshot() == before


def test_after_select_all_what_keeps_its_hinge_is_listed_and_the_empties_are_not():
    subject, camera = add("Subject", (0, 5, 1)), add("Camera")
    constrain(camera, "TRACK_TO", subject)
    api.animate([camera], Turn((1, 0, 0), "Y", 1), 1, 13, hinge="NEEDED")
    door = hinged(add("Door"))
    ops.select_all(action="SELECT")
    assert ops.bake_hinges_about_point() == {"FINISHED"}
    assert problems.listed(bpy.context).keys() == ["Camera"]
    assert [note.name for note in problems.last_report().notes] == ["Subject"]
    assert not door.constraints
    assert ops.remove_hinges_about_point() == {"FINISHED"}
    assert bpy.data.objects.keys() == ["Camera", "Door", "Subject"]


@both
def test_a_linked_hinge_is_listed_and_reported(name, scene, tmp_path):
    path = str(tmp_path / "library.blend")
    bpy.data.libraries.write(path, {collect("Set", hinged(add("Door")), *bpy.data.objects[1:])})
    bpy.data.batch_remove([*bpy.data.objects, *bpy.data.collections])
    with bpy.data.libraries.load(path, link=True) as (_, wanted):
        wanted.collections = ["Set"]
    scene.collection.children.link(wanted.collections[0])
    select(bpy.data.objects["Door"])
    assert getattr(ops, name)() == {"CANCELLED"}
    assert [problem.reason for problem in problems.listed(bpy.context)] == ["LINKED"]
    assert arrows() == [bpy.data.objects["Hinge"]]


def test_the_subpanel_lists_the_active_ones_hinges_in_order():
    shows = bpy.types.VIEW3D_PT_rotate_about_point_hinges.poll
    assert not shows(bpy.context)
    select(door := add("Door", data=bpy.data.meshes.new("Door")))
    assert not shows(bpy.context)
    made = [api.rotate([door], QUARTER, hinge="ALWAYS").created[0] for _ in range(2)]
    assert shows(bpy.context)
    assert arrows() == made
    ops.mode_set(mode="EDIT")
    assert not shows(bpy.context)
    assert not ops.bake_hinges_about_point.poll()


@pytest.mark.parametrize("name", ["Door", "Moon", "Camera", "Gondola"])
def test_a_released_hinge_is_listed_and_its_angle_turns_the_object(name):
    path = Path(__file__).parents[1] / "files" / "hinges_1.1.0.blend"
    bpy.ops.wm.open_mainfile(filepath=str(path), load_ui=False)
    select(obj := bpy.data.objects[name])
    (arrow,) = arrows()
    arrow.animation_data_clear()
    before = world(obj)
    arrow.rotation_euler.z += 1
    assert abs(world(obj) - before).max() > 0.1


@pytest.mark.parametrize("assembly", [False, True])
def test_the_last_copy_of_a_hinged_active_object_becomes_active(assembly):
    door, frame = hinged(add("Door")), add("Frame")
    add("Knob", parent=door)
    select(door, frame)
    ops.copy_about_point(count=3, assembly=assembly)
    assert bpy.context.active_object.name == "Door.003"
