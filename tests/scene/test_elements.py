"""Edit Mode."""

import math

import bpy  # isort: skip
import bmesh
import numpy as np
import pytest
from numpy.testing import assert_allclose

import oracle
from rotate_about_point import Turn, api
from scenes import TILTED, assert_at, cube, reasons, rig, select, tilted, world

pytestmark = pytest.mark.usefixtures("scene")


def edit(*objects, only=None):
    select(*objects)
    bpy.ops.object.mode_set(mode="EDIT")
    if objects[0].type == "MESH":
        bpy.ops.mesh.select_all(action="DESELECT" if only else "SELECT")
        for vertex in bmesh.from_edit_mesh(objects[0].data).verts if only else ():
            vertex.select = vertex.index in only


def in_world(obj, points):
    return np.array([(*point[:3], 1) for point in points]) @ world(obj).T


def vertices(obj):
    return in_world(obj, [vertex.co for vertex in bmesh.from_edit_mesh(obj.data).verts])


def turned(points, turn=TILTED):
    return points @ oracle.matrix_of(turn).T


def test_several_meshes_scaled_mirrored_and_shared():
    scaled, mirrored = (
        tilted("A", data=cube(), scale=(1, 3, 0.5)),
        tilted("B", data=cube(), scale=(-1, 1, 1)),
    )
    sharer = tilted("C", data=scaled.data)
    edit(scaled, mirrored)
    before = [vertices(scaled), vertices(mirrored)]
    report = api.rotate_elements([scaled, mirrored, sharer], TILTED)
    assert (report.turned, [note.name for note in report.notes]) == ([scaled, mirrored], ["C"])
    assert_allclose([vertices(scaled), vertices(mirrored)], turned(np.array(before)), atol=1e-5)


def test_unselected_and_hidden_vertices_stay_and_normals_follow():
    obj = tilted(data=cube())
    edit(obj, only={7})
    bpy.ops.mesh.hide()
    mesh = bmesh.from_edit_mesh(obj.data)
    for vertex in mesh.verts:
        vertex.select = vertex.index in (0, 1, 2, 3, 7)
    expected = vertices(obj)
    expected[:4] = turned(expected[:4])
    api.rotate_elements([obj], TILTED)
    assert_allclose(vertices(obj), expected, atol=1e-5)
    face = next(iter(mesh.faces))
    a, b, c = (vertex.co for vertex in face.verts[:3])
    assert_allclose(face.normal, (b - a).cross(c - b).normalized(), atol=1e-5)


@pytest.mark.parametrize("active", [0, 1])
def test_shape_keys_behave_as_under_blenders_rotate(active):
    results = []
    for ours in (True, False):
        obj = tilted(data=cube())
        obj.shape_key_add(name="Basis")
        obj.shape_key_add(name="Key").data[0].co.x = -2
        obj.active_shape_key_index = active
        edit(obj, only={0, 1})
        if ours:
            api.rotate_elements([obj], Turn((1, 0, 0), "Z", math.pi))
        else:
            bpy.ops.transform.rotate(value=math.pi, orient_axis="Z", center_override=(1, 0, 0))
        bpy.ops.object.mode_set(mode="OBJECT")
        results.append([[p.co[:] for p in key.data] for key in obj.data.shape_keys.key_blocks])
    assert_allclose(*results, atol=1e-5)


def test_flat_objects_and_locked_shape_keys_are_reported():
    flat, locked, free = (
        tilted("Flat", data=cube(), scale=(0, 1, 1)),
        tilted("Locked", data=cube()),
        tilted(data=cube()),
    )
    locked.shape_key_add().lock_shape = True
    edit(flat, locked, free)
    before = vertices(free)
    with pytest.raises(api.TurnError):
        api.rotate_elements([flat, locked, free], TILTED, strict=True)
    assert (vertices(free) == before).all()
    report = api.rotate_elements([flat, locked, free], TILTED)
    assert (reasons(report), report.turned) == ({"Flat": "DEGENERATE", "Locked": "LOCKED"}, [free])


@pytest.mark.parametrize("handles", ["FREE", "ALIGNED", "AUTO", "VECTOR"])
def test_curve_points_turn_with_their_handles(handles):
    obj = tilted(
        data=bpy.data.curves.new("Curve", "CURVE"),
        scale=(1, -2, 1) if handles in ("FREE", "ALIGNED") else (1, 1, 1),
    )
    obj.data.dimensions = "3D"
    obj.data.splines.new("BEZIER").bezier_points.add(2)
    obj.data.splines.new("NURBS").points.add(1)
    for index, point in enumerate(obj.data.splines[0].bezier_points):
        point.co = (index, index**2, 1)
        point.handle_left, point.handle_right = (
            (index - 0.3, index**2, 0.8),
            (index + 0.3, index**2, 1.2),
        )
        point.handle_left_type = point.handle_right_type = handles
    obj.data.splines[1].points.foreach_set("co", [1, 2, 3, 0.5, 4, 5, 6, 1])
    edit(obj)
    bpy.ops.curve.select_all(action="SELECT")
    obj.data.splines[1].points[1].hide = True

    def points():
        bezier, nurbs = obj.data.splines
        ends = [v for p in bezier.bezier_points for v in (p.co, p.handle_left, p.handle_right)]
        return in_world(obj, ends + [p.co for p in nurbs.points])

    expected = points()
    expected[:-1] = turned(expected[:-1])
    assert api.rotate_elements([obj], TILTED).problems == []
    bpy.ops.object.mode_set(mode="OBJECT")
    assert_allclose(points(), expected, atol=2e-5)
    assert obj.data.splines[1].points[0].co.w == 0.5


