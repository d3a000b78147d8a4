"""Pivots that come from the selection, for the operators and for what the panel draws."""

import math

import bpy  # isort: skip  # The bpy module has to be loaded before bmesh can be found.
import bmesh
import pytest

from rotate_about_point import Turn, jobs
from rotate_about_point.options import Settings
from rotate_about_point.scene.data.versions import select_bone
from rotate_about_point.ui import problems
from rotate_about_point.ui.selection import panel_turn, selection_of
from scenes import add, cube, key, play, rig, select

pytestmark = pytest.mark.usefixtures("panel")
ops = bpy.ops.object


def drawn_pivot(pivot):
    bpy.context.view_layer.update()
    bpy.context.scene.rotate_about_point.pivot = pivot
    turn = panel_turn(bpy.context, selection_of(bpy.context))
    return turn and pytest.approx(turn.pivot, abs=1e-5)


def notes():
    return [note.name for note in problems.last_report().notes]


def test_center_and_ground_go_by_the_geometry_with_its_children():
    select(parent := add(location=(2, 0, 3), data=cube()))
    add(location=(4, 2, 1), data=cube(), parent=parent)
    assert drawn_pivot("BOUNDS") == (2, 0, 3)
    assert drawn_pivot("CENTER") == (4, 1, 3.5)
    assert drawn_pivot("GROUND") == (4, 1, 2.5)


def test_in_edit_mode_only_the_selected_vertices_count():
    select(obj := add(data=cube(), scale=(2, 2, 2)), add(location=(9, 0, 0), data=cube()))
    ops.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    mesh = bmesh.from_edit_mesh(obj.data)
    for vertex in mesh.verts:
        if vertex.co.x > 0 and vertex.co.y > 0:
            vertex.select_set(True)
            if vertex.co.z > 0:
                mesh.select_history.add(vertex)
    assert drawn_pivot("ACTIVE") == (3, 1, 1)
    assert drawn_pivot("CENTER") == (3, 1, 0)
    assert drawn_pivot("GROUND") == (3, 1, -1)
    with pytest.raises(RuntimeError, match="Individual pivots are for objects and pose bones"):
        ops.rotate_about_point(pivot="INDIVIDUAL")


def test_the_center_of_bones_is_not_that_of_their_armature():
    armature = rig()
    ops.mode_set(mode="POSE")
    *others, last = armature.pose.bones
    for bone in armature.pose.bones:
        select_bone(bone, bone not in others)
    assert drawn_pivot("CENTER") == (armature.matrix_world @ last.head)[:]


@pytest.mark.parametrize("pivot", ["ACTIVE", "MEDIAN", "CENTER", "INDIVIDUAL"])
def test_a_pivot_from_no_selection_says_so(pivot):
    with pytest.raises(ValueError, match=r"Nothing is (active|selected)"):
        drawn_pivot(pivot)


def test_a_broken_object_does_not_spoil_the_median():
    select(add(), add(location=(4, 2, 0)), add(location=(math.nan, 0, 0)))
    assert drawn_pivot("MEDIAN") == (3, 1, 0)


def test_the_panel_does_not_read_a_dense_mesh_while_it_draws():
    mesh = bpy.data.meshes.new("Dense")
    mesh.vertices.add(200_001)
    select(add(data=mesh))
    assert (drawn_pivot("MEDIAN"), drawn_pivot("CENTER")) == ((2, 0, 0), None)
    ops.mode_set(mode="EDIT")
    assert (drawn_pivot("CURSOR"), drawn_pivot("MEDIAN")) == ((0, 0, 0), None)


@pytest.mark.parametrize(
    ("orientation", "place"), [("GLOBAL", (0, 2, 0)), ("PIVOT", (0, 0, 2))], ids=str
)
def test_a_followed_pivot_tilts_the_axis_only_with_its_own_axes(orientation, place):
    key(hinge := add("Hinge", (0, 0, 0)), "rotation_euler", {1: (0, 0, 0), 9: (math.pi / 2, 0, 0)})
    select(door := add("Door"))
    ops.animate_about_point(
        pivot_object=hinge.name, end=9, follow_pivot=True, orientation=orientation
    )
    assert play([door], [9])[0, 0, :3, 3] == pytest.approx(place, abs=1e-5)
    assert "Hinge" not in notes()


def test_a_pivot_that_stands_still_and_copies_that_do_not_stack_get_no_note():
    add("Hinge", (0, 0, 0))
    select(add("Door"))
    for angle, slide in ((0, 0), (1, 0), (math.tau + 0.01, 0), (math.tau, 1)):
        ops.copy_about_point(angle=angle, slide=slide, count=1)
        assert notes() == []
    ops.animate_about_point(pivot_object="Hinge")
    assert notes() == []


@pytest.mark.parametrize(
    ("options", "child_at", "plane_at"),
    [
        ({}, (0, 3, 0), (5, 0, 0)),
        ({"keep_children": True}, (3, 0, 0), (5, 0, 0)),
        ({"keep_orientation": True}, (1, 2, 0), (5, 0, 0)),
        ({"assembly": True}, (0, 3, 0), (0, 5, 0)),
    ],
)
def test_the_tool_shows_what_the_options_will_do(options, child_at, plane_at):
    select(parent := add(data=cube()))
    child, plane = add(location=(1, 0, 0), parent=parent), add(location=(5, 0, 0))
    parent.modifiers.new("Mirror", "MIRROR").mirror_object = plane
    with jobs.live(Settings(**options), selection_of(bpy.context)) as show:
        show(Turn((0, 0, 0), "Z", math.pi / 2))
        bpy.context.view_layer.update()
        places = [obj.matrix_world.translation.to_tuple(4) for obj in (child, plane)]
    assert places == [child_at, plane_at]
