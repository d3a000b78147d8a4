"""What becomes of curves that are already there, and of values that are not keyed yet."""

import math

import bpy
import numpy as np
import pytest

import oracle
from rotate_about_point import Turn, api
from scenes import (
    QUARTER,
    TILTED,
    add,
    assert_at,
    curves,
    drive,
    key,
    key_times,
    make_cyclic,
    notes,
    play,
    push_down,
    reasons,
    rig,
    share_action,
    snapshot,
    tilted,
    wander,
    world,
)

pytestmark = pytest.mark.usefixtures("scene")
RISE = Turn((0, 0, 0), "Z", 0, slide=2)
FRAMES = range(-30, 70)


def turn_keys(obj, turn=TILTED, frames=FRAMES):
    before = play([obj], frames)[:, 0]
    report = api.rotate([obj], turn, keys="TURN")
    assert report.problems == []
    assert_at(play([obj], frames), [oracle.target(turn, was) for was in before])
    return report


def animate(obj, turn, start, end):
    before = play([obj], FRAMES)[:, 0]
    report = api.animate([obj], turn, start, end)
    assert report.problems == []
    shares = [oracle.progress(frame, start, end) for frame in FRAMES]
    expected = [oracle.target(turn, *pair) for pair in zip(before, shares, strict=True)]
    assert_at(play([obj], FRAMES), expected)
    return report


def key_channel(obj, path, index, values):
    for frame, value in values.items():
        getattr(obj, path)[index] = value
        obj.keyframe_insert(path, index=index, frame=frame)
    return curves(obj)[path, index]


def frames_of(curve):
    return [point.co.x for point in curve.keyframe_points]


def uneven():
    """X and Y are keyed on different frames."""
    obj = tilted()
    key_channel(obj, "location", 0, {3: 0, 9: 2, 15: 0})
    key_channel(obj, "location", 1, {3: 1, 7: -1, 11: 1})
    return obj


def test_a_quarter_turn_swaps_curves_and_keeps_their_keys():
    obj = uneven()
    assert turn_keys(obj, QUARTER).notes == []
    found = {channel: frames_of(curve) for channel, curve in curves(obj).items()}
    assert found == {("location", 0): [3, 7, 11], ("location", 1): [3, 9, 15]}


def test_a_flat_curve_and_a_muted_one_count_as_constants():
    obj = tilted()
    key_channel(obj, "location", 0, {3: 0, 9: 2, 15: 0})
    key_channel(obj, "location", 1, {-20: 4, 50: 4})
    key_channel(obj, "location", 2, {1: 5, 2: 6}).mute = True
    assert turn_keys(obj, Turn((1, 2, 3), "Z", 0.7)).notes == []
    assert frames_of(curves(obj)["location", 1]) == [3, 9, 15]
    assert frames_of(curves(obj)["location", 2]) == [1, 2]


def test_each_channel_keeps_the_look_of_its_own_keys():
    obj = wander(add(mode="QUATERNION"))
    curves(obj)["location", 1].keyframe_points[1].type = "BREAKDOWN"
    turn_keys(obj)
    types = [curves(obj)["location", index].keyframe_points[1].type for index in range(3)]
    assert types == ["KEYFRAME", "BREAKDOWN", "KEYFRAME"]


@pytest.mark.parametrize("turn", [RISE, Turn((1, 2, 3), "Z", 0.7)])
def test_noise_stays_on_a_curve_that_is_only_shifted_or_left_alone(turn):
    obj = wander(add(mode="QUATERNION"))
    curves(obj)["location", 2].modifiers.new("NOISE").strength = 2
    turn_keys(obj, turn)
    assert [modifier.type for modifier in curves(obj)["location", 2].modifiers] == ["NOISE"]


@pytest.mark.parametrize(
    "settings",
    [
        {"mode_after": "MIRROR", "mode_before": "MIRROR"},
        {"mode_after": "REPEAT_OFFSET", "mode_before": "NONE"},
    ],
)
def test_cycles_of_different_lengths_become_one_cycle(settings):
    obj = make_cyclic(uneven(), **settings)
    turn_keys(obj, Turn((1, 2, 3), "Z", 0.7), range(-30, 120))
    assert [modifier.type for modifier in curves(obj)["location", 0].modifiers] == ["CYCLES"]
    assert max(key_times(obj)) == (51 if settings["mode_after"] == "MIRROR" else 27)


def test_a_cycle_goes_with_its_curve_to_another_channel():
    obj = uneven()
    cycle = curves(obj)["location", 0].modifiers.new("CYCLES")
    cycle.mode_before, cycle.cycles_after = "NONE", 2
    assert turn_keys(obj, QUARTER).notes == []
    assert [len(curves(obj)["location", index].modifiers) for index in range(2)] == [0, 1]


def test_a_cycle_within_a_range_of_frames_cannot_go_to_another_channel():
    obj = uneven()
    cycle = curves(obj)["location", 0].modifiers.new("CYCLES")
    cycle.use_restricted_range, cycle.frame_end = True, 300
    assert reasons(api.rotate([obj], QUARTER, keys="TURN")) == {"Object": "ANIMATED"}


def test_a_slope_goes_with_its_curve_to_another_channel():
    obj = uneven()
    curve = curves(obj)["location", 0]
    curve.extrapolation = "LINEAR"
    for point in curve.keyframe_points:
        point.interpolation = "LINEAR"
    assert turn_keys(obj, QUARTER).notes == []
    turn_keys(obj, Turn((1, 2, 3), "Z", 0.7))
    assert (min(key_times(obj)), max(key_times(obj))) == (2, 16)


