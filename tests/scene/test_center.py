"""Center and Ground go by what is drawn, of whatever kind."""

import bpy
import numpy as np
import pytest

from drawn import drawn
from production import STROKE, drawing, scatter
from rotate_about_point import jobs
from rotate_about_point.options import Settings
from scenes import add, collect, cube, instance, modify, tilted, world

pytestmark = pytest.mark.usefixtures("scene")


def center(*objects):
    (turn,) = jobs.read_turns(Settings(pivot="CENTER"), jobs.Selection(objects), np.eye(4))
    return np.array(turn.pivot)


def middle(points):
    return (points.min(axis=0) + points.max(axis=0))[:3] / 2


def rock(name="Rock"):
    return modify(tilted(name, data=cube(), scale=(1, 2, 0.3)), "ARRAY")


def rocks():
    return collect("Rocks", rock(), add("Pebble", (0, 5, 0), data=cube()))


SCATTERS = {
    "geometry": lambda: scatter(rock()),
    "relative": lambda: scatter(rock(), "RELATIVE"),
    "object": lambda: scatter(rock(), As_Instance=True),
    "collection": lambda: scatter(rocks()),
    "picked": lambda: scatter(rocks(), Separate_Children=True),
    "nested": lambda: scatter(scatter(rock(), name="Bush")),
    "nested object": lambda: scatter(scatter(rock(), name="Bush"), As_Instance=True),
    "of an instance": lambda: scatter(instance(rocks()), As_Instance=True),
    "no nodes": lambda: instance(collect("Wood", scatter(rock(), name="Bush")), "Field"),
}


@pytest.mark.parametrize("kind", SCATTERS)
def test_the_center_of_a_scatter_is_that_of_all_its_instances(kind):
    field = SCATTERS[kind]()
    scatter(rock("Boulder"), name="Bystander").location.x = 90
    assert np.abs(center(field) - middle(drawn("Field"))).max() < 1e-4


def test_the_center_of_a_drawing_is_that_of_its_shown_strokes():
    obj = drawing()
    obj.data.layers.new("Blank").frames.new(1)
    assert np.abs(center(obj) - middle(STROKE)).max() < 1e-5
    setattr(obj.data.layers["Lines"], *_moved_layer((0, 0, 7)))
    obj.rotation_euler.x = 1
    placed = np.add(STROKE, (0, 0, 7)) @ world(obj)[:3, :3].T
    assert np.abs(center(obj) - middle(placed)).max() < 1e-4


def _moved_layer(offset):
    return "location" if bpy.app.version < (4, 3) else "translation", offset


def test_a_layer_with_a_parent_is_where_that_puts_it():
    obj, parent = drawing(), add("Parent", (0, 0, 0))
    obj.data.layers["Lines"].parent = parent
    parent.location.y = 4
    assert np.abs(center(obj) - middle(np.add(STROKE, (0, 4, 0)))).max() < 1e-4


@pytest.mark.parametrize(
    ("settings", "counts"),
    [
        ({"display_type": "WIRE"}, False),
        ({"display_type": "BOUNDS", "hide_render": True}, False),
        ({"display_type": "BOUNDS", "visible_camera": False}, False),
        ({"display_type": "BOUNDS"}, True),
    ],
)
def test_a_cutter_does_not_count_but_a_tree_that_is_shown_as_its_bounds_does(settings, counts):
    wall = add("Wall", (0, 0, 0), data=cube())
    other = add("Other", (8, 0, 0), data=cube(), parent=wall, **settings)
    assert center(wall).tolist() == [4 * counts, 0, 0]
    shown = instance(collect("House", wall, other), location=(0, 0, 0), rotation=(0, 0, 0))
    assert center(shown).tolist() == [4 * counts, 0, 0]


def test_a_cutter_alone_has_its_own_center():
    cutter = modify(add("Cutter", (0, 0, 0), data=cube(), display_type="WIRE"), "ARRAY")
    assert center(cutter).tolist() == [0.5, 0, 0]
