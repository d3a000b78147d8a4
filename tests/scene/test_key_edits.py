"""Our keys keep their shape when an animator moves, inserts, mirrors or cycles them."""

import math

import bpy
import numpy as np
import pytest

from editors import edit_keys
from rotate_about_point import Turn, api
from scenes import TILTED, add, assert_at, curves, make_cyclic, play, tilted, wander

pytestmark = pytest.mark.usefixtures("scene")
LAP = Turn((0, 0, 0), "Z", math.tau)
FRAMES = np.arange(1, 49.1, 1.5)


def orbit(easing):
    def build(obj):
        api.animate([obj], LAP, 1, 49, easing=easing)

    return build


def tumble(obj):
    api.animate([obj], TILTED.scaled(4), 1, 49, easing="EASE_IN")


def quaternion(obj):
    obj.rotation_mode = "QUATERNION"
    tumble(obj)


def two_arcs_with_a_pause(obj):
    api.animate([obj], Turn((1, 0, 0), "Z", 2), 1, 21, easing="SMOOTH")
    api.animate([obj], Turn((0, 2, 0), "Z", -1), 31, 49)


def two_arcs_in_a_row(obj):
    api.animate([obj], Turn((1, 0, 0), "Z", 2), 1, 21)
    api.animate([obj], Turn((0, 2, 0), "Z", -1), 21, 40, easing="EASE_OUT")
    api.animate([obj], Turn((0, 2, 1), "Z", 1), 40, 49)


def on_top_of_motion(obj):
    api.animate([wander(obj, frames=(1, 20, 49))], TILTED, 1, 49)


def keyed_anew(obj):
    api.rotate([wander(obj, frames=(1, 20, 22, 49))], TILTED, keys="TURN")


BUILDS = {easing: orbit(easing) for easing in ("LINEAR", "SMOOTH", "EASE_IN", "EASE_OUT")} | {
    build.__name__: build
    for build in (
        *(tumble, quaternion, two_arcs_with_a_pause, two_arcs_in_a_row),
        *(on_top_of_motion, keyed_anew),
    )
}


@pytest.fixture(params=BUILDS)
def animated(request):
    obj = tilted()
    BUILDS[request.param](obj)
    return obj, play([obj], FRAMES)


def test_moved_keys_keep_their_shape(animated):
    obj, before = animated
    edit_keys(obj, 1, bpy.ops.transform.transform, mode="TIME_TRANSLATE", value=(10, 0, 0, 0))
    assert_at(play([obj], FRAMES + 10), before)


def test_mirrored_keys_play_backwards(animated):
    obj, before = animated
    edit_keys(obj, 25, bpy.ops.action.mirror, type="CFRA")
    assert_at(play([obj], 50 - FRAMES), before)


def test_an_inserted_key_changes_nothing(animated, scene):
    obj, before = animated
    automatic = {c for c in curves(obj).values() if c.keyframe_points[0].handle_left_type != "FREE"}
    assert all(len(curve.keyframe_points) == 4 for curve in automatic), "only the animator's own"
    for frame in (6, 35):
        scene.frame_set(frame)
        for (path, index), curve in curves(obj).items():
            if curve not in automatic:
                obj.keyframe_insert(path, index=index)
    assert_at(play([obj], FRAMES), before, tolerance=3e-5)


@pytest.mark.parametrize("build", [name for name in BUILDS if name != "keyed_anew"])
def test_cycled_keys_repeat(build):
    BUILDS[build](obj := tilted())
    before = play([obj], FRAMES[1:-1])
    for curve in curves(make_cyclic(obj)).values():
        curve.update()
    obj.animation_data.action.update_tag()
    assert_at(play([obj], FRAMES[1:-1] + 96), before)


def test_scaled_in_the_dope_sheet_a_camera_stays_on_its_circle():
    obj = add(location=(3, 0, 0))
    api.animate([obj], LAP, 1, 121)
    edit_keys(obj, 1, bpy.ops.transform.transform, mode="TIME_SCALE", value=(2, 0, 0, 0))
    places = play([obj], range(1, 242, 2))[:, 0, :3, 3]
    assert np.abs(np.linalg.norm(places, axis=1) - 3).max() < 3e-3
    along = np.unwrap(np.arctan2(places[:, 1], places[:, 0]))
    assert np.abs(along - np.linspace(0, math.tau, 121)).max() < math.radians(2.5)


def test_a_spin_on_the_spot_has_two_keys_that_survive_scaling():
    obj = add(location=(0, 0, 0))
    api.animate([obj], LAP, 1, 49, easing="SMOOTH")
    before = play([obj], FRAMES)
    edit_keys(obj, 1, bpy.ops.transform.transform, mode="TIME_SCALE", value=(2, 0, 0, 0))
    assert [len(curve.keyframe_points) for curve in curves(obj).values()] == [2]
    assert_at(play([obj], 2 * FRAMES - 1), before)
