"""Scenes that must be reported, and turns that must leave nothing half done."""

import math

import bpy
import pytest

import oracle
from rotate_about_point import api
from rotate_about_point.scene.solve import solver
from scenes import (
    MODES,
    QUARTER,
    TILTED,
    add,
    assert_at,
    channels,
    constrain,
    cube,
    curves,
    drive,
    key,
    linked_object,
    play,
    push_down,
    reasons,
    rigid,
    rotate_exactly,
    select,
    share_action,
    snapshot,
    tilted,
    wander,
    world,
)

pytestmark = pytest.mark.usefixtures("scene")


def assert_unchanged(obj, reason, words, turn=TILTED):
    """It is reported and stays, while its child and a bystander turn."""
    child, other = tilted("Child", parent=obj), tilted("Other")
    before, was = (world(obj), channels(obj))[1], world(child)
    report = api.rotate([obj, child, other], turn)
    assert (reasons(report), report.turned) == ({obj.name: reason}, [child, other])
    assert words in report.problems[0].message
    assert channels(obj) == before
    assert_at(world(child), oracle.target(turn, was))


def test_a_locked_location():
    assert_unchanged(add(lock_location=(False, True, True)), "LOCKED", "Location Y.", QUARTER)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("four", [False, True])
def test_a_locked_rotation(mode, four):
    obj = add(mode=mode, lock_rotation=(False, False, True), lock_rotations_4d=four)
    assert_unchanged(obj, "LOCKED", "Rotation", QUARTER)


@pytest.mark.parametrize("mode", MODES[:7])
def test_guards_on_channels_that_need_not_change_are_no_problem(mode):
    obj = add(mode=mode, lock_location=(False, False, True), lock_rotation=(True, True, False))
    obj.lock_scale = (True, True, True)
    drive(obj, "location", 2, "1.5")
    key(obj, "scale", {1: (1, 1, 1), 9: (2, 2, 2)})
    rotate_exactly([obj], QUARTER)


@pytest.mark.parametrize("mode", ["QUATERNION", "AXIS_ANGLE"])
def test_a_locked_w_counts_only_with_four_locks(mode):
    obj = add(rotation=(0, 0, 0.4), mode=mode, lock_rotation_w=True, lock_rotations_4d=False)
    rotate_exactly([obj], QUARTER)
    obj.lock_rotations_4d = True
    assert_unchanged(obj, "LOCKED", "Rotation W.", QUARTER)


def test_a_locked_and_keyed_child_that_is_carried_is_no_problem():
    child = wander(add(parent=tilted("Parent"), lock_location=(True, True, True)))
    rotate_exactly([child, child.parent])


def test_ignore_locks():
    rotate_exactly(
        [tilted(lock_location=(True,) * 3, lock_rotation=(True,) * 3)], ignore_locks=True
    )


def test_linked_data(tmp_path):
    assert_unchanged(linked_object(tmp_path), "LINKED", "override")


def test_an_override_turns_only_if_editable(tmp_path):
    obj = linked_object(tmp_path).override_create(remap_local_usages=True)
    obj.override_library.is_system_override = True
    assert reasons(api.rotate([obj], TILTED)) == {"Linked": "LINKED"}
    obj.override_library.is_system_override = False
    rotate_exactly([obj])


def test_a_driver():
    obj = add()
    drive(obj, "location", 0, "2")
    assert_unchanged(obj, "DRIVEN", "Location X")


def test_a_driver_that_reacts_to_the_turn():
    obj, source = tilted(), tilted("Source")
    target = drive(obj, "delta_location", 2, "var").variables.new().targets[0]
    target.id, target.data_path = source, "location.x"
    before = (world(obj), channels(obj, ["location"]))[1]
    report = api.rotate([obj, source], TILTED)
    assert (reasons(report), channels(obj, ["location"])) == ({"Object": "DRIVEN"}, before)


