"""The mouse as an angle, seen from above at 50 pixels a unit."""

import math

import numpy as np
import pytest

from rotate_about_point.ui.tool.handle import Handle
from rotate_about_point.ui.tool.view import View

VIEW = View(np.diag([0.1, 0.1, -0.01, 1]), np.array([1000.0, 1000.0]))
# From (0, 0, 10) down Z, with a right angle of view and clipping at 1 and 21.
PERSPECTIVE = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, -1.1, 8.9], [0, 0, -1, 10]])


def at(x, y):
    return np.array([500 + 50.0 * x, 500 + 50.0 * y])


def handle_at(axis=(0, 0, 1), degrees=0):
    return Handle(np.array([1.0, 2, 3]), np.array(axis, float), math.radians(degrees))


def moved(handle, *places, fine=False, step=0):
    for place in places:
        handle.move(VIEW, at(*place), fine=fine, step=math.radians(step))
    return math.degrees(handle.angle)


def circle(handle, degrees, fine=False, step=0):
    angles = np.radians(np.linspace(0, degrees, 40))
    return moved(
        handle, *np.transpose([3 * np.cos(angles), 3 * np.sin(angles)]), fine=fine, step=step
    )


@pytest.mark.parametrize(
    ("axis", "keys", "expected"),
    [(1, {}, 762), (-1, {}, -762), (1, {"fine": True}, 76.2), (1, {"step": 5}, 760)],
)
def test_whole_turns_add_up(axis, keys, expected):
    handle = Handle(np.zeros(3), np.array([0, 0, axis]))
    assert circle(handle, 762, **keys) == pytest.approx(expected)


def test_an_axis_seen_from_the_side_is_pushed_round():
    handle = Handle(np.zeros(3), np.array([0.0, 1, 0]))
    # The top goes right: counterclockwise about +Y.
    assert moved(handle, (1, 0), (3, 0)) == pytest.approx(math.degrees(1))


def test_the_angle_is_measured_at_the_pivot():
    assert moved(handle_at(degrees=10), (4, 2), (3, 4)) == pytest.approx(55)


def test_crossing_the_pivot_or_moving_the_view_makes_no_jump():
    handle = handle_at()
    assert moved(handle, (4, 2), (1.1, 2.1), (-2, 2.5)) == 0
    handle.let_go()
    assert moved(handle, (1, 5)) == 0


def test_the_grip_is_where_the_point_under_the_mouse_started():
    assert handle_at(degrees=90).grip(VIEW, at(1, 5)) == pytest.approx((4, 2, 3))
    assert handle_at(axis=(0, 1, 0)).grip(VIEW, at(1, 5)) is None


def test_a_vertex_points_at_the_mouse_on_its_own_level():
    handle, view = handle_at(), View(PERSPECTIVE, np.array([1000.0, 1000.0]))
    handle.point_at(view, np.array([800.0, 900.0]), np.array([4.0, 2, 5]))  # At (3, 4, 5).
    assert math.degrees(handle.angle) == pytest.approx(45)


def test_a_perspective_view_projects_and_casts_rays():
    view = View(PERSPECTIVE, np.array([1000.0, 500.0]))
    ahead, behind = view.project(np.array([(3.0, 4, 5), (3, 4, 11)]))
    assert ahead == pytest.approx((800, 450))
    assert np.isnan(behind).all()
    origin, direction = view.ray(ahead)
    assert origin == pytest.approx((0.6, 0.8, 9))
    assert direction == pytest.approx(np.array([3, 4, -5]) / math.sqrt(50))
