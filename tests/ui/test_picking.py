"""What a click takes: what the artist modelled, and only what can be seen."""

from dataclasses import replace

import bpy
import numpy as np
import pytest

from inventory import QUIET, differences, inventory
from pointer import FROM_ABOVE, box, counting_walks, mesh, picked, scatter, view_from
from scenes import add, collect, cube, instance, key, modify, select, showing

pytestmark = [pytest.mark.usefixtures("far_cursor"), QUIET]
X, Y, Z = (1, 0, 0), (0, 1, 0), (0, 0, 1)
VIEW = view_from((4, -6, 3.5))
NEAR_EDGE, BACK_EDGE = ("Edge", (1, -1, 0), Z), ("Edge", (-1, 1, 0), Z)


@pytest.fixture
def far_cursor(panel, scene):
    scene.cursor.location = -70, 90, -50


def edit(obj):
    select(obj)
    bpy.ops.object.mode_set(mode="EDIT")
    return obj


def block(**settings):
    return box("Block", (-1, -1, -1), (1, 1, 1), **settings)


def plain():
    return add(location=(3, 0, 0), data=cube(), scale=(4, 4, 4))


def arrayed():
    return modify(add(location=(-1, 0, 0), data=cube(), scale=(4, 4, 4)), "ARRAY", count=2)


def props():
    return collect("Props", add(location=(1, 0, 0), data=cube(), scale=(4, 4, 4)), in_scene=False)


def instanced():
    return instance(props(), location=(2, 0, 0), rotation=(0, 0, 0))


def node_instanced():
    return showing(add("User", (2, 0, 0), data=cube()), props(), "ORIGINAL")


def bevelled_array():
    return modify(arrayed(), "BEVEL", width=0.01, segments=3)


def bevelled_instance():
    user = instanced()
    modify(user.instance_collection.objects[0], "BEVEL", width=0.01, segments=3)


def edited():
    return edit(plain())


def edited_array():
    return edit(arrayed())


@pytest.mark.parametrize(
    "build",
    [
        plain,
        arrayed,
        instanced,
        node_instanced,
        bevelled_array,
        bevelled_instance,
        edited,
        edited_array,
    ],
)
def test_each_kind_of_click(build):
    build()
    assert picked((4.95, 1.9)) == picked((5.1, 1.98)) == ("Vertex", (5, 2, 2), None)
    assert picked((5, 2)) == picked((5.05, 2.05)) == ("Vertex", (5, 2, 2), None)
    assert picked((4.9, 0.7)) == picked((5.1, 0.7)) == ("Edge", (5, 0, 2), Y)
    assert picked((4, 1)) == ("Face", (3, 0, 2), Z)
    assert picked((7, 0)) is None


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
@pytest.mark.parametrize("kinds", ["SUBSURF", "BEVEL", "BEVEL SUBSURF WEIGHTED_NORMAL TRIANGULATE"])
def test_the_cage_is_picked_but_not_its_back(kinds, mode):
    select(obj := block())
    for kind in kinds.split():
        modify(obj, kind)
    bpy.ops.object.mode_set(mode=mode)
    assert picked((1, -1, -0.4), VIEW) == picked((1, -1, 0.7), VIEW) == NEAR_EDGE
    assert picked((1, -1, 1), VIEW) == ("Vertex", (1, -1, 1), None)
    assert picked((-1, 1, -0.3), VIEW) != BACK_EDGE
    assert picked((-0.1, -1, 0.1), VIEW) == ("Face", (0, -1, 0), (0, -1, 0))


def test_all_of_a_wide_rounding_stands_for_its_edge():
    modify(box("Case", (-4, -4, -2), (4, 4, 2)), "BEVEL", width=1.5, segments=6)
    assert picked((3.4, 1)) == ("Edge", (4, 0, 2), Y)
    assert picked((2, 1)) == ("Face", (0, 0, 2), Z)


def test_the_empty_part_of_a_cage_takes_no_click_and_hides_nothing():
    modify(box("Ball", (-4, -4, -4), (4, 4, 4)), "SUBSURF", levels=2)
    assert picked((3.3, 3.3)) is None
    box("Knob", (3, 3, 0), (3.6, 3.6, 1))
    assert picked((3.3, 3.3)) == ("Face", (3.3, 3.3, 1), Z)


def test_the_mirrored_half_has_a_cage_too_and_reading_it_leaves_no_trace():
    obj = modify(modify(box("Wing", (2, -2, 0), (6, 2, 1)), "MIRROR"), "SUBSURF")
    key(obj, "location", {1: (0, 0, -50), 9: (5, 0, -50)})
    bpy.context.view_layer.update()
    before = inventory()
    assert picked((-6, 0.5)) == ("Edge", (-6, 0, 1), Y)
    assert differences(before, inventory()) == []


def test_a_mesh_that_is_subdivided_to_be_bent_is_picked_as_it_is_drawn():
    sheet = mesh("Sheet", [(-4, -4, 0), (4, -4, 0), (4, 4, 0), (-4, 4, 0)], faces=[(0, 1, 2, 3)])
    modify(modify(sheet, "SUBSURF", subdivision_type="SIMPLE"), "DISPLACE", mid_level=0)
    assert picked((4, 0)) == ("Vertex", (4, 0, 1), None)


def test_edit_mode_shows_each_change_and_not_what_is_hidden():
    obj = block()
    obj.shape_key_add()
    edit(modify(obj, "SUBSURF"))
    bpy.ops.mesh.select_all(action="SELECT")
    assert picked((1, -1, 0.3), VIEW) == NEAR_EDGE
    bpy.ops.transform.translate(value=(1, 0, 0))
    assert picked((2, -1, 0.3), VIEW) == ("Edge", (2, -1, 0), Z)
    bpy.ops.mesh.hide()
    assert picked((2, -1, 0.3), VIEW) is None


