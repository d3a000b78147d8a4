"""Turning the scene while the mouse moves, and what the panel does around a turn."""

import math

import bpy
import pytest

import oracle
from inventory import QUIET, differences, inventory
from rotate_about_point import jobs
from rotate_about_point.options import Settings
from rotate_about_point.ui import problems
from rotate_about_point.ui.selection import selection_of
from scenes import (
    QUARTER,
    TILTED,
    add,
    assert_at,
    key,
    play,
    rig,
    select,
    tilted,
    wander,
    worlds,
)

pytestmark = [pytest.mark.usefixtures("panel"), QUIET]


def in_object_mode():
    sheared = tilted("Sheared", parent=add("Uneven", scale=(1, 3, 1)))
    select(*(items := [sheared, wander(add("Keyed")), tilted("Turned", mode="QUATERNION")]))
    return items


def in_pose_mode():
    bones = rig().pose.bones[:]
    bpy.ops.object.mode_set(mode="POSE")
    bpy.ops.pose.select_all(action="SELECT")
    return bones


@pytest.mark.parametrize("build", [in_object_mode, in_pose_mode])
def test_a_live_turn_is_exact_and_leaves_no_trace(build, scene):
    items = build()
    scene.tool_settings.use_keyframe_insert_auto = True
    stored, before = inventory(), worlds(items)
    with jobs.live(Settings(), selection_of(bpy.context)) as show:
        for turn in (TILTED, QUARTER, TILTED.scaled(0), TILTED.scaled(11)):
            show(turn)
            assert_at(worlds(items), [oracle.target(turn, world) for world in before], size=12)
    assert differences(stored, inventory()) == []


@pytest.mark.parametrize("kind", ["mesh", "curve", "armature"])
def test_a_live_turn_in_edit_mode_leaves_no_trace(kind):
    add_one = {"mesh": bpy.ops.mesh.primitive_monkey_add, "armature": rig}
    add_one.get(kind, bpy.ops.curve.primitive_bezier_circle_add)()

    def edit(*turns):
        bpy.ops.object.mode_set(mode="EDIT")
        getattr(bpy.ops, kind).select_all(action="SELECT")
        with jobs.live(Settings(), selection_of(bpy.context)) as show:
            for turn in turns:
                show(turn)
        bpy.ops.object.mode_set(mode="OBJECT")
        return inventory()

    edit()
    before, twice = edit(), edit()
    drift = differences(before, twice)  # Leaving Edit Mode rounds bones by itself.
    assert set(differences(twice, edit(TILTED, QUARTER))) <= set(drift)


def test_a_problem_leaves_the_list_with_its_cause_and_an_option_is_one_click(panel):
    select(obj := add(lock_location=(True,) * 3))
    bpy.ops.object.rotate_about_point()
    assert [item.name for item in problems.unsolved(bpy.context)] == ["Object"]
    obj.lock_location = (False,) * 3
    assert problems.unsolved(bpy.context) == []
    bpy.ops.rotate_about_point.remedy(option="hinge")
    assert panel.hinge == "NEEDED"
    bpy.ops.rotate_about_point.reset_option(option="hinge")
    assert panel.hinge == "NEVER"


def test_the_panel_follows_a_moving_pivot_and_a_call_with_arguments_is_told(panel, scene):
    key(hinge := add("Hinge"), "location", {1: (0, 0, 0), 9: (0, 0, 4)})
    select(door := add("Door"))
    bpy.ops.object.animate_about_point(pivot_object="Hinge", start=1, end=9)
    assert "Follow Pivot" in problems.last_report().notes[-1].message
    door.animation_data_clear()
    panel.pivot, panel.pivot_object, panel.animate_with, scene.frame_end = (
        "OBJECT",
        hinge,
        "HINGE",
        9,
    )
    bpy.ops.rotate_about_point.scene_range()
    bpy.ops.object.animate_about_point()
    assert door.animation_data is None
    assert play([door], [9])[0, 0, :3, 3] == pytest.approx((0, 2, 4), abs=1e-6)


def test_individual_pivots_and_their_own_axes():
    select(*(objects := [tilted("One"), add("Two", (4, 0, 0))]))
    before = worlds(objects)
    bpy.ops.object.rotate_about_point(pivot="INDIVIDUAL", orientation="PIVOT", axis="X", angle=1)
    after = worlds(objects)
    assert_at(after, [world @ oracle.screw((0, 0, 0), (1, 0, 0), 1) for world in before])
    bpy.ops.object.rotate_about_point(pivot="INDIVIDUAL", angle=1)
    assert_at(worlds(objects), [oracle.screw(w[:3, 3], (0, 0, 1), 1) @ w for w in after])


def test_copies_that_would_stack_get_a_note():
    select(add())
    bpy.ops.object.copy_about_point(angle=math.tau)
    assert "Spread" in problems.last_report().notes[0].message
