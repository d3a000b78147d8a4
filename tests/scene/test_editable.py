"""Animation that an animator can go on with: few keys, moving pivots, and bones."""

import math
import subprocess
import sys

import bpy
import numpy as np
import pytest
from mathutils import Matrix

import oracle
from commands import reopen
from drawn import assert_drawn, film
from rotate_about_point import Turn, api
from scenes import (
    TILTED,
    add,
    assert_at,
    cube,
    curves,
    key,
    key_times,
    motion,
    notes,
    play,
    reasons,
    rig,
    share_action,
    snapshot,
    tilted,
    wander,
    world,
)

pytestmark = pytest.mark.usefixtures("scene")
LAP = Turn((0, 0, 0), "Z", math.tau)
HINGES = pytest.mark.parametrize("hinge", ["NEVER", "ALWAYS"])


def counts(obj):
    return {channel: len(curve.keyframe_points) for channel, curve in curves(obj).items()}


@pytest.mark.parametrize("length", [100, 250, 1000])
def test_a_lap_takes_few_keys_in_columns_on_whole_frames(length):
    obj = add(location=(0, -6, 2), rotation=(1.2, 0, 0))
    before = film(["Object"], np.linspace(1, length + 1, 77))
    api.animate([obj], LAP, 1, length + 1)
    assert sum(counts(obj).values()) <= 30
    assert counts(obj)["rotation_euler", 2] == 2
    x, y = ([key.co.x for key in curves(obj)["location", i].keyframe_points] for i in (0, 1))
    assert x == y == list(map(round, x))
    assert_drawn(before, motion(LAP, 1, length + 1), tolerance=6e-5)


@pytest.mark.parametrize("easing", ["SMOOTH", "EASE_IN", "EASE_OUT"])
@pytest.mark.parametrize("mode", ["XYZ", "QUATERNION"])
def test_easings(easing, mode):
    obj = tilted(mode=mode)
    before = film(["Object"], np.arange(0, 64, 1.7))
    api.animate([obj], TILTED, 1, 61, easing=easing)
    assert max(counts(obj).values()) <= 10
    assert_drawn(before, motion(TILTED, 1, 61, easing))


@pytest.mark.parametrize("gradual", [False, True])
def test_baked_motion_is_thinned_and_keeps_the_old_key_frames(gradual):
    obj = wander(add(), frames=(1, 137, 400))
    before = film(["Object"], range(1, 401, 7))
    report = (
        api.animate([obj], TILTED, 1, 400) if gradual else api.rotate([obj], TILTED, keys="TURN")
    )
    assert (report.problems, key_times(obj) >= {1, 137, 400}) == ([], True)
    assert max(counts(obj).values()) < 45
    assert_drawn(before, motion(TILTED, *((1, 400) if gradual else ())))


def test_new_curves_are_grouped_and_coloured_as_blenders_are():
    ours, theirs = tilted(mode="QUATERNION"), tilted("Theirs", mode="QUATERNION")
    api.animate([ours], TILTED, 1, 9)
    for name in ("location", "rotation_quaternion"):
        theirs.keyframe_insert(name, group="Object Transforms")
    looks = [
        {c: (f.group.name, f.color_mode) for c, f in curves(o).items()} for o in (ours, theirs)
    ]
    assert looks[0] == looks[1]


@pytest.mark.parametrize("second_start", [11, 6, 14])
def test_chained_arcs_hold_between_frames_through_gimbal_lock(second_start):
    add(location=(0, 0, 0.5), data=cube())
    first, second = Turn((0.5, 0, 0), "Y", math.pi / 2), Turn((1, 0.5, 0), "X", -math.pi / 2)
    frames = (
        np.arange(0, 23, 0.25) if second_start >= 11 else [*np.arange(0, 6, 0.25), *range(6, 23)]
    )
    before = film(["Object"], frames)
    assert api.animate(bpy.data.objects[:], first, 1, 11).problems == []
    report = api.animate(bpy.data.objects[:], second, second_start, 21)
    assert ("is added to that motion" in notes(report).get("Object", "")) == (second_start < 11)
    assert_drawn(before, lambda f: motion(second, second_start, 21)(f) @ motion(first, 1, 11)(f))


def rigid_motion(item, frames, start, with_axis):
    first, *rest = (Matrix(w.tolist()) for w in play([item], [start, *frames])[:, 0])

    def rigid_part(matrix):
        return Matrix.LocRotScale(
            matrix.translation, matrix.to_quaternion() if with_axis else None, None
        )

    return {
        f: np.array(rigid_part(w) @ rigid_part(first).inverted())
        for f, w in zip(frames, rest, strict=True)
    }


