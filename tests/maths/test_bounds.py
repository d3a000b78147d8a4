import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from rotate_about_point.maths.bounds import box_of_copies


@pytest.mark.parametrize("seed", range(12))
def test_the_box_is_that_of_every_point_of_every_copy(seed):
    random = np.random.default_rng(seed)
    count = (1, 7, 3000)[seed % 3]
    points = random.normal(size=((1, 300)[seed % 4 > 0], 3)) * (1, 5, 0.2) + (3, -9, 1)
    matrices = np.tile(np.eye(4), (count, 1, 1))
    is_upright = seed % 2  # Trees on flat ground all reach equally far down.
    axes = random.normal(size=(count, 3)) * ((0, 0, 1) if is_upright else 1)
    scales = 1 if is_upright else random.uniform(-2, 2, (count, 1, 3))
    matrices[:, :3, :3] = Rotation.from_rotvec(axes).as_matrix() * scales
    matrices[:, :2, 3] = random.uniform(-20, 20, (count, 2))
    placed = np.einsum("cij,pj->cpi", matrices[:, :3, :3], points) + matrices[:, None, :3, 3]
    expected = placed.min(axis=(0, 1)), placed.max(axis=(0, 1))
    assert np.abs(box_of_copies(points, matrices) - expected).max() < 1e-5
