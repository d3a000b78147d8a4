"""Which channels Auto Keying keys, and whether the turn then lasts."""

import bpy
import pytest

import oracle
from rotate_about_point import Turn, api
from scenes import (
    QUARTER,
    TILTED,
    add,
    assert_at,
    constrain,
    curves,
    play,
    push_down,
    reasons,
    select,
    snapshot,
    tilted,
    wander,
    world,
    worlds,
)

pytestmark = pytest.mark.usefixtures("scene")


@pytest.fixture
def auto_keying(scene):
    scene.tool_settings.use_keyframe_insert_auto = True
    scene.frame_set(5)
    return scene.tool_settings


def keyed_now(obj):
    found = curves(obj).items()
    return {path for (path, _), c in found if any(key.co.x == 5 for key in c.keyframe_points)}


@pytest.mark.parametrize(
    ("name", "paths"),
    [
        ("Location", {"location"}),
        ("Rotation", {"rotation_euler"}),
        ("Location & Rotation", {"location", "rotation_euler"}),
        ("Delta Location", set()),
        ("Available", {"location"}),
        ("Whole Character", set()),
    ],
)
def test_a_built_in_keying_set_decides_what_is_keyed(name, paths, scene, auto_keying):
    obj = tilted()
    obj.keyframe_insert("location", index=1, frame=1)
    auto_keying.use_keyframe_insert_keyingset = True
    scene.keying_sets_all.active = scene.keying_sets_all[name]
    api.rotate([obj], TILTED)
    assert keyed_now(obj) == paths


def test_only_insert_needed_leaves_out_what_did_not_change(auto_keying):
    obj = add()
    api.rotate([obj], Turn((2, 0, 0), "Z", 1))
    assert keyed_now(obj) == {"rotation_euler"}


@pytest.mark.parametrize("channel", [("location", 1), ("rotation_euler", 2)])
def test_a_key_that_noise_displaces_is_reported(channel, auto_keying):
    obj = wander(add())
    curves(obj)[channel].modifiers.new("NOISE").strength = 5
    assert reasons(api.rotate([obj], TILTED)) == {"Object": "ANIMATED"}


def test_a_strict_turn_that_fails_takes_its_auto_keys_back(auto_keying):
    objects = [wander(add("Keyed")), tilted("Still"), tilted("Stuck", lock_location=(True,) * 3)]
    bpy.context.scene.frame_set(5)
    before = snapshot()
    with pytest.raises(api.TurnError):
        api.rotate(objects, TILTED, strict=True)
    assert snapshot() == before


def test_what_follows_keys_that_will_undo_the_turn_is_reported_too():
    leader = wander(add("Leader"))
    child, follower = tilted("Child", parent=leader), tilted("Follower")
    constrain(follower, "CHILD_OF", leader)
    objects = [leader, child, follower, tilted("Free")]
    expected = [oracle.target(TILTED, was) for was in worlds(objects)]
    report = api.rotate(objects, TILTED)
    assert reasons(report) == dict.fromkeys(["Leader", "Child", "Follower"], "ANIMATED")
    assert_at([obj.matrix_world for obj in objects], expected)


@pytest.mark.parametrize("silence", ["use_nla", "track", "solo"])
def test_a_strip_that_does_not_play_does_not_undo_the_turn(silence):
    obj = wander(add())
    push_down(obj)
    data = obj.animation_data
    assert reasons(api.rotate([obj], QUARTER)) == {"Object": "ANIMATED"}
    data.use_nla = silence != "use_nla"
    data.nla_tracks[0].mute = silence == "track"
    if silence == "solo":
        data.nla_tracks.new().is_solo = True
    expected = oracle.target(QUARTER, world(obj))
    assert api.rotate([obj], QUARTER).problems == []
    assert_at(play([obj], [9]), expected)


def test_keys_are_not_turned_while_a_strip_is_being_edited():
    select(obj := wander(add()))
    strip = push_down(obj)
    obj.animation_data.nla_tracks.active = obj.animation_data.nla_tracks[0]
    strip.select = True
    obj.animation_data.use_tweak_mode = True
    before = snapshot()
    assert reasons(api.rotate([obj], TILTED, keys="TURN")) == {"Object": "ANIMATED"}
    assert snapshot() == before


def test_a_locked_curve_stops_only_the_turning_of_its_keys_unless_locks_are_ignored():
    obj = wander(add())
    curves(obj)["location", 0].lock = True
    assert reasons(api.rotate([obj], TILTED)) == {"Object": "ANIMATED"}
    assert reasons(api.rotate([obj], TILTED, keys="TURN")) == {"Object": "LOCKED"}
    assert api.rotate([obj], TILTED, keys="TURN", ignore_locks=True).problems == []
