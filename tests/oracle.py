"""Expected values from SciPy and written-out arithmetic. Nothing here uses the code under test."""

import numpy as np
from scipy.spatial.transform import Rotation


def translation(vector):
    matrix = np.eye(4)
    matrix[:3, 3] = vector
    return matrix


def screw(pivot, axis, angle, slide=0.0):
    """T(P + slide) · R · T(−P)."""
    unit = np.array(axis, float) / np.linalg.norm(axis)
    rotation = np.eye(4)
    rotation[:3, :3] = Rotation.from_rotvec(unit * angle).as_matrix()
    return translation(pivot + slide * unit) @ rotation @ translation(-np.array(pivot, float))


def matrix_of(turn, share=1.0):
    return screw(turn.pivot, turn.axis, turn.angle * share, turn.slide * share)


def target(turn, world, share=1.0, keep_orientation=False):
    result = matrix_of(turn, share) @ world
    if keep_orientation:
        result[:3, :3] = world[:3, :3]
    return result


def error(world, expected, size=1.0):
    """As a share of the size of the coordinates involved."""
    gap = np.abs(world - expected)
    turned = gap[:3, :3].max() / max(np.abs(expected[:3, :3]).max(), 1e-30)
    return max(turned, gap[:3, 3].max() / max(size, np.abs(expected[:3, 3]).max()))


def progress(frame, start, end, easing="LINEAR"):
    u = min(max((frame - start) / (end - start), 0), 1)
    eased = {"SMOOTH": 3 * u**2 - 2 * u**3, "EASE_IN": u**2, "EASE_OUT": 1 - (1 - u) ** 2}
    return eased.get(easing, u)
