import math
from pathlib import Path

import bpy
import numpy as np
import pytest
from PIL import Image

from batch.orders import convert
from commands import save
from scenes import add, cube

pytestmark = pytest.mark.usefixtures("scene")

# The viewer stands 30° to the right of the front, and 25° up. The rows are right and down.
_AROUND, _UP = math.radians(30), math.radians(25)
VIEW = np.array(
    [
        (math.cos(_AROUND), math.sin(_AROUND), 0),
        (math.sin(_UP) * math.sin(_AROUND), -math.sin(_UP) * math.cos(_AROUND), -math.cos(_UP)),
    ]
)
SIZE = np.array([560, 440])
CORNERS = np.array(list(np.ndindex(2, 2, 2))) - 0.5
PIVOT, GRID, WHITE = (76, 242, 255), (74, 74, 76), (230, 230, 230)


def pictured(line):
    """The halves for before and after."""
    result = convert(save("a.blend"), None, line, picture="shots/a.png")
    assert Path(result.picture) == Path("shots/a.png").absolute()
    pixels = np.array(Image.open(result.picture), int)
    return pixels[:, :560], pixels[:, -560:]


def screen(points, shown):
    """Where points are, if the view is centred on those `shown` and they fill 80% of it."""
    low, high = (shown @ VIEW.T).min(axis=0), (shown @ VIEW.T).max(axis=0)
    return SIZE / 2 + (points @ VIEW.T - (low + high) / 2) * 0.8 * min(SIZE / (high - low))


def where(mask):
    return np.argwhere(mask)[:, ::-1]


def coloured(half, colour):
    return where(np.abs(half - colour).max(axis=-1) <= 1)


def orange(half):
    red, green, blue = np.moveaxis(half, -1, 0)
    return where((red > 1.4 * green) & (green > 2 * blue))


def box(points):
    return np.array([points.min(axis=0), points.max(axis=0)])


def test_what_turns_is_orange_with_its_children_and_fills_the_view():
    add("Child", (0, 0, 1), data=cube(), parent=add("Box", (7, 2, 1), data=cube()))
    add("Other", (5.5, 0, 0), data=cube())
    halves = pictured("--objects Box --pivot 4,2,1 --angle 90")
    tower = CORNERS * (1, 1, 2)
    places = np.add(tower, (7, 2, 1.5)), np.add(tower, (4, 5, 1.5))
    shown = np.concatenate([*places, [(4, 2, 1)]])
    for half, corners in zip(halves, places, strict=True):
        assert box(orange(half)) == pytest.approx(box(screen(corners, shown)), abs=2)
        x, y = screen(np.array([5.5, 0, 0.5]), shown).astype(int)
        assert np.ptp(half[y, x]) < 15 < half[y, x].min() - 100


def test_each_side_has_one_shade_and_the_top_is_the_brightest():
    add("Box", (7, 2, 1), data=cube())
    half, _ = pictured("--all --pivot 9,2,1 --angle 0")
    shown = np.concatenate([np.add(CORNERS, (7, 2, 1)), [(9, 2, 1)]])
    shades = []
    for normal in np.diag([1, -1, 1]):
        face = np.add(CORNERS * (1 - abs(normal)) * 0.7 + normal / 2, (7, 2, 1))
        x, y = screen(face, shown).astype(int).T
        (shade,) = set(half[y, x, 0])
        shades.append(shade)
    assert 255 > shades[2] > shades[1] > shades[0] > 100


def test_loose_points_are_dots_and_an_empty_is_its_axes():
    mesh = bpy.data.meshes.new("Cloud")
    mesh.from_pydata([(0, 0, 0), (0, 0, 2)], [], [])
    add("Cloud", (-3, 0, 0), data=mesh)
    add("Empty", (3, 0, 0))
    found = orange(pictured("--all --pivot origin --angle 0")[0])
    shown = np.array([(-3, 0, 0), (-3, 0, 2), (3, 0, 0)])
    top, bottom, origin = screen(shown, shown)[[1, 0, 2]]
    assert found[found[:, 0] < 280] == pytest.approx(np.array([top, bottom]), abs=1)
    tips = origin + 14 * np.array([(0, 0), *VIEW.T])
    assert box(found[found[:, 0] > 280]) == pytest.approx(box(tips), abs=1.5)


def test_an_arrow_through_the_pivot_points_along_the_axis():
    add("Empty", (5, 6, 7))
    found = coloured(pictured("--all --pivot 5,6,7 --angle 90")[0], PIVOT) - SIZE / 2
    up = math.cos(_UP)
    assert box(found)[:, 1] == pytest.approx((-150 * up, 110 * up), abs=1.5)

    def width(top, bottom):
        return box(found[(top <= found[:, 1]) & (found[:, 1] <= bottom)])[:, 0]

    assert width(-140, -120) == pytest.approx((-5, 6), abs=1)
    assert width(-115, -9) == pytest.approx((0, 1), abs=1)
    assert width(-3, 3) == pytest.approx((-3, 4), abs=1)


def test_the_floor_has_lines_at_whole_units_far_from_the_origin_too():
    add("Empty", (106, 200, 0))
    half, _ = pictured("--all --pivot 100,200,0 --angle 0")
    shown, floor = np.array([(106, 200, 0), (100, 200, 0)]), coloured(half, GRID)
    for point, drawn in (
        ((103, 200.5, 0), True),
        ((103.5, 201, 0), True),
        ((103.5, 200.5, 0), False),
    ):
        assert (np.abs(floor - screen(np.array(point), shown)).max(axis=1).min() < 2) == drawn


def test_each_half_has_its_title_and_the_worlds_axes():
    add("Empty")
    before, after = pictured("--all --angle 90")
    for half, letters in ((before, 6), (after, 5)):
        assert box(coloured(half, WHITE)).tolist() == [[14, 14], [14 + 12 * letters - 4, 28]]
    corner = np.array([36, 404])
    for colour, arm in zip([(255, 64, 89), (140, 217, 26), (64, 140, 255)], VIEW.T, strict=True):
        found = coloured(before, colour)
        letter = np.linalg.norm(found - corner, axis=1) > 28 * np.linalg.norm(arm) + 2
        assert box(found[letter]).mean(axis=0) == pytest.approx(corner + 38 * arm, abs=2)
        assert np.abs(found - corner - 14 * arm).max(axis=1).min() < 2


@pytest.mark.parametrize("flags", ["--frames 1:9", "--copies 1"])
def test_after_shows_the_last_frame_and_the_copies(flags):
    add("Box", (-3, 0, 0), data=cube())
    before, after = pictured(f"--all --pivot origin --angle 180 {flags}")
    assert orange(before)[:, 0].max() < 280 < orange(after)[:, 0].max()
    assert (orange(after)[:, 0].min() < 280) == (flags == "--copies 1")
