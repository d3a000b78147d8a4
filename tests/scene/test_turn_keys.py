"""`keys="TURN"`: every frame ends at M · W(f)."""

import math

import bpy
import pytest

import oracle
from rotate_about_point import Turn, api
from scenes import (
    MODES,
    QUARTER,
    TILTED,
    add,
    assert_at,
    constrain,
    curves,
    key,
    key_times,
    make_cyclic,
    play,
    push_down,
    reasons,
    rig,
    share_action,
    snapshot,
    tilted,
    wander,
)

pytestmark = pytest.mark.usefixtures("scene")
FRAMES = range(-25, 90)


def turn_exactly(objects, turn=TILTED, frames=FRAMES, **options):
    before = play(objects, frames).reshape(-1, 4, 4)
    report = api.rotate(objects, turn, keys="TURN", **options)
    assert (report.problems, report.turned) == ([], objects)
    keep = options.get("keep_orientation", False)
    assert_at(play(objects, frames), [oracle.target(turn, w, 1, keep) for w in before])
    return report


@pytest.mark.parametrize(
    ("mode", "turn"), [("QUATERNION", TILTED), ("XYZ", Turn((1, 2, 3), "Z", 1))]
)
def test_the_artists_keys_are_kept_where_that_is_exact(mode, turn):
    obj = wander(add(mode=mode))
    report = turn_exactly([obj], turn, [frame / 4 for frame in range(100)])
    assert (key_times(obj), report.notes) == ({1, 8, 20}, [])


@pytest.mark.parametrize("mode", [mode for mode in MODES if mode != "QUATERNION"])
def test_otherwise_every_frame_is_keyed_and_the_report_says_so(mode):
    obj = wander(add(mode=mode))
    report = turn_exactly([obj])
    assert key_times(obj) == set(range(1, 21))
    assert "every frame" in report.notes[0].message


@pytest.mark.parametrize("interpolation", ["CONSTANT", "LINEAR", "BOUNCE", "BACK", "ELASTIC"])
def test_interpolations_and_uneven_key_times(interpolation):
    obj = wander(add(mode="QUATERNION"))
    obj.location.y = 4
    obj.keyframe_insert("location", index=1, frame=30)
    for curve in curves(obj).values():
        for point in curve.keyframe_points:
            point.interpolation = interpolation
    turn_exactly([obj])


def test_a_single_keyed_channel_and_a_still_object():
    obj, still = tilted(), tilted("Still")
    for frame in (1, 10):
        obj.location.x = frame
        obj.keyframe_insert("location", index=0, frame=frame)
    turn_exactly([obj, still])
    assert (key_times(obj), still.animation_data) == ({1, 10}, None)


def test_linear_extrapolation_goes_on():
    obj = wander(add())
    for curve in curves(obj).values():
        curve.extrapolation = "LINEAR"
        curve.update()
    turn_exactly([obj], Turn((1, 2, 3), "Z", 1))


@pytest.mark.parametrize("mode", ["XYZ", "QUATERNION"])
@pytest.mark.parametrize("cycle", ["REPEAT", "MIRROR"])
def test_cyclic_curves_keep_cycling(mode, cycle):
    obj = make_cyclic(wander(add(mode=mode)), mode_before=cycle, mode_after=cycle)
    turn_exactly([obj], frames=[*FRAMES, *range(5000, 5040)])


def test_a_walk_that_repeats_with_offset():
    obj = make_cyclic(wander(add()), mode_after="REPEAT_OFFSET")
    turn_exactly([obj], Turn((1, 2, 3), "Z", 1))


@pytest.mark.parametrize("mode", ["XYZ", "QUATERNION"])
@pytest.mark.parametrize(
    "settings",
    [{}, {"scale": 1.7}, {"repeat": 3}, {"use_reverse": True}],
    ids=str,
)
def test_strips(mode, settings):
    obj = wander(add(mode=mode))
    strip = push_down(obj, 1, **settings)
    turn_exactly([obj])
    assert (obj.animation_data.action, strip.action.name) == (None, "ObjectAction")


@pytest.mark.parametrize("extrapolation", ["HOLD_FORWARD", "NOTHING"])
def test_a_strip_that_lets_go_is_keyed_over(extrapolation):
    obj = wander(add())
    push_down(obj, 5, extrapolation=extrapolation)
    assert "every frame" in turn_exactly([obj]).notes[0].message


