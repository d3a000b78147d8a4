from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from maths.reference import BEZIER, CONSTANT, LINEAR, played
from rotate_about_point.maths.animation.keys import Cycles, Keys, bezier_points, weighted_sum

BACK, ELASTIC = 3, 7
TIMES = np.array([2.0, 5, 11, 14])
FRAMES = np.linspace(-3, 19, 89)


def curve(seed=0, kind=BEZIER, **details):
    """Its handles are uneven, and the same in time whatever the seed."""
    frames = [TIMES, TIMES - (1, 0.5, 2.5, 1), TIMES + np.array([1.5, 1, 0.5, 1])]
    points = np.stack([frames, np.random.default_rng(seed).normal(size=(3, 4))], axis=-1)
    details["interpolation"] = kind
    return Keys(points, {name: np.full(4, value) for name, value in details.items()})


@pytest.mark.parametrize("kind", [CONSTANT, LINEAR, BEZIER])
@pytest.mark.parametrize("time", [-1, 2, 3.25, 5, 9, 13.5, 14, 17])
def test_a_new_key_leaves_the_curve_as_it_was(kind, time):
    old = curve(kind=kind)
    new = old.with_key_at(time)
    assert new.times.tolist() == sorted({*TIMES, time})
    assert_allclose(played(new, FRAMES), played(curve(kind=kind), FRAMES), atol=1e-9)
    assert (new.points[1, :, 0] < new.times).all()
    assert (new.points[2, :, 0] > new.times).all()


def test_a_handle_that_reaches_past_the_next_key_is_read_as_shortened():
    long, short = curve(), curve()
    long.points[2, 0] = long.points[0, 0] + (6, 4)
    short.points[2, 0] = short.points[0, 0] + (3, 2)
    assert_allclose(played(long.with_key_at(4), FRAMES), played(short, FRAMES), atol=1e-9)


def test_no_key_is_added_inside_an_easing_or_on_an_end_that_slopes_on():
    eased, sloping = curve(kind=BACK), replace(curve(), linear_ends=True)
    assert [eased.with_key_at(time) is None for time in (0, 4, 5, 20)] == [0, 1, 0, 0]
    assert [sloping.with_key_at(time) is None for time in (0, 4, 5, 20)] == [1, 0, 0, 1]


def test_a_curve_can_be_taken_apart_and_joined_again():
    whole = curve(kind=[LINEAR, CONSTANT, BEZIER, BEZIER])
    joined = whole.where(TIMES < 6).followed_by(whole.where(TIMES > 6))
    assert_allclose(played(joined, FRAMES), played(whole, FRAMES))


def test_straight_keys_are_joined_by_lines():
    values = np.array([1.0, -2, 4, 4])
    keys = Keys.straight(TIMES, values)
    assert_allclose(played(keys, FRAMES), np.interp(FRAMES, TIMES, values))


def test_a_curve_is_flat_only_with_level_handles_and_no_modifier():
    level = Keys.straight(TIMES, np.full(4, 3.0))
    assert level.is_flat()
    assert not replace(level, modified=True).is_flat()
    level.points[2, 1, 1] += 1
    assert not level.is_flat()


def test_keys_with_the_slopes_of_a_cubic_play_that_cubic():
    cubic = np.polynomial.Polynomial([1, -2, 0.4, -0.02])
    slopes = cubic.deriv()(TIMES)
    points = bezier_points(TIMES, cubic(TIMES), slopes[:-1], slopes[1:])
    assert_allclose(played(Keys(points, {}), FRAMES), cubic(FRAMES.clip(2, 14)), atol=1e-9)
    assert_allclose([points[1, 0], points[2, -1]], [(1, cubic(2)), (15, cubic(14))])


def test_curves_that_are_timed_alike_add_up_key_by_key():
    one, other = curve(1), curve(2)
    assert one.timed_like(other)
    expected = 2 * played(one, FRAMES) - 3 * played(other, FRAMES) + 5
    assert_allclose(played(weighted_sum([one, other], [2, -3], 5), FRAMES), expected)


def shifted(keys, part, index, frames):
    keys.points[part, index, 0] += frames
    return keys


@pytest.mark.parametrize(
    ("one", "other", "alike"),
    [
        (curve(), shifted(curve(), 0, 1, 0.25), False),
        (curve(), shifted(curve(), 1, 3, 0.25), False),
        (curve(), shifted(curve(), 2, 0, 0.25), False),
        (curve(), shifted(curve(), 2, 0, 2e-6), True),
        (curve(), shifted(curve(), 1, 0, 0.25), True),
        (curve(kind=LINEAR), shifted(curve(kind=LINEAR), 2, 0, 0.25), True),
        (curve(), curve(kind=LINEAR), False),
        (curve(), curve(kind=[BEZIER, BEZIER, BEZIER, LINEAR]), True),
        (curve(), replace(curve(), modified=True), False),
        (curve(), replace(curve(), linear_ends=True), False),
        (curve(), replace(curve(), cycles=Cycles("REPEAT", "REPEAT")), False),
        (curve(1, BACK), curve(2, BACK), True),
        (curve(1, BACK), curve(2, BACK, back=3.0), False),
        (curve(1, BACK), curve(2, BACK, easing=2), False),
        (curve(1, LINEAR), curve(2, LINEAR, easing=2), True),
        (curve(1, ELASTIC), curve(2, ELASTIC), False),
    ],
)
def test_only_what_shapes_a_curve_in_time_keeps_it_from_being_added(one, other, alike):
    assert (one.timed_like(other), other.timed_like(one)) == (alike, alike)
