"""Where each kind of pivot is."""

import bpy  # isort: skip
import bmesh
import numpy as np
import pytest

from rotate_about_point import jobs
from rotate_about_point.options import Settings
from scenes import add, collect, cube, instance, key, linked_object, rig, select, world

pytestmark = pytest.mark.usefixtures("scene")


def turn_for(items, operation="ROTATE", editing=False, **settings):
    selection = jobs.Selection(items, items[0] if items else None, editing)
    (turn,) = jobs.read_turns(Settings(**settings), selection, np.eye(4), operation)
    return turn


def test_the_centre_is_that_of_all_that_is_drawn_with_children_and_instances():
    parent = add("Parent", (1, 0, 0), data=cube())
    add("Child", (0, 4, 0), data=cube(), parent=parent)
    add("Hidden", (0, 0, 50), data=cube(), parent=parent, hide_viewport=True)
    add("Stranger", (0, 0, 50), data=cube(), parent=add("Other"))
    props = collect("Props", add("Cup", (0, 0, 6), data=cube()), in_scene=False)
    shelf = instance(props, location=(3, 0, 0), rotation=(0, 0, 0))
    assert turn_for([parent, shelf], pivot="CENTER").pivot == (2, 2, 3)
    assert turn_for([parent, shelf], pivot="GROUND").pivot == (2, 2, -0.5)


def test_hair_curves_count_with_their_points():
    hair = bpy.data.hair_curves.new("Hair")
    hair.add_curves([2])
    hair.attributes["position"].data.foreach_set("vector", [0, 0, 0, 0, 2, 4])
    assert turn_for([add(data=hair)], pivot="CENTER").pivot == (2, 1, 2)


def test_a_hidden_pivot_object_is_where_it_was_just_put():
    pivot = add("Pivot", (0, 0, 0), hide_viewport=True)
    bpy.context.view_layer.update()
    pivot.location = 1, 2, 3
    assert turn_for([], pivot="OBJECT", pivot_object="Pivot").pivot == (1, 2, 3)


def test_a_linked_pivot_object_is_found_by_its_full_name(tmp_path):
    linked_object(tmp_path, "Pivot")
    add("Pivot", (9, 9, 9))
    assert turn_for([], pivot="OBJECT", pivot_object="Pivot [library.blend]").pivot == (2, 0, 0)


def test_a_flat_pivot_object_has_no_axes():
    add("Pivot", scale=(1, 0, 1))
    with pytest.raises(ValueError, match="zero scale"):
        turn_for([], pivot="OBJECT", pivot_object="Pivot", orientation="PIVOT")


def test_an_animation_takes_the_median_at_its_first_frame():
    moving = add("Moving")
    key(moving, "location", {1: (0, 0, 0), 10: (4, 0, 0)})
    turn = turn_for([moving, add("Still", (0, 2, 0))], "ANIMATE", pivot="MEDIAN", start=10, end=20)
    assert turn.pivot == (2, 1, 0)


def test_the_median_of_bones_is_that_of_their_heads():
    bones = rig().pose.bones[:]
    expected = np.mean([world(bone)[:3, 3] for bone in bones], axis=0)
    assert turn_for(bones, pivot="MEDIAN").pivot == pytest.approx(expected)


def test_the_active_edge_is_a_pivot_at_its_middle():
    select(obj := add(data=cube()))
    bpy.ops.object.mode_set(mode="EDIT")
    with pytest.raises(ValueError, match="is active"):
        turn_for([obj], editing=True, pivot="ACTIVE")
    mesh = bmesh.from_edit_mesh(obj.data)
    mesh.select_history.add(mesh.edges.get(list(mesh.verts)[:2]))
    assert turn_for([obj], editing=True, pivot="ACTIVE").pivot == (1.5, -0.5, 0)


def test_the_active_edit_bone_is_a_pivot_at_its_head():
    obj = rig()
    bpy.ops.object.mode_set(mode="EDIT")
    obj.data.edit_bones.active = None
    with pytest.raises(ValueError, match="is active"):
        turn_for([obj], editing=True, pivot="ACTIVE")
    obj.data.edit_bones.active = obj.data.edit_bones["Tip"]
    expected = (world(obj) @ (1, 0.3, 1.5, 1))[:3]
    assert turn_for([obj], editing=True, pivot="ACTIVE").pivot == pytest.approx(expected)
