import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import oracle
from maths.reference import MODES, played, rotation_of
from rotate_about_point.maths.animation.arc import Arc
from rotate_about_point.maths.animation.timing import EASINGS, Timing

FRAMES = np.linspace(3, 43, 641)
TILTED = np.array([2, 3, 6]) / 7


def arc_of(modes, rotations, axes, angle, easing="LINEAR"):
    """Each row starts at (4, 1, 5), circles (1, 1, 5) about Z, and rises by 2."""
    rows = len(modes)
    return Arc(
        timing=Timing(3, 43, easing),
        angle=angle,
        origin=np.tile((4.0, 1, 5), (rows, 1)),
        sweep=np.tile(np.diag([3.0, 3, 2]), (rows, 1, 1)),
        modes=np.array(modes),
        rotation=np.array(rotations, float),
        axis=np.array(axes, float),
        protected=np.zeros((rows, 4), bool),
    )


def progress(arc):
    return np.array([oracle.progress(frame, 3, 43, arc.timing.easing) for frame in FRAMES])


def rotation_curves(arc):
    """By row, curves that have been played and found on the arc."""
    times = arc.timing.key_times(arc.angle, 1)
    found = dict(arc.rotation_keys(times, np.ones(len(arc.modes), bool), times[[0, -1]]))
    for row, mode in enumerate(arc.modes):
        values = np.stack([played(keys, FRAMES) for keys in found[row]], axis=1)
        turn = Rotation.from_rotvec(np.outer(arc.angle * progress(arc), arc.axis[row]))
        expected = turn * rotation_of(mode, arc.rotation[[row]])
        assert_allclose(rotation_of(mode, values).as_matrix(), expected.as_matrix(), atol=1e-4)
    return found


@pytest.mark.parametrize("easing", EASINGS)
def test_a_few_location_keys_play_the_helix(easing):
    arc = arc_of([1], [(0, 0, 0, 0)], [(0, 0, 1)], -7, easing)
    (fit,) = arc.location_keys(arc.timing.key_times(-7, 1))
    share = progress(arc)
    expected = [1 + 3 * np.cos(7 * share), 1 - 3 * np.sin(7 * share), 5 + 2 * share]
    assert_allclose([played(fit.keys(index), FRAMES) for index in range(3)], expected, atol=3e-5)
    assert len(fit.keys(0).times) < 30


@pytest.mark.parametrize("easing", EASINGS)
def test_a_turn_that_one_angle_can_take_needs_two_keys(easing):
    arc = arc_of([1, -1], [(0, 0.3, 0.4, 0.5), (1, 0, 0, 1)], [(0, 0, -1), (0, 0, 1)], 20, easing)
    for curves in rotation_curves(arc).values():
        assert [keys.times.tolist() for keys in curves] == [[3, 43]] * 4
        assert max(np.ptp(keys.values) for keys in curves) == pytest.approx(20, abs=1e-12)


@pytest.mark.parametrize(("angle", "easing"), [(1.5, "SMOOTH"), (-7, "EASE_OUT")])
def test_rotation_keys_play_a_tilted_turn_in_every_mode(angle, easing):
    rotations = [(0.9, 0.6, 0, -0.8), (0.5, 0.5, -0.5, 0.5)] + [(0, 0.3, -0.4, 0.5)] * 7
    found = rotation_curves(
        arc_of([*MODES, 1], rotations, [TILTED] * 8 + [(0, 0, 1)], angle, easing)
    )
    assert len(found[1][0].times) < 20
    assert max(len(curves[0].times) for curves in found.values()) < 20 * abs(angle)


@pytest.mark.parametrize("miss", [0, 0.02, 0.2])
def test_eulers_stay_on_the_arc_through_and_near_gimbal_lock(miss):
    axis = (np.sin(miss), np.cos(miss), 0)
    (curves,) = rotation_curves(arc_of([1], [(0, 0.3, 0, 0)], [axis], 3)).values()
    assert len(curves[0].times) < 70
