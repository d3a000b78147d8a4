import math

import bpy
import pytest

import oracle
from busy import overridden
from commands import reopen, save
from drawn import drawn
from rotate_about_point import Turn, api
from scenes import (
    QUARTER,
    TILTED,
    add,
    assert_at,
    collect,
    constrain,
    cube,
    drive,
    instance,
    linked_object,
    notes,
    play,
    push_down,
    reasons,
    rig,
    rigid,
    select,
    showing,
    snapshot,
    tilted,
    wander,
)

pytestmark = pytest.mark.usefixtures("scene")


def copy_exactly(objects, count=3, turn=TILTED, frames=(1,), **options):
    before = play(objects, frames)
    report = api.copy(objects, turn, count, **options)
    assert (report.problems, report.turned) == ([], report.created)
    keep = options.get("keep_orientation", False)
    expected = [
        oracle.target(turn, w, k, keep) for was in before for k in range(1, count + 1) for w in was
    ]
    assert_at(play(report.created, frames), expected)
    assert (play(objects, frames) == before).all()
    return report.created


@pytest.mark.parametrize("keep_orientation", [False, True])
def test_a_spiral_stair(keep_orientation):
    step = add(data=cube(), lock_location=(True, True, True))
    turn = Turn((0, 0, 0), "Z", math.radians(20), slide=0.2)
    copies = copy_exactly([step], 40, turn, keep_orientation=keep_orientation)
    assert all(copy.data == step.data and copy.select_get() for copy in copies)


def test_copies_join_their_originals_collections(scene):
    obj, group = tilted(), bpy.data.collections.new("Group")
    scene.collection.children.link(group)
    group.objects.link(obj)
    assert {copy.users_collection for copy in copy_exactly([obj])} == {obj.users_collection}


def test_unlinked_copies_have_their_own_data():
    mesh = cube()
    copies = copy_exactly([tilted(data=mesh), add(data=mesh)], 2, linked=False)
    assert [copy.data.name for copy in copies] == ["Cube.001"] * 2 + ["Cube.002"] * 2


@pytest.mark.parametrize("linked", [True, False])
def test_an_assembly_points_at_its_own_copy(linked):
    outside, base = tilted("Outside"), rig("Base")
    part = tilted("Part", data=cube(), parent=base, parent_type="BONE", parent_bone="Tip")
    part.matrix_parent_inverse.translation = (1, 2, 3)
    follower = tilted("Follower")
    constrain(follower, "CHILD_OF", part)
    constrain(base.pose.bones["Tip"], "COPY_SCALE", outside)
    part.modifiers.new("Mirror", "MIRROR").mirror_object = base
    part.modifiers.new("Array", "ARRAY").offset_object = outside
    target = drive(follower, "color", 0, "var").variables.new().targets[0]
    target.id, target.data_path = part, "scale.x"
    copies = copy_exactly([base, part, follower], 2, linked=linked)
    for base, part, follower in (copies[:3], copies[3:]):
        assert (part.parent, part.parent_bone) == (base, "Tip")
        assert follower.constraints[0].target == part
        assert follower.animation_data.drivers[0].driver.variables[0].targets[0].id == part
        assert (part.modifiers[0].mirror_object, part.modifiers[1].offset_object) == (base, outside)


def test_a_geometry_nodes_input_points_at_the_copy():
    tree = bpy.data.node_groups.new("Tree", "GeometryNodeTree")
    name = tree.interface.new_socket("Object", socket_type="NodeSocketObject").identifier
    obj, target = tilted(data=cube()), tilted("Target")
    modifier = obj.modifiers.new("Nodes", "NODES")
    modifier.node_group = tree
    if hasattr(modifier, "properties"):
        getattr(modifier.properties.inputs, name).value = target
    else:
        modifier[name] = target
    twin, target_twin = copy_exactly([obj, target], 1)
    assert twin in bpy.data.user_map(subset=[target_twin])[target_twin]


@pytest.mark.parametrize("in_strip", [False, True])
def test_copies_of_animated_objects_stay_turned_when_played(in_strip):
    obj = wander(add())
    if in_strip:
        push_down(obj)
    objects = [obj, wander(add("Child", parent=obj), 2), tilted(parent=wander(add("Outside"), 3))]
    copy_exactly(objects, frames=range(-2, 25))


def test_a_linked_object_gets_local_copies(tmp_path):
    assert [copy.library for copy in copy_exactly([linked_object(tmp_path)], 2)] == [None, None]


def test_a_rigid_body_is_copied_on_the_first_frame(scene):
    obj = add(data=cube())
    select(obj)
    bpy.ops.rigidbody.object_add()
    assert set(copy_exactly([obj])) < set(scene.rigidbody_world.collection.objects)