@pytest.mark.parametrize("reverse", [False, True])
def test_a_stretched_strip_is_turned_inside_its_own_action(reverse):
    obj = uneven()
    push_down(obj, start=5, scale=1.7, repeat=2, use_reverse=reverse)
    turn_keys(obj, Turn((1, 2, 3), "Z", 0.7))
    assert (obj.animation_data.action, len(bpy.data.actions)) == (None, 1)


def test_an_action_that_only_one_object_plays_is_not_copied():
    obj = wander(add(mode="QUATERNION"))
    action = obj.animation_data.action
    action.use_fake_user = True
    push_down(obj)
    obj.animation_data.nla_tracks[0].strips.new("Again", 30, action)
    assert turn_keys(obj).notes == []
    assert bpy.data.actions[:] == [action]


@pytest.mark.parametrize("interpolation", ["BEZIER", "BOUNCE"])
def test_motion_before_the_turn_keeps_its_keys_and_its_shape(interpolation):
    obj = wander(add(), frames=(-10, -2, 20))
    for curve in curves(obj).values():
        for point in curve.keyframe_points:
            point.interpolation = interpolation
    early = np.arange(-10, 5 if interpolation == "BEZIER" else -2, 0.25)
    before = play([obj], early)
    assert "added" in notes(animate(obj, TILTED, 5, 12))["Object"]
    assert_at(play([obj], early), before)
    assert {time for time in key_times(obj) if time <= -2} == {-10, -2}


def test_a_turn_out_of_gimbal_lock_starts_without_a_swing():
    obj = add(rotation=(0.4, math.pi / 2, 0))
    key(obj, "rotation_euler", {-5: (0, 0, 0), 1: (0.4, math.pi / 2, 0)})
    turn, frames = Turn((0, 0, 0), (1, 1, 0), 0.5), np.arange(-5, 9, 0.125)
    before = play([obj], frames)[:, 0]
    assert api.animate([obj], turn, 3, 13).problems == []
    for frame, was, now in zip(frames, before, play([obj], frames), strict=True):
        assert_at(now, oracle.target(turn, was, oracle.progress(frame, 3, 13)), tolerance=1e-4)


@pytest.mark.parametrize("obstacle", ["mute", "noise"])
def test_a_turn_is_not_keyed_over_a_muted_or_noisy_curve(obstacle):
    obj = tilted()
    curve = key_channel(obj, "location", 0, {1: 2, 9: 2})
    if obstacle == "mute":
        curve.mute = True
    else:
        curve.modifiers.new("NOISE")
    before = snapshot()
    report = api.animate([obj], TILTED, 3, 13)
    assert (reasons(report), report.notes) == ({"Object": "ANIMATED"}, [])
    assert snapshot() == before


def test_a_flat_cycle_is_keyed_over():
    obj = tilted()
    key_channel(obj, "location", 0, {1: 2, 9: 2}).modifiers.new("CYCLES")
    animate(obj, TILTED, 3, 13)


def test_only_channels_that_change_are_keyed_on_top_of_other_motion():
    parent = add("Parent")
    key(parent, "location", {1: (0, 0, 0), 20: (4, 0, 0)})
    obj = add(location=(1, 2, 3), rotation=(0.3, 0.2, 0), parent=parent)
    animate(obj, QUARTER, 3, 13)
    assert set(curves(obj)) == {("location", 0), ("location", 1), ("rotation_euler", 2)}
    assert len(key_times(obj)) <= 18


def test_a_slide_keys_no_quaternion():
    obj = tilted(mode="QUATERNION")
    animate(obj, RISE, 3, 13)
    assert set(curves(obj)) == {("location", 2)}


@pytest.mark.parametrize("end", ["turned", "failed"])
def test_values_that_are_not_keyed_yet_survive(end, scene):
    obj, follower = wander(rig()), add("Follower")
    obj["mood"] = 0.0
    obj.keyframe_insert('["mood"]', frame=1)
    key(obj, "scale", {1: (1, 1, 1)})
    key(obj, "empty_display_type", {1: "CUBE"})
    target = drive(follower, "location", 0, "var").variables.new().targets[0]
    target.id, target.data_path = obj, '["mood"]'
    obj["mood"], obj.scale, obj.empty_display_type = 7.0, (3, 3, 3), "CONE"
    expected = oracle.target(TILTED, world(obj), end == "turned")
    stuck = [add("Stuck", lock_location=(True,) * 3)] * (end == "failed")
    try:
        api.rotate([obj, *stuck], TILTED, keys="TURN", strict=True)
    except api.TurnError:
        assert stuck
    assert (obj["mood"], obj.scale[:], obj.empty_display_type) == (7, (3, 3, 3), "CONE")
    assert_at(obj.matrix_world, expected)
    assert follower.matrix_world.translation.x == 7


def restless():
    """Its motion never ends, so no keys can make up for it."""
    bpy.context.scene.frame_end = 20
    drive(obj := add("Restless"), "location", 0, "sin(frame)")
    return obj


def test_an_object_that_fails_gets_its_shared_action_back_without_a_note():
    obj, sharer = wander(add()), add("Sharer")
    share_action(sharer, obj)
    obj.parent = restless()
    before = snapshot()
    report = api.rotate([obj], TILTED, keys="TURN")
    assert (reasons(report), report.notes) == ({"Object": "ANIMATED"}, [])
    assert snapshot() == before


def test_a_bone_that_fails_leaves_no_action_behind():
    obj = rig(parent=restless())
    assert reasons(api.animate([obj.pose.bones["Tip"]], TILTED, 1, 5)) == {"Tip": "ANIMATED"}
    assert (obj.animation_data, len(bpy.data.actions)) == (None, 0)
