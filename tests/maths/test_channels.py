import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from maths.reference import MODES, rotation_of
from rotate_about_point.maths import channels


@pytest.mark.parametrize("mode", MODES)
def test_turned_channels_mean_the_turned_rotation(mode):
    random = np.random.default_rng(mode + 1)
    values, axes = random.normal(size=(2, 600, 4)) * 3
    # Half of them on the grid of quarter turns, where gimbals lock and axes coincide.
    values[300:, 1:] = random.choice([-1, 1, 2], (300, 3)) * math.pi / 2
    axes = axes[:, 1:] / np.linalg.norm(axes[:, 1:], axis=1, keepdims=True)
    axes[::2] = np.eye(3)[random.integers(3, size=300)]
    angles = random.choice([0, 1e-9, 0.4, math.pi / 2, math.pi, -11], 600)
    turned = channels.turned(np.full(600, mode), values[None], axes[None], angles[None])[0]
    expected = Rotation.from_rotvec(axes * angles[:, None]) * rotation_of(mode, values)
    assert_allclose(rotation_of(mode, turned).as_matrix(), expected.as_matrix(), atol=1e-7)


@pytest.mark.parametrize("mode", MODES)
def test_unwound_channels_never_jump(mode):
    angles = np.linspace(0, 20, 2000)[:, None]
    start, axis = np.array([[[0.9, 0.3, -0.4, 0.5]]]), np.array([[[2, 3, 6]]]) / 7
    values = channels.turned(np.array([mode]), start, axis, angles)
    smooth = channels.unwound(np.array([mode]), values)[:, 0]
    assert np.abs(np.diff(smooth, axis=0)).max() < 0.5
    same = rotation_of(mode, smooth) * rotation_of(mode, values[:, 0]).inv()
    assert same.magnitude().max() < 1e-9


def turned(mode, values, axis, angle, protected=None):
    arrays = np.array([[values]], float), np.array([[axis]], float), np.array([[angle]], float)
    return channels.turned(np.array([mode]), *arrays, protected)[0, 0]


def test_rows_of_different_modes_are_each_read_in_their_own():
    values = np.random.default_rng(0).normal(size=(5, len(MODES), 4))
    matrices = channels.to_matrix(np.array(list(MODES)), values)
    for row, mode in enumerate(MODES):
        assert_allclose(matrices[:, row], rotation_of(mode, values[:, row]).as_matrix(), atol=1e-12)


def test_a_zero_axis_is_no_rotation_and_a_zero_quaternion_is_half_a_turn():
    matrices = channels.to_matrix(np.array([-1, 0]), np.array([[[2.0, 0, 0, 0], [0, 0, 0, 0]]]))
    assert_allclose(matrices[0], [np.eye(3), np.diag([1, -1, -1])])


@pytest.mark.parametrize("mode", range(1, 7))
@pytest.mark.parametrize("ring", range(3))
@pytest.mark.parametrize("sign", [1, -1])
def test_a_turn_about_one_ring_of_the_gimbal_goes_into_its_angle_with_all_laps(mode, ring, sign):
    values, order = np.array([0, 0.3, -0.8, 1.9]), MODES[mode]
    outer = values * [0, *(name in order[ring + 1 :] for name in "xyz")]
    channel = "xyz".index(order[ring])
    axis = rotation_of(mode, outer[None]).apply(sign * np.eye(3)[channel])[0]
    assert_allclose(turned(mode, values, axis, 15), values + sign * 15 * np.eye(4)[1 + channel])


@pytest.mark.parametrize("mode", MODES)
def test_a_small_turn_changes_wound_up_channels_only_a_little(mode):
    values = np.array([10.0, 0.6, 0, -0.8] if mode <= 0 else [0, 9.0, -15.5, 3.3])
    assert np.abs(turned(mode, values, (2 / 7, 3 / 7, 6 / 7), 0.01) - values).max() < 0.1


def test_in_gimbal_lock_the_angle_that_is_not_locked_takes_the_turn():
    values, z_locked = (0, 0.2, math.pi / 2, 0.5), np.array([[False, False, False, True]])
    assert_allclose(turned(1, values, (0, 0, 1), 1), (0, 0.2, math.pi / 2, 1.5))
    assert_allclose(turned(1, values, (0, 0, 1), 1, z_locked), (0, -0.8, math.pi / 2, 0.5))


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ((1, 0, 0, 2), (16, 0, 0, 2)),
        ((1, 0, 0, -1), (-14, 0, 0, -1)),
        ((0, 0, 1, 0), (15, 0, 0, 1)),
        ((2 * math.pi, 0, 1, 0), (2 * math.pi + 15, 0, 0, 1)),
    ],
)
def test_axis_angle_keeps_the_laps_of_a_turn_about_its_own_axis(values, expected):
    assert_allclose(turned(-1, values, (0, 0, 1), 15), expected)


def test_eulers_that_flip_to_their_other_form_are_flipped_back():
    values = np.array([[[0, 0.8, 0.3, -1]], [[0, 0.9 + math.pi, math.pi - 0.3, math.pi - 1]]])
    assert_allclose(channels.unwound(np.array([1]), values)[1, 0], (0, 0.9, 0.3, -1))
    values = np.array([[[0, 1.5, 0.1, 1.5]], [[0, 1.6, 0.1, 1.6]]])
    assert_allclose(channels.unwound(np.array([1]), values), values)
