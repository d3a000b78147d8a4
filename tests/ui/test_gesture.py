"""Whole turns by hand, on a door 1 wide and 2 high whose hinge is the Z axis."""

import math

import bpy
import numpy as np
import pytest

from pointer import FROM_ABOVE, Hand, box, event_of, view_from
from rotate_about_point.ui.tool.typed import Typed
from scenes import modify, select

VIEW = view_from((-1, -3.5, 4), at=(0.5, 0, 1))


@pytest.fixture
def hand(panel, scene):
    scene.cursor.location = -70, 90, -50
    select(box("Door", (0, 0, 0), (1, 0.1, 2)))
    hand = Hand(VIEW)
    yield hand
    hand.gesture.close()


def degrees(hand):
    return math.degrees(hand.shown.turn.angle)


def trace(hand, height, angle, **held):
    hand.click((0, 0, height))
    for step in np.radians(np.linspace(0, angle, 4)):
        hand.move((math.cos(step), math.sin(step), height), **held)
    return degrees(hand)


@pytest.mark.parametrize("height", [0.3, 1, 1.8])
def test_the_door_stays_under_the_mouse_wherever_its_edge_was_clicked(hand, height):
    assert trace(hand, height, -60) == pytest.approx(-60, abs=1)
    assert bpy.context.object.rotation_euler.z == pytest.approx(hand.shown.turn.angle)
    hand.gesture.close()
    assert bpy.context.object.rotation_euler.z == 0


@pytest.mark.parametrize(
    ("settings", "ctrl", "expected"),
    [
        ({}, True, -45),
        ({"use_snap": True}, False, -41),
        ({"use_snap": True, "use_snap_rotate": True}, False, -45),
        ({"use_snap": True, "use_snap_rotate": True}, True, -41),
        ({"use_snap": True, "use_snap_rotate": True, "snap_elements": {"VERTEX"}}, False, -41),
    ],
)
def test_snapping_follows_the_scene(hand, scene, settings, ctrl, expected):
    for name, value in {"snap_angle_increment_3d": math.radians(15), **settings}.items():
        setattr(scene.tool_settings, name, value)
    slack = 1e-9 if expected == -45 else 1
    assert trace(hand, 1, -41, ctrl=ctrl) == pytest.approx(expected, abs=slack)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        *[("22,5", 22.5), ("360/8", 45), ("3-0", -30), ("-3-0", 30), ("-", 0), ("045", 45)],
        *[("45<", 4), ("4a 5", 45), ("/4", 0.25), ("45*2", 90), ("*45*2", 90), ("=90-15", 75)],
        *[("=(1+2)**2", 9), ("=pi/2", math.pi / 2), ("=1r", math.degrees(1)), ("=2d+1", 3)],
        *[("=degrees(atan2(1,1))", 45), ("=max(abs(-20),floor(exp(2)))", 20), ("=9-<<9-", -9)],
    ],
)
def test_typing_gives_degrees(keys, expected):
    typed = Typed()
    for key in keys:
        typed.take(event_of("BACK_SPACE") if key == "<" else event_of("OTHER", key))
    assert (math.degrees(typed.angle), typed.is_valid) == (pytest.approx(expected), True)


@pytest.mark.parametrize("text", ["1/0", "=3*", "=9**9**9", "=exit()", "=sqrt(-1)", "1..2"])
def test_what_is_no_number_cannot_be_confirmed(hand, text):
    hand.click((0, 0, 1))
    hand.type(text)
    hand.press("RET")
    assert hand.gesture.result is None
    assert not any("confirm" in key for key in hand.shown.keys)


def test_typing_follows_the_preferences_and_the_scenes_unit(hand, scene):
    inputs = bpy.context.preferences.inputs
    scene.unit_settings.system_rotation, inputs.use_numeric_input_advanced = "RADIANS", True
    hand.gesture = Hand(VIEW).gesture
    inputs.use_numeric_input_advanced = False
    hand.click((0, 0, 1))
    hand.type("2-0.5")
    assert hand.shown.turn.angle == 1.5


def test_a_point_takes_the_axis_of_an_orthographic_view_or_else_the_panels(hand, panel):
    panel.axis = "X"
    hand.move((1, 0, 2))
    assert hand.shown.turn.axis == (1, 0, 0)
    hand.view = FROM_ABOVE
    hand.move((1, 0, 2))
    assert hand.shown.turn.axis == (0, 0, 1)


def test_two_points_give_an_axis_and_the_same_one_twice_does_not(hand):
    hand.click((0, 0, 0), ctrl=True)
    hand.click((0, 0, 0))
    assert hand.shown.turn is None
    hand.click((1, 0, 2))
    hand.type("40")
    hand.press("RET")
    turn = hand.gesture.result
    assert (*turn.pivot, *np.multiply(turn.axis, 5**0.5)) == pytest.approx((0, 0, 0, 1, 0, 2))


@pytest.mark.parametrize("inside_out", [False, True])
def test_f_turns_the_side_that_is_seen_down(hand, inside_out):
    door = modify(bpy.context.object, "BEVEL", width=0.01)
    if inside_out:
        door.data.flip_normals()
    hand.move((0.6, 0, 1.2))
    assert "F: lay this face on the floor" in hand.shown.keys
    hand.press("F")
    assert hand.gesture.on_floor
    assert hand.gesture.result.matrix[:3, :3] @ (0, -1, 0) == pytest.approx((0, 0, -1))


def test_f_does_nothing_over_what_is_not_selected(hand):
    crate = box("Crate", (1.5, 0, 0), (2.5, 1, 1))
    hand.move((2, 0, 0.5))
    hand.press("F")
    assert hand.gesture.result is None
    crate.parent, crate.location = bpy.context.object, (0, 0, 0)
    hand.press("F")
    assert hand.gesture.result


def align(hand, first, second, mode="OBJECT"):
    """The wall is 1 high, and runs at 20° from the point (0, 1)."""
    wall = box("Wall", (0, 0, 0), (2, 0.2, 1))
    wall.location.y, wall.rotation_euler.z = 1, math.radians(20)
    if mode == "EDIT":
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.select_all(action="SELECT")
    hand.click((0, 0, 1))
    hand.press("B")
    hand.click(first)
    along, height = second
    hand.move((along * math.cos(math.radians(20)), 1 + along * math.sin(math.radians(20)), height))


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
@pytest.mark.parametrize("first", [(0.6, 0, 2), (0.6, 0, 1.2)], ids=["edge", "face"])
@pytest.mark.parametrize("second", [(0.5, 1), (0.5, 0.5)], ids=["edge", "face"])
def test_b_makes_edges_and_faces_parallel(hand, first, second, mode):
    align(hand, first, second, mode)
    assert degrees(hand) == pytest.approx(20, abs=1e-4)
    hand.press("F")
    hand.press("LEFTMOUSE")
    assert math.degrees(hand.gesture.result.angle) == pytest.approx(-160, abs=1e-4)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [((1, 0, 2), (0, 1), 90), ((0.6, 0, 1.2), (0, 1), 90), ((1, 0, 2), (0.5, 0.5), 90)],
    ids=["vertex to vertex", "face to vertex", "vertex to face"],
)
def test_b_makes_a_vertex_meet_something(hand, first, second, expected):
    align(hand, first, second)
    assert degrees(hand) == pytest.approx(expected, abs=1e-3)


def test_b_takes_no_edge_that_turning_cannot_make_parallel(hand):
    align(hand, (0.6, 0, 2), (0, 0.5))
    hand.press("LEFTMOUSE")
    assert (hand.shown.pick, hand.gesture.result) == (None, None)
