"""What is drawn turns with its object, or the report says why not."""

import math

import bpy
import numpy as np
import pytest

from drawn import assert_drawn, film
from rotate_about_point import Turn, api
from scenes import (
    QUARTER,
    TILTED,
    add,
    collect,
    cube,
    instance,
    key,
    modify,
    motion,
    notes,
    reasons,
    rig,
    rigid,
    select,
    showing,
    tilted,
    wander,
)

pytestmark = pytest.mark.usefixtures("scene")
UPRIGHT = Turn((0, 0, 0), "X", math.pi / 2)


def props():
    chair = add("Chair", (0, 2, 0), data=cube())
    collection = collect("Props", chair, wander(add("Ball", data=cube())))
    collection.instance_offset = 0.5, -1, 0.25
    return collection


@pytest.mark.parametrize("gradual", [False, True])
def test_instances_of_a_collection_that_turns_too_turn_once(gradual, scene, tmp_path):
    inner = instance(props(), scale=(2, 2, 2))
    instance(collect("Sets", inner), "Outer", location=(5, 0, 0))
    objects = scene.objects[:]
    add("Label", data=cube(), parent=inner)
    before = film(scene.objects.keys(), (1, 7, 12, 20))
    if gradual:
        report = api.animate(objects, TILTED, 3, 13)
    else:
        report = api.rotate(objects, TILTED, keys="TURN")
    assert (report.problems, report.turned) == ([], objects)
    assert "only once" in notes(report)["Instance"]
    assert_drawn(before, motion(TILTED, *((3, 13) if gradual else ())), tmp_path)


def test_an_instance_whose_collection_turns_in_part_is_reported():
    instancer = instance(props())
    report = api.rotate([instancer, bpy.data.objects["Chair"]], TILTED)
    assert reasons(report) == {"Instance": "DRIVEN"}
    assert '"Chair"' in report.problems[0].message
    before = film(["Instance"])
    assert api.rotate([instancer], TILTED).problems == []
    assert_drawn(before, motion(TILTED))


@pytest.mark.parametrize(
    ("space", "both", "outcome"),
    [
        ("ORIGINAL", True, "problem"),
        ("ORIGINAL", False, "exact"),
        ("RELATIVE", True, "exact"),
        ("RELATIVE", False, "note"),
    ],
)
def test_geometry_nodes_that_read_a_collection(space, both, outcome):
    source = add("Source", (0, 2, 1), data=cube())
    user = showing(tilted("User", data=cube()), collect("Parts", source), space)
    before = film(["User"], [1])
    report = api.rotate([user, source] if both else [user], TILTED)
    assert (bool(report.problems), bool(report.notes)) == (outcome == "problem", outcome == "note")
    if outcome == "exact":
        assert_drawn(before, motion(TILTED))


def test_geometry_nodes_that_only_borrow_a_shape_raise_no_alarm():
    source = add("Source", (0, 2, 1), data=cube())
    report = api.rotate([showing(tilted("User", data=cube()), source, "ORIGINAL"), source], TILTED)
    assert (report.problems, report.notes) == ([], [])


def test_particles_of_a_whole_collection_that_turns_too_are_reported():
    emitter, collection = modify(add("Emitter", data=cube()), "PARTICLE_SYSTEM"), props()
    settings = emitter.particle_systems[0].settings
    settings.render_type, settings.instance_collection = "COLLECTION", collection
    assert "particles" in notes(api.rotate([emitter, collection.objects[0]], TILTED))["Emitter"]
    settings.use_whole_collection = True
    assert reasons(api.rotate([emitter, collection.objects[0]], TILTED)) == {"Emitter": "DRIVEN"}


def mirrored():
    return modify(add(data=cube()), "MIRROR", mirror_object=add("Helper", (0, 0, 0)))


def cut():
    cutter = add("Helper", (2.4, 0.4, 0.4), data=cube(), hide_viewport=True)
    return modify(add(data=cube()), "BOOLEAN", object=cutter)


def latticed():
    cage = add("Helper", data=bpy.data.lattices.new("Cage"), scale=(2, 2, 2))
    cage.data.points[0].co_deform.x -= 1
    return modify(add(data=cube()), "LATTICE", object=cage)


def skinned():
    skeleton, body = rig("Helper"), add(data=cube())
    key(skeleton.pose.bones["Root"], "location", {1: (0, 0, 0), 20: (1, 0, 0)})
    body.vertex_groups.new(name="Root").add(range(8), 1, "REPLACE")
    return modify(body, "ARMATURE", object=skeleton)


@pytest.mark.parametrize("build", [mirrored, cut, latticed, skinned])
@pytest.mark.parametrize("gradual", [False, True])
def test_a_helper_that_stays_is_named_and_assembly_takes_it_along(build, gradual, tmp_path):
    def turn(by, **options):
        return (
            api.animate([obj], by, 1, 7, **options) if gradual else api.rotate([obj], by, **options)
        )

    obj = build()
    assert '"Helper"' in notes(turn(TILTED, strict=True))["Object"]
    bpy.ops.wm.read_homefile(use_empty=True)
    obj = build()
    before, report = film(["Object"], (1, 7, 20)), turn(QUARTER, assembly=True)
    assert ([o.name for o in report.turned], report.notes) == (["Object", "Helper"], [])
    if build is not cut:  # A Boolean may order its vertices anew.
        assert_drawn(before, motion(QUARTER, *((1, 7) if gradual else ())), tmp_path)


