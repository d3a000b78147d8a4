import numpy as np
import pytest

import oracle
from rotate_about_point.maths.animation.timing import EASINGS, Timing


def slope(frame, easing):
    """Of the oracle's progress, measured inside the frames 3 to 13."""
    before, after = max(frame - 1e-6, 3), min(frame + 1e-6, 13)
    rise = oracle.progress(after, 3, 13, easing) - oracle.progress(before, 3, 13, easing)
    return rise / (after - before)


@pytest.mark.parametrize("easing", EASINGS)
def test_the_rate_is_the_slope_of_the_progress(easing):
    frames = np.linspace(3, 13, 9)
    expected = [slope(frame, easing) for frame in frames]
    assert Timing(3, 13, easing).rate(frames) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("easing", EASINGS)
def test_the_handles_keep_the_easing_if_the_keys_are_made_bezier(easing):
    keys, left, right = Timing(3, 13, easing).keys(1, 5).points
    handles = np.array([right[0] - keys[0], keys[1] - left[1]])
    expected = [[10 / 3, 10 / 3 * 4 * slope(frame, easing)] for frame in (3, 13)]
    assert handles == pytest.approx(np.array(expected), abs=1e-5)
