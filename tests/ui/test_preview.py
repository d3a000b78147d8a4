"""The preview drawn offscreen, from above: 10 pixels a unit, with the origin in the middle."""

import math

import bpy
import numpy as np
import pytest
from mathutils import Matrix

from pointer import counting_walks, scatter
from rotate_about_point import Turn
from rotate_about_point.jobs import Selection
from rotate_about_point.ui.preview import drawing, outlines, sketch
from scenes import add, collect, cube, instance, rig, select, snapshot

SIZE = 200


@pytest.fixture
def picture(panel):
    gpu = pytest.importorskip("gpu")
    if not hasattr(gpu, "init"):
        pytest.skip("This Blender cannot draw without a window")
    try:
        gpu.init()
    except SystemError as error:
        pytest.skip(f"This machine cannot draw: {error}")

    def draw(with_copies=False):
        offscreen = gpu.types.GPUOffScreen(SIZE, SIZE)
        with offscreen.bind(), gpu.matrix.push_pop(), gpu.matrix.push_pop_projection():
            buffer = gpu.state.active_framebuffer_get()
            buffer.clear(color=(0, 0, 0, 0))
            gpu.matrix.load_identity()
            gpu.matrix.load_projection_matrix(Matrix.Diagonal((0.1, 0.1, 0.01, 1)))
            drawing.draw(bpy.context, with_copies)
            pixels = buffer.read_color(0, 0, SIZE, SIZE, 4, 0, "UBYTE")
        offscreen.free()
        alpha = np.array(pixels.to_list())[..., 3]

        def marked(x, y):
            row, column = round(SIZE / 2 + 10 * y), round(SIZE / 2 + 10 * x)
            return alpha[row - 2 : row + 2, column - 2 : column + 2].any()

        return marked

    return draw


def test_the_ghost_stands_where_the_object_will_land(picture, scene):
    select(add(location=(6, 0, 0), data=cube(), scale=(4, 2, 2)))
    scene.cursor.location = 1, 0, 0
    before, marked = snapshot(), picture()
    assert all(marked(x, y) for x in (0, 2) for y in (3, 7))
    assert marked(1 + 5 * math.cos(0.6), 5 * math.sin(0.6))  # The arc.
    assert marked(1.5, 0)  # The ring on the pivot.
    assert not any([marked(0, -7), marked(8, 1), marked(1 + 5 * math.cos(0.6), -5 * math.sin(0.6))])
    assert snapshot() == before


def test_copies_have_ghosts_too(picture, panel):
    select(add(location=(6, 0, 0), data=cube(), scale=(2, 2, 2)))
    panel.count, panel.outlined = 2, "COPIES"
    assert (picture()(-7, 1), picture(True)(-7, 1), picture(True)(1, -7)) == (False, True, False)


def test_the_outline_of_a_ring_is_where_its_copies_go(picture, panel):
    select(chair := add(location=(6, 0, 0), data=cube(), scale=(2, 2, 2)))
    add("Cushion", (1.5, 0, 0), data=cube(), scale=(0.5, 0.5, 0.5), parent=chair)
    panel.count, panel.angle = 1, math.pi / 2
    marked = picture(True)
    assert [marked(-7, 1), marked(-9.5, 0.5), marked(1, 7)] == [True, True, False]


def test_the_outline_goes_once_the_turn_is_made_and_comes_back_when_wanted(picture, panel):
    select(door := add("Door", (6, 0, 0), data=cube(), scale=(2, 2, 2)))
    bpy.ops.object.rotate_about_point()
    assert (picture()(-7, 1), picture()(0.5, 0)) == (False, True)  # The axis stays.
    panel.angle = math.pi / 2
    assert picture()(-7, 1)
    bpy.ops.object.rotate_about_point()
    assert not picture()(1, -7)
    select(door, add("Other"))
    assert picture()(1, -7)


def test_the_outline_stands_on_the_floor_with_its_solid_parts(panel):
    select(parent := add("Parent", (0, 0, 5), empty_display_size=9))
    add("Box", (0, 3, 0), data=cube(), parent=parent)
    add("Cutter", (0, -3, 0), data=cube(), parent=parent, display_type="WIRE")
    found = outlines.outlines_of(bpy.context, Selection([parent]), with_children=True)
    turn = sketch.on_floor(Turn((0, 0, 5), "X", math.pi / 2), found, False)
    assert turn.apply((0, 3, 5)) == pytest.approx((0, 0, 0.5))


@pytest.mark.parametrize("pivot", ["CENTER", "GROUND"])
def test_a_redraw_reads_no_instances_until_they_change(picture, panel, pivot):
    select(field := scatter(add("Rock", (0, 0, 0), data=cube()), side=10))
    panel.pivot, bystander = pivot, add("Bystander")
    with counting_walks() as walks:
        picture()
        assert walks
        walks.clear()
        bystander.location.x = panel.angle = 2
        assert picture()(0.5, 0)
        assert not walks
        field.location.x = 3
        assert picture()(3.5, 0)
        assert walks


@pytest.mark.parametrize("mode", ["EDIT", "POSE"])
def test_bones_have_ghosts(picture, mode):
    rig(location=(5, 0, 0), rotation=(0, 0, 0))
    bpy.ops.object.mode_set(mode=mode)
    (bpy.ops.pose if mode == "POSE" else bpy.ops.armature).select_all(action="SELECT")
    assert picture()(-1, 6.5)


def test_broken_input_draws_what_it_can(picture, panel):
    select(add(location=(math.nan, 0, 0)), add(data=bpy.data.cameras.new("Camera")))
    panel.angle = 1e30
    assert picture()(0.5, 0)
    panel.pivot = "OBJECT"
    assert not picture()(0.5, 0)


def test_a_large_selection_gets_a_bounded_number_of_outlines(scene):
    objects = [add(f"{n:04}") for n in range(1001)]
    assert 30 < len(outlines.outlines_of(bpy.context, Selection(objects), with_children=True)) <= 40


def test_children_and_instances_have_ghosts_of_their_real_shape(picture):
    parent = add("Parent", (6, 0, 0))
    add("Child", (2, 0, 0), data=cube(), parent=parent, scale=(2, 2, 2))
    props = collect("Props", add("Prop", (0, 3, 0), data=cube(), scale=(2, 2, 2)), in_scene=False)
    select(parent, instance(props, location=(-5, 0, 0), rotation=(0, 0, 0)))
    marked = picture()
    assert [marked(1, 9), marked(-4, -6), marked(-2, -4), marked(-3, -5)] == [True] * 3 + [False]


def test_a_dense_mesh_keeps_its_shape_within_the_budget(scene):
    bpy.ops.mesh.primitive_uv_sphere_add(segments=256, ring_count=128)
    selection = Selection([bpy.context.object])
    ((_, lines, _),) = outlines.outlines_of(bpy.context, selection, with_children=False)
    assert 300 < len(lines) <= 4000
    assert np.linalg.norm(lines, axis=2) == pytest.approx(1, abs=0.02)


def test_what_a_lock_holds_back_has_no_ghost(picture, panel):
    select(
        obj := add(
            location=(6, 0, 0), data=cube(), scale=(2, 2, 2), lock_location=(False, False, True)
        )
    )
    assert picture()(1, 7)
    obj.lock_location[0] = True
    assert not picture()(1, 7)
    panel.ignore_locks = True
    assert picture()(1, 7)