@HINGES
@pytest.mark.parametrize("with_axis", [False, True])
@pytest.mark.parametrize("carried", [False, True], ids=["taken along", "moves"])
def test_the_pivot_follows(hinge, with_axis, carried, tmp_path):
    car, frames = wander(add("Car")), (0, 2, 3, 7, 13, 18, 30)
    key(car, "scale", {1: (1, 1, 1), 20: (2, 2, 2)})
    door = tilted("Door", parent=car if carried else None)
    before, travel = film(["Door"], frames), rigid_motion(car, frames, 3, with_axis)
    report = api.animate([door], TILTED, 3, 13, follow=car, follow_axis=with_axis, hinge=hinge)
    assert (report.problems, bool(report.created)) == ([], hinge == "ALWAYS")
    assert ("travels with the pivot" in notes(report).get("Door", "")) != carried

    def expected(frame):
        turned = travel[frame] @ motion(TILTED, 3, 13)(frame)
        return turned @ np.linalg.inv(travel[frame]) if carried or frame < 3 else turned

    assert_drawn(before, expected, tmp_path)


def test_a_door_on_a_moving_car_gets_the_few_keys_of_a_plain_arc():
    car = wander(add("Car"), frames=(1, 30, 90))
    door = add("Door", parent=car)
    assert api.animate([door], TILTED, 10, 40, follow=car).notes == []
    assert max(counts(door).values()) <= 6


def test_the_pivot_follows_a_bone():
    bone = rig().pose.bones["Tip"]
    key(bone, "location", {1: (0, 0, 0), 20: (1, 2, 0)})
    obj, frames = add(), (3, 9, 20)
    before, travel = film(["Object"], frames), rigid_motion(bone, frames, 3, True)
    assert api.animate([obj], TILTED, 3, 13, follow=bone).problems == []
    assert_drawn(before, lambda frame: travel[frame] @ motion(TILTED, 3, 13)(frame))


def test_kept_children_stay_while_their_parent_is_keyed():
    parent = tilted("Parent")
    tilted("Child", parent=parent)
    before = film(["Child"], range(1, 15))
    assert api.animate([parent], TILTED, 3, 13, keep_children=True).turned == [parent]
    assert_drawn(before, lambda _: np.eye(4))


def turn_bones(bones, turn, frames, **options):
    times = range(0, 22)
    before = play(bones, times)
    report = (
        api.animate(bones, turn, *frames, **options)
        if frames
        else api.rotate(bones, turn, keys="TURN")
    )
    for frame, was, now in zip(times, before, play(bones, times), strict=True):
        for bone, old, new in zip(bones, was, now, strict=True):
            if bone in report.turned:
                assert_at(new, motion(turn, *frames)(frame) @ old, size=6)
    return report


@pytest.mark.parametrize("frames", [(), (3, 13)], ids=["turn keys", "animate"])
@pytest.mark.parametrize("moving", ["nothing", "bone", "parent", "armature"])
@pytest.mark.parametrize("mode", ["XYZ", "QUATERNION"])
def test_bones_turn_over_time(frames, moving, mode):
    obj = rig()
    root, middle, tip = obj.pose.bones
    middle.rotation_mode = mode
    if moving != "nothing":
        wander({"bone": middle, "parent": root, "armature": obj}[moving])
    assert turn_bones([middle, tip], TILTED, frames).problems == []
    if frames and moving != "bone":
        assert curves(obj)['pose.bones["Middle"].location', 0].group.name == "Middle"


def test_one_bone_that_fails_does_not_undo_the_others():
    obj = rig()
    bpy.ops.object.mode_set(mode="EDIT")
    obj.data.edit_bones["Tip"].parent = None
    bpy.ops.object.mode_set(mode="OBJECT")
    root, tip = obj.pose.bones["Root"], obj.pose.bones["Tip"]
    for curve in curves(wander(root).id_data).values():
        curve.modifiers.new("NOISE")
    share_action(add("Sharer"), obj)
    obj.animation_data.action.update_tag()
    bpy.context.scene.frame_end = 21
    report = turn_bones([root, tip], TILTED, (3, 13))
    assert (reasons(report), report.turned) == ({"Root": "ANIMATED"}, [tip])


def test_a_walk_turns_by_its_root_and_keeps_its_keys():
    obj = rig()
    root, middle, _ = obj.pose.bones
    wander(root), wander(middle, 1)
    before = snapshot()["actions"]["RigAction"]
    assert turn_bones([root], TILTED, ()).notes == []
    after = snapshot()["actions"]["RigAction"]
    assert key_times(obj) == {1, 8, 20}
    assert all(after[channel] == keys for channel, keys in before.items() if "Middle" in channel[0])


RIGIFY = """
import bpy, addon_utils, os, sys
bpy.ops.wm.read_homefile(use_empty=True)
addon_utils.enable("rigify", default_set=True)
bpy.ops.object.armature_basic_human_metarig_add()
bpy.ops.pose.rigify_generate()
bpy.ops.wm.save_as_mainfile(filepath=sys.argv[1])
os._exit(0)
"""


def test_a_rigify_foot_rolls_over_its_toe(tmp_path):
    subprocess.run([sys.executable, "-c", RIGIFY, tmp_path / "human.blend"], check=True)
    bones = reopen(tmp_path / "human.blend")["rig"].pose.bones
    bpy.context.scene.frame_end = 21
    turn = Turn(bones["toe_ik.L"].tail, "X", 0.5)
    before = world(bones["DEF-foot.L"])
    assert turn_bones([bones["foot_ik.L"]], turn, (3, 13)).problems == []
    assert_at(play([bones["DEF-foot.L"]], [13]), oracle.target(turn, before), tolerance=2e-3)
