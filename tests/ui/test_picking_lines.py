"""What a click takes on wires, curves, Grease Pencil, text and lattices."""

import bpy
import numpy as np
import pytest

from inventory import QUIET
from pointer import mesh, picked
from scenes import add, select

pytestmark = [pytest.mark.usefixtures("panel"), QUIET]
Y, Z = (0, 1, 0), (0, 0, 1)


def test_wires_and_loose_vertices():
    mesh("Guide", [(2, 0, 0), (2, 4, 3), (5, 5, 1)], edges=[(0, 1)])
    assert picked((2, 1)) == ("Edge", (2, 2, 1.5), (0, 0.8, 0.6))
    assert picked((5, 5)) == ("Vertex", (5, 5, 1), None)


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
@pytest.mark.parametrize("thickness", [0, 0.3])
def test_a_curve_has_its_points_and_its_straight_parts(thickness, mode):
    curve = bpy.data.curves.new("Pipe", "CURVE")
    curve.dimensions, curve.bevel_depth = "3D", thickness
    line = curve.splines.new("POLY")
    line.points.add(2)
    line.points.foreach_set("co", [2, 0, 1, 1, 2, 4, 1, 1, 6, 4, 1, 1])
    select(add(location=(0, 0, 0), data=curve))
    bpy.ops.object.mode_set(mode=mode)
    assert picked((2, 4)) == ("Vertex", (2, 4, 1), None)
    assert picked((2, 1)) == ("Edge", (2, 2, 1), Y)


def test_a_bezier_circle_has_four_points_and_an_axle():
    bpy.ops.curve.primitive_bezier_circle_add(radius=5, location=(1, 0, 2))
    assert picked((6, 0.1)) == ("Vertex", (6, 0, 2), None)
    assert picked((4, 4))[0] == "Edge"
    kind, centre, axis = picked((4, 4), rim=True)
    assert (kind, centre, axis) == ("Rim", pytest.approx((1, 0, 2), abs=0.005), Z)


def test_grease_pencil_on_a_layer_that_was_moved():
    is_old = bpy.app.version < (4, 3)
    add_one = bpy.ops.object.gpencil_add if is_old else bpy.ops.object.grease_pencil_add
    add_one(type="EMPTY", location=(0, 0, 0))
    layer = bpy.context.object.data.layers[0]
    if is_old:
        stroke = layer.frames[0].strokes.new()
        stroke.points.add(2)
    else:
        layer.frames[0].drawing.add_strokes([2])
        stroke = layer.frames[0].drawing.strokes[0]
    for point, place in zip(stroke.points, [(2, 0, 0), (2, 4, 0)], strict=True):
        setattr(point, "co" if is_old else "position", place)
    setattr(layer, "location" if is_old else "translation", (1, 0, 0))
    assert picked((3, 4)) == ("Vertex", (3, 4, 0), None)
    assert picked((3, 1)) == ("Edge", (3, 2, 0), Y)


def test_text_has_faces_and_a_lattice_has_points():
    bpy.ops.object.text_add(location=(0, 0, 0))
    bpy.context.object.scale = 8, 8, 8
    bpy.context.object.data.body = "I"
    assert "Face" in {found[0] for x in np.arange(0, 2, 0.25) if (found := picked((x, 0.6)))}
    add(location=(-5, 0, 0), data=bpy.data.lattices.new("Lattice"), scale=(2, 2, 2))
    assert picked((-4, 1)) == ("Vertex", (-4, 1, 1), None)
