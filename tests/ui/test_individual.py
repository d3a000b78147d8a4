"""The preview for Individual pivots, against what the operators then do."""

from itertools import product

import bpy
import numpy as np
import pytest

from rotate_about_point import Turn, api
from rotate_about_point.jobs import Selection
from rotate_about_point.ui.preview import outlines, sketch
from rotate_about_point.ui.preview.individual import Individuals
from rotate_about_point.ui.properties import panel_settings
from rotate_about_point.ui.selection import selection_of
from scenes import add, cube, rig, select, worlds

CORNERS = np.array([(*corner, 1) for corner in product((-0.5, 0.5), repeat=3)])


def chain(count):
    links = [None]
    for n in range(count):
        links.append(add(f"{n:02}", (2, 0.3, 0), (0.2, 0, 0.1), data=cube(), parent=links[-1]))
    return links[1:]


def preview():
    bpy.context.view_layer.update()
    return Individuals(bpy.context, selection_of(bpy.context), panel_settings(bpy.context))


def gaps(points, others):
    return np.linalg.norm(points.reshape(-1, 1, 3) - others.reshape(1, -1, 3), axis=-1)


def corners(cubes):
    return np.array([CORNERS @ matrix.T for matrix in worlds(cubes)])[..., :3]


def assert_outlined_once(lines, cubes):
    """Three edges end in each corner."""
    assert len(lines) == 12 * len(cubes)
    assert ((gaps(corners(cubes), lines) < 1e-3).sum(axis=1) == 3).all()


@pytest.fixture(autouse=True)
def _individual(panel):
    panel.pivot, panel.angle = "INDIVIDUAL", 0.6


@pytest.mark.parametrize(
    "settings",
    [{}, {"orientation": "PIVOT"}, {"slide": 0.7}, {"slide": 0.7, "keep_orientation": True}],
)
def test_a_finger_curls_and_each_link_is_outlined_once(panel, settings):
    links = chain(5)
    select(links[3], links[0], links[1])
    for name, value in settings.items():
        setattr(panel, name, value)
    lines = preview().ghost_lines()
    bpy.ops.object.rotate_about_point()
    assert_outlined_once(lines, links)


def test_a_kept_child_carries_nothing(panel):
    links = chain(4)
    select(links[0], *links[2:])
    panel.keep_children = True
    lines = preview().ghost_lines()
    bpy.ops.object.rotate_about_point()
    assert_outlined_once(lines, [links[0], *links[2:]])


def test_a_locked_link_goes_with_its_parent():
    select(*(links := chain(3)))
    links[1].lock_rotation = True, True, True
    lines = preview().ghost_lines()
    bpy.ops.object.rotate_about_point()
    assert_outlined_once(lines, links)


def test_of_a_long_tail_a_sample_is_outlined_in_its_true_place(panel):
    select(*(links := chain(60)))
    panel.angle = 0.05
    lines = preview().ghost_lines()
    bpy.ops.object.rotate_about_point()
    assert_outlined_once(lines, links[::2])


@pytest.mark.parametrize("assembly", [False, True])
def test_copies_curl_further_and_further(panel, assembly):
    links = chain(4)
    select(links[0], links[1], links[3])
    panel.count, panel.assembly = 2, assembly
    lines = preview().copy_lines()
    bpy.ops.object.copy_about_point()
    assert_outlined_once(lines, [obj for obj in bpy.data.objects if obj not in links])


def test_bones_curl_and_an_arrow_ends_where_the_last_one_lands():
    bones = rig().pose.bones
    bpy.ops.object.mode_set(mode="POSE")
    bpy.ops.pose.select_all(action="SELECT")
    lines = preview().ghost_lines()
    arcs = preview().arc_lines(sketch.View(np.array([0.0, 1, 0]), 0.01))
    bpy.ops.object.rotate_about_point()
    matrices = worlds(list(bones))
    tails = [m @ (0, bone.length, 0, 1) for m, bone in zip(matrices, bones, strict=True)]
    assert len(lines) == 3 * 12
    assert gaps(np.array(tails)[:, :3], lines).min(axis=1).max() < 1e-4
    assert gaps(matrices[-1][:3, 3], arcs).min() < 1e-4


def test_the_empties_of_a_childs_hinge_get_no_outline():
    cabinet, door = chain(2)
    arrow = api.rotate([door], Turn((1, 0, 0), "Z", 1), hinge="ALWAYS").created[0]
    assert arrow.parent.parent == cabinet
    (outline,) = outlines.outlines_of(bpy.context, Selection([cabinet]), with_children=True)
    assert_outlined_once(outline.lines, [cabinet, door])