@pytest.mark.parametrize("handles", ["FREE", "ALIGNED", "AUTO", "VECTOR"])
@pytest.mark.parametrize("part", ["left_handle", "control_point", "right_handle"])
def test_part_of_a_curve_turns_as_under_blenders_rotate(handles, part):
    results = []
    for ours in (True, False):
        bpy.ops.curve.primitive_bezier_circle_add(enter_editmode=True, rotation=(0.3, 0.2, 0.1))
        bpy.ops.curve.handle_type_set(
            type={"FREE": "FREE_ALIGN", "AUTO": "AUTOMATIC"}.get(handles, handles)
        )
        bpy.ops.curve.select_all(action="DESELECT")
        obj = bpy.context.object
        setattr(obj.data.splines[0].bezier_points[1], f"select_{part}", True)
        if ours:
            api.rotate_elements([obj], Turn((1, 2, 0), "Z", 0.7))
        else:
            about = {"constraint_axis": (False, False, True), "center_override": (1, 2, 0)}
            bpy.ops.transform.rotate(value=0.7, orient_axis="Z", orient_type="GLOBAL", **about)
        bpy.ops.object.mode_set(mode="OBJECT")
        points = obj.data.splines[0].bezier_points
        results.append([(p.handle_left[:], p.co[:], p.handle_right[:]) for p in points])
    assert_allclose(*results, atol=1e-5)


def test_a_flat_curve_cannot_leave_its_plane():
    bpy.ops.curve.primitive_bezier_circle_add()
    obj = bpy.context.object
    obj.data.dimensions = "2D"
    edit(obj)
    bpy.ops.curve.select_all(action="SELECT")
    assert reasons(api.rotate_elements([obj], TILTED)) == {obj.name: "CONSTRAINED"}
    assert api.rotate_elements([obj], Turn((1, 2, 3), "Z", 1)).problems == []


def test_lattice_points():
    obj = tilted(data=bpy.data.lattices.new("Lattice"))
    edit(obj)
    bpy.ops.lattice.select_all(action="SELECT")
    before = in_world(obj, [point.co_deform for point in obj.data.points])
    api.rotate_elements([obj], TILTED)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert_allclose(
        in_world(obj, [p.co_deform for p in obj.data.points]), turned(before), atol=1e-5
    )


@pytest.mark.parametrize("connected", [False, True])
@pytest.mark.parametrize("turn", [TILTED, Turn((0, 0, 0), "Z", math.pi)])
def test_edit_bones_turn_with_their_roll(connected, turn):
    obj = rig(connected=connected, scale=(2, 2, 2))
    edit(obj)
    bpy.ops.armature.select_all(action="SELECT")
    before = [world(obj) @ np.array(bone.matrix) for bone in obj.data.edit_bones]
    api.rotate_elements([obj], turn)
    after = [world(obj) @ np.array(bone.matrix) for bone in obj.data.edit_bones]
    assert_at(after, [oracle.target(turn, was) for was in before])


def test_locked_and_hidden_edit_bones_stay():
    obj = rig()
    edit(obj)
    bpy.ops.armature.select_all(action="SELECT")
    root, middle, tip = obj.data.edit_bones
    root.lock = middle.hide = True
    before = [bone.tail[:] for bone in (root, middle, tip)]
    assert reasons(api.rotate_elements([obj], TILTED)) == {"Root": "LOCKED"}
    assert [b.tail[:] == was for b, was in zip((root, middle, tip), before, strict=True)] == [
        True,
        True,
        False,
    ]


def test_objects_outside_edit_mode_are_refused():
    with pytest.raises(ValueError, match="in Edit Mode"):
        api.rotate_elements([tilted(data=cube())], TILTED)


@pytest.mark.parametrize("mirror", [False, True])
def test_x_axis_mirror_stays_as_it_was(mirror):
    obj = rig()
    edit(obj)
    bpy.ops.armature.select_all(action="SELECT")
    obj.data.use_mirror_x = mirror
    assert api.rotate_elements([obj], TILTED).turned == [obj]
    assert obj.data.use_mirror_x == mirror
