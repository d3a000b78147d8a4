"""Parents and constraints that carry an object, hold it back, or shear it."""

import bpy
import numpy as np
import pytest
from mathutils import Matrix

import oracle
from rotate_about_point import Turn, api
from scenes import (
    QUARTER,
    TILTED,
    add,
    assert_at,
    channels,
    constrain,
    drive,
    reasons,
    rig,
    rotate_exactly,
    snapshot,
    tilted,
    world,
    worlds,
)

pytestmark = pytest.mark.usefixtures("scene")
STUCK = {"lock_location": (True,) * 3}


def updates_during(call):
    """How often Blender evaluates the scene."""
    seen = []
    bpy.context.view_layer.update()
    bpy.app.handlers.depsgraph_update_post.append(handler := lambda *_: seen.append(1))
    try:
        call()
    finally:
        bpy.app.handlers.depsgraph_update_post.remove(handler)
    return len(seen)


def child_of(target, name="Follower", **settings):
    obj = tilted(name)
    constrain(obj, "CHILD_OF", target, inverse_matrix=Matrix(), **settings)
    bpy.context.view_layer.update()
    return obj


def test_a_chain_with_gaps_and_constraints_takes_one_update():
    chain = [tilted("Top")]
    for index in range(12):
        above = chain[-1]
        chain.append(child_of(above) if index % 5 == 1 else add(parent=above, location=(0.2, 0, 0)))
    chain.append(add("Sibling", parent=chain[11]))
    chosen = [*chain[::3], chain[-1]]
    before = [channels(obj) for obj in chain[1:]]
    assert updates_during(lambda: rotate_exactly(chosen)) == 1
    assert [channels(obj) for obj in chain[1:]] == before


@pytest.mark.parametrize("case", ["own turns", "stuck parent", "parent inverse"])
def test_a_family_that_needs_more_than_carrying_still_takes_one_update(case):
    parent = tilted("Parent", **(STUCK if case == "stuck parent" else {}))
    child = tilted("Child", parent=parent)
    child.matrix_parent_inverse = Matrix.Rotation(1, 4, "X") @ Matrix.Translation((1, 2, 3))
    objects = [child] if case == "parent inverse" else [child, parent]
    turns = [TILTED, QUARTER if case == "own turns" else TILTED][: len(objects)]
    expected = oracle.target(TILTED, world(child))
    assert updates_during(lambda: api.rotate(objects, turns)) == 1
    assert_at(world(child), expected)


@pytest.mark.parametrize("mode", ["XYZ", "QUATERNION"])
def test_a_delta_rotation_is_allowed_for(mode):
    deltas = {"delta_rotation_euler": (0.5, 0.2, 1), "delta_rotation_quaternion": (0.5,) * 4}
    rotate_exactly([tilted(mode=mode, **deltas)])
    rotate_exactly([tilted(mode=mode, **deltas), tilted(mode="QUATERNION"), tilted()])


@pytest.mark.parametrize("settings", [{"influence": 0.5}, {"use_location_z": False}])
def test_a_child_of_that_only_partly_acts_is_named(settings):
    (problem,) = api.rotate([child_of(tilted("Target"), **settings)], TILTED).problems
    assert (problem.reason, '"Child Of"' in problem.message) == ("CONSTRAINED", True)


def test_shear_under_child_of_goes_into_its_inverse_and_comes_out_on_failure():
    obj = child_of(tilted("Target", scale=(1, 2, 3)))
    constraint = obj.constraints[0]
    with pytest.raises(api.TurnError):
        api.rotate([obj, add("Stuck", **STUCK)], TILTED, strict=True)
    assert constraint.inverse_matrix == Matrix()
    rotate_exactly([obj])
    assert constraint.inverse_matrix != Matrix()


def test_shear_under_a_constraint_without_an_inverse_is_reported():
    obj = tilted()
    constrain(obj, "COPY_TRANSFORMS", tilted("Target", scale=(1, 2, 3)), mix_mode="BEFORE_FULL")
    before = snapshot()
    assert reasons(api.rotate([obj], TILTED)) == {"Object": "DEGENERATE"}
    assert snapshot() == before


def test_a_lock_stops_a_turn_through_the_parent_inverse_but_a_driver_does_not():
    parent = tilted("Parent", scale=(1, 2, 3))
    locked, driven = tilted("Locked", parent=parent, **STUCK), tilted("Driven", parent=parent)
    drive(driven, "location", 0, "2")
    assert reasons(api.rotate([locked], TILTED)) == {"Locked": "LOCKED"}
    rotate_exactly([driven])
    before = worlds([locked, driven])
    assert api.rotate([parent], TILTED, keep_children=True).problems == []
    assert_at(worlds([locked, driven]), before)


