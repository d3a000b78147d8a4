"""A hinge turns whatever an object does, and leaves its channels and keys alone."""

import math
import random

import bpy
import numpy as np
import pytest

import oracle
from drawn import assert_drawn, film
from random_scenes import random_scene
from rotate_about_point import Turn, api
from scenes import (
    TILTED,
    add,
    assert_at,
    channels,
    constrain,
    cube,
    curves,
    drive,
    linked_object,
    make_cyclic,
    motion,
    play,
    reasons,
    rig,
    rigid,
    tilted,
    wander,
    world,
)

pytestmark = pytest.mark.usefixtures("scene")
CALLS = {
    "rotate": (lambda objects, turn, **options: api.rotate(objects, turn, **options), ()),
    "turn keys": (lambda *given, **options: api.rotate(*given, keys="TURN", **options), ()),
    "animate": (lambda *given, **options: api.animate(*given, 3, 13, **options), (3, 13)),
}


def tracking():
    camera = tilted("Camera", parent=tilted("Crane", location=(1, 1, 4)))
    constrain(camera, "TRACK_TO", add("Subject", (3, -2, 1)))


def driven():
    drive(tilted("Driven"), "location", 0, "frame / 7")


def cycling():
    make_cyclic(wander(add("Cyclic"))).animation_data.action.update_tag()
    add("Rider", parent=bpy.data.objects["Cyclic"])


def geared():
    leader, follower = tilted("Leader"), tilted("Follower")
    target = drive(follower, "location", 1, "x * 2").variables.new()
    target.name, target.targets[0].id, target.targets[0].data_path = "x", leader, "location.x"


def limited():
    constrain(tilted("Limited"), "LIMIT_LOCATION", use_max_x=True, use_max_y=True)


@pytest.mark.parametrize("build", [tracking, driven, cycling, geared, limited])
@pytest.mark.parametrize(("call", "frames"), CALLS.values(), ids=CALLS)
@pytest.mark.parametrize("hinge", ["NEEDED", "ALWAYS"])
def test_what_channels_cannot_hold_ends_exact(build, call, frames, hinge, scene, tmp_path):
    build()
    before = film(scene.objects.keys(), (-9, 1, 7, 12, 20, 75))
    assert call(scene.objects[:], TILTED, hinge=hinge).problems == []
    assert_drawn(before, motion(TILTED, *frames), tmp_path)


def test_needed_adds_no_hinge_where_channels_will_do():
    tracking()
    plain, camera = add("Plain"), bpy.data.objects["Camera"]
    assert api.rotate([plain], TILTED, hinge="NEEDED").created == []
    before = channels(camera)
    hinge = api.rotate([plain, camera], TILTED, hinge="NEEDED").created[0]
    assert (len(plain.constraints), channels(camera)) == (0, before)
    assert camera.constraints[-1].target == hinge
    assert hinge.rotation_euler.z == pytest.approx(TILTED.angle)
    assert np.allclose(world(hinge)[:3, 2:].T, [TILTED.axis, TILTED.pivot], atol=1e-6)


@pytest.mark.parametrize("hinge", ["NEEDED", "ALWAYS"])
def test_locks_links_and_simulations_are_still_reported(hinge, tmp_path):
    objects = [tilted(lock_location=(True,) * 3), linked_object(tmp_path)]
    objects.append(rigid(add("Body", data=cube())))
    report = api.animate(objects, TILTED, 1, 5, hinge=hinge)
    assert reasons(report) == {"Object": "LOCKED", "Linked": "LINKED", "Body": "DRIVEN"}
    assert (report.created, len(bpy.data.objects)) == ([], 3)


@pytest.mark.parametrize("easing", ["LINEAR", "SMOOTH", "EASE_IN", "EASE_OUT"])
def test_two_keys_retime_the_whole_move(easing):
    obj, turn = tilted(), Turn((1, 0, 0), (0, 1, 1), 2)
    before = film(["Object"], (1, 7.5, 25, 40, 60))
    (curve,) = curves(
        api.animate([obj], turn, 1, 25, easing=easing, hinge="ALWAYS").created[0]
    ).values()
    assert (len(curve.keyframe_points), obj.animation_data) == (2, None)
    assert_drawn(before, motion(turn, 1, 25, easing))
    curve.keyframe_points[1].co = 49, 3
    curve.update()
    curve.id_data.update_tag()
    assert_drawn(before, motion(turn.scaled(1.5), 1, 49, easing))


