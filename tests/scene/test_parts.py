"""Whatever a picture depends on is named, taken along or left as scenery, however it is reached."""

import math

import bpy
import pytest

from drawn import assert_drawn, drawn, film
from production import drawing, mirrored_drawing, reaching, scatter, with_decal
from rotate_about_point import Turn, api
from rotate_about_point.scene.data import links
from rotate_about_point.scene.data.simulations import SIMULATIONS
from scenes import (
    QUARTER,
    TILTED,
    add,
    assert_at,
    collect,
    constrain,
    cube,
    instance,
    key,
    modify,
    motion,
    notes,
    rig,
    select,
    tilted,
    world,
)

pytestmark = pytest.mark.usefixtures("scene")
ABOUT_Z = Turn((0, 0, 0), "Z", 1)


def carried(child):
    child.parent = add("Root", parent=add("Top"))
    return child.parent.parent


def aiming(helper):
    lamp = tilted("Lamp", data=cube())
    constrain(lamp, "TRACK_TO", helper)
    return carried(lamp)


def drawn_on_a_parent(helper):
    obj = drawing()
    obj.data.layers["Lines"].parent = helper
    return obj


def projected(helper):
    obj = modify(add(data=cube()), "UV_PROJECT")
    obj.modifiers[0].projectors[0].object = helper
    return obj


def painted_by_nodes(helper):
    bottle = scatter(add("Rock", data=cube()), name="Painted")
    painted = with_decal(helper)
    paint = bottle.modifiers[0].node_group.nodes.new("GeometryNodeSetMaterial")
    paint.inputs["Material"].default_value = painted.active_material
    bpy.data.objects.remove(painted)
    bpy.context.collection.objects.unlink(bpy.data.objects["Rock"])
    return bottle


def mirrored_child(helper):
    return carried(modify(add("Child", data=cube()), "MIRROR", mirror_object=helper))


# How to build each, the object that looks different, and what about it.
WAYS = {
    "bone": (reaching, "Rig", "shape"),
    "child's bone": (lambda helper: carried(reaching(helper)), "Rig", "shape"),
    "child's modifier": (mirrored_child, "Child", "shape"),
    "child's constraint": (aiming, "Lamp", "place"),
    "material": (with_decal, "Bottle", "material"),
    "material's group": (lambda helper: with_decal(helper, in_group=True), "Bottle", "material"),
    "nodes' material": (painted_by_nodes, "Painted", "material"),
    "drawing's modifier": (mirrored_drawing, "Drawing", "shape"),
    "drawing's layer": (drawn_on_a_parent, "Drawing", "shape"),
    "scatter": (lambda helper: scatter(helper, "RELATIVE"), "Field", "shape"),
}


def turn(objects, gradual, **options):
    if gradual:
        return api.animate(objects, TILTED, 1, 5, **options)
    return api.rotate(objects, TILTED, **options)


@pytest.mark.parametrize("gradual", [False, True])
@pytest.mark.parametrize("way", WAYS)
def test_a_helper_that_stays_is_named(way, gradual):
    build, name, change = WAYS[way]
    report = turn([build(add("Helper", (3, 1, -2), data=cube()))], gradual, strict=True)
    ((named, message),) = notes(report).items()
    assert (named, message.split(" did not")[0]) == (
        name,
        f'Its {change} changes, because "Helper"',
    )
    assert report.notes[0].remedy == {"assembly": True}


@pytest.mark.parametrize("gradual", [False, True])
@pytest.mark.parametrize("way", WAYS)
def test_an_assembly_takes_it_along(way, gradual):
    obj = WAYS[way][0](add("Helper", (3, 1, -2), data=cube()))
    names = [o.name for o in bpy.context.scene.objects if o.type == "MESH" and o.name != "Lamp"]
    before = film(names, (1, 3, 5))
    report = turn([obj], gradual, assembly=True, hinge="NEEDED")
    assert report.problems == []
    assert not any("changes" in note.message for note in report.notes)
    assert_drawn(before, motion(TILTED, 1, 5) if gradual else motion(TILTED), tolerance=2e-3)


@pytest.mark.parametrize("gradual", [False, True])
def test_a_camera_on_a_turntable_may_aim_at_what_stands_on_the_axis(gradual):
    table = aiming(add("Subject", (0, 0, 1)))
    report = api.animate([table], ABOUT_Z, 1, 5) if gradual else api.rotate([table], ABOUT_Z)
    assert report.notes == []


def ik_switched_on_later():
    arm = reaching(add("Helper", (3, 1, -2)))
    key(arm.pose.bones["Tip"].constraints[0], "influence", {1: 0, 10: 1})
    return arm