def test_a_sheared_child_is_placed_again_when_its_parent_is_held_back():
    parent = tilted("Parent", scale=(1, 2, 3))
    constrain(parent, "LIMIT_ROTATION", use_limit_x=True, use_limit_y=True)
    child = tilted("Child", parent=parent)
    expected = oracle.target(TILTED, world(child))
    assert reasons(api.rotate([parent, child], TILTED)) == {"Parent": "CONSTRAINED"}
    assert_at(world(child), expected)


def test_a_child_is_placed_again_when_its_parent_is_held_back():
    parent = tilted("Parent")
    constrain(parent, "COPY_LOCATION", add("Post"))
    child = tilted("Child", parent=parent)
    objects = [child, tilted("Grandchild", parent=child), parent]
    expected = [oracle.target(TILTED, was) for was in worlds(objects[:2])]
    before = channels(objects[1])
    assert reasons(api.rotate(objects, TILTED)) == {"Parent": "CONSTRAINED"}
    assert_at(worlds(objects[:2]), expected)
    assert channels(objects[1]) == before


def test_a_parent_with_zero_scale_is_named_as_the_cause():
    (problem,) = api.rotate([tilted(parent=add("Flat", scale=(1, 0, 1)))], TILTED).problems
    assert "zero scale" in problem.message


def test_a_turn_that_would_leave_float32_is_refused():
    far, near = add("Far", (3e38, 0, 0)), add("Near")
    turns = [Turn((0, 0, 0), "X", 0, slide=3e38), QUARTER]
    (problem,) = api.rotate([far, near], turns).problems
    assert (problem.name, "infinite" in problem.message) == ("Far", True)
    assert np.isfinite(far.location).all()


@pytest.mark.parametrize(
    ("kinds", "only_aimed"),
    [(["TRACK_TO"], True), (["COPY_ROTATION"], False), (["COPY_LOCATION", "TRACK_TO"], False)],
)
def test_a_message_says_if_an_object_misses_only_by_its_aim(kinds, only_aimed):
    obj = tilted()
    for kind in kinds:
        constrain(obj, kind, add("Subject", (5, len(obj.constraints), 0)))
    (problem,) = api.rotate([obj], TILTED).problems
    assert (problem.reason, "still aims it" in problem.message) == ("CONSTRAINED", only_aimed)


def test_a_lock_is_named_only_if_its_channel_has_to_change():
    (problem,) = api.rotate([add(location=(2, 0, 5), **STUCK)], Turn((0, 0, 1), "Z", 1)).problems
    assert "locked Location X, Location Y." in problem.message


def test_locks_on_a_quaternion_hold_its_euler_angles():
    obj = tilted(mode="QUATERNION", lock_rotations_4d=False, lock_rotation=(True, True, False))
    rotate_exactly([obj], QUARTER)
    assert reasons(api.rotate([obj], TILTED)) == {"Object": "LOCKED"}


@pytest.mark.parametrize(
    ("settings", "held"),
    [
        ({"chain_count": 2}, {"Middle"}),
        ({"chain_count": 1, "use_tail": False}, {"Middle"}),
        ({"chain_count": 0}, {"Middle", "Root"}),
        ({"chain_count": 0, "mute": True}, set()),
    ],
)
def test_the_bones_of_an_ik_chain_are_held_by_it(settings, held):
    found = {}
    for name in ("Root", "Middle"):
        bones = rig(connected=True).pose.bones
        constrain(bones["Tip"], "IK", add("Target", (2, 2, -2)), name="Reach", **settings)
        turn = Turn(world(bones[name])[:3, 3], (1, 2, 3), 0.7)
        found |= {p.name: p.message for p in api.rotate([bones[name]], turn).problems}
    assert found.keys() == held
    assert all('"Reach"' in message for message in found.values())


def test_a_bone_of_a_disabled_armature_turns():
    obj = rig()
    bone = obj.pose.bones["Middle"]
    expected = oracle.target(TILTED, world(bone))
    obj.hide_viewport = True
    assert api.rotate([bone], TILTED).problems == []
    obj.hide_viewport = False
    assert_at(world(bone), expected)


def test_a_bone_under_child_of_turns_in_one_update():
    bone = rig().pose.bones["Middle"]
    constrain(bone, "CHILD_OF", tilted("Target", location=(1, 0, 2)), inverse_matrix=Matrix())
    bpy.context.view_layer.update()
    bone.constraints[0].inverse_matrix = Matrix.Rotation(1, 4, "Y")
    assert updates_during(lambda: rotate_exactly([bone])) == 1


def test_a_bone_with_aligned_scale_turns_under_an_uneven_parent():
    bones = rig().pose.bones
    bones["Root"].scale, bones["Middle"].bone.inherit_scale = (1, 2, 3), "ALIGNED"
    rotate_exactly([bones["Middle"]])