def test_a_rigid_body_turns_only_before_the_simulation_starts(scene):
    obj = add(data=cube())
    select(obj)
    bpy.ops.rigidbody.object_add()
    rotate_exactly([obj])
    for frame in (1, 2, 3):
        scene.frame_set(frame)
    assert_unchanged(obj, "DRIVEN", "simulation")


@pytest.mark.parametrize("scale", [(0, 0, 0), (1, 0, 1)])
def test_a_collapsed_parent(scale):
    child = tilted(parent=tilted("Parent", scale=scale))
    before = channels(child)
    assert (reasons(api.rotate([child], TILTED)), channels(child)) == (
        {"Object": "DEGENERATE"},
        before,
    )
    rotate_exactly([child, child.parent])


def test_a_matrix_that_is_not_finite():
    broken = add("Broken", (math.nan, 0, 0))
    child, sound = add("Child", parent=broken), add("Sound")
    report = api.rotate([broken, child, sound], QUARTER)
    assert reasons(report) == {"Broken": "DEGENERATE", "Child": "DEGENERATE"}
    assert (child.location[:], sound.location[:]) == ((2, 0, 0), (1, 1, 0))


@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        ("TRACK_TO", {}),
        ("COPY_LOCATION", {}),
        ("COPY_ROTATION", {"influence": 0.5}),
        ("LIMIT_LOCATION", {"use_max_y": True, "max_y": 0.5}),
    ],
)
def test_a_constraint_with_the_last_word_still_gets_turned_channels(kind, settings):
    obj, target = add(), tilted("Target")
    name = constrain(obj, kind, None if "LIMIT" in kind else target, **settings).name
    child = tilted("Child", parent=obj)
    was = world(child)
    report = api.rotate([obj, child], QUARTER)
    assert reasons(report) == {"Object": "CONSTRAINED"}
    assert name in report.problems[0].message
    assert (*obj.location, *obj.rotation_euler) == pytest.approx((1, 1, 0, 0, 0, math.pi / 2))
    assert_at(world(child), oracle.target(QUARTER, was))


def test_a_dependency_cycle_ends_and_every_object_is_accounted_for():
    one, other = tilted("One"), tilted("Other")
    constrain(one, "CHILD_OF", other, set_inverse_pending=False)
    constrain(other, "CHILD_OF", one, set_inverse_pending=False)
    report = api.rotate([one, other], TILTED)
    assert sorted([*reasons(report), *(obj.name for obj in report.turned)]) == ["One", "Other"]


@pytest.mark.parametrize("in_strip", [False, True])
def test_keys_that_will_undo_the_turn(in_strip):
    obj = wander(add())
    child = tilted("Child", parent=obj)
    if in_strip:
        push_down(obj)
    before, actions = world(obj), snapshot()["actions"]
    assert reasons(api.rotate([obj, child], TILTED)) == {"Object": "ANIMATED", "Child": "ANIMATED"}
    assert_at(world(obj), oracle.target(TILTED, before))
    assert snapshot()["actions"] == actions


@pytest.mark.parametrize("mode", ["XYZ", "QUATERNION", "AXIS_ANGLE"])
def test_auto_keying_makes_the_turn_last(scene, mode):
    keyed, sharer, fresh = wander(add(mode=mode)), add("Sharer", mode=mode), tilted("Fresh")
    share_action(sharer, keyed)
    scene.frame_set(5)
    scene.tool_settings.use_keyframe_insert_auto = True
    before = play([keyed, fresh, sharer], [5])[0]
    rotate_exactly([keyed, fresh])
    expected = [oracle.target(TILTED, before[0]), oracle.target(TILTED, before[1]), before[2]]
    assert_at(play([keyed, fresh, sharer], [1, 5])[1], expected)
    assert [k.co.x for k in curves(fresh)["location", 0].keyframe_points] == [5]


