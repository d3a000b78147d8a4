"""Pose Mode."""

import subprocess
import sys

import bpy
import pytest

import oracle
from rotate_about_point import Turn, api
from scenes import (
    MODES,
    TILTED,
    assert_at,
    channels,
    constrain,
    play,
    reasons,
    rig,
    rotate_exactly,
    set_rotation,
    tilted,
    wander,
    world,
    worlds,
)

pytestmark = pytest.mark.usefixtures("scene")


def posed(mode="QUATERNION", **settings):
    bones = list(rig(**settings).pose.bones)
    for index, bone in enumerate(bones):
        set_rotation(bone, mode, (0.2, index / 3, -0.5))
        bone.location = (0.1, 0.2, index / 5)
    return bones


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("scale", [(1, 1, 1), (2, 2, 2), (-1, 1, 1)])
def test_parents_and_children_turn_once(mode, scale):
    root, middle, tip = posed(mode, scale=scale)
    before = channels(tip)
    rotate_exactly([tip, root])
    assert channels(tip) == before
    rotate_exactly([middle])
    rotate_exactly([middle, tip], keep_orientation=True)


@pytest.mark.parametrize(
    "settings",
    [
        {"use_inherit_rotation": False},
        {"use_local_location": False},
        *({"inherit_scale": kind} for kind in ("NONE", "AVERAGE", "ALIGNED", "FIX_SHEAR")),
    ],
    ids=str,
)
def test_every_kind_of_inheritance(settings):
    root, middle, _ = posed()
    root.scale = (2, 2, 2)
    for name, value in settings.items():
        setattr(middle.bone, name, value)
    rotate_exactly([middle])
    rotate_exactly([root, middle])


def test_keep_children():
    _, middle, tip = posed()
    before = world(tip)
    rotate_exactly([middle], keep_children=True)
    assert_at(world(tip), before)


def test_a_connected_bone_turns_only_about_its_head_or_with_its_parent():
    root, middle, _ = posed(connected=True)
    before = channels(middle)
    report = api.rotate([middle], TILTED)
    assert (reasons(report), channels(middle)) == ({"Middle": "LOCKED"}, before)
    assert "connected" in report.problems[0].message
    rotate_exactly([middle], Turn(world(middle)[:3, 3], (1, 2, 3), 0.7))
    rotate_exactly([root, middle])


def test_locks_constraints_and_shear_are_reported():
    root, middle, tip = posed()
    root.lock_location = (True, True, True)
    constrain(tip, "COPY_ROTATION", tilted("Target"))
    report = api.rotate([root, middle, tip], TILTED)
    assert (reasons(report), report.turned) == ({"Root": "LOCKED", "Tip": "CONSTRAINED"}, [middle])
    root.id_data.scale = (1, 3, 1)
    assert reasons(api.rotate([middle], TILTED)) == {"Middle": "DEGENERATE"}


def test_child_of_on_a_bone():
    tip = posed()[2]
    constrain(tip, "CHILD_OF", tilted("Target"), set_inverse_pending=False)
    rotate_exactly([tip])


def test_keys_are_reported_unless_auto_keying_is_on(scene):
    root = wander(posed()[0])
    scene.frame_set(5)
    assert reasons(api.rotate([root], TILTED)) == {"Root": "ANIMATED"}
    scene.tool_settings.use_keyframe_insert_auto = True
    expected = oracle.target(TILTED, world(root))
    rotate_exactly([root])
    assert_at(play([root], [1, 5])[1], expected)


# In a process of its own: once Rigify has made a rig, Blender 4 crashes or hangs at exit.
GENERATE_RIG = """
import os, sys, bpy, addon_utils
addon_utils.enable("rigify", default_set=True)
bpy.ops.object.armature_basic_human_metarig_add()
bpy.ops.pose.rigify_generate()
bpy.ops.object.mode_set(mode="OBJECT")
bpy.ops.wm.save_as_mainfile(filepath=sys.argv[1])
os._exit(0)
"""


def test_a_rigify_rig(tmp_path):
    subprocess.run([sys.executable, "-c", GENERATE_RIG, tmp_path / "rig.blend"], check=True)
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "rig.blend"))
    armature = bpy.data.objects["rig"]
    armature.rotation_euler, armature.scale = (0.3, 0, 1), (1.5, 1.5, 1.5)
    bones = armature.pose.bones
    rotate_exactly([bones[name] for name in ("hand_ik.L", "foot_ik.R", "torso", "head")])
    rotate_exactly([bones[name] for name in ("hand_ik.L", "root", "torso", "chest")])

    controls = [bone for bone in bones if bone.custom_shape and bone.name != "root"]
    before = dict(zip(controls, worlds(controls), strict=True))
    report = api.rotate(controls, TILTED)
    assert len(report.turned) + len(report.problems) == len(controls)
    assert len(report.turned) > 0.8 * len(controls)
    assert_at(
        worlds(report.turned), [oracle.target(TILTED, before[bone]) for bone in report.turned]
    )


def test_keep_children_still_turns_a_child_that_is_listed():
    root, middle, tip = rig().pose.bones
    before = world(tip)
    rotate_exactly([root, middle], keep_children=True)
    assert_at(world(tip), before)
