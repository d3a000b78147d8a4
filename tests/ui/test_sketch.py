"""The preview's lines, as numbers."""

import math

import bpy
import numpy as np
import pytest

from rotate_about_point import Turn
from rotate_about_point.jobs import Selection
from rotate_about_point.options import Settings
from rotate_about_point.ui.preview import outlines, sketch
from rotate_about_point.ui.selection import selection_of
from scenes import add, cube, linked_object, rig, select

pytestmark = pytest.mark.usefixtures("scene")
VIEW = sketch.View(np.array([0.0, 1, 0]), 0.01)
TURN = Turn((1, 2, 3), "Z", math.pi / 2)


def extent(lines):
    points = lines.reshape(-1, 3)
    return [points.min(axis=0).round(2).tolist(), points.max(axis=0).round(2).tolist()]


def extents(*items, with_children=False):
    found = outlines.outlines_of(bpy.context, Selection(items), with_children=with_children)
    return [extent(outline.lines) for outline in found]


def test_the_axis_has_its_arrowhead_at_the_positive_end_and_a_ring_on_the_pivot():
    lines = sketch.axis_lines(TURN, VIEW)
    assert lines[0] == pytest.approx(np.array([(1, 2, 1.7), (1, 2, 4.7)]))
    assert extent(lines[1:3]) == [[0.95, 2, 4.58], [1.05, 2, 4.7]]
    assert extent(lines[3:]) == [[0.95, 2, 2.95], [1.05, 2, 3.05]]


def test_a_sector_has_two_spokes_and_an_arrow_along_its_arc():
    lines = sketch.sector_lines(TURN, np.array([3.0, 2, 5]), VIEW)
    spokes = [[(1, 2, 5), (3, 2, 5)], [(1, 2, 5), (1, 4, 5)]]
    assert lines[:2] == pytest.approx(np.array(spokes))
    arc, head = lines[2:-2], lines[-2:]
    assert (arc[0, 0], arc[-1, 1]) == (pytest.approx((3, 2, 5)), pytest.approx((1, 4, 5)))
    assert np.linalg.norm(arc - (1, 2, 5), axis=-1) == pytest.approx(2)
    assert np.linalg.norm(arc[:, 1] - arc[:, 0], axis=-1).sum() == pytest.approx(math.pi, abs=0.01)
    assert head[:, :, 0].max() == pytest.approx(1.12, abs=0.01)


def test_a_point_on_the_axis_has_no_arc_and_many_laps_have_a_bounded_one():
    assert len(sketch.arc_lines(TURN, np.array([(1.0, 2, 9)]), VIEW)) == 0
    screw = Turn((0, 0, 0), "Z", 100 * math.tau, 100)
    arc = sketch.arc_lines(screw, np.array([(1.0, 0, 0)]), VIEW)[:-2]
    assert extent(arc) == [[-1, -1, 92], [1, 1, 100]]


def test_outlines_have_the_shape_of_their_objects():
    empty = add(empty_display_size=3)
    lattice = add(data=bpy.data.lattices.new("Lattice"), scale=(2, 4, 6))
    camera = add(data=bpy.data.cameras.new("Camera"))
    camera.data.lens, camera.data.display_size = 72, 2
    bpy.context.scene.render.resolution_y = bpy.context.scene.render.resolution_x
    bpy.context.view_layer.update()
    assert extents(empty, lattice, camera) == [
        [[-1, -3, -3], [5, 3, 3]],
        [[1, -2, -3], [3, 2, 3]],
        [[1, -1, -4], [3, 1, 0]],
    ]


def test_a_child_is_outlined_with_its_parent_unless_it_is_selected_too():
    parent = add(data=cube())
    child = add(location=(0, 5, 0), data=cube(), parent=parent)
    add(location=(9, 9, 9), parent=add())
    bpy.context.view_layer.update()
    own, its = [[1.5, -0.5, -0.5], [2.5, 0.5, 0.5]], [[1.5, 4.5, -0.5], [2.5, 5.5, 0.5]]
    assert extents(parent) == [own]
    assert extents(parent, with_children=True) == [[own[0], its[1]]]
    assert extents(parent, child, with_children=True) == [own, its]


def test_edit_mode_outlines_the_box_of_the_selected_elements():
    select(add(data=cube(), scale=(2, 4, 6)))
    bpy.ops.object.mode_set(mode="EDIT")
    for action, expected in (("SELECT", [[[1, -2, -3], [3, 2, 3]]]), ("DESELECT", [])):
        bpy.ops.mesh.select_all(action=action)
        found = outlines.outlines_of(bpy.context, selection_of(bpy.context), with_children=True)
        assert [extent(outline.lines) for outline in found] == expected


def test_a_bone_takes_its_children_into_its_outline():
    bones = rig(rotation=(0, 0, 0)).pose.bones
    bpy.ops.object.mode_set(mode="POSE")
    found = outlines.outlines_of(bpy.context, Selection([bones["Root"]]), with_children=True)
    points = found[0].lines.reshape(-1, 3)
    for bone in (bones["Root"], *bones["Root"].children_recursive):
        tail = bone.id_data.matrix_world @ bone.tail
        assert np.linalg.norm(points - tail[:], axis=1).min() < 1e-5


def test_only_a_lock_that_is_in_the_way_or_a_library_takes_the_ghost_away(tmp_path):
    linked = linked_object(tmp_path)
    parent = add(location=(0, 0, 0), rotation=(math.pi / 2, 0, 0))  # Its Y is the world's Z.
    free = add("Free", parent=parent, lock_location=(False, True, False))
    stuck = add("Stuck", parent=parent, lock_location=(False, False, True))
    stiff = add("Stiff", lock_rotation=(False, False, True))
    bpy.context.view_layer.update()
    selection = Selection([linked, free, stuck, stiff])
    assert outlines.without_stuck(selection, TURN, Settings()).items == [free]
    kept = outlines.without_stuck(selection, TURN, Settings(keep_orientation=True))
    assert kept.items == [free, stiff]


def test_every_copy_of_a_dense_mesh_has_an_outline_within_the_budget():
    dense = outlines.Outline(np.eye(4), np.tile([(2.0, 2, 0), (2, 2, 1)], (4000, 1, 1)))
    lines = sketch.copy_lines(TURN.scaled(0.1), [dense], Settings(count=30))
    assert len(np.unique(lines[:, 0].round(3), axis=0)) == 30
    assert len(lines) < 21_000
