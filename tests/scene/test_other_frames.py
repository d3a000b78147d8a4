"""Reading other frames sees all motion, and leaves no trace."""

import bpy
import pytest
from mathutils import Matrix

from commands import files
from drawn import assert_drawn, film
from rotate_about_point import api
from scenes import (
    TILTED,
    add,
    constrain,
    cube,
    curves,
    drive,
    key,
    modify,
    motion,
    notes,
    rig,
    tilted,
)

pytestmark = pytest.mark.usefixtures("scene")
each_call = pytest.mark.parametrize("frames", [(), (3, 13)], ids=["turn keys", "animate"])


def turn(items, frames):
    if frames:
        return api.animate(items, TILTED, *frames)
    return api.rotate(items, TILTED, keys="TURN")


def assert_turned_on_every_frame(obj, frames):
    bpy.context.scene.frame_end = 24
    before = film([obj.name], range(1, 25))
    report = turn([obj], frames)
    assert report.problems == []
    assert_drawn(before, motion(TILTED, *frames))
    return report


def reading_the_scene(path):
    variable = drive(cart := add("Cart"), "location", 0, "value").variables.new()
    variable.name, variable.targets[0].id_type = "value", "SCENE"
    variable.targets[0].id, variable.targets[0].data_path = bpy.context.scene, path
    return cart


@each_call
@pytest.mark.parametrize("path", ['["travel"]', "gravity[1]", '["driven"]'])
def test_a_parent_that_reads_what_the_scene_animates(frames, path, scene):
    for frame, value in ((1, 0.0), (21, 5.0)):
        scene["travel"] = scene["driven"] = scene.gravity.y = value
        scene.keyframe_insert('["travel"]', frame=frame)
        scene.keyframe_insert("gravity", frame=frame)
    drive(scene, '["driven"]', -1, "clamp(frame, 1, 20) / 4")
    assert_turned_on_every_frame(tilted(parent=reading_the_scene(path)), frames)


def test_a_scene_property_that_is_not_animated_needs_no_playing(scene):
    scene["size"] = 2.0
    scene.keyframe_insert("gravity")
    report = assert_turned_on_every_frame(tilted(parent=reading_the_scene('["size"]')), (3, 13))
    assert "Cart" not in notes(report)


@each_call
@pytest.mark.parametrize("flat", [False, True])
def test_a_keyed_parent_inverse(frames, flat):
    obj = tilted(parent=add("Parent"), scale=(1, 1, not flat))
    tipped = Matrix.Translation((1, 2, 3)) @ Matrix.Rotation(1, 4, "X")
    key(obj, "matrix_parent_inverse", {1: Matrix(), 20: tipped})
    for curve in curves(obj).values():
        for point in curve.keyframe_points:
            point.interpolation = "CONSTANT"
    assert_turned_on_every_frame(obj, frames)


@each_call
@pytest.mark.parametrize("flat", [False, True])
@pytest.mark.parametrize(("switch", "on"), [("enabled", True), ("mute", False)])
def test_a_constraint_that_keys_switch_on(frames, flat, switch, on):
    obj = tilted(scale=(1, 1, not flat))
    child_of = constrain(obj, "CHILD_OF", tilted("Hand"), set_inverse_pending=False)
    key(child_of, switch, {1: not on, 10: on})
    assert_turned_on_every_frame(obj, frames)


def travelling(kind):
    """An object with a simulation whose first ten frames are cached on disk."""
    obj = modify(add("Simulated", data=cube()), kind)
    key(obj, "location", {1: (0, 0, 2), 30: (5, 0, 2)})
    holder = obj.particle_systems[0] if obj.particle_systems else obj.modifiers[0]
    holder.point_cache.use_disk_cache = True
    for frame in (*range(1, 11), 1):
        bpy.context.scene.frame_set(frame)
    return obj


USERS = {
    "child": lambda simulated: tilted(parent=simulated),
    "grandchild": lambda simulated: tilted(parent=add("Between", parent=simulated)),
    "bone": lambda simulated: rig(parent=simulated).pose.bones["Middle"],
    "wrapped": lambda simulated: modify(tilted(data=cube()), "SHRINKWRAP", target=simulated),
    "follower": lambda simulated: constrain(tilted(), "CHILD_OF", simulated).id_data,
}


@each_call
@pytest.mark.parametrize("kind", ["CLOTH", "SOFT_BODY", "PARTICLE_SYSTEM"])
@pytest.mark.parametrize("user", USERS)
def test_the_cache_of_what_it_depends_on_is_left_alone(frames, kind, user, tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    item = USERS[user](travelling(kind))
    bpy.context.view_layer.update()
    before = files(tmp_path)
    assert len(before) >= 10
    assert turn([item], frames).problems == []
    assert files(tmp_path) == before


@each_call
def test_the_child_of_a_simulated_object_turns(frames, tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    assert_turned_on_every_frame(tilted(parent=travelling("CLOTH")), frames)
