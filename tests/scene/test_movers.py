"""Motion is seen wherever it comes from, and whenever it happens."""

import bpy
import pytest

import oracle
from rotate_about_point import api
from scenes import (
    TILTED,
    add,
    assert_at,
    constrain,
    cube,
    curves,
    drive,
    key,
    modify,
    motion,
    notes,
    play,
    push_down,
    rig,
    rigid,
    tilted,
    wander,
)

pytestmark = pytest.mark.usefixtures("scene")
FRAMES = (-3, 1, 4, 9, 17, 26, 30)


@pytest.fixture(autouse=True)
def _short_scene(scene):
    scene.frame_end = 30


def swelling():
    """A mesh that stands still while a shape key moves its vertices."""
    obj = add("Mesh", data=cube())
    obj.shape_key_add()
    shape = obj.shape_key_add()
    for point in shape.data:
        point.co.z += 2
    key(shape, "value", {1: 0, 20: 1})
    return obj


def on_vertex(mesh):
    return tilted(parent=mesh, parent_type="VERTEX")


def constrained(kind, target, **settings):
    constrain(obj := tilted(), kind, target, **settings)
    return obj


def great_grandparent():
    return tilted(parent=add("C", parent=add("B", parent=wander(add("A")))))


def shape_key():
    return on_vertex(swelling())


def wave():
    return on_vertex(modify(add("Mesh", data=cube()), "WAVE", speed=0.05, narrowness=1))


def vertex_group():
    mesh = swelling()
    mesh.vertex_groups.new(name="All").add(range(8), 1, "REPLACE")
    return constrained("COPY_LOCATION", mesh, subtarget="All", use_offset=True)


def parent_on_surface():
    follower = constrained("SHRINKWRAP", swelling())
    return tilted("Child", parent=follower)


def bone_constraint():
    skeleton = rig()
    constrain(skeleton.pose.bones["Tip"], "COPY_LOCATION", wander(add("Target")))
    return tilted(parent=skeleton, parent_type="BONE", parent_bone="Tip")


def armature_constraint():
    skeleton, obj = rig(), tilted()
    wander(skeleton.pose.bones["Root"])
    target = constrain(obj, "ARMATURE").targets.new()
    target.target, target.subtarget = skeleton, "Tip"
    return obj


def driven_parent():
    drive(parent := add("Parent"), "location", 0, "clamp(frame, 1, 30) / 9")
    return tilted(parent=parent)


def parent_in_strip():
    push_down(parent := wander(add("Parent")), start=7)
    return tilted(parent=parent)


def keyed_delta():
    key(obj := tilted(), "delta_location", {1: (0, 0, 0), 20: (1, 2, 3)})
    key(obj, "delta_rotation_euler", {1: (0, 0, 0), 20: (1, 0.5, 0)})
    return obj


def keyed_path_offset():
    bpy.ops.curve.primitive_bezier_circle_add()
    obj = constrained("FOLLOW_PATH", bpy.context.object, use_fixed_location=True)
    key(obj.constraints[0], "offset_factor", {1: 0, 20: 0.4})
    key(obj, "scale", {1: (1, 1, 1), 20: (2, 2, 2)})
    return obj


def path_parent():
    bpy.ops.curve.primitive_bezier_circle_add()
    key(bpy.context.object.data, "eval_time", {1: 0, 20: 40})
    return tilted(parent=bpy.context.object)


def shrinks_to_nothing():
    obj = tilted(parent=wander(rig()), parent_type="BONE", parent_bone="Tip")
    key(obj, "scale", {1: (1, 1, 1), 20: (0, 0, 0), 25: (1, 1, 1)})
    return obj


BUILDERS = [
    *(great_grandparent, shape_key, wave, vertex_group, parent_on_surface, bone_constraint),
    *(armature_constraint, driven_parent, parent_in_strip, keyed_delta, keyed_path_offset),
    *(path_parent, shrinks_to_nothing),
]


@pytest.mark.parametrize("build", BUILDERS)
def test_every_frame_turns(build):
    obj = build()
    frames = FRAMES[1:] if build is wave else FRAMES
    before = play([obj], frames)[:, 0]
    report = api.rotate([obj], TILTED, keys="TURN")
    if build is wave:  # It never ends, so no keys can follow it.
        assert [problem.reason for problem in report.problems] == ["ANIMATED"]
    else:
        assert report.problems == []
        assert_at(play([obj], frames), [oracle.target(TILTED, was) for was in before])


@pytest.mark.parametrize("endless", ["slope", "cycle"])
def test_motion_that_goes_on_after_its_keys_is_followed_to_the_end_of_the_scene(endless):
    parent = add("Parent")
    key(parent, "location", {1: (0, 0, 0), 3: (0.2, 0, 0)})
    for curve in curves(parent).values():
        if endless == "slope":
            curve.extrapolation = "LINEAR"
            curve.keyframe_points[0].interpolation = "LINEAR"
        else:
            curve.modifiers.new("CYCLES").cycles_after = 9
            curve.modifiers[0].mode_before = "NONE"
    obj = tilted(parent=parent)
    before = play([obj], range(1, 31))[:, 0]
    api.rotate([obj], TILTED, keys="TURN", hinge="NEEDED")
    assert_at(play([obj], range(1, 31)), [oracle.target(TILTED, was) for was in before])


@pytest.mark.parametrize(
    ("expression", "needs_scene"),
    [("min(frame, 9) ** 2 / 50", False), ("min(bpy.context.scene.frame_current, 9) / 9", True)],
)
def test_only_a_driver_that_may_read_the_scene_has_it_played(expression, needs_scene):
    drive(parent := add("Parent"), "location", 0, expression)
    report = api.animate([tilted(parent=parent)], TILTED, 1, 5, hinge="NEEDED")
    assert ("Parent" in notes(report)) == needs_scene


