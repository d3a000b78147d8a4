import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from rotate_about_point.maths import channels

MODES = {-1: "AXIS_ANGLE", 0: "QUATERNION"} | dict(
    enumerate(["xyz", "xzy", "yxz", "yzx", "zxy", "zyx"], 1)
)


def rotation_of(mode, values):
    if mode == -1:
        axis = values[:, 1:] / np.linalg.norm(values[:, 1:], axis=1, keepdims=True)
        return Rotation.from_rotvec(axis * values[:, :1])
    if mode == 0:
        return Rotation.from_quat(np.roll(values, -1, axis=1))
    return Rotation.from_euler(MODES[mode], values[:, [1 + "xyz".index(a) for a in MODES[mode]]])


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
