"""A drag in Edit Mode shows each turn from the start, and leaves no trace."""

import bpy
import numpy as np
import pytest

import oracle
from rotate_about_point.scene.live import live_elements
from scenes import QUARTER, TILTED, add, cube, rig, select

pytestmark = pytest.mark.usefixtures("scene")


def drag(obj, read):
    """What `read` gives before a drag, during it, and after it."""
    before = read()
    with live_elements([obj], ignore_locks=False) as show:
        show(TILTED)
        show(QUARTER)
        during = read()
    return before, during, read()


def test_the_viewport_shows_the_turned_mesh_and_then_the_old_one():
    select(obj := add(location=(0, 0, 0), data=cube()))
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    obj.modifiers.new("Triangles", "TRIANGULATE")

    def shown():
        evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
        return np.array([(*vertex.co, 1) for vertex in evaluated.to_mesh().vertices])

    before, during, after = drag(obj, shown)
    assert np.allclose(during, before @ oracle.matrix_of(QUARTER).T)
    assert (after == before).all()


@pytest.mark.parametrize(
    ("kind", "released"), [("AUTOMATIC", ("ALIGNED", "ALIGNED")), ("VECTOR", ("FREE", "VECTOR"))]
)
def test_a_dragged_handle_is_released_only_meanwhile(kind, released):
    bpy.ops.curve.primitive_bezier_circle_add(enter_editmode=True)
    bpy.ops.curve.handle_type_set(type=kind)
    bpy.ops.curve.select_all(action="DESELECT")
    obj = bpy.context.object
    point = obj.data.splines[0].bezier_points[1]
    point.select_left_handle = True
    before, during, after = drag(
        obj, lambda: (point.handle_left_type, point.handle_right_type, point.handle_left[:])
    )
    assert (during[:2], after) == (released, before)


def test_mirrored_bones_come_back_with_their_mirror_setting():
    obj = rig()
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.armature.select_all(action="SELECT")
    bones = obj.data.edit_bones
    bones["Middle"].name, bones["Tip"].name = "Arm.L", "Arm.R"
    obj.data.use_mirror_x = True
    before, during, after = drag(obj, lambda: [(b.head[:], b.tail[:], b.roll) for b in bones])
    assert before == after != during
    assert obj.data.use_mirror_x


@pytest.mark.skipif(bpy.app.version < (4, 5), reason="Free normals came with Blender 4.5")
def test_free_normals_come_back():
    select(obj := add(data=cube()))
    normals = obj.data.attributes.new("custom_normal", "FLOAT_VECTOR", "POINT")
    normals.data.foreach_set("vector", [1, 0, 0] * 8)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    drag(obj, list)
    bpy.ops.object.mode_set(mode="OBJECT")
    assert np.allclose([normal.vector for normal in obj.data.corner_normals], (1, 0, 0))