@pytest.mark.parametrize("kind", ["SINGLE_PROP", "CONTEXT_PROP"])
def test_a_driver_that_reads_the_scenes_frame_is_followed(kind, scene):
    parent = add("Parent")
    variable = drive(parent, "location", 0, "clamp(var, 1, 20) / 9").variables.new()
    variable.type, target = kind, variable.targets[0]
    if kind == "SINGLE_PROP":
        target.id_type, target.id = "SCENE", scene
    target.data_path = "frame_current"
    obj = tilted(parent=parent)
    before = play([obj], FRAMES)[:, 0]
    report = api.rotate([obj], TILTED, keys="TURN")
    assert (report.problems, "Parent" in notes(report)) == ([], True)
    assert_at(play([obj], FRAMES), [oracle.target(TILTED, was) for was in before])


def test_a_rigs_own_drivers_do_not_make_a_short_turn_cover_the_scene(scene):
    skeleton = rig()
    tip = skeleton.pose.bones["Tip"]
    skeleton.pose.bones["Root"]["stretch"] = 1.5
    target = drive(tip, "scale", 1, "var * 2").variables.new().targets[0]
    target.id, target.data_path = skeleton, 'pose.bones["Root"]["stretch"]'
    scene.frame_end = 1_000_000  # More than could be keyed.
    before = play([tip], FRAMES)[:, 0]
    assert api.animate([tip, tip.parent], TILTED, 4, 9).problems == []
    wanted = [motion(TILTED, 4, 9)(frame) @ was for frame, was in zip(FRAMES, before, strict=True)]
    assert_at(play([tip], FRAMES), wanted)


def test_a_driver_that_reads_through_to_other_keys_is_followed():
    mesh, parent = add("Mesh", data=cube()), add("Parent")
    mesh.data.materials.append(bpy.data.materials.new("Paint"))
    key(mesh.active_material, "metallic", {1: 0, 20: 1})
    target = drive(parent, "location", 0, "var").variables.new().targets[0]
    target.id, target.data_path = mesh, "active_material.metallic"
    obj = tilted(parent=parent)
    before = play([obj], FRAMES)[:, 0]
    assert api.rotate([obj], TILTED, keys="TURN").problems == []
    assert_at(play([obj], FRAMES), [oracle.target(TILTED, was) for was in before])


def test_a_parent_that_reads_the_camera_is_followed(scene):
    scene.camera, parent = wander(add("Camera", data=bpy.data.cameras.new("Camera"))), add("Parent")
    target = drive(parent, "location", 0, "var").variables.new().targets[0]
    target.id_type, target.id, target.data_path = "SCENE", scene, "camera.location.x"
    obj = tilted(parent=parent)
    before = play([obj], FRAMES)[:, 0]
    assert api.rotate([obj], TILTED, keys="TURN").problems == []
    assert_at(play([obj], FRAMES), [oracle.target(TILTED, was) for was in before])


def test_keys_on_other_properties_and_a_parents_modifiers_are_no_motion():
    rigid(add("Elsewhere", data=cube()))
    obj = tilted(parent=modify(add("Parent", data=cube()), "CLOTH"))
    key(obj, "color", {1: (0, 0, 0, 1), 20: (1, 1, 1, 1)})
    report = api.rotate([obj], TILTED, keys="TURN")
    assert (report.problems, report.notes) == ([], [])
    assert {path for path, _ in curves(obj)} == {"color"}


def test_frame_handlers_are_skipped_named_and_put_back():
    def counter(*_):
        calls.append(1)

    obj, calls = tilted(parent=wander(add("Parent"))), []
    bpy.app.handlers.frame_change_post.append(counter)
    try:
        report = api.animate([obj], TILTED, 1, 5)
    finally:
        bpy.app.handlers.frame_change_post.remove(counter)
    assert (calls, '"counter"' in notes(report)["Scene"]) == ([], True)


def test_an_object_that_keys_hide_now_and_then_turns_on_the_frames_that_show_it():
    obj = tilted(parent=wander(add("Parent")))
    before = play([obj], FRAMES)[:, 0]
    key(obj, "hide_viewport", {1: False, 5: True, 15: False})
    assert api.rotate([obj, tilted("Other", parent=obj.parent)], TILTED, keys="TURN").problems == []
    curves(obj)["hide_viewport", 0].mute = True
    assert_at(play([obj], FRAMES), [oracle.target(TILTED, was) for was in before])


def test_an_object_of_another_scene_follows_that_scenes_frame(scene):
    parent = wander(add("Parent"))
    obj, other = tilted(parent=parent), bpy.data.scenes.new("Other")
    expected = oracle.target(TILTED, play([obj], [8])[0, 0])
    for each in (parent, obj):
        other.collection.objects.link(each)
        scene.collection.objects.unlink(each)
    other.view_layers[0].update()
    other.frame_set(8)
    assert api.rotate([obj], TILTED).problems == []
    other.frame_set(8)
    assert_at(obj.matrix_world, expected)


def test_a_hidden_object_that_is_in_this_scene_too_follows_this_scenes_frame(scene):
    obj, other = tilted(parent=wander(add("Parent"))), bpy.data.scenes.new("Another")
    other.collection.objects.link(obj)
    other.frame_current = 8
    expected = oracle.target(TILTED, play([obj], [1])[0, 0])
    obj.hide_set(True)
    assert api.rotate([obj], TILTED).problems == []
    assert_at(play([obj], [1]), expected)
