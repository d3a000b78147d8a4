import numpy as np
import pytest
from scipy.interpolate import CubicHermiteSpline

import oracle
from maths.reference import played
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
def test_keys_in_step_have_handles_along_the_easing(easing):
    keys, left, right = Timing(3, 13, easing).keys_in_step(np.array([3.0, 13.0]), 4).points
    handles = np.array([right[0] - keys[0], keys[1] - left[1]])
    expected = [[10 / 3, 10 / 3 * 4 * slope(frame, easing)] for frame in (3, 13)]
    assert handles == pytest.approx(np.array(expected), abs=1e-5)


@pytest.mark.parametrize("easing", EASINGS)
def test_the_progress_and_its_keys_follow_the_easing_and_rest_outside_it(easing):
    frames, timing = np.linspace(0, 16, 33), Timing(3, 13, easing)
    expected = np.array([oracle.progress(frame, 3, 13, easing) for frame in frames])
    assert timing.progress(frames) == pytest.approx(expected)
    keys = timing.keys_in_step(np.array([3.0, 6.0, 13.0]), 4)
    assert played(keys, frames) == pytest.approx(4 * expected, abs=1e-6)


def test_a_slow_turn_needs_only_whole_frames():
    assert Timing(3, 13, "SMOOTH").key_times(1, 1).tolist() == list(range(3, 14))


@pytest.mark.parametrize("easing", EASINGS)
@pytest.mark.parametrize("angle", [-30, 40 * np.pi])
def test_a_fast_turn_gets_enough_times_to_stay_on_its_circle(easing, angle):
    def circle(frames):
        return np.exp([1j * angle * oracle.progress(frame, 3, 13, easing) for frame in frames])

    times, frames = Timing(3, 13, easing).key_times(angle, 1), np.linspace(3, 13, 999)
    slopes = 1j * angle * circle(times) * [slope(time, easing) for time in times]
    curve = CubicHermiteSpline(times, circle(times), slopes)
    assert np.abs(curve(frames) - circle(frames)).max() < 1e-4
    assert len(times) < 8 * abs(angle)


def test_a_turn_that_is_too_fast_or_takes_too_many_keys_is_refused():
    with pytest.raises(ValueError, match="got 500 turns in 2 frames"):
        Timing(3, 5, "LINEAR").key_times(1000 * np.pi, 1)
    with pytest.raises(ValueError, match="20,000 objects, 100 key times"):
        Timing(1, 100, "LINEAR").key_times(1, 20_000)
