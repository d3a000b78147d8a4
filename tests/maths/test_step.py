import numpy as np
import pytest
from numpy.testing import assert_allclose

import oracle
from maths.reference import placed, rotation_of
from rotate_about_point import Turn
from rotate_about_point.maths.goal import Goal
from rotate_about_point.maths.pose import Pose, Space
from rotate_about_point.maths.step import Step, alike, find_step, nudged

TURN = Turn((1, -2, 0.5), (1, 2, 3), 7.0, 0.4)
GOAL = Goal.of([TURN], np.ones((1, 1)), False)
PARENT = placed((3, 0, 1), (0.2, 0.5, -1), (2, 2, 2))
DELTA = placed((0.5, -1, 2), (1, 0.3, 0))
VALUES = np.array([[[2, 1, -3, 0, 0.3, -0.8, 1.9]]])
NO, YES = np.array([False]), np.array([True])


def pose(scale=(1, 2, 3)):
    delta = DELTA[None, None]
    return Pose(np.array([1]), VALUES, np.array([[scale]]), delta[..., :3, 3], delta[..., :3, :3])


def space(matrix):
    return Space.of(matrix[None, None])


def basis(values, scale=(1, 2, 3)):
    matrix = placed(values[0, 0, :3] + DELTA[:3, 3])
    matrix[:3, :3] = DELTA[:3, :3] @ rotation_of(1, values[0, :, 3:]).as_matrix()[0] * scale
    return matrix


def test_a_world_matrix_is_the_parent_times_the_channels_with_their_deltas():
    motion = oracle.matrix_of(TURN)
    moved = space(PARENT).moved(motion[None, None])
    assert_allclose(moved.world(pose())[0, 0], motion @ PARENT @ basis(VALUES))


@pytest.mark.parametrize("mirror", [1, -1])
def test_under_a_still_parent_the_step_is_the_turn_with_all_its_laps(mirror):
    parent = PARENT @ np.diag([1, mirror, 1, 1])
    step, shear, collapsed = find_step(GOAL, pose(), space(parent), space(parent), NO)
    after = parent @ basis(step.applied(pose().modes, VALUES))
    assert_allclose(after, oracle.target(TURN, parent @ basis(VALUES)))
    assert (step.angle.item(), shear.item(), collapsed.item()) == (7, 0, False)


def test_the_step_makes_up_for_a_parent_that_moved_another_way():
    moved = placed((1, 1, 0), (0, 0.4, 0.1)) @ PARENT
    step, shear, _ = find_step(GOAL, pose(), space(PARENT), space(moved), NO)
    after = moved @ basis(step.applied(pose().modes, VALUES))
    assert_allclose(after, oracle.target(TURN, PARENT @ basis(VALUES)))
    assert shear.item() < 1e-12


def test_a_child_does_not_repeat_the_lap_that_its_parent_took():
    lap = Goal.of([Turn((1, 0, 0), "Z", 2 * np.pi)], np.ones((1, 1)), False)
    assert find_step(lap, pose(), space(PARENT), space(PARENT), YES)[0].angle.item() == 0


def test_a_stretched_parent_gives_shear_and_a_flat_one_collapses():
    stretched, flat = space(np.diag([1.0, 2, 1, 1])), space(np.diag([1.0, 0, 1, 1]))
    assert find_step(GOAL, pose(), stretched, stretched, NO)[1].item() > 0.1
    assert find_step(GOAL, pose(), flat, flat, NO)[2].item()


def test_the_last_step_stands_for_later_frames():
    step = Step(np.eye(4)[None, None], np.zeros((1, 1, 3)), np.array([[1.0], [2]]))
    assert [step.at(frame).angle.item() for frame in (0, 1, 5)] == [1, 2, 2]


@pytest.mark.parametrize("appended", [NO, YES])
def test_a_nudge_closes_the_gap_that_a_constraint_leaves(appended):
    def constrained(values):
        own = PARENT @ basis(values)
        if appended:
            return own @ placed((1, 2, 0), (0.5, 0, 0.2))
        world = placed((0, 0, 0), (0.5, 0, 0.2)) @ own
        world[:3, 3] = own[:3, 3] + (1, 2, 0)
        return world

    world = constrained(VALUES)[None, None]
    target = oracle.matrix_of(TURN) @ world
    values = nudged(pose(), space(PARENT), world, target, appended)
    assert_allclose(constrained(values), target[0, 0])


@pytest.mark.parametrize(
    ("channel", "change", "same"),
    [(0, 1e-6, True), (0, 1e-4, False), (5, 3e-6, True), (5, 1e-4, False), (5, 2 * np.pi, True)],
)
def test_channels_that_differ_by_noise_or_whole_laps_are_alike(channel, change, same):
    other = VALUES + change * np.eye(7)[channel]
    assert alike(np.array([1]), VALUES, other, space(PARENT), np.array([[3.0]])).item() == same