def lattice_that_swells_later():
    cage = add("Helper", data=bpy.data.lattices.new("Cage"))
    cage.shape_key_add()
    swelling = cage.shape_key_add()
    swelling.data[0].co.x -= 2
    key(swelling, "value", {1: 0, 10: 1})
    return modify(add(data=cube()), "LATTICE", object=cage)


def cut_in_renders_only():
    return modify(
        add(data=cube()), "BOOLEAN", object=add("Helper", data=cube()), show_viewport=False
    )


@pytest.mark.parametrize("keys", ["KEEP", "TURN"])
@pytest.mark.parametrize(
    "build", [ik_switched_on_later, lattice_that_swells_later, cut_in_renders_only]
)
def test_a_helper_is_named_though_the_viewport_shows_no_change_yet(build, keys, scene):
    obj = build()
    assert '"Helper"' in notes(api.rotate([obj], TILTED, keys=keys))[obj.name]
    assert (scene.frame_current, len(bpy.data.scenes)) == (1, 1)


def test_a_stone_that_slides_over_level_ground_raises_no_alarm():
    bpy.ops.mesh.primitive_plane_add(size=50)
    stone = modify(add(data=cube()), "SHRINKWRAP", target=bpy.context.object)
    key(stone, "location", {1: (2, 0, 1), 10: (5, 1, 1)})
    assert api.rotate([stone], ABOUT_Z, keys="TURN").notes == []


@pytest.mark.parametrize("gradual", [False, True])
def test_a_child_that_a_limit_holds_in_the_world_is_named(gradual):
    top = carried(child := add("Child"))
    limit = constrain(child, "LIMIT_ROTATION", use_limit_x=True, owner_space="LOCAL")
    assert "Child" not in notes(turn([top], gradual))
    limit.owner_space = "WORLD"
    assert "world's axes" in notes(turn([top], gradual))["Child"]


def test_an_assembly_leaves_what_its_top_aims_at_and_what_a_hinge_follows():
    cabinet = add("Cabinet")
    constrain(cabinet, "DAMPED_TRACK", add("Subject", (1, 0, 9)))
    door = add("Door", parent=cabinet)
    api.animate([door], QUARTER, 1, 5, hinge="ALWAYS", follow=add("Pivot"))
    turned = {obj.name for obj in api.rotate([cabinet], QUARTER, assembly=True).turned}
    assert ("Door" in turned, turned & {"Subject", "Pivot"}) == (True, set())


def test_a_pose_that_goes_by_the_worlds_axes_gets_a_note():
    skeleton = rig()
    assert api.rotate([skeleton], TILTED).notes == []
    constrain(skeleton.pose.bones["Tip"], "COPY_ROTATION", skeleton, subtarget="Root")
    assert api.rotate([skeleton], TILTED).notes == []
    constrain(skeleton.pose.bones["Tip"], "LIMIT_ROTATION", use_limit_x=True, use_limit_y=True)
    assert "world's axes" in notes(api.rotate([skeleton], TILTED))["Rig"]


def test_an_instance_that_is_only_carried_turns_once_with_its_collection():
    chair = add("Chair", data=cube())
    top = carried(instance(collect("Props", chair)))
    before = film(["Instance", "Chair"], [1])
    report = api.rotate([top, chair], TILTED)
    assert (report.problems, report.turned) == ([], [top, chair])
    assert_drawn(before, motion(TILTED))


def test_a_carried_child_whose_instances_move_twice_is_named_and_stops_nothing():
    chair = add("Chair", data=cube())
    top = carried(instance(collect("Props", chair, add("Table", data=cube()))))
    assert "moved twice" in notes(api.rotate([top, chair], TILTED, strict=True))["Instance"]


def test_helpers_are_found_among_many_objects_and_inside_lists():
    bevelled = [modify(add(f"Box {n}", data=cube()), "BEVEL") for n in range(30)]
    odd = [projected(add("Projector")), with_decal(add("Label"))]
    report = api.rotate([*bevelled, *odd], TILTED, assembly=True)
    assert {obj.name for obj in report.turned[32:]} == {"Projector", "Label"}
    assert notes(api.rotate([*bevelled, *odd], TILTED)).keys() == {"Bottle"}


@pytest.mark.parametrize("kind", sorted(SIMULATIONS))
def test_no_simulation_is_taken_for_a_modifier_without_inputs(kind):
    assert links.may_point(type(modify(add(data=cube()), kind).modifiers[0]))


def copied(obj, **options):
    report = api.copy([obj], ABOUT_Z, 2, assembly=True, **options)
    return {twin.name.split(".")[0] for twin in report.created}


def test_copies_of_a_rig_get_their_own_targets():
    arm = reaching(add("Goal", (3, 1, -2), data=cube()))
    before = drawn("Skin")
    assert copied(arm) == {"Rig", "Skin", "Goal"}
    assert abs(drawn("Skin.002") - before @ motion(ABOUT_Z.scaled(2))(1).T).max() < 2e-3