def test_a_helper_that_makes_no_difference_gets_no_note():
    assert api.rotate([mirrored()], Turn((0, 3, 1), "X", 1.0)).notes == []


def test_a_modifier_that_uses_the_worlds_axes_gets_a_note():
    obj = modify(add(data=cube()), "DISPLACE", direction="Z", space="GLOBAL")
    assert api.rotate([obj], QUARTER).notes == []
    assert "world's axes" in notes(api.rotate([obj], UPRIGHT))["Object"]


def test_an_assembly_has_children_and_helpers_but_not_a_helpers_other_children():
    body = skinned()
    add("Hat", parent=add("Head", parent=body))
    add("Other", parent=bpy.data.objects["Helper"])
    created = api.copy([body], QUARTER, 1, assembly=True).created
    assert {obj.name for obj in created} == {"Object.001", "Head.001", "Hat.001", "Helper.001"}


@pytest.mark.parametrize("kind", ["CLOTH", "SOFT_BODY", "PARTICLE_SYSTEM"])
def test_a_bake_is_a_problem_until_it_is_deleted(kind, scene):
    obj, scene.frame_end = modify(add(data=cube()), kind), 4
    getattr(obj.modifiers[0], "particle_system", obj.modifiers[0]).point_cache.frame_end = 4
    bpy.ops.ptcache.bake_all(bake=True)
    assert reasons(api.rotate([obj], QUARTER)) == {"Object": "DRIVEN"}
    bpy.ops.ptcache.free_bake_all()
    assert api.rotate([obj], QUARTER).problems == []


def test_a_simulation_gets_a_note_if_gravity_or_a_collider_stays():
    cloth = modify(add(data=cube()), "CLOTH")
    assert api.rotate([cloth], QUARTER).notes == []
    assert "gravity" in notes(api.rotate([cloth], UPRIGHT, strict=True))["Object"]
    modify(add("Table", data=cube()), "COLLISION")
    assert '"Table"' in notes(api.rotate([cloth], QUARTER))["Object"]


@pytest.mark.parametrize("frame", [1, 6])
def test_the_start_of_an_unbaked_rigid_body_is_turned(frame, scene):
    body, floor = (
        rigid(tilted("Body", data=cube())),
        rigid(add("Floor", data=cube()), enabled=False),
    )
    add("Child", data=cube(), parent=body)
    before = film(scene.objects.keys(), range(1, 9))
    for step in range(1, frame + 1):
        scene.frame_set(step)
    assert api.rotate([body, floor], QUARTER, keys="TURN").problems == []
    assert_drawn(before, motion(QUARTER))


def test_what_hangs_from_a_baked_body_is_reported_with_it(scene):
    body = rigid(add("Body", data=cube()))
    objects = [body, add("Grandchild", parent=add("Child", parent=body))]
    scene.rigidbody_world.point_cache.frame_end = 4
    bpy.ops.ptcache.bake_all(bake=True)
    report = api.rotate(objects, QUARTER, keys="TURN")
    assert reasons(report) == {"Body": "DRIVEN", "Grandchild": "DRIVEN"}
    bpy.ops.ptcache.free_bake_all()
    assert api.rotate(objects, QUARTER, keys="TURN").problems == []


def test_an_object_in_another_scene_too_gets_a_note():
    obj = add()
    bpy.data.scenes.new("Shot 2").collection.objects.link(obj)
    assert notes(api.rotate([obj, add("Alone")], QUARTER)).keys() == {"Object"}


SITE = np.array((500_000.0, 5_400_000.0, 0.0))


@pytest.mark.parametrize("reach", [20, 1])
@pytest.mark.parametrize("guard", ["key", "lock"])
def test_a_small_move_at_map_coordinates_is_not_noise(reach, guard):
    house = add("House", np.add(SITE, (reach, 0, 0)), lock_location=(guard == "lock",) * 3)
    if guard == "key":
        house.keyframe_insert("location", frame=1)
    report = api.rotate([house], Turn(SITE, "Z", math.pi / 2))
    assert reasons(report) == {"House": "ANIMATED" if guard == "key" else "LOCKED"}


def test_families_and_keys_turn_at_map_coordinates():
    house = tilted("House", location=np.add(SITE, (20, 0, 0)), data=cube())
    door = tilted("Door", parent=house, data=cube())
    key(
        car := add("Car", data=cube()),
        "location",
        {1: np.add(SITE, (0, 30, 0)), 20: np.add(SITE, (50, 30, 0))},
    )
    turn, before = Turn(SITE, "Z", 0.7), film(["House", "Door", "Car"], (1, 7, 20))
    assert api.rotate([house, door, car], turn, keys="TURN").problems == []
    assert_drawn(before, motion(turn), tolerance=2.0)


@pytest.mark.skipif(bpy.app.version < (4, 5), reason="Free normals came with Blender 4.5")
@pytest.mark.parametrize(("domain", "count"), [("POINT", 8), ("FACE", 6), ("CORNER", 24)])
def test_free_custom_normals_turn_with_their_faces(domain, count):
    select(obj := add(data=cube()))
    normals = obj.data.attributes.new("custom_normal", "FLOAT_VECTOR", domain)
    normals.data.foreach_set("vector", [0.6, 0, 0.8] * count)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    api.rotate_elements([obj], QUARTER)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert np.allclose([n.vector for n in obj.data.corner_normals], (0, 0.6, 0.8), atol=1e-5)
