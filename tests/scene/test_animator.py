"""Stepped keys, a rig's other clips and Auto Keying behave as an animator expects."""

import bpy
import pytest

from drawn import assert_drawn, film
from rotate_about_point import Turn, api
from scenes import (
    TILTED,
    add,
    curves,
    key,
    key_times,
    motion,
    notes,
    rig,
    tilted,
    wander,
)

pytestmark = pytest.mark.usefixtures("scene")
AROUND_JUMPS = (0, 1, 5, 7, 7.5, 7.9, 8, 8.1, 19.5, 19.95, 20, 25)


def stepped(obj, only=""):
    for (path, _), curve in curves(obj).items():
        for point in curve.keyframe_points if only in path else ():
            point.interpolation = "CONSTANT"
    return obj


def interpolations(obj):
    return {
        point.interpolation for curve in curves(obj).values() for point in curve.keyframe_points
    }


@pytest.mark.parametrize("mode", ["XYZ", "QUATERNION", "AXIS_ANGLE"])
def test_stepped_poses_keep_their_frames_and_stay_stepped(mode):
    obj = wander(add(mode=mode))
    obj.keyframe_insert("location", index=0, frame=14)  # The channels are not timed alike.
    before = film([stepped(obj).name], (*AROUND_JUMPS, 13.9, 14))
    assert api.rotate([obj], TILTED, keys="TURN").notes == []
    assert (interpolations(obj), key_times(obj)) == ({"CONSTANT"}, {1, 8, 14, 20})
    assert_drawn(before, motion(TILTED))


def test_a_child_of_a_stepped_parent_is_keyed_in_steps():
    obj = tilted(parent=stepped(wander(add("Parent"))))
    before = film(["Object"], AROUND_JUMPS)
    assert api.rotate([obj], TILTED, keys="TURN").problems == []
    assert (interpolations(obj), key_times(obj)) == ({"CONSTANT"}, {1, 8, 20})
    assert_drawn(before, motion(TILTED))


def test_a_curve_that_is_stepped_in_part_still_jumps():
    obj = wander(add())
    for curve in curves(obj).values():
        curve.keyframe_points[0].interpolation = "CONSTANT"
    before = film(["Object"], (1, 7.9, 8, 9, 15, 20))
    assert api.rotate([obj], TILTED, keys="TURN").problems == []
    assert_drawn(before, motion(TILTED))


@pytest.mark.parametrize("only", ["", "location"])
def test_a_gradual_turn_keeps_the_jumps_under_it(only):
    obj = stepped(wander(add()), only)
    before = film(["Object"], (1, 5, 7, 7.9, 8, 19, 19.95, 20, 25))
    assert api.animate([obj], TILTED, 3, 23).problems == []
    assert_drawn(before, motion(TILTED, 3, 23), tolerance=0.02)


def test_a_turn_after_stepped_poses_leaves_them_stepped():
    obj = stepped(wander(add()))
    api.animate([obj], TILTED, 30, 40)
    early = [p for c in curves(obj).values() for p in c.keyframe_points if p.co.x < 30]
    assert {point.interpolation for point in early} == {"CONSTANT"}


def clips(body, bone="Root"):
    """Run is idle, and Walk plays."""
    for name in ("Run", "Walk"):
        body.animation_data_create().action = None
        wander(body.pose.bones[bone])
        body.animation_data.action.name, body.animation_data.action.use_fake_user = name, True
    return body


@pytest.mark.parametrize("keys", ["TURN", "WITH_PARENT"])
def test_a_note_names_a_rigs_idle_clips(keys):
    report = api.rotate([clips(rig()).pose.bones["Root"]], TILTED, keys=keys)
    assert 'Its other actions did not turn: "Run".' in notes(report)["Rig"]


@pytest.mark.parametrize("why", ["object", "other bone", "stashed", "other rig"])
def test_no_note_for_clips_that_lose_nothing(why):
    body = clips(rig(), "Tip" if why == "other bone" else "Root")
    if why == "stashed":
        body.animation_data.nla_tracks.new().strips.new(
            "Run", 1, bpy.data.actions["Run"]
        ).mute = True
    if why == "other rig":
        rig("Other").animation_data_create().action = bpy.data.actions["Run"]
    item = body if why == "object" else body.pose.bones["Root"]
    assert "other actions" not in str(notes(api.rotate([item], TILTED, keys="TURN")))


@pytest.mark.parametrize(
    ("why", "is_told"),
    [("arc", True), ("spin", False), ("stepped", False), ("first key", False), ("slide", False)],
)
def test_a_note_says_when_auto_keying_cuts_the_corner(why, is_told, scene):
    door = add("Door")
    if why != "first key":
        key(door, "location", {1: (2, 0, 0)})
    if why == "stepped":
        stepped(door)
    scene.tool_settings.use_keyframe_insert_auto = True
    scene.frame_set(25)
    turn = Turn((2 if why == "spin" else 1, 0, 0), "Z", 0 if why == "slide" else 1.5, slide=1)
    report = api.rotate([door], turn)
    assert (report.problems, "use Animate" in notes(report).get("Door", "")) == ([], is_told)
