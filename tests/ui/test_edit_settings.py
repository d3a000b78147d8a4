"""Mirror editing, clipping, proportional editing and auto merge, on a strip along X."""

import math

import bpy  # isort: skip  # The bpy module has to be loaded before bmesh can be found.
import bmesh
import numpy as np
import pytest

from editors import in_editor
from rotate_about_point import Turn, jobs
from rotate_about_point.ui.properties import panel_settings
from rotate_about_point.ui.selection import selection_of
from scenes import add, modify, select

XS = [-3, -2, -1, 0, 1, 2, 3]


@pytest.fixture
def strip(panel):
    """Its last vertex is selected, and the panel lifts that by 90° about X = 2."""
    mesh = bpy.data.meshes.new("Strip")
    mesh.from_pydata([(x, 0, 0) for x in XS], [(at, at + 1) for at in range(6)], [])
    select(obj := add(location=(0, 0, 0), data=mesh))
    bpy.ops.object.mode_set(mode="EDIT")
    for vertex in bmesh.from_edit_mesh(mesh).verts:
        vertex.select = vertex.co.x == 3
    panel.pivot, panel.pivot_point, panel.axis, panel.angle = "POINT", (2, 0, 0), "Y", -math.pi / 2
    return obj


def places(obj):
    """The X and Z of each vertex."""
    return np.array([vertex.co.xz for vertex in bmesh.from_edit_mesh(obj.data).verts])


def near(*points):
    return pytest.approx(np.array(points, float), abs=1e-5)


@pytest.mark.parametrize("editor", ["VIEW_3D", "IMAGE_EDITOR"])
def test_the_other_side_is_mirrored_whatever_blenders_own_pivot_is(strip, scene, editor):
    strip.data.use_mirror_x = True
    scene.tool_settings.transform_pivot_point = "INDIVIDUAL_ORIGINS"
    with in_editor(editor):
        bpy.ops.object.rotate_about_point()
    assert places(strip)[[0, -1]] == near((-2, 1), (2, 1))
    assert scene.tool_settings.transform_pivot_point == "INDIVIDUAL_ORIGINS"


def test_a_call_with_arguments_has_to_ask_for_it(strip):
    strip.data.use_mirror_x = True
    lift = {"pivot_point": (2, 0, 0), "axis": "Y", "angle": -math.pi / 2}
    bpy.ops.object.rotate_about_point(**lift)
    assert places(strip)[[0, -1]] == near((-3, 0), (2, 1))
    bpy.ops.object.rotate_about_point(**lift | {"angle": math.pi / 2})
    bpy.ops.object.rotate_about_point(**lift, use_tool_settings=True)
    assert places(strip)[[0, -1]] == near((-2, 1), (2, 1))


def test_clipping_stops_a_vertex_at_the_mirror(strip, panel):
    modify(strip, "MIRROR", use_clip=True)
    panel.pivot_point, panel.angle = (1, 0, 0), math.pi
    bpy.ops.object.rotate_about_point()
    assert places(strip)[-1:] == near((0, 0))


def test_neighbours_take_a_share_of_the_angle(strip, panel, scene):
    tools = scene.tool_settings
    tools.use_proportional_edit, tools.proportional_edit_falloff = True, "LINEAR"
    tools.proportional_size, panel.pivot_point = 2, (0, 0, 0)
    bpy.ops.object.rotate_about_point()
    assert places(strip)[-3:] == near((1, 0), (math.sqrt(2), math.sqrt(2)), (0, 3))


def test_a_slanted_screw_on_a_placed_object_is_exact(strip, panel, scene):
    scene.tool_settings.use_mesh_automerge = True
    strip.location, strip.scale = (0, 1, 0), (1, 2, 3)
    panel.pivot_point, panel.axis, panel.axis_vector = (2, 1, 0), "CUSTOM", (1, 1, 1)
    panel.angle, panel.slide = math.tau * 4 / 3, math.sqrt(3)
    bpy.ops.object.rotate_about_point()
    last = list(bmesh.from_edit_mesh(strip.data).verts)[-1]
    assert (strip.matrix_world @ last.co)[:] == pytest.approx((3, 3, 1), abs=1e-5)


def test_vertices_merge_at_the_end_and_not_while_dragging(strip, panel, scene):
    scene.tool_settings.use_mesh_automerge = strip.data.use_mirror_x = True
    before = places(strip)
    with jobs.live(panel_settings(bpy.context), selection_of(bpy.context)) as show:
        show(Turn((2, 0, 0), "Y", math.pi))
        show(Turn((2, 0, 0), "Y", math.pi / 2))
        assert places(strip)[[0, -1]] == near((-2, -1), (2, -1))
    assert places(strip).tolist() == before.tolist()
    strip.data.use_mirror_x, panel.angle = False, math.pi
    bpy.ops.object.rotate_about_point()
    assert len(places(strip)) == 6


def test_a_locked_shape_key_is_reported_or_turned_on_request(strip, panel):
    bpy.ops.object.mode_set(mode="OBJECT")
    strip.shape_key_add().lock_shape = strip.data.use_mirror_x = True
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.object.rotate_about_point()
    assert bpy.context.window_manager.rotate_about_point_problems[0].reason == "LOCKED"
    panel.ignore_locks = True
    bpy.ops.object.rotate_about_point()
    assert places(strip)[[0, -1]] == near((-2, 1), (2, 1))
    assert strip.active_shape_key.lock_shape


def test_a_mirrored_bone_follows_and_a_drag_leaves_no_trace(panel):
    select(obj := add(location=(0, 0, 0), data=bpy.data.armatures.new("Rig")))
    bpy.ops.object.mode_set(mode="EDIT")
    for name, side in (("Arm.R", -1), ("Arm.L", 1)):
        bone = obj.data.edit_bones.new(name)
        bone.head, bone.tail = (side, 0, 0), (2 * side, 0, 0)
        bone.select = bone.select_head = bone.select_tail = side == 1
    obj.data.use_mirror_x = True
    twin = obj.data.edit_bones["Arm.R"]
    with jobs.live(panel_settings(bpy.context), selection_of(bpy.context)) as show:
        show(Turn((1, 0, 0), "Z", math.pi / 2))
        assert twin.tail[:] == pytest.approx((-1, 1, 0), abs=1e-5)
    assert (twin.tail[:], twin.roll, obj.data.use_mirror_x) == ((-2, 0, 0), 0, True)


@pytest.mark.parametrize("tilt", ["Z", "X"])
def test_a_proportional_drag_of_a_flat_curve_leaves_no_trace(panel, scene, tilt):
    bpy.ops.curve.primitive_bezier_circle_add(enter_editmode=True)
    bpy.context.object.data.dimensions = "2D"
    bpy.ops.curve.select_all(action="DESELECT")
    points = bpy.context.object.data.splines[0].bezier_points
    points[0].select_left_handle = scene.tool_settings.use_proportional_edit = True
    scene.tool_settings.proportional_size = 5

    def state():
        return [(p.co[:], p.handle_left[:], p.handle_right[:], p.handle_left_type) for p in points]

    points[0].co = points[0].co  # Blender works out the automatic handles.
    before = state()
    with jobs.live(panel_settings(bpy.context), selection_of(bpy.context)) as show:
        show(Turn((0, 0, 0), tilt, 1))
        assert (state() != before) == (tilt == "Z")
    assert state() == before