def sampling(target):
    field = scatter(target, "RELATIVE")
    tree = field.modifiers[0].node_group
    tree.links.remove(tree.nodes[0].outputs[-1].links[0])
    tree.links.new(tree.nodes[0].outputs[-1], tree.nodes.new("GeometryNodeRaycast").inputs[0])
    return field


@pytest.mark.parametrize(
    "build",
    [
        lambda target: modify(add(data=cube()), "SHRINKWRAP", target=target),
        lambda target: modify(add(data=cube()), "MIRROR", mirror_object=target),
        aiming,
        sampling,
    ],
)
def test_copies_leave_scenery_alone_but_take_the_same_object_as_a_part(build):
    terrain = add("Terrain", (0, 0, 0), data=cube())
    obj = build(terrain)
    assert "Terrain" not in copied(obj)
    assert terrain in api.rotate([obj], ABOUT_Z, assembly=True).turned
    terrain.display_type = "WIRE"
    assert "Terrain" in copied(obj)
    terrain.display_type, terrain.hide_render = "TEXTURED", True
    assert "Terrain" in copied(obj)


def test_a_rendered_cutter_rock_or_parent_is_no_scenery():
    wall = modify(add("Wall", data=cube()), "BOOLEAN", object=add("Cutter", data=cube()))
    assert copied(wall) == {"Wall", "Cutter"}
    assert copied(scatter(add("Rock", data=cube()), "RELATIVE")) == {"Field", "Rock"}
    label = add("Label", data=cube(), parent=add("Bottle", data=cube()))
    assert copied(modify(label, "SHRINKWRAP", target=label.parent)) == {"Label", "Bottle"}


@pytest.mark.usefixtures("panel")
def test_ring_leaves_the_last_copy_active_beside_scenery():
    select(modify(add("Stone", data=cube()), "SHRINKWRAP", target=add("Terrain", data=cube())))
    bpy.ops.object.copy_about_point(angle=math.tau, count=3, spread=True, assembly=True)
    assert bpy.context.object.name == "Stone.003"


@pytest.mark.parametrize("linked", [True, False])
def test_each_copy_has_its_label_placed_by_its_own_empty(linked):
    label = tilted("Label")
    bottle = with_decal(label)
    report = api.copy([bottle], ABOUT_Z, 2, assembly=True, linked=linked)
    assert report.notes == []
    for count, obj in enumerate([bottle, *report.created[::2]]):
        projector = obj.material_slots[0].material.node_tree.nodes["Projection"].object
        assert_at(world(projector), motion(ABOUT_Z.scaled(count))(1) @ world(label))
        assert (obj.data == bottle.data) == (linked or not count)


def test_a_label_inside_a_shared_node_group_is_named():
    report = api.copy([with_decal(add("Label"), in_group=True)], ABOUT_Z, 1, assembly=True)
    assert 'still use the original "Label"' in notes(report)["Bottle"]
    assert len(bpy.data.materials) == 1


@pytest.mark.parametrize("selectable", [True, False])
def test_hundreds_of_copies_of_a_hidden_cutter_are_hidden_and_nothing_else_is(selectable):
    cutter, bystander = add("Cutter", hide_select=not selectable), add("Bystander")
    wall = modify(add("Wall", data=cube()), "MIRROR", mirror_object=cutter)
    select(bystander)
    cutter.hide_set(True)
    seen = []
    api.copy([wall], ABOUT_Z, 210, assembly=True, progress=seen.append)
    hidden = {obj.name for obj in bpy.data.objects if obj.hide_get()}
    assert hidden == {obj.name for obj in bpy.data.objects if obj.name.startswith("Cutter")}
    assert (len(hidden), bystander.select_get(), wall.select_get()) == (211, True, False)
    assert (seen[0], seen[-1], seen == sorted(seen), len(seen) > 4) == (0, 1, True, True)
    assert_at(world(bpy.data.objects["Cutter.210"]), motion(ABOUT_Z.scaled(210))(1) @ world(cutter))


def test_a_collection_of_cutters_that_copies_join_is_named():
    cutters = collect("Cutters", add("Cutter", data=cube()))
    wall = modify(add(data=cube()), "BOOLEAN", operand_type="COLLECTION", collection=cutters)
    assert "the original too" in notes(api.copy([wall], ABOUT_Z, 2, assembly=True))["Object"]


def test_a_drawing_whose_layer_has_a_parent_is_copied_whole_or_named():
    obj = drawn_on_a_parent(parent := add("Parent"))
    parent.location.z = 3
    report = api.copy([obj], ABOUT_Z, 1, assembly=True, linked=False)
    follows_its_own = report.created[0].data.layers["Lines"].parent == report.created[1]
    assert follows_its_own != ('original "Parent"' in notes(report).get("Drawing", ""))
