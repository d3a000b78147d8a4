"""Scenes that artists really have, at the sizes at which the bulk paths start."""

import math

import bpy
import numpy as np
import pytest

import oracle
from drawn import assert_drawn, film
from rotate_about_point import api
from scenes import (
    QUARTER,
    TILTED,
    add,
    constrain,
    cube,
    key,
    motion,
    play,
    push_down,
    rigid,
    wander,
    world,
)

pytestmark = pytest.mark.usefixtures("scene")


@pytest.mark.parametrize("frames", [(), (3, 13)], ids=["rotate", "animate"])
@pytest.mark.parametrize("hinge", ["NEEDED", "ALWAYS"])
def test_a_circle_of_aimed_cameras_takes_a_hinge(frames, hinge):
    subject = add("Subject", (0, 0, 0))
    cameras = [add(f"View {i}", (6 * math.cos(i), 6 * math.sin(i), 2)) for i in range(30)]
    for camera in cameras:
        constrain(camera, "TRACK_TO", subject)
    before = film([camera.name for camera in cameras], (1, 9))
    call = api.animate if frames else api.rotate
    assert call([subject, *cameras], TILTED, *frames, hinge=hinge).problems == []
    assert_drawn(before, motion(TILTED, *frames))


def test_a_camera_that_chases_a_rigid_body_turns_with_it():
    car, camera = rigid(add("Car", data=cube())), add("Camera", (0, -6, 2))
    constrain(camera, "COPY_LOCATION", car, use_offset=True)
    before = film(["Car", "Camera"], [1])
    assert api.rotate([car, camera], TILTED, keys="TURN").problems == []
    assert_drawn(before, motion(TILTED))


def test_an_offset_copy_of_something_with_one_key_turns():
    leader, follower = add("Leader"), add("Follower", (0, 1, 2))
    key(leader, "location", {5: (1, 2, 3)})
    constrain(follower, "COPY_LOCATION", leader, use_offset=True)
    before = film(["Follower"])
    assert api.rotate([follower], TILTED, keys="TURN").problems == []
    assert_drawn(before, motion(TILTED))


@pytest.mark.parametrize("muted", ["strip", "track"])
def test_a_muted_strip_undoes_a_turn_but_a_muted_track_does_not(muted, scene):
    strip = push_down(obj := wander(add()))
    (strip if muted == "strip" else obj.animation_data.nla_tracks[0]).mute = True
    scene.frame_set(2)
    expected = oracle.target(TILTED, world(obj))
    report = api.rotate([obj], TILTED)
    lasts = np.allclose(play([obj], [3])[0, 0], expected, atol=1e-5)
    assert (lasts, bool(report.problems)) == (muted == "track", muted == "strip")


def test_an_object_of_another_scene_whose_frame_was_changed():
    other, obj = bpy.data.scenes.new("Other"), bpy.data.objects.new("Object", None)
    other.collection.objects.link(obj)
    obj.location = 2, 0, 0
    other.frame_set(5)
    assert api.rotate([obj], QUARTER).problems == []
    assert obj.location[:] == (1, 1, 0)
