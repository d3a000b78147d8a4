"""A turned model is stood on the floor, and the turn is put into its data."""

import math
import random

import bpy
import numpy as np
import pytest

import oracle
from drawn import assert_drawn, drawn, film
from inventory import QUIET, differences, inventory
from production import scatter
from random_scenes import production_scene
from rotate_about_point import Turn, api
from scenes import (
    TILTED,
    add,
    channels,
    collect,
    constrain,
    cube,
    instance,
    key,
    key_times,
    modify,
    motion,
    reasons,
    rig,
    rotate_exactly,
    select,
    tilted,
    wander,
)

pytestmark = [pytest.mark.usefixtures("scene"), QUIET]
UPRIGHT = Turn((0, 0, 0), "X", math.pi / 2)
TURNING = ("rotation_euler", "rotation_quaternion", "scale")


def on_the_floor(before, turn):
    """The motion that a turn and then the floor give to some shots."""
    matrix = oracle.matrix_of(turn)
    lowest = min((points @ matrix.T)[:, 2].min() for (_, f), points in before.items() if f == 1)
    return lambda _: oracle.translation((0, 0, -lowest)) @ matrix


@pytest.mark.parametrize(
    "turn", [TILTED, UPRIGHT, *(Turn((1, 0, 2), "Y", angle) for angle in (0, 0.02, math.tau))]
)
@pytest.mark.parametrize("options", [{}, {"keys": "TURN"}, {"hinge": "ALWAYS"}, {"apply": True}])
def test_the_lowest_point_that_is_drawn_ends_on_the_floor(turn, options):
    seat = modify(tilted("Seat", data=cube()), "SUBSURF")
    leg = add("Leg", (0, -3, -2), data=cube(), parent=seat)
    add("Cutter", (0, -9, -9), data=cube(), parent=leg, display_type="WIRE")
    before = film(["Seat", "Leg"], [1])
    assert api.rotate([seat], turn, on_floor=True, **options).problems == []
    assert_drawn(before, on_the_floor(before, turn))


def test_instances_count_and_what_stays_does_not():
    shown = instance(collect("Tree", add("Trunk", data=cube()), in_scene=False))
    add("Kept", (0, 0, -20), data=cube(), parent=shown)
    locked = add("Locked", (0, -20, -20), data=cube(), lock_location=(True,) * 3)
    before, staying = film(["Instance"], [1]), film(["Kept", "Locked"], [1])
    report = api.rotate([shown, locked], TILTED, on_floor=True, keep_children=True)
    assert reasons(report) == {"Locked": "LOCKED"}
    assert_drawn(before, on_the_floor(before, TILTED))
    assert_drawn(staying, lambda _: np.eye(4))


def test_a_whole_animation_is_lifted_by_its_current_frame():
    obj = wander(add(data=cube()))
    before = film(["Object"], (1, 7, 20))
    assert api.rotate([obj], TILTED, keys="TURN", on_floor=True).problems == []
    assert_drawn(before, on_the_floor(before, TILTED))


@pytest.mark.parametrize("apply", [False, True])
@pytest.mark.parametrize("keyed", ["Object", "Child"])
def test_the_floor_is_measured_after_a_turn_that_changes_no_key(keyed, apply):
    obj = tilted(data=cube())
    add("Child", data=cube(), parent=obj)
    key(bpy.data.objects[keyed], "scale", {1: (1, 1, 1), 20: (3, 3, 3)})
    before = film(["Object", "Child"], (1, 7, 20))
    assert api.rotate([obj], TILTED, keys="TURN", on_floor=True, apply=apply).notes == []
    assert_drawn(before, on_the_floor(before, TILTED))


@pytest.mark.usefixtures("panel")
def test_individual_turns_rise_together():
    seat = tilted("Seat", data=cube())
    select(seat, add("Back", data=cube(), parent=seat), add("Other", (9, 0, 5), data=cube()))
    turn = {"pivot": "INDIVIDUAL", "axis": "X", "angle": 0.5}
    bpy.ops.object.rotate_about_point(**turn)
    before = film(["Seat", "Back", "Other"], [1])
    bpy.ops.object.rotate_about_point(**turn | {"angle": -0.5})
    bpy.ops.object.rotate_about_point(**turn, on_floor=True)
    assert_drawn(before, on_the_floor(before, Turn((0, 0, 0), "Z", 0)))