def test_auto_keying_that_only_replaces_keys(scene):
    obj = wander(add())
    scene.tool_settings.use_keyframe_insert_auto = True
    scene.tool_settings.auto_keying_mode = "REPLACE_KEYS"
    rotate_exactly([obj])
    scene.frame_set(5)
    assert reasons(api.rotate([obj], TILTED)) == {"Object": "ANIMATED"}


def test_auto_keying_of_available_channels_leaves_still_objects_unkeyed(scene):
    bpy.context.preferences.edit.use_keyframe_insert_available = True
    scene.tool_settings.use_keyframe_insert_auto = True
    still = add("Still")
    rotate_exactly([still, wander(add())])
    assert still.animation_data is None


@pytest.mark.parametrize("listed", ["location", "rotation_euler"])
def test_auto_keying_keys_what_the_keying_set_lists(scene, listed):
    obj, tools = add(), scene.tool_settings
    tools.use_keyframe_insert_auto = tools.use_keyframe_insert_keyingset = True
    scene.keying_sets.new().paths.add(obj, listed)
    rotate_exactly([obj])
    assert {path for path, _ in curves(obj)} == {listed}


def mixed_scene():
    objects = [tilted(mode=mode) for mode in MODES * 4]
    objects += [tilted(parent=add("Uneven", scale=(1, 3, 1))), wander(add("Keyed"))]
    objects += [tilted(hide_viewport=True), tilted("Locked", lock_location=(True, True, True))]
    bpy.context.scene.tool_settings.use_keyframe_insert_auto = True
    return objects


def test_strict_restores_everything():
    objects = mixed_scene()
    before, was = snapshot(), world(objects[0])
    with pytest.raises(api.TurnError, match="Locked") as raised:
        api.rotate(objects, TILTED, strict=True)
    assert (reasons(raised.value.report), raised.value.report.turned) == ({"Locked": "LOCKED"}, [])
    assert snapshot() == before
    assert_at(objects[0].matrix_world, was)


@pytest.mark.parametrize("kind", [MemoryError, KeyboardInterrupt])
def test_an_exception_halfway_restores_everything(monkeypatch, kind):
    def fail(*_):
        raise kind

    objects = mixed_scene()
    before = snapshot()
    monkeypatch.setattr(solver.Solver, "missed", fail)
    with pytest.raises(kind):
        api.rotate(objects, TILTED)
    assert snapshot() == before


def test_bad_arguments_name_the_cause():
    obj, gone = add(), add()
    bpy.data.objects.remove(gone)
    before = snapshot()
    with pytest.raises(ValueError, match="deleted"):
        api.rotate([obj, gone], TILTED)
    with pytest.raises(TypeError, match=r"expected objects.* got str"):
        api.rotate(["Object"], TILTED)
    with pytest.raises(TypeError, match="expected a Turn"):
        api.rotate([obj], TILTED.matrix)
    with pytest.raises(ValueError, match="keys: expected KEEP or TURN or WITH_PARENT, got 'all'"):
        api.rotate([obj], TILTED, keys="all")
    assert api.rotate([], TILTED) == api.Report()
    assert snapshot() == before


def test_a_muted_group_a_muted_constraint_and_an_animated_body_are_no_obstacles(scene):
    keyed, constrained = add("Keyed"), tilted()
    keyed.keyframe_insert("location", group="Muted")
    curves(keyed)["location", 0].group.mute = True
    body = rigid(add("Body", data=cube()), kinematic=True)
    scene.frame_set(3)
    rotate_exactly([keyed, body])
    constrain(constrained, "LIMIT_ROTATION", name="Off", mute=True)
    constrain(constrained, "COPY_LOCATION", keyed, name="On")
    assert '("On")' in api.rotate([constrained], TILTED).problems[0].message


def test_auto_keys_have_the_scenes_keyframe_type(scene):
    scene.tool_settings.use_keyframe_insert_auto, scene.tool_settings.keyframe_type = (
        True,
        "EXTREME",
    )
    rotate_exactly([obj := tilted()])
    assert {k.type for curve in curves(obj).values() for k in curve.keyframe_points} == {"EXTREME"}
