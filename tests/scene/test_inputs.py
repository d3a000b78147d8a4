"""Which other objects and which axes decide what is drawn for an object."""

import math

import bpy
import pytest

from drawn import assert_drawn, film
from rotate_about_point import Turn, api
from rotate_about_point.scene.picture.assembly import only_instanced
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
    showing,
    tilted,
)

pytestmark = pytest.mark.usefixtures("scene")
UPRIGHT = Turn((0, 0, 0), "X", math.pi / 2)
LOCKED = {"lock_location": (True, True, True)}


def assembly(*objects):
    return {obj.name for obj in api.rotate(objects, QUARTER, assembly=True).turned}


def tree_of(obj):
    tree = obj.modifiers[0].node_group
    return tree, tree.nodes[0]


def emitter(**settings):
    obj = modify(add("Emitter", data=cube()), "PARTICLE_SYSTEM")
    for name, value in settings.items():
        setattr(obj.particle_systems[0].settings, name, value)
    return obj


@pytest.mark.parametrize("kind", ["ARMATURE", "LATTICE"])
def test_a_parent_that_deforms_is_a_helper(kind):
    data = bpy.data.armatures if kind == "ARMATURE" else bpy.data.lattices
    parent = add("Parent", data=data.new("Deformer"))
    key(parent, "scale", {1: (1, 1, 1)})
    body = add("Body", data=cube(), parent=parent, parent_type=kind)
    assert '"Parent"' in notes(api.rotate([body], TILTED))["Body"]
    assert assembly(body) == {"Body", "Parent"}
    assert assembly(add("Plain", parent=parent)) == {"Plain"}


@pytest.mark.parametrize(("in_render", "names"), [(True, {"Object", "Plane"}), (False, {"Object"})])
def test_a_modifier_counts_while_it_is_on_for_renders(in_render, names):
    settings = {"show_viewport": False, "show_render": in_render}
    obj = modify(add(data=cube()), "MIRROR", mirror_object=add("Plane"), **settings)
    assert assembly(obj) == names


def test_a_helper_that_is_a_grandchild_too_brings_its_children():
    obj = add(data=cube())
    plane = add("Plane", parent=add("Child", parent=obj))
    add("Handle", parent=plane)
    bpy.data.objects.new("Deleted", None).parent = obj
    modify(obj, "MIRROR", mirror_object=plane)
    assert assembly(obj) == {"Object", "Child", "Plane", "Handle"}


@pytest.mark.parametrize("route", ["modifier", "node", "group"])
def test_an_object_is_found_however_it_reaches_its_info_node(route):
    source, obj = add("Source", data=cube()), add(data=cube())
    tree, info = tree_of(showing(obj, source, "RELATIVE"))
    if route == "group":
        outer = bpy.data.node_groups.new("Outer", "GeometryNodeTree")
        outer.nodes.new("GeometryNodeGroup").node_tree = tree
        obj.modifiers[0].node_group = outer
    elif route == "node":
        info.inputs[0].default_value = add("Overruled")
        switch = tree.nodes.new("GeometryNodeSwitch")
        switch.input_type = "OBJECT"
        switch.inputs["False"].default_value = source
        tree.links.new(switch.outputs[0], info.inputs[0])
    else:
        info.inputs[0].default_value = None
        name = tree.interface.new_socket("Object", socket_type="NodeSocketObject").identifier
        tree.links.new(tree.nodes.new("NodeGroupInput").outputs[0], info.inputs[0])
        if hasattr(modifier := obj.modifiers[0], "properties"):
            getattr(modifier.properties.inputs, name).value = source
        else:
            modifier[name] = source
    assert assembly(obj) == {"Object", "Source"}


def test_an_info_node_that_is_muted_or_leads_nowhere_has_no_helper():
    obj = showing(add(data=cube()), add("Source", data=cube()), "RELATIVE")
    tree, info = tree_of(obj)
    info.mute = True
    assert assembly(obj) == {"Object"}
    info.mute = False
    tree.links.clear()
    assert assembly(obj) == {"Object"}


def test_nodes_that_read_their_own_place_in_the_world_get_a_note():
    obj = showing(add(data=cube()), add("Source"), "ORIGINAL")
    tree, info = tree_of(obj)
    output = tree.nodes[1]
    box, move = tree.nodes.new("GeometryNodeMeshCube"), tree.nodes.new("GeometryNodeTransform")
    tree.links.new(tree.nodes.new("GeometryNodeSelfObject").outputs[0], info.inputs[0])
    tree.links.new(info.outputs["Location"], move.inputs["Translation"])
    tree.links.new(box.outputs[0], move.inputs[0])
    tree.links.new(move.outputs[0], output.inputs[0])
    assert "world's axes" in notes(api.rotate([obj], QUARTER))["Object"]


@pytest.mark.parametrize(
    ("settings", "placed"),
    [
        ({}, False),
        ({"use_rotation_instance": True}, True),
        ({"use_global_instance": True}, True),
        ({"use_whole_collection": True}, False),
    ],
)
def test_particles_move_twice_only_if_they_take_their_objects_place(settings, placed):
    leaf = add("Leaf", data=cube())
    obj = emitter(render_type="OBJECT", instance_object=leaf, **settings)
    assert reasons(api.rotate([obj, leaf], TILTED)) == ({"Emitter": "DRIVEN"} if placed else {})


