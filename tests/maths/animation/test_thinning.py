import numpy as np
import pytest
from numpy.testing import assert_allclose

from maths.reference import played
from rotate_about_point.maths.animation.keys import Keys
from rotate_about_point.maths.animation.thinning import NEVER, ranks_of, thinned

TIMES = np.arange(10, 106.1, 0.25)
ANGLES = (TIMES - 10) / 96 * 2 * np.pi
CIRCLE = np.stack([np.cos(ANGLES), np.sin(ANGLES)], axis=1)


def fitted(values, tolerance=1e-5, ranks=None, kept=None):
    """Keys for (times, channels), which have been played and found within the tolerance."""
    ranks = ranks_of(TIMES) if ranks is None else ranks
    (fit,) = thinned(TIMES, values[None], np.array([tolerance]), ranks, kept)
    assert np.abs(replayed(fit) - values).max() <= tolerance
    return fit.keys(0)


def replayed(fit):
    return np.stack([played(fit.keys(index), TIMES) for index in range(len(fit.points))], axis=1)


@pytest.mark.parametrize("factors", [(3,), (3, -2), (3, -2, 0.5, -0.06)])
def test_a_constant_a_line_and_a_cubic_need_two_keys(factors):
    keys = fitted(np.polynomial.Polynomial(factors)(ANGLES)[:, None])
    assert keys.times.tolist() == [10, 106]
    assert_allclose(keys.points[[1, 2], [0, 1]], [(-22, keys.values[0]), (138, keys.values[1])])


@pytest.mark.parametrize(("tolerance", "most"), [(1e-2, 4), (1e-4, 9), (1e-5, 17)])
def test_a_circle_needs_few_keys_evenly_spread_on_whole_frames(tolerance, most):
    times = fitted(CIRCLE, tolerance).times
    assert len(times) <= most
    assert not (times % 1).any()
    assert np.ptp(np.diff(times)) <= 1


@pytest.mark.parametrize("lengths", [(30, 35), (35, 34), (29, 31)])
def test_a_segment_with_uneven_handles_is_found_again(lengths):
    own = np.array([(10, 1.0), (106, 2)])
    arms = np.array([(lengths[0], 3), (lengths[1], 1.5)])
    values = played(Keys(np.stack([own, own - arms, own + arms]), {}), TIMES)
    keys = fitted(values[:, None], 2e-4)
    assert_allclose(keys.points[[2, 1], [0, 1]], own + arms * [[1], [-1]], atol=0.05)


def test_keys_stand_where_the_old_ones_stood():
    corners = np.array([10, 17.5, 80.25, 106])
    values = np.interp(TIMES, corners, (0, 4, -1, 2))[:, None]
    assert fitted(values, ranks=ranks_of(TIMES, corners)).times.tolist() == corners.tolist()


def test_a_time_that_must_be_kept_gets_a_key_even_on_a_line():
    kept = np.isin(TIMES, [40.5])[None]
    assert fitted(ANGLES[:, None], kept=kept).times.tolist() == [10, 40.5, 106]


def test_a_spike_on_a_single_sample_is_kept():
    assert 33.25 in fitted(np.isin(TIMES, [33.25])[:, None] * 1.0).times


def test_noise_gets_keys_only_where_they_are_allowed():
    values = np.random.default_rng(0).normal(size=(1, len(TIMES), 1))
    ranks = np.where(TIMES % 8 == 2, ranks_of(TIMES), NEVER)
    (fit,) = thinned(TIMES, values, np.array([1e-5]), ranks)
    assert fit.keys(0).times.tolist() == list(range(10, 107, 8))


def test_each_row_has_its_own_keys_and_tolerance():
    values = np.stack([CIRCLE, 0 * CIRCLE + 4, CIRCLE**3, CIRCLE])
    tolerances = np.array([1e-2, 0, 1e-3, 1e-5])
    fits = thinned(TIMES, values, tolerances, ranks_of(TIMES))
    for fit, expected, tolerance in zip(fits, values, tolerances, strict=True):
        assert np.abs(replayed(fit) - expected).max() <= tolerance
    counts = [len(fit.keys(0).times) for fit in fits]
    assert counts[1] < counts[0] < counts[3]


def test_one_fit_of_a_circle_serves_any_ellipse():
    (fit,) = thinned(TIMES, CIRCLE[None], np.array([1e-5]), ranks_of(TIMES))
    weights, offsets = np.array([(2, 0.5), (0, -3), (1, 1)]), np.array([4.0, 5, 6])
    assert_allclose(
        replayed(fit.combined(weights, offsets)), CIRCLE @ weights.T + offsets, atol=3e-5
    )
