import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from rotate_about_point.maths.meeting import Feature, meeting_angles


def gap(one, other):
    """Zero if they meet, or are parallel."""
    if other.kind == "POINT" and one.kind != "POINT":
        return gap(other, one)
    if one.kind != "POINT":
        product = np.cross if one.kind == other.kind else np.dot
        return np.linalg.norm(product(one.direction, other.direction))
    product = {"POINT": lambda arm, _: arm, "LINE": np.cross, "PLANE": np.dot}[other.kind]
    return np.linalg.norm(product(one.point - other.point, other.direction))


def turned(feature, pivot, axis, angle):
    rotation = Rotation.from_rotvec(axis * angle)
    point = rotation.apply(feature.point - pivot) + pivot
    return Feature(feature.kind, point, rotation.apply(feature.direction))


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("moving", ["POINT", "LINE", "PLANE"])
@pytest.mark.parametrize("fixed", ["POINT", "LINE", "PLANE"])
def test_two_that_were_turned_apart_are_brought_together(moving, fixed, seed):
    random = np.random.default_rng(seed)
    pivot, point = random.normal(size=(2, 3))
    axis = Rotation.random(random_state=seed + 9).apply((0, 0, 1))
    along, normal, _ = Rotation.random(random_state=seed).as_matrix()
    directions = {"POINT": np.zeros(3), "LINE": along, "PLANE": normal}
    goal = Feature(fixed, point, directions[fixed])
    start = turned(Feature(moving, point, directions[moving]), pivot, axis, random.uniform(-3, 3))
    angle = meeting_angles(pivot, axis, start, goal)[0]
    assert gap(turned(start, pivot, axis, angle), goal) < 1e-6