def test_a_helper_that_could_not_turn_is_named_and_an_object_that_could_not_is_not():
    plane = add("Plane", (0, 0, 0), **LOCKED)
    obj = modify(add(data=cube()), "MIRROR", mirror_object=plane)
    report = api.animate([obj, plane], TILTED, 1, 3)
    assert reasons(report) == {"Plane": "LOCKED"}
    plane.lock_location, obj.lock_location = (False,) * 3, (True,) * 3
    assert api.rotate([obj, plane], TILTED).notes == []


def test_each_objects_own_turn_decides_whether_its_helper_stayed():
    one, other = (
        modify(add(name, data=cube()), "MIRROR", mirror_object=add("Plane", (0, 0, 0)))
        for name in ("Still", "Sliding")
    )
    turns = [Turn((0, 0, 0), "X", 0), Turn((0, 0, 0), "X", 0, slide=1)]
    assert notes(api.rotate([one, other], turns)).keys() == {"Sliding"}


def test_a_curve_whose_shape_changes_gets_a_note():
    bpy.ops.curve.primitive_bezier_circle_add(location=(2, 0, 0))
    obj = modify(bpy.context.object, "MIRROR", mirror_object=add("Plane", (0, 0, 0)))
    assert api.rotate([obj], UPRIGHT).notes == []
    assert '"Plane"' in notes(api.rotate([obj], QUARTER))[obj.name]


def test_instances_that_stay_the_same_in_their_object_raise_no_alarm():
    obj = showing(tilted(data=cube()), collect("Parts", tilted("Part", data=cube())), "ORIGINAL")
    tree_of(obj)[0].nodes.new("GeometryNodeSelfObject")
    assert api.rotate([obj], TILTED).notes == []


def test_an_instance_is_reported_if_its_collection_turns_and_it_cannot_make_up_for_that():
    chair, table = add("Chair", data=cube(), **LOCKED), add("Table", data=cube())
    objects = [instance(collect("Props", chair, table)), chair, table]
    report = api.rotate(objects, TILTED)
    assert reasons(report) == {"Chair": "LOCKED", "Instance": "DRIVEN"}
    (message,) = (problem.message for problem in report.problems if problem.name == "Instance")
    assert ('"Table"' in message, '"Chair"' in message) == (True, False)


def test_an_instance_of_a_collection_with_nothing_to_draw_just_turns():
    report = api.rotate([instance(collect("Props", add("Marker")))], TILTED)
    assert (report.problems, report.notes) == ([], [])


def test_only_what_has_turned_is_said_to_have_turned_in_another_scene():
    parent = add("Parent")
    objects = [parent, add("Stuck", **LOCKED), add("Kept", parent=parent), add("Bystander")]
    other = bpy.data.scenes.new("Other")
    for obj in objects:
        other.collection.objects.link(obj)
    assert notes(api.rotate(objects[:2], QUARTER, keep_children=True)).keys() == {"Parent"}


def test_what_is_seen_only_through_instances_is_known(scene):
    hidden = {"hide_viewport": True, "hide_render": True}
    shown = collect(
        "Shown",
        add("Visible", data=cube(), hide_render=True),
        add("Rendered", data=cube(), hide_viewport=True),
        add("Hidden", data=cube(), **hidden),
        add("Marker", **hidden),
        add("Cutter", data=cube(), **hidden),
    )
    unrendered = collect("Unrendered", add("In unrendered", data=cube(), hide_viewport=True))
    unrendered.hide_render = True
    excluded = collect("Excluded", add("In excluded", data=cube()))
    bpy.context.view_layer.layer_collection.children["Excluded"].exclude = True
    for collection in (shown, unrendered, excluded):
        instance(collection)
    emitter(render_type="OBJECT", instance_object=add("Leaf", data=cube(), **hidden))
    modify(add("Wall", data=cube()), "BOOLEAN", object=shown.objects["Cutter"])
    modify(shown.objects["Hidden"], "MIRROR", mirror_object=shown.objects["Marker"])
    bpy.context.view_layer.update()
    names = {obj.name for obj in only_instanced(scene)}
    assert names == {"Hidden", "Marker", "In unrendered", "In excluded", "Leaf"}


def test_an_animated_turn_has_no_note_for_a_helper_that_makes_no_difference():
    obj = modify(add(data=cube()), "MIRROR", mirror_object=add("Plane", (0, 0, 0)))
    assert api.animate([obj], UPRIGHT, 1, 3).notes == []


def test_an_instance_does_not_make_up_for_a_collection_that_is_kept_in_place():
    parent = add("Parent")
    shelf = instance(collect("Props", add("Chair", data=cube(), parent=parent)))
    before = film(["Instance"], [1])
    report = api.rotate([parent, shelf], TILTED, keep_children=True)
    assert (report.problems, report.notes) == ([], [])
    assert_drawn(before, motion(TILTED))


def test_a_helpers_children_come_along_if_it_turns_out_to_be_a_child():
    obj = add(data=cube())
    plane = add("Plane", parent=add("Grandchild", parent=add("Child", parent=obj)))
    add("Handle", parent=plane)
    modify(obj, "MIRROR", mirror_object=plane)
    assert "Handle" in assembly(obj)
