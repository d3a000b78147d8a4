"""The preview drawn offscreen, from above: 10 pixels a unit, with the origin in the middle."""

import math

import bpy
import numpy as np
import pytest
from mathutils import Matrix

from rotate_about_point.jobs import Selection
from rotate_about_point.ui import outlines, preview
from scenes import add, cube, rig, select, snapshot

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
            preview.draw(bpy.context, with_copies)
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
    panel.count = 2
    assert (picture()(-7, 1), picture(True)(-7, 1), picture(True)(1, -7)) == (False, True, False)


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
    assert 30 < len(outlines.outlines_of(Selection(objects))) <= 40
