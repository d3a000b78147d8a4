import io

import numpy as np
import pytest
from PIL import Image
from scipy.spatial import Delaunay

from rotate_about_point.maths.raster import Canvas, png

RED, GREEN = (1.0, 0, 0), (0, 1.0, 0)
PIXELS = np.stack(np.meshgrid(np.arange(40), np.arange(30)), axis=-1)


def blank():
    return Canvas(40, 30, (0, 0, 0))


def drawn(canvas):
    return {(x, y) for y, x in np.argwhere(canvas.pixels.any(axis=-1)).tolist()}


@pytest.mark.parametrize("seed", range(4))
def test_each_pixel_shows_the_nearest_triangle_that_covers_it(seed):
    random = np.random.default_rng(seed)
    corners = random.uniform((-15, -15, -9), (55, 45, 9), (6, 3, 3))
    corners[:, 0, :2] = corners[:, 0, :2].round()
    colours, canvas = random.random((6, 3)), blank()
    canvas.triangles(corners[:3], colours[:3])
    canvas.triangles(corners[3:], colours[3:])

    expected, nearest = np.zeros((30, 40, 3)), np.full((30, 40), -np.inf)
    for triangle, colour in zip(corners, colours, strict=True):
        plane = np.linalg.solve(np.c_[triangle[:, :2], np.ones(3)], triangle[:, 2])
        nearness = PIXELS @ plane[:2] + plane[2]
        shown = (Delaunay(triangle[:, :2]).find_simplex(PIXELS) == 0) & (nearness > nearest)
        expected[shown], nearest[shown] = colour, nearness[shown]
    assert (canvas.pixels == expected).all()


def test_a_triangle_smaller_than_a_pixel_still_shows():
    canvas = blank()
    canvas.triangles(np.array([[(4.7, 8.2, 0), (4.8, 8.2, 0), (4.7, 8.3, 0)]]), np.array([RED]))
    assert drawn(canvas) == {(5, 8)}


def test_a_line_has_no_gaps_and_ends_at_the_edge_of_the_picture():
    canvas = blank()
    canvas.lines(np.array([[(3.0, 2, 0), (3, 9, 0)], [(30, 5, 0), (50, 5, 0)]]), RED)
    assert drawn(canvas) == {(3, y) for y in range(2, 10)} | {(x, 5) for x in range(30, 40)}


@pytest.mark.parametrize(("on_top", "colour"), [(False, RED), (True, GREEN)])
def test_a_wide_line_is_centred_and_hidden_by_nearer_things_unless_on_top(on_top, colour):
    canvas = blank()
    canvas.lines(np.array([[(8.0, 6, 1)] * 2]), RED)
    canvas.lines(np.array([[(8.0, 6, 0)] * 2]), GREEN, width=3, on_top=on_top)
    assert drawn(canvas) == {(x, y) for x in (7, 8, 9) for y in (5, 6, 7)}
    assert tuple(canvas.pixels[6, 8]) == colour


def test_a_word_can_be_read():
    canvas = blank()
    canvas.text("FT", 4, 3, RED, scale=2)
    rows = ["".join(" #"[int(red)] for red in row) for row in canvas.pixels[3:13:2, 4:18:2, 0]]
    assert rows == ["### ###", "#    # ", "##   # ", "#    # ", "#    # "]


def test_another_program_reads_the_png():
    levels = np.random.default_rng(0).integers(0, 256, (5, 7, 3))
    assert (np.array(Image.open(io.BytesIO(png(levels / 255)))) == levels).all()
