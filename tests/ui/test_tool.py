"""The tool's parts, seen from above: 50 pixels a unit, with the origin in the middle."""

import math

import bpy
import numpy as np
import pytest

import oracle
from inventory import QUIET, differences, inventory
from rotate_about_point import jobs
from rotate_about_point.options import Settings
from rotate_about_point.ui import problems
from rotate_about_point.ui.selection import selection_of
from rotate_about_point.ui.tool.handle import Handle
from rotate_about_point.ui.tool.picking import pick
from rotate_about_point.ui.tool.view import View
from scenes import (
    QUARTER,
    TILTED,
    add,
    assert_at,
    collect,
    cube,
    instance,
    key,
    modify,
    play,
    rig,
    select,
    showing,
    tilted,
    wander,
    worlds,
)

pytestmark = [pytest.mark.usefixtures("panel"), QUIET]
VIEW = View(np.diag([0.1, 0.1, -0.01, 1]), np.array([1000.0, 1000.0]))


def at(x, y):
    return np.array([500 + 50.0 * x, 500 + 50.0 * y])


def picked(x, y, **options):
    found = pick(bpy.context, VIEW, at(x, y), **options)
    axis = None if not found or found.axis is None else tuple(found.axis.round(5))
    return found and (found.kind, tuple(found.point.round(5)), axis)


def plain():
    return add(location=(3, 0, 0), data=cube(), scale=(4, 4, 4))


def arrayed():
    return modify(add(location=(-1, 0, 0), data=cube(), scale=(4, 4, 4)), "ARRAY", count=2)


def instanced():
    source = collect("Props", add(location=(1, 0, 0), data=cube(), scale=(4, 4, 4)), in_scene=False)
    return instance(source, location=(2, 0, 0), rotation=(0, 0, 0))


def node_instanced():
    source = collect("Props", add(location=(1, 0, 0), data=cube(), scale=(4, 4, 4)), in_scene=False)
    return showing(add("User", (2, 0, 0), data=cube()), source, "ORIGINAL")


def edited():
    select(obj := plain())
    bpy.ops.object.mode_set(mode="EDIT")
    return obj


@pytest.mark.parametrize("build", [plain, arrayed, instanced, node_instanced, edited])
def test_each_kind_of_click(build):
    build()
    assert picked(4.95, 1.9) == picked(5.1, 1.98) == ("Vertex", (5, 2, 2), None)
    assert picked(5, 2) == picked(5.05, 2.05) == ("Vertex", (5, 2, 2), None)
    assert picked(4.9, 0.7) == picked(5.1, 0.7) == ("Edge", (5, 0, 2), (0, 1, 0))
    assert picked(4, 1) == ("Face", (3, 0, 2), (0, 0, 1))
    assert picked(7, 0) is None


def test_origins_and_what_is_hidden_or_ignored():
    add("Empty", (-4, 1, 3))
    front, _ = plain(), add("Behind", (3, 0, -9), data=cube(), scale=(6, 6, 6))
    assert picked(-4.05, 1) == ("Origin", (-4, 1, 3), None)
    assert picked(4, 1, ignored={front})[1] == (3, 0, -6)
    front.hide_set(True)
    assert picked(4, 1)[1] == (3, 0, -6)


def test_text_has_faces_too():
    bpy.ops.object.text_add()
    bpy.context.object.scale = 8, 8, 8
    bpy.context.object.data.body = "I"
    assert any(picked(x, 2) for x in np.arange(0, 2, 0.25))


@pytest.mark.parametrize("fill", ["NGON", "TRIFAN"])
def test_shift_finds_the_axle_of_a_rim(fill):
    bpy.ops.mesh.primitive_cylinder_add(radius=2, location=(1, 2, 0), end_fill_type=fill)
    assert picked(2.6, 2.9, rim=True) == ("Rim", (1, 2, 1), (0, 0, 1))


def test_shift_finds_a_drilled_hole_and_no_rim_on_a_box():
    plate = plain()
    assert picked(4, 1, rim=True) is None
    bpy.ops.mesh.primitive_cylinder_add(radius=0.8, depth=9, location=(3.5, 0.5, 0))
    modify(plate, "BOOLEAN", object=bpy.context.object)
    bpy.context.object.hide_set(True)
    assert picked(4.35, 0.6, rim=True) == ("Rim", (3.5, 0.5, 2), (0, 0, 1))


def circle(handle, degrees, **keys):
    for angle in np.radians(np.linspace(0, degrees, 40)):
        mouse = at(3 * math.cos(angle), 3 * math.sin(angle))
        handle.move(VIEW, mouse, **{"fine": False, "snap": False} | keys)
    return math.degrees(handle.angle)


@pytest.mark.parametrize(
    ("axis", "keys", "expected"),
    [(1, {}, 762), (-1, {}, -762), (1, {"fine": True}, 76.2), (1, {"snap": True}, 760)],
)
def test_whole_turns_add_up(axis, keys, expected):
    assert circle(Handle(np.zeros(3), np.array([0, 0, axis])), 762, **keys) == pytest.approx(
        expected
    )


def test_an_axis_seen_from_the_side_is_pushed_round():
    handle = Handle(np.zeros(3), np.array([0.0, 1, 0]))
    for x in (1, 3):
        handle.move(VIEW, at(x, 0), fine=False, snap=False)
    assert handle.angle == pytest.approx(1)  # The top goes right: counterclockwise about +Y.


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
