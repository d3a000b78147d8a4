"""Curves that are baked, empty or cycling, and notes about motion that was there."""

import bpy
import pytest

import oracle
from rotate_about_point import Turn, api
from scenes import (
    QUARTER,
    TILTED,
    add,
    assert_at,
    curves,
    key,
    key_times,
    make_cyclic,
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


@pytest.mark.parametrize("gradual", [False, True])
def test_curves_baked_to_samples_are_reported_and_left_alone(gradual):
    obj = wander(add())
    for curve in curves(obj).values():
        curve.convert_to_samples(1, 20)
    obj.animation_data.action.update_tag()
    before = play([obj], range(25))
    report = api.animate([obj], TILTED, 3, 9) if gradual else api.rotate([obj], TILTED, keys="TURN")
    assert reasons(report) == {"Object": "ANIMATED"}
    assert_at(play([obj], range(25)), before)


def test_a_curve_without_keys_is_keyed_like_none():
    obj = add()
    key(obj, "location", {1: (2, 0, 0)})
    curves(obj)["location", 1].keyframe_points.clear()
    assert api.animate([obj], QUARTER, 3, 9).problems == []
    assert play([obj], [0, 9])[:, 0, :3, 3].ravel() == pytest.approx((2, 0, 0, 1, 1, 0))


def test_a_cycles_modifier_that_stays_right_is_not_made_anew():
    obj = make_cyclic(wander(add(mode="QUATERNION")), show_expanded=False)
    assert api.rotate([obj], TILTED, keys="TURN").problems == []
    assert not any(curve.modifiers[0].show_expanded for curve in curves(obj).values())


def test_noise_on_a_curve_that_would_be_mixed_with_another_is_reported():
    obj = wander(add(mode="QUATERNION"))
    curves(obj)["location", 0].modifiers.new("NOISE").strength = 2
    before = snapshot()
    assert reasons(api.rotate([obj], TILTED, keys="TURN")) == {"Object": "ANIMATED"}
    assert snapshot() == before


def test_a_channel_without_a_curve_gets_one_if_it_takes_a_constant():
    obj = add(location=(2, 5, 0))
    for frame in (1, 9):
        obj.location.z = frame
        obj.keyframe_insert("location", index=2, frame=frame)
    before = play([obj], [1, 5, 9])
    assert api.rotate([obj], QUARTER, keys="TURN").notes == []
    assert_at(play([obj], [1, 5, 9]), oracle.matrix_of(QUARTER) @ before)
    assert key_times(obj) == {1, 9}


def test_turned_keys_show_at_once_and_a_shared_action_is_left_to_the_other(scene):
    obj, sharer = wander(add(mode="QUATERNION")), add("Sharer", mode="QUATERNION")
    share_action(sharer, obj)
    scene.frame_set(5)
    before = world(obj)
    assert "shared" in notes(api.rotate([obj], TILTED, keys="TURN"))["Object"]
    assert_at(obj.matrix_world, oracle.target(TILTED, before))
    assert_at(play([sharer], [5]), before)


@pytest.mark.parametrize("frame", [1, 6, 20])
def test_an_animated_turn_shows_at_once_on_the_current_frame(frame, scene):
    objects = [wander(add("Keyed")), tilted("Still")]
    scene.frame_set(frame)
    share = oracle.progress(frame, 3, 9)
    expected = [oracle.target(TILTED, world(obj), share) for obj in objects]
    api.animate(objects, TILTED, 3, 9)
    assert_at([obj.matrix_world for obj in objects], expected)


@pytest.mark.parametrize(("moves", "noted"), [((8, 9), True), ((9, 15), False), ((1, 3), False)])
def test_a_note_says_if_the_turn_is_added_to_motion_in_its_own_frames(moves, noted):
    obj = add()
    key(obj, "location", {moves[0]: (2, 0, 0), moves[1]: (3, 0, 0)})
    assert ("added" in notes(api.animate([obj], QUARTER, 3, 9)).get("Object", "")) == noted


def test_a_parents_motion_is_not_the_objects_own():
    obj = tilted(parent=wander(add("Parent")))
    assert "added" not in notes(api.animate([obj], QUARTER, 3, 9))["Object"]


def test_keys_on_other_properties_do_not_become_keys_of_the_turn():
    parent = add("Parent")
    key(parent, "location", {1: (0, 0, 0), 40: (0, 0, 4)})
    obj = tilted(parent=parent)
    key(obj, "color", dict.fromkeys(range(1, 40), (1, 1, 1, 1)))
    assert api.rotate([obj], Turn((0, 0, 0), "X", 1), keys="TURN").problems == []
    assert len(curves(obj)["location", 1].keyframe_points) < 5


def test_a_bone_follows_a_constraint_in_its_armature_to_something_that_moves():
    root, _, tip = rig().pose.bones
    root.constraints.new("COPY_LOCATION").target = wander(add("Target"))
    before = play([tip], range(25))
    assert api.rotate([tip], TILTED, keys="TURN").problems == []
    assert_at(play([tip], range(25)), oracle.matrix_of(TILTED) @ before)


def test_the_keys_of_many_objects_count_together_towards_the_limit():
    objects = [add() for _ in range(20)]
    key(parent := add("Parent"), "location", {500_000: (0, 0, 0), 600_000: (1, 0, 0)})
    for obj in objects:
        obj.parent = parent
    with pytest.raises(ValueError, match="20 objects, 100,001 key times"):
        api.rotate(objects, TILTED, keys="TURN")
    assert len(bpy.data.actions) == 1