def smiling():
    obj = modify(tilted(data=cube(), scale=(2, 2, 2)), "BEVEL")
    obj.shape_key_add()
    smile = obj.shape_key_add()
    smile.data[0].co.x -= 1
    key(smile, "value", {1: 0, 20: 1})
    return [obj]


def family():
    body = tilted("Body", data=cube(), scale=(1, 2, 3), parent=add("Root"))
    wander(add("Unselected", data=cube(), parent=body, lock_location=(True,) * 3))
    add("Pin", data=cube(), parent=body, parent_type="VERTEX")
    return [body.parent, body, tilted("Lid", data=cube(), parent=body, mode="QUATERNION")]


def character():
    body = rig()
    skin = modify(add("Skin", data=cube(), parent=body), "ARMATURE", object=body)
    skin.vertex_groups.new(name="Tip").add(range(4), 1, "REPLACE")
    wander(body.pose.bones["Root"]), wander(body.pose.bones["Middle"], 1)
    return [body, skin, add("Hat", data=cube(), parent=body, parent_type="BONE", parent_bone="Tip")]


def wall_and_cutter():
    cutter = add("Cutter", (2.3, 0.2, 0.4), data=cube())
    return [modify(add("Wall", data=cube()), "BOOLEAN", object=cutter), cutter]


def sliding():
    key(obj := tilted(data=cube()), "location", {1: (0, 0, 0), 20: (3, 1, 0)})
    return [obj]


@pytest.mark.parametrize("build", [smiling, family, character, sliding])
def test_an_applied_turn_leaves_rotation_and_scale_alone(build, tmp_path, scene):
    objects = build()
    before = film([obj.name for obj in scene.objects if obj.type == "MESH"], (1, 7, 20))
    held = [(channels(obj, TURNING)[1], obj.data) for obj in scene.objects]
    keys = "TURN" if build is sliding else "KEEP"
    assert api.rotate(objects, TILTED, apply=True, keys=keys, strict=True).turned == objects
    assert [(channels(obj, TURNING)[1], obj.data) for obj in scene.objects] == held
    assert build is not sliding or key_times(objects[0]) == {1, 20}
    assert_drawn(before, motion(TILTED), tmp_path)


def test_with_orientations_kept_there_is_nothing_to_apply():
    obj = tilted(data=cube())
    corners, wanted = [v.co[:] for v in obj.data.vertices], channels(obj, TURNING)
    rotate_exactly([obj], apply=True, keep_orientation=True)
    assert ([v.co[:] for v in obj.data.vertices], channels(obj, TURNING)) == (corners, wanted)


def test_a_cutter_is_applied_with_its_wall():
    objects = wall_and_cutter()
    expected = drawn("Wall") @ oracle.matrix_of(TILTED).T
    assert api.rotate(objects, TILTED, apply=True).problems == []
    assert np.allclose(np.sort(drawn("Wall"), axis=0), np.sort(expected, axis=0), atol=1e-4)


def test_linked_duplicates_stay_linked_if_they_turn_alike():
    mesh = cube()
    one, two = add("One", data=mesh), add("Two", (5, 1, 0), data=mesh)
    askew, bystander = tilted("Askew", data=mesh), add("Bystander", data=mesh)
    before, staying = film(["One", "Two", "Askew"], [1]), film(["Bystander"], [1])
    assert api.rotate([one, two, askew], TILTED, apply=True).problems == []
    assert (one.data == two.data, bystander.data, len(bpy.data.meshes)) == (True, mesh, 3)
    assert_drawn(before, motion(TILTED))
    assert_drawn(staying, lambda _: np.eye(4))


def procedural():
    material = bpy.data.materials.new("Wood")
    material.use_nodes = True
    nodes = material.node_tree.nodes
    noise = nodes.new("ShaderNodeTexNoise")
    material.node_tree.links.new(noise.outputs[1], nodes["Principled BSDF"].inputs[0])
    obj = tilted(data=cube())
    obj.data.materials.append(material)
    return obj


