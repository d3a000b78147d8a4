import numpy as np
import pytest

from rotate_about_point.maths.boxes import BoxTree


@pytest.mark.parametrize("count", [0, 5, 129, 4097, 200_001])
def test_no_element_between_the_planes_is_missed_and_few_others_come(count):
    random = np.random.default_rng(count)
    starts = random.uniform(-1, 1, (count, 1, 3))
    lines = (starts + random.normal(0, 0.005, (count, 2, 3))).astype(np.float32)
    tree = BoxTree(lines.reshape(-1, 3), np.arange(2 * count, dtype=np.int32).reshape(-1, 2))
    planes = np.array([(1, 0.2, 0, 0), (-1, -0.2, 0, 0.1), (0, 1, 0, 0), (0, -1, 0, 0.1)])
    has_end_inside = (lines @ planes[:, :3].T + planes[:, 3] >= 0).all(axis=2).any(axis=1)
    found = tree.within(planes)
    assert set(np.flatnonzero(has_end_inside)) <= set(found)
    assert len(found) <= 1500 + count / 30
