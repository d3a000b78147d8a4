"""Scenes that artists really have, at the sizes at which the bulk paths start."""

import math

import pytest

from drawn import assert_drawn, film
from rotate_about_point import api
from scenes import TILTED, add, constrain, cube, key, motion, rigid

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