@pytest.mark.parametrize("whole_scene", [False, True])
def test_hinges_chain(whole_scene, scene):
    tracking()
    objects, second = scene.objects[:], Turn((0, 2, 1), "Y", -1.1, slide=0.5)
    before = film(scene.objects.keys())
    assert api.animate(objects, TILTED, 3, 13, hinge="ALWAYS").problems == []
    again = scene.objects[:] if whole_scene else objects
    assert api.animate(again, second, 10, 18, hinge="ALWAYS").problems == []
    assert_drawn(before, lambda f: motion(second, 10, 18)(f) @ motion(TILTED, 3, 13)(f))


def test_a_spinning_planet_orbits_with_its_orientation_kept():
    planet = tilted()
    drive(planet, "rotation_euler", 2, "frame / 5")
    drive(planet, "location", 0, "2")
    frames, turn = (1, 9, 30), Turn((0, 0, 0), (0, 1, 2), 5)
    before = play([planet], frames)[:, 0]
    assert api.animate([planet], turn, 1, 21, hinge="NEEDED", keep_orientation=True).problems == []
    shares = [oracle.progress(frame, 1, 21) for frame in frames]
    expected = [
        oracle.target(turn, w, share, True) for w, share in zip(before, shares, strict=True)
    ]
    assert_at(play([planet], frames), expected)


def test_kept_children_stay_under_a_hinge():
    parent = tilted("Parent")
    child = tilted("Child", parent=parent)
    before = film(["Child"])
    assert api.animate([parent], TILTED, 3, 13, hinge="ALWAYS", keep_children=True).problems == []
    assert child.animation_data is None
    assert_drawn(before, lambda _: np.eye(4))


def test_a_bone_takes_a_hinge():
    bone = rig().pose.bones["Middle"]
    constrain(bone, "DAMPED_TRACK", add("Target"))
    before = play([bone], [13])[0, 0]
    assert api.animate([bone], TILTED, 3, 13, hinge="NEEDED").problems == []
    assert_at(play([bone], [13]), oracle.target(TILTED, before))


def test_an_alembic_cache_takes_a_hinge(tmp_path, scene):
    if not bpy.app.build_options.alembic:
        pytest.skip("This Blender was built without Alembic")
    wander(add(data=cube()))
    path = str(tmp_path / "moving.abc")
    bpy.ops.wm.alembic_export(filepath=path, start=1, end=20)
    bpy.data.batch_remove(bpy.data.objects[:])
    bpy.ops.wm.alembic_import(filepath=path, as_background_job=False)
    before = film(scene.objects.keys())
    assert api.rotate(scene.objects[:], TILTED, keys="TURN", hinge="NEEDED").problems == []
    assert_drawn(before, motion(TILTED), tmp_path)


def test_a_hinge_survives_gltf_export_with_sampling(tmp_path, scene):
    turn, scene.frame_end = Turn((1, 0, 0), "Z", math.pi), 20
    obj = tilted(data=cube())
    before = play([obj], [8])[0, 0]
    api.animate([obj], turn, 3, 13, hinge="ALWAYS")
    path = str(tmp_path / "door.glb")
    bpy.ops.export_scene.gltf(
        filepath=path, export_animation_mode="SCENE", export_anim_scene_split_object=False
    )
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=path)
    assert_at(play([bpy.data.objects["Object"]], [8]), oracle.target(turn, before, 0.5))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("hinge", ["NEEDED", "ALWAYS"])
def test_random_scenes(seed, hinge, scene):
    _, asked, turn = random_scene(random.Random(seed), 10, True)
    scene.frame_end, frames = 12, range(-1, 14)
    before = play(asked, frames)
    report = api.animate(asked, turn, 3, 11, hinge=hinge)
    for obj, was, now in zip(
        asked, *(w.swapaxes(0, 1) for w in (before, play(asked, frames))), strict=True
    ):
        if obj in report.turned:
            expected = [
                motion(turn, 3, 11)(frame) @ w for frame, w in zip(frames, was, strict=True)
            ]
            assert_at(now, expected, size=2 * max(np.abs(before).max(), 10))
