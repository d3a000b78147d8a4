import math

import bpy
import numpy as np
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
    drive,
    key,
    key_times,
    make_cyclic,
    play,
    push_down,
    reasons,
    share_action,
    snapshot,
    tilted,
    wander,
    world,
)

pytestmark = pytest.mark.usefixtures("scene")
BETWEEN = np.arange(0, 16, 0.0625 * 3)


def animate_exactly(objects, turn=TILTED, start=3, end=13, *, smooth=False, **options):
    """With `smooth`, also between frames."""
    frames = [*range(-2, 32), *(BETWEEN if smooth else ())]
    before = play(objects, frames)
    report = api.animate(objects, turn, start, end, **options)
    assert (report.problems, report.turned) == ([], objects)
    keep = options.get("keep_orientation", False)
    for frame, was, now in zip(frames, before, play(objects, frames), strict=True):
        share = oracle.progress(frame, start, end, options.get("easing"))
        expected = [oracle.target(turn, w, share, keep) for w in was]
        assert_at(now, expected, tolerance=1e-4 if frame % 1 else 1e-5)
    return report


def test_the_base_case_is_on_the_circle_halfway():
    obj = add()
    api.animate([obj], QUARTER, 1, 11)
    assert play([obj], [6])[0, 0, :3, 3] == pytest.approx((1 + 0.5**0.5, 0.5**0.5, 0), abs=1e-6)
    assert (bpy.data.objects.keys(), len(obj.animation_data.drivers)) == (["Object"], 0)
    assert set(curves(obj)) == {("location", 0), ("location", 1), ("rotation_euler", 2)}


@pytest.mark.parametrize("easing", ["LINEAR", "SMOOTH"])
@pytest.mark.parametrize("axis", ["Z", "-Y", (1, 2, 3)])
@pytest.mark.parametrize("degrees", [40, 360, -1890])
def test_a_still_object_holds_the_arc_between_frames(degrees, axis, easing):
    objects = [tilted(mode=mode) for mode in MODES] + [add(mode=mode) for mode in MODES]
    turn = Turn((1, -2, 0.5), axis, math.radians(degrees), slide=1.5)
    assert animate_exactly(objects, turn, easing=easing, smooth=True).notes == []


def test_a_slow_turn_has_no_keys_between_frames():
    obj = tilted()
    api.animate([obj], TILTED, 1, 25)
    assert key_times(obj) <= set(range(1, 26))


def test_keep_orientation():
    parent = tilted("Parent")
    animate_exactly([parent, tilted(parent=parent)], keep_orientation=True, smooth=True)


def test_a_cube_rolls_over_two_edges():
    box = add(location=(0, 0, 0.5))
    api.animate([box], Turn((0.5, 0, 0), "Y", math.pi / 2), 1, 11)
    api.animate([box], Turn((1.5, 0, 0), "Y", math.pi / 2), 11, 21)
    path = play([box], range(1, 22))[:, 0, :3, 3]
    assert path[-1] == pytest.approx((2, 0, 0.5), abs=1e-6)
    assert path[[5, 15], 2] == pytest.approx([0.5**0.5] * 2, abs=1e-6)
    for frame, edge in ((1.5, 0.5), (10.5, 0.5), (11.5, 1.5), (20.5, 1.5)):
        centre = play([box], [frame])[0, 0, :3, 3]
        assert math.dist(centre, (edge, 0, 0)) == pytest.approx(0.5**0.5, rel=1e-4)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("frames", [(3, 13), (10, 28), (22, 26), (-1, 1)])
def test_layers_on_its_own_motion(mode, frames):
    animate_exactly([wander(add(mode=mode))], TILTED, *frames)


@pytest.mark.parametrize("with_parent", [False, True])
def test_layers_on_a_parents_motion(with_parent):
    parent = wander(add("Parent"))
    child = tilted(parent=parent)
    animate_exactly([child, parent] if with_parent else [child])
    assert (child.animation_data is None) == with_parent


def test_a_moving_child_of_a_still_parent_is_carried():
    child = wander(add(parent=tilted("Parent")))
    before = snapshot()["actions"]["ObjectAction"]
    animate_exactly([child, child.parent])
    assert snapshot()["actions"]["ObjectAction"] == before


def test_layers_on_strips_and_constraints():
    in_strip, follower = wander(add()), tilted("Follower")
    push_down(in_strip, 5)
    constrain(follower, "CHILD_OF", wander(add("Target"), 3), set_inverse_pending=False)
    animate_exactly([in_strip, follower])


def test_a_camera_that_tracks_the_pivot_orbits():
    camera = tilted()
    constrain(camera, "TRACK_TO", add("Target", (1, 0, 0)))
    animate_exactly([camera], Turn((1, 0, 0), "Z", 2 * math.pi))