def mirror_plane():
    modify(add("Bystander", data=cube()), "MIRROR", mirror_object=(plane := tilted()))
    return plane


def render_only():
    return modify(tilted(data=cube()), "ARRAY", show_viewport=False)


def swelling_later():
    obj = modify(tilted(data=cube()), "DISPLACE", direction="Z")
    key(obj.modifiers[0], "strength", {1: 0, 7: 3})
    return obj


def with_nodes_that_change(by_clock):
    obj = scatter(add("Rock", data=cube()), name="Object")
    tree = obj.modifiers[0].node_group
    tree.name = obj.modifiers[0].name = "Clock" if by_clock else "Keyed"
    if by_clock:
        tree.nodes.new("GeometryNodeInputSceneTime")
    else:
        key(tree.nodes.new("ShaderNodeValue").outputs[0], "default_value", {1: 0, 7: 3})
    return obj


def smooth_and_stretched():
    obj = tilted(data=cube(), scale=(1, 2, 5))
    obj.data.shade_smooth()
    return obj


UNFIT = {
    '"Displace" is animated': swelling_later,
    '"Clock" is animated': lambda: with_nodes_that_change(by_clock=True),
    '"Keyed" is animated': lambda: with_nodes_that_change(by_clock=False),
    "smooth shading": smooth_and_stretched,
    "modifiers": lambda: modify(tilted(data=cube()), "ARRAY"),
    '"Array" is hidden': render_only,
    '"Wood"': procedural,
    '"Bystander"': mirror_plane,
    "kind of data": lambda: tilted(data=bpy.data.cameras.new("Camera")),
    "constraints": lambda: constrain(tilted(data=cube()), "CHILD_OF", add("Hand")).id_data,
    "animated": lambda: wander(add(data=cube())),
    "zero scale": lambda: tilted(data=cube(), scale=(1, 0, 1)),
    "uneven": lambda: rig("Object", scale=(1, 2, 1)),
}


@pytest.mark.parametrize("words", UNFIT)
def test_what_would_look_different_turns_the_ordinary_way(words):
    obj, plain = UNFIT[words](), add("Plain", data=cube())
    before, meshes = film(["Object", "Plain"], (1, 7)), bpy.data.meshes[:]
    report = api.rotate([obj, plain], TILTED, apply=True, keys="TURN")
    assert (reasons(report), report.turned) == ({"Object": "NOT_APPLIED"}, [plain])
    assert words in report.problems[0].message
    assert (plain.rotation_euler[:], bpy.data.meshes[:]) == ((0, 0, 0), meshes)
    assert_drawn(before, motion(TILTED))


def test_a_strict_call_that_fails_leaves_all_data_as_it_was():
    objects = [*smiling(), *character(), add("Locked", data=cube(), lock_location=(True,) * 3)]
    before = inventory()
    with pytest.raises(api.TurnError, match="LOCKED"):
        api.rotate(objects, TILTED, apply=True, on_floor=True, strict=True)
    assert differences(before, inventory()) == []


def test_what_they_cannot_go_with_is_refused():
    with pytest.raises(ValueError, match="not for bones"):
        api.rotate(rig().pose.bones[:], TILTED, on_floor=True)
    with pytest.raises(ValueError, match="Hinge Always"):
        api.rotate([add()], TILTED, apply=True, hinge="ALWAYS")


@pytest.mark.parametrize("seed", range(12))
def test_random_scenes_are_applied_or_named(seed):
    dice = random.Random(seed)
    objects, _, turn = production_scene(dice, obstacles=seed % 2)
    before = film([obj.name for obj in objects if obj.type == "MESH"], (1, 4, 9))
    report = api.rotate(objects, turn, apply=True, keys="TURN")
    named = {name for name, reason in reasons(report).items() if reason != "NOT_APPLIED"}
    named |= {note.name for note in report.notes if note.remedy}
    shots = {shot: points for shot, points in before.items() if shot[0] not in named}
    assert_drawn(shots, motion(turn), tolerance=2e-3)