def test_strict_leaves_nothing_behind():
    objects = [wander(add(data=cube())), tilted("Driven")]
    drive(objects[1], "location", 0, "2")
    before = snapshot()
    with pytest.raises(api.TurnError) as raised:
        api.copy(objects, TILTED, 2, linked=False, strict=True)
    assert set(reasons(raised.value.report).values()) == {"DRIVEN"}
    assert snapshot() == before


@pytest.mark.parametrize(
    ("count", "message"), [(0, "at least 1"), (2.5, "whole number"), (50_001, "at most 100,000")]
)
def test_a_bad_count_is_refused(count, message):
    with pytest.raises(ValueError, match=message):
        api.copy([add(), add()], TILTED, count)
    assert len(bpy.data.objects) == 2


def test_copies_of_overrides_survive_reopening(tmp_path):
    names = [obj.name for obj in api.copy(overridden(tmp_path), QUARTER, 2).turned]
    assert len(names) == 4
    assert set(names) <= set(reopen(save(tmp_path / "shot.blend")).keys())


def test_a_copy_is_lit_as_its_original_is():
    obj, sun = add(data=cube()), add("Sun", data=bpy.data.lights.new("Sun", "SUN"))
    receivers = sun.light_linking.receiver_collection = bpy.data.collections.new("Receivers")
    receivers.objects.link(obj)
    receivers.collection_objects[0].light_linking.link_state = "EXCLUDE"
    api.copy([obj], QUARTER, 2)
    assert [e.light_linking.link_state for e in receivers.collection_objects] == ["EXCLUDE"] * 3


def test_a_copy_does_not_multiply_instances(scene):
    obj = add(data=cube())
    instance(collect("Props", obj))
    report = api.copy([obj], QUARTER, 1)
    assert (len(drawn("Instance")), report.created[0].users_collection) == (8, (scene.collection,))
    assert "every instance" in notes(report)["Object"]


def test_copies_of_hidden_objects_stay_hidden():
    hidden, shown = add("Hidden"), add("Shown")
    hidden.hide_set(True)
    copies = api.copy([hidden, shown], QUARTER, 2).created
    assert [twin.visible_get() for twin in copies] == [False, True] * 2


@pytest.mark.parametrize("on_empty", [False, True])
def test_a_rigid_body_joint_joins_the_copies(on_empty):
    parts = [rigid(add(name, data=cube())) for name in "AB"] + [add("Joint")] * on_empty
    select(parts[-1])
    bpy.ops.rigidbody.constraint_add(type="HINGE")
    joint = parts[-1].rigid_body_constraint
    joint.object1, joint.object2 = parts[:2]
    copies = api.copy(parts, QUARTER, 1).created
    twin = copies[-1].rigid_body_constraint
    assert [twin.object1, twin.object2, joint.object1, joint.object2] == copies[:2] + parts[:2]


def test_every_pointer_follows_the_copy_or_is_named():
    target = add("Target", data=cube())
    holder, user = add("Holder"), showing(add("User", data=cube()), target, "RELATIVE")
    holder["friend"] = target
    report = api.copy([target, holder, user], QUARTER, 1)
    assert report.created[1]["friend"] == report.created[0]
    assert 'original "Target"' in notes(report)["User"]
    assert "Holder" not in notes(report)


@pytest.mark.parametrize("by_nodes", [False, True])
def test_a_copy_goes_to_the_collection_above_one_that_is_instanced(by_nodes):
    obj, room = add(data=cube()), collect("Room")
    room.children.link(props := collect("Props", obj, in_scene=False))
    if by_nodes:
        showing(add("User", data=cube()), props, "ORIGINAL")
    else:
        instance(props)
    assert api.copy([obj], QUARTER, 1).created[0].users_collection == (room,)


def test_a_copy_of_a_rigid_body_joins_its_other_collections_too():
    obj = rigid(add(data=cube()))
    assert api.copy([obj], QUARTER, 1).created[0].users_collection == obj.users_collection


def test_an_unlinked_copy_has_the_edits_of_edit_mode():
    select(obj := add(data=cube()))
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.primitive_plane_add()
    assert len(api.copy([obj], QUARTER, 1, linked=False).created[0].data.vertices) == 12


@pytest.mark.parametrize("linked", [True, False])
def test_a_curves_profile_is_rewired_only_in_data_of_the_copys_own(linked):
    pipe, profile = (add(name, data=bpy.data.curves.new(name, "CURVE")) for name in "AB")
    pipe.data.bevel_object, pipe.parent = profile, profile
    report = api.copy([pipe, profile], QUARTER, 1, linked=linked)
    assert pipe.data.bevel_object == profile
    assert report.created[0].data.bevel_object == (profile if linked else report.created[1])
    assert notes(report).keys() == ({"A"} if linked else set())


def test_an_object_that_its_own_material_points_at_gets_no_note():
    obj = add(data=cube())
    obj.data.materials.append(bpy.data.materials.new("Wood"))
    obj.data.materials[0]["owner"] = obj
    assert api.copy([obj, add("Other")], QUARTER, 1).notes == []