def test_other_users_and_other_curves_are_untouched():
    obj, sharer = wander(add()), add("Sharer")
    key(obj, "scale", {1: (1, 1, 1), 9: (2, 2, 2)})
    share_action(sharer, obj)
    before = snapshot()["actions"]["ObjectAction"]
    report = animate_exactly([obj])
    after = snapshot()["actions"]
    assert (sharer.animation_data.action.name, after["ObjectAction"]) == ("ObjectAction", before)
    assert after[obj.animation_data.action.name]["scale", 0] == before["scale", 0]
    assert any("copy of its own" in note.message for note in report.notes)


def test_the_frame_and_unkeyed_poses_are_restored(scene):
    obj, posed = tilted(), wander(add("Posed"))
    scene.frame_set(8, subframe=0.25)
    posed.location, before = (7, 8, 9), world(obj)
    api.animate([obj], TILTED, 3, 13)
    assert (scene.frame_current_final, posed.location[:]) == (8.25, (7, 8, 9))
    assert_at(obj.matrix_world, oracle.target(TILTED, before, 0.525), tolerance=1e-4)


def hard_cases():
    cyclic, driven = make_cyclic(wander(add("Cyclic"))), tilted("Driven")
    drive(driven, "location", 0, "frame / 10")
    sheared = tilted("Sheared", parent=add("Uneven", scale=(1, 3, 1)))
    return [cyclic, driven, sheared, tilted("Locked", lock_location=(True, False, False))]


def test_what_cannot_be_exact_is_reported_and_unchanged():
    objects = hard_cases()
    before = snapshot()
    assert reasons(api.animate(objects, TILTED, 3, 13)) == {
        "Cyclic": "ANIMATED",
        "Driven": "DRIVEN",
        "Sheared": "ANIMATED",
        "Locked": "LOCKED",
    }
    assert snapshot() == before


def test_strict_and_errors_restore_the_animation():
    objects = [tilted(), wander(add("Keyed")), add("Sharer"), *hard_cases()]
    share_action(objects[2], objects[1])
    before = snapshot()
    with pytest.raises(api.TurnError):
        api.animate(objects, TILTED, 3, 13, strict=True)
    assert snapshot() == before

    def fail(_):
        if len(bpy.data.actions) > len(before["actions"]) + 1:
            raise OSError

    with pytest.raises(OSError):
        api.animate(objects, TILTED, 3, 13, progress=fail)
    assert snapshot() == before


@pytest.mark.parametrize(("count", "parented"), [(3, True), (64, False)])
def test_progress_rises_to_one(count, parented):
    seen, parent = [], add() if parented else None
    objects = [wander(add(parent=parent)) for _ in range(count)]
    api.animate(objects, TILTED, 1, 100, progress=seen.append)
    assert (seen, seen[-1]) == (sorted(seen), 1)
    assert len(set(seen)) > 10


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((TILTED, 5, 5), "after the start frame 5, got 5"),
        ((TILTED, 5, 1), "after the start frame"),
        ((TILTED, 1.5, 9), "whole number"),
        ((TILTED, 1, 1_000_000), "at most 10,000,000 keys"),
        ((TILTED, 1, 10**9), "frames within"),
        ((TILTED.scaled(1e4), 1, 2), "turns a frame"),
    ],
)
def test_bad_ranges_are_refused_before_anything_changes(arguments, message):
    objects = [add(), add()]
    before = snapshot()
    with pytest.raises(ValueError, match=message):
        api.animate(objects, *arguments)
    assert snapshot() == before


def test_handles_have_the_slope_of_the_easing():
    obj = add()
    api.animate([obj], QUARTER, 1, 11, easing="SMOOTH")
    curve, frames = curves(obj)["rotation_euler", 2], np.arange(1, 11, 0.25)
    expected = [math.pi / 2 * oracle.progress(frame, 1, 11, "SMOOTH") for frame in frames]
    assert [curve.evaluate(frame) for frame in frames] == pytest.approx(expected, abs=2e-6)


@pytest.mark.parametrize("length", [50, 200])
@pytest.mark.parametrize("in_real_scene", [False, True])
def test_time_remapping_does_not_shift_the_keys(scene, length, in_real_scene):
    obj = wander(add())
    if in_real_scene:
        variable = drive(obj, "scale", 0, "var / 24").variables.new()
        variable.type, variable.targets[0].data_path = "CONTEXT_PROP", "render.fps"
    before = play([obj], [3, 8, 13])
    scene.render.frame_map_new = length
    assert api.animate([obj], TILTED, 3, 13).problems == []
    scene.render.frame_map_new = 100
    expected = [oracle.target(TILTED, w[0], f) for w, f in zip(before, (0, 0.5, 1), strict=True)]
    assert_at(play([obj], [3, 8, 13]), expected)
