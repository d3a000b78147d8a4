"""What a report says about simulations."""

import math

import bpy
import pytest

from rotate_about_point import Turn, api
from scenes import QUARTER, add, cube, key, modify, notes, reasons, rig, rigid, select

pytestmark = pytest.mark.usefixtures("scene")
UPRIGHT = Turn((0, 0, 0), "X", math.pi / 2)


def cloth():
    return modify(add("Cloth", data=cube()), "CLOTH")


def test_only_colliders_and_fields_that_stay_are_named():
    obj, table = cloth(), modify(add("Table", data=cube()), "COLLISION")
    select(add("No wind"))
    bpy.ops.object.forcefield_toggle()
    bpy.context.object.field.type = "NONE"
    assert api.rotate([obj, table], QUARTER).notes == []
    bpy.ops.object.effector_add(type="WIND")
    assert '"Wind" did not' in notes(api.rotate([obj, table], QUARTER))["Cloth"]
    table.lock_location = (True,) * 3
    assert '"Table"' in notes(api.rotate([obj, table], QUARTER))["Cloth"]


def test_after_its_first_frame_a_simulation_needs_playing_again(scene):
    obj = cloth()
    scene.frame_set(2)
    assert "play that again" in notes(api.rotate([obj], QUARTER))["Cloth"]
    obj.modifiers[0].point_cache.frame_start = 3
    assert api.rotate([obj], QUARTER).notes == []


def test_gravity_matters_to_a_body_and_its_children_only_while_it_is_dynamic():
    body = rigid(add("Body", data=cube()))
    objects = [body, add("Child", parent=body), add("Free")]
    assert notes(api.rotate(objects, UPRIGHT)).keys() == {"Body", "Child"}
    assert api.rotate(objects, Turn((0, 0, 0), "X", 0)).notes == []
    assert api.rotate([rig().pose.bones["Root"]], UPRIGHT).notes == []
    body.rigid_body.enabled = False
    assert api.rotate(objects, UPRIGHT).notes == []


def test_a_rigid_body_world_that_is_off_holds_nothing(scene):
    body = rigid(add("Body", data=cube()))
    assert reasons(api.animate([body], QUARTER, 1, 5)) == {"Body": "DRIVEN"}
    scene.rigidbody_world.enabled = False
    assert api.animate([body], QUARTER, 1, 5).problems == []


def test_what_hangs_from_a_body_cannot_be_animated_with_it():
    body = rigid(add("Body", data=cube()))
    child = add("Child", parent=body)
    report = api.animate([body, child, add("Grandchild", parent=child), add("Free")], QUARTER, 1, 5)
    assert reasons(report) == dict.fromkeys(["Body", "Child", "Grandchild"], "DRIVEN")


@pytest.mark.parametrize("dynamic", [False, True])
def test_the_cache_of_hair_counts_only_with_hair_dynamics(dynamic):
    obj = modify(add(data=cube()), "PARTICLE_SYSTEM")
    system = obj.particle_systems[0]
    system.settings.type, system.settings.count = "HAIR", 1
    system.use_hair_dynamics, system.point_cache.use_external = dynamic, True
    assert reasons(api.rotate([obj], QUARTER)) == ({"Object": "DRIVEN"} if dynamic else {})


def test_particles_that_did_not_turn_get_no_note():
    obj = modify(add(data=cube(), lock_location=(True,) * 3), "PARTICLE_SYSTEM")
    assert api.rotate([obj], QUARTER).notes == []


def test_a_child_on_a_vertex_of_cloth_has_the_scene_played(scene):
    scene.frame_end = 6
    child = add("Child", parent=cloth(), parent_type="VERTEX")
    report = api.animate([child], QUARTER, 1, 4, hinge="NEEDED")
    assert (report.problems, "Cloth" in notes(report)) == ([], True)


def test_a_body_cannot_turn_its_start_while_the_scene_has_to_play(scene):
    scene.frame_end = 6
    body = rigid(add("Body", data=cube()))
    child = add("Child", parent=cloth(), parent_type="VERTEX")
    assert reasons(api.rotate([body, child], QUARTER, keys="TURN"))["Body"] == "DRIVEN"


def test_a_body_that_keys_hand_to_the_simulation_has_the_scene_played(scene):
    scene.frame_end = 6
    body = rigid(add("Body", data=cube()))
    key(body.rigid_body, "kinematic", {1: True, 3: False})
    report = api.animate([add("Child", parent=body)], QUARTER, 1, 4, hinge="NEEDED")
    assert "Body" in notes(report)


def test_particles_get_one_note():
    obj = modify(add(data=cube()), "PARTICLE_SYSTEM")
    assert len(api.rotate([obj], UPRIGHT).notes) == 1


def test_cloth_with_a_helper_that_stays_is_named_without_being_simulated():
    obj = modify(cloth(), "MIRROR", mirror_object=add("Plane", (0, 0, 0)))
    assert '"Plane"' in notes(api.rotate([obj], Turn((0, 0, 0), "X", 1)))["Cloth"]