@pytest.mark.parametrize("blend", ["REPLACE", "ADD", "COMBINE"])
def test_stacked_strips(blend):
    obj = wander(add(mode="QUATERNION"))
    push_down(obj)
    key(obj, "location", {1: (0, 1, 0), 20: (1, 0, 2)})
    push_down(obj, 10, blend_type=blend, blend_in=5, extrapolation="HOLD_FORWARD")
    turn_exactly([obj])
    assert obj.animation_data.action is None


def test_moving_uneven_and_constraining_leaders():
    follower = wander(add("Follower"))
    constrain(follower, "CHILD_OF", wander(add("Target"), 3), set_inverse_pending=False)
    sheared = wander(add("Sheared", parent=add("Uneven", scale=(1, 3, 1))))
    turn_exactly([tilted(parent=wander(add("Parent"), 4)), follower, sheared])


def test_keep_orientation_and_keep_children():
    turn_exactly([wander(add())], keep_orientation=True)
    parent = wander(add("Parent"))
    child = tilted("Child", parent=parent)
    before = play([child], FRAMES)
    turn_exactly([parent], keep_children=True)
    assert_at(play([child], FRAMES), before)


def test_noise_that_would_change_axis_is_reported_and_unchanged():
    obj = wander(add())
    curves(obj)["location", 0].modifiers.new("NOISE")
    before = snapshot()
    assert reasons(api.rotate([obj], QUARTER, keys="TURN")) == {"Object": "ANIMATED"}
    assert snapshot() == before
    turn_exactly([obj], Turn((1, 2, 3), "X", math.pi / 3))


def test_a_locked_curve_is_a_lock():
    obj = wander(add())
    curves(obj)["location", 0].lock = True
    assert reasons(api.rotate([obj], QUARTER, keys="TURN")) == {"Object": "LOCKED"}
    turn_exactly([obj], ignore_locks=True)


def test_an_armature_whose_action_moves_only_bones_keeps_its_keys():
    armature = rig()
    wander(armature.pose.bones["Root"])
    before = snapshot()["actions"]
    turn_exactly([armature])
    assert snapshot()["actions"] == before


@pytest.mark.parametrize("in_strip", [False, True])
def test_other_users_of_the_action_are_unaffected(in_strip):
    first, second, bystander = wander(add("A")), add("B"), add("C")
    share_action(second, first)
    share_action(bystander, first)
    for obj in (first, second, bystander) if in_strip else ():
        push_down(obj)
    before = play([bystander], FRAMES)
    turn_exactly([first, second])
    assert (play([bystander], FRAMES) == before).all()


def test_another_slot_of_the_same_action_is_unaffected():
    first, second = wander(add("A")), add("B")
    if bpy.app.version >= (4, 4):
        action = second.animation_data_create().action = first.animation_data.action
        second.animation_data.action_slot = action.slots.new("OBJECT", "B")
    before = play([wander(second, 5)], FRAMES)
    actions = bpy.data.actions.keys()
    turn_exactly([first])
    assert (play([second], FRAMES) == before).all()
    assert bpy.data.actions.keys() == actions


def test_elastic_curves_are_not_simply_added():
    obj = add()
    key(obj, "location", {1: (0, 0, 0), 20: (3, 0.2, 0)})
    for curve in curves(obj).values():
        curve.keyframe_points[0].interpolation = "ELASTIC"
    assert "anew" in turn_exactly([obj], Turn((0, 0, 0), "Z", 0.7)).notes[0].message
    assert max(key_times(obj)) == 20


def test_a_linked_action_is_copied_before_it_is_turned(tmp_path):
    obj, path = wander(add()), str(tmp_path / "actions.blend")
    bpy.data.libraries.write(path, {obj.animation_data.action})
    bpy.data.actions.remove(obj.animation_data.action)
    with bpy.data.libraries.load(path, link=True) as (_, wanted):
        wanted.actions = ["ObjectAction"]
    obj.animation_data.action = wanted.actions[0]
    if bpy.app.version >= (4, 4):
        obj.animation_data.action_slot = wanted.actions[0].slots[0]
    turn_exactly([obj])
    assert obj.animation_data.action.library is None


def test_a_parent_that_cycles_is_followed_over_the_scenes_range(scene):
    parent, scene.frame_end = (
        make_cyclic(wander(add("Parent")), cycles_after=1, mode_before="NONE"),
        60,
    )
    turn_exactly([tilted(parent=parent)], frames=range(1, 70))
