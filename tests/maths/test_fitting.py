import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from rotate_about_point.maths.fitting import axis_through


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