def test_moving_reshaping_hiding_and_other_frames_are_noticed(scene):
    front, _ = plain(), box("Behind", (0, -3, -9), (6, 3, -6))
    assert picked((4, 1))[1] == (3, 0, 2)
    front.location.z = 1
    assert picked((4, 1))[1] == (3, 0, 3)
    front.data.transform(front.matrix_world.Scale(0.75, 4))
    front.data.update()
    assert picked((4, 1))[1] == (3, 0, 2.5)
    key(front, "location", {1: (3, 0, 1), 9: (3, 0, 5)})
    scene.frame_set(9)
    assert picked((4, 1))[1] == (3, 0, 6.5)
    front.hide_set(True)
    assert picked((4, 1))[1] == (3, 0, -6)


def test_x_ray_backface_culling_and_a_clipping_region_show_the_back():
    block()
    assert picked((-1, 1, -0.3), VIEW)[0] == "Face"
    assert picked((-1, 1, -0.3), replace(VIEW, is_xray=True)) == BACK_EDGE
    assert picked((-1, 1, -0.3), replace(VIEW, borders=np.array([(0.0, 1, 0, 0)]))) == BACK_EDGE
    box("Room", (9, -5, -5), (-9, 5, 5))  # Its faces look inward.
    assert picked((1, -1, 0.3), VIEW) != NEAR_EDGE
    assert picked((1, -1, 0.3), replace(VIEW, hides_backs=True)) == NEAR_EDGE


@pytest.mark.parametrize("display", ["WIRE", "BOUNDS"])
def test_a_wire_hides_nothing_and_has_edges(display):
    block()
    box("Cutter", (0, -3, -1), (3, -2, 3), display_type=display)
    assert picked((1, -1, 0.3), VIEW) == NEAR_EDGE
    assert picked((3, -3, 1.5), VIEW) == ("Edge", (3, -3, 1), Z)


def test_what_is_drawn_in_front_is_picked_through_a_wall():
    inner, _ = block(), box("Wall", (-9, -3, -9), (9, -2.9, 9))
    assert picked((1, -1, 0.3), VIEW)[0] == "Face"
    inner.show_in_front = True
    assert picked((1, -1, 0.3), VIEW) == NEAR_EDGE


def test_an_edge_that_passes_behind_the_viewer():
    box("Street", (0, -500, -1), (9, 500, 0))
    assert picked((0, 3, 0), VIEW) == ("Edge", (0, 0, 0), Y)


def test_origins_and_the_cursor(scene):
    empty, _ = add("Empty", (-4, 1, 3)), box("Roof", (-6, -3, 5), (-2, 0, 6))
    scene.cursor.location = -3, -2, 0
    assert picked((-4.05, 1)) == ("Origin", (-4, 1, 3), None)
    assert picked((-3, -2)) == ("3D Cursor", (-3, -2, 0), None)
    empty.location.y = -1
    assert picked((-4, -1))[0] == "Face"
    select(empty)
    assert picked((-4, -1))[0] == "Origin"
    scene.cursor.location = -2.12, -2, 0
    assert picked((-2, -2))[0] == "Edge"


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
@pytest.mark.parametrize("fill", ["NGON", "TRIFAN"])
def test_shift_finds_the_axle_of_a_rim(fill, mode):
    bpy.ops.mesh.primitive_cylinder_add(radius=2, location=(1, 2, 0), end_fill_type=fill)
    modify(bpy.context.object, "BEVEL")
    bpy.ops.object.mode_set(mode=mode)
    assert picked((2.6, 2.9), rim=True) == picked((3.1, 2), rim=True) == ("Rim", (1, 2, 1), Z)


def test_shift_finds_a_drilled_hole_and_no_rim_on_a_box():
    plate = plain()
    assert picked((4, 1), rim=True) is None
    bpy.ops.mesh.primitive_cylinder_add(radius=0.8, depth=9, location=(3.5, 0.5, 0))
    modify(modify(plate, "BOOLEAN", object=bpy.context.object), "BEVEL", width=0.01)
    bpy.context.object.hide_set(True)
    assert picked((4.35, 0.6), rim=True) == ("Rim", (3.5, 0.5, 2), Z)


def test_on_a_dense_ball_the_vertex_is_on_the_near_side():
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=6, radius=2, location=(0, 0, 0))
    for place in np.random.default_rng(0).uniform(0.2, 1.2, (20, 2)):
        _, point, _ = picked(place)
        assert point[:2] == pytest.approx(place, abs=0.08)
        assert point[2] > 0


def test_a_scatter_is_read_once_and_again_when_its_source_changes():
    rock = add("Rock", (0, 0, 0), data=cube())
    scatter(rock, side=30)
    assert picked((3.5, 5.5)) == ("Vertex", (3.5, 5.5, 0.5), None)
    with counting_walks() as walks:
        assert picked((-7, 1)) == ("Face", (-7, 1, 0.5), Z)
    assert not walks
    modify(rock, "DISPLACE", direction="Z", mid_level=0)
    assert picked((-7, 1), FROM_ABOVE) == ("Face", (-7, 1, 1.5), Z)


def test_broken_objects_are_passed_over():
    block()
    box("Lost", (0, 0, 0), (1, 1, 1)).location.x = float("nan")
    box("Flat", (0, 0, 0), (1, 1, 1), scale=(0, 0, 0))
    modify(mesh("Bare", []), "SUBSURF")
    add("Blank", data=bpy.data.curves.new("Blank", "CURVE"))
    assert picked((1, -1, 0.3), VIEW) == NEAR_EDGE
