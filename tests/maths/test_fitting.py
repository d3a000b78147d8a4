import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from rotate_about_point.maths.fitting import axis_through, rim_through


def test_two_points_give_their_line():
    pivot, axis = axis_through(np.array([(1.0, 2, 0), (1, 2, 4)]))
    assert np.allclose(pivot, (1, 2, 2))
    assert np.allclose(axis, (0, 0, 1))


@given(st.integers(0, 2**32 - 1))
def test_three_points_give_their_circle(seed):
    random = np.random.default_rng(seed)
    frame, centre = Rotation.from_rotvec(random.normal(size=3)), random.uniform(-9, 9, 3)
    angles = np.cumsum(random.uniform(0.3, 2, 3))
    circle = 2.5 * np.stack([np.cos(angles), np.sin(angles), np.zeros(3)], axis=1)
    pivot, axis = axis_through(frame.apply(circle) + centre)
    assert np.allclose(pivot, centre)
    assert abs(np.dot(axis, frame.apply((0, 0, 1)))) == pytest.approx(1)


@pytest.mark.parametrize(
    ("points", "cause"),
    [([(1, 1, 1), (1, 1, 1)], "same place"), ([(0, 0, 0), (1, 1, 1), (3, 3, 3)], "line")],
)
def test_points_that_give_no_axis_are_refused(points, cause):
    with pytest.raises(ValueError, match=cause):
        axis_through(np.array(points, float))


def rim_of(points, edges):
    def neighbours(vertex):
        return [a + b - vertex for a, b in edges if vertex in (a, b)]

    return rim_through(0, 1, neighbours, np.array(points, float).__getitem__)


def ring(count, radius=2.0, height=0.0):
    angles = np.arange(count) * 2 * np.pi / count
    return [(5 + radius * np.cos(a), radius * np.sin(a) - 3, 7 + height) for a in angles]


def loop(count, first=0):
    return [(first + index, first + (index + 1) % count) for index in range(count)]


def test_a_rim_is_followed_past_spokes_chords_and_the_wall_of_its_hole():
    points = ring(12) + ring(12, radius=3) + ring(12, height=0.05)
    spokes = [(index, index + other) for index in range(12) for other in (12, 24)]
    edges = loop(12) + loop(12, 12) + loop(12, 24) + spokes + [(4, 8), (5, 10)]
    assert np.allclose(rim_of(points, edges), ring(12))


def test_half_a_circle_is_a_rim():
    assert np.allclose(rim_of(ring(12), loop(12)[:6]), ring(12)[:7])


def test_a_square_a_line_and_an_oval_are_no_rims():
    assert rim_of(ring(4), loop(4)) is None
    assert rim_of([(x, 0, 0) for x in range(9)], loop(9)[:-1]) is None
    assert rim_of(np.multiply(ring(12), (1, 1.5, 1)), loop(12)) is None
