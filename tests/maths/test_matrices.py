import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import polar

from maths.reference import placed
from rotate_about_point.maths import limits, matrices, precision


@pytest.mark.parametrize("count", [3, 5000])
def test_few_and_many_rows_give_what_numpy_gives(count):
    random = np.random.default_rng(count)
    linear, vectors = random.normal(size=(count, 3, 3)), random.normal(size=(count, 3))
    assert_allclose(matrices.largest(linear, 2), np.abs(linear).max(axis=(1, 2)))
    assert_allclose(matrices.determinant(linear), np.linalg.det(linear))
    assert_allclose(matrices.matvec(linear, vectors), (linear @ vectors[..., None])[..., 0])
    assert_allclose(matrices.matvec(linear[0], vectors), vectors @ linear[0].T)
    assert_allclose(matrices.matvec(linear[:1], vectors[0]), [linear[0] @ vectors[0]])
    assert matrices.matvec(linear[:1], vectors[0]).shape == (1, 3)


def test_a_flat_matrix_is_flagged_and_does_not_stop_the_others():
    tiny = placed((1, 2, 3), (0.3, 1, 0), (1e-9, 2e-9, -3e-9))
    inverse, singular = matrices.invert(np.stack([tiny, placed((0, 0, 0), scale=(1, 0, 1))]))
    assert singular.tolist() == [False, True]
    assert_allclose(inverse, [np.linalg.inv(tiny), np.eye(4)])


def test_scale_and_mirroring_are_told_from_a_rotation():
    scales = [(1, 1, 1), (1, 1.001, 1), (1, -1, 1)]
    linear = np.stack([placed((0, 0, 0), (0.3, 1, 0), scale)[:3, :3] for scale in scales])
    assert_allclose(matrices.distortion(linear), [0, 0.001, 1], atol=1e-6)


def test_the_nearest_rotation_is_that_of_the_polar_decomposition():
    linear = np.random.default_rng(0).normal(size=(6, 3, 3))
    assert_allclose(matrices.nearest_rotation(linear), [polar(one)[0] for one in linear])


def test_only_rounding_is_taken_off_a_quarter_turn():
    assert precision.whole_if_near(np.array([1 - 1e-7, -4e-8])).tolist() == [1, 0]
    assert precision.whole_if_near(np.array([1, 1e-4])).tolist() == [1, 1e-4]


def test_far_from_the_origin_only_float32_steps_are_forgiven():
    sizes = precision.tolerated_size(np.array([3, 2.0**23]), np.array(2.0), np.array(4.0))
    assert_allclose(sizes * 1e-5, [3e-5, 4.001])


@pytest.mark.parametrize(
    ("check", "allowed", "refused", "message"),
    [
        (limits.check_copies, (1, 1), (0, 1), "at least 1 copy, got 0"),
        (limits.check_copies, (1000, 100), (1000, 101), "got 101,000"),
        (limits.check_frames, (4, 5), (5, 5), "after the start frame 5"),
        (limits.check_frames, (-1_048_574, 0), (-1_048_575, 0), "within"),
        (limits.check_keys, (1000, 1428), (1000, 1429), "got 10,003,000"),
    ],
)
def test_a_call_may_go_up_to_a_limit_and_not_past_it(check, allowed, refused, message):
    check(*allowed)
    with pytest.raises(ValueError, match=message):
        check(*refused)
