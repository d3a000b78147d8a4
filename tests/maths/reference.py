"""What channels and keys mean, worked out with SciPy and written-out arithmetic."""

import numpy as np
from scipy.spatial.transform import Rotation

# By Blender's numbers. SciPy's lower case stands for axes that do not move, as in Blender.
MODES = {-1: "AXIS_ANGLE", 0: "QUATERNION"} | dict(
    enumerate(["xyz", "xzy", "yxz", "yzx", "zxy", "zyx"], 1)
)
CONSTANT, LINEAR, BEZIER = range(3)


def rotation_of(mode, values):
    """Of channels (rotations, 4)."""
    if mode == -1:
        axis = values[:, 1:] / np.linalg.norm(values[:, 1:], axis=1, keepdims=True)
        return Rotation.from_rotvec(axis * values[:, :1])
    if mode == 0:
        return Rotation.from_quat(np.roll(values, -1, axis=1))
    return Rotation.from_euler(MODES[mode], values[:, [1 + "xyz".index(a) for a in MODES[mode]]])


def placed(location, rotation=(0, 0, 0), scale=(1, 1, 1)):
    """A 4x4 from a location, a rotation vector and a scale."""
    matrix = np.eye(4)
    matrix[:3, :3] = Rotation.from_rotvec(rotation).as_matrix() * scale
    matrix[:3, 3] = location
    return matrix


def played(keys, frames):
    """The values of a curve. Any easing is read from the handles, as if the keys were Bézier."""
    own, left, right = keys.points
    frames = np.clip(frames, own[0, 0], own[-1, 0])
    index = np.minimum(np.searchsorted(own[:, 0], frames, "right"), len(own) - 1) - 1
    a, b, c, d = own[index], right[index], left[index + 1], own[index + 1]

    def point(t):
        t = t[:, None]
        return (1 - t) ** 3 * a + 3 * t * (1 - t) ** 2 * b + 3 * t**2 * (1 - t) * c + t**3 * d

    low = np.zeros(len(frames))
    for step in 0.5 ** np.arange(1, 45):
        low += step * (point(low + step)[:, 0] <= frames)
    kind = keys.detail("interpolation")[index]
    held = np.where(frames < d[:, 0], a[:, 1], d[:, 1])
    straight = np.interp(frames, own[:, 0], own[:, 1])
    return np.select([kind == CONSTANT, kind == LINEAR], [held, straight], point(low)[:, 1])
