"""What follows a turn by hand: a door at (2, 0, 0) has been swung by −90° about (1, 0, 0)."""

import math

import bpy
import pytest

from rotate_about_point import Turn
from rotate_about_point.ui import hand_turn
from scenes import add, cube, key, play, select

SHUT, OPEN, FURTHER = (2, 0, 0), (1, -1, 0), (0, 0, 0)


@pytest.fixture
def door(panel):
    select(door := add("Door", data=cube()))
    return door


def swing():
    with hand_turn.confirming(bpy.context, Turn((1, 0, 0), "Z", -math.pi / 2), "HINGE"):
        bpy.ops.object.rotate_about_point()


def ends(door):
    bpy.ops.object.animate_about_point()
    return [tuple(place.round(4)) for place in play([door], [1, 25])[:, 0, :3, 3]]


@pytest.mark.parametrize("holder", ["KEYS", "HINGE"])
@pytest.mark.parametrize("state", ["plain", "auto keyed", "keyed"])
def test_insert_keyframes_plays_that_turn(door, panel, scene, holder, state):
    panel.animate_with = holder
    scene.tool_settings.use_keyframe_insert_auto = state == "auto keyed"
    if state == "keyed":
        key(door, "location", {1: SHUT})
    swing()
    assert ends(door) == [SHUT, OPEN]


def test_a_second_click_adds_a_second_turn(door, scene):
    swing()
    ends(door)
    scene.frame_set(25)
    assert ends(door) == [SHUT, FURTHER]


def test_a_face_that_was_laid_down_falls_to_the_floor_and_the_panel_stays(door, panel):
    door.location.z = 3
    with hand_turn.confirming(bpy.context, Turn((2, 0, 3), "X", math.pi / 2), "FLOOR"):
        bpy.ops.object.rotate_about_point(pivot_point=(2, 0, 3), axis="X", on_floor=True)
    assert ends(door) == [(2, 0, 3), (2, 0, 0.5)]
    assert (panel.pivot, panel.axis, panel.slide) == ("CURSOR", "Z", 0)


def test_a_turn_by_the_panel_adds_up(door, panel):
    panel.pivot, panel.pivot_point, panel.angle = "POINT", (1, 0, 0), -math.pi / 2
    bpy.ops.object.rotate_about_point()
    assert ends(door) == [OPEN, FURTHER]


def test_another_angle_or_a_move_makes_it_a_new_turn(door, panel):
    swing()
    panel.angle = math.pi / 2
    assert ends(door) == [OPEN, SHUT]
    door.animation_data_clear()
    door.location = SHUT
    swing()
    door.location.z = 1
    assert ends(door) == [(1, -1, 1), (0, 0, 1)]


def test_a_refused_animation_leaves_the_door_open(door, panel):
    swing()
    panel.end = panel.start
    with pytest.raises(RuntimeError):
        bpy.ops.object.animate_about_point()
    assert door.location[:] == pytest.approx(OPEN)
    panel.end = 25
    assert ends(door) == [SHUT, OPEN]
