import numpy as np
import pytest
from numpy.testing import assert_allclose

import oracle
from maths.reference import placed
from rotate_about_point import Turn
from rotate_about_point.maths.goal import Goal, agree, along_chains, motions_between, winding_slack

TURNS = [Turn((1, -2, 0.5), (1, 2, 3), 0.7, 0.4), Turn((0, 4, 1), "X", -2)]
WORLDS = np.stack([placed((2, 1, -3), (0.3, 1, 0), (1, 2, 3)), placed((0, 5, 1), (1, 0, 2))])


@pytest.mark.parametrize("keep", [False, True])
@pytest.mark.parametrize("turns", [TURNS, TURNS[:1]])
@pytest.mark.parametrize("shares", [[1.0], [0, 0.5, 2]])
def test_each_row_ends_where_its_share_of_its_turn_takes_it(keep, turns, shares):
    goal = Goal.of(turns, np.array(shares)[:, None], keep)
    pairs = list(zip(turns * 2, WORLDS, strict=False))
    expected = np.array([[oracle.target(*pair, share, keep) for pair in pairs] for share in shares])
    assert_allclose(goal.targets(WORLDS[None]), expected, atol=1e-12)
    assert_allclose(goal.take(np.array([1])).targets(WORLDS[None, 1:]), expected[:, 1:], atol=1e-12)


@pytest.mark.parametrize("keep", [False, True])
@pytest.mark.parametrize("carried", [False, True])
def test_a_turn_travels_with_its_pivot(keep, carried):
    travel = placed((3, 0, 1), (0.2, 0.5, -1))
    along = travel[None, None] if carried else None
    goal = Goal.of(TURNS, np.ones((1, 1)), keep).following(*[travel[None, None]] * 2, along)
    start = WORLDS[1] if carried else np.linalg.inv(travel) @ WORLDS[1]
    expected = travel @ oracle.target(TURNS[1], start, keep_orientation=keep)
    assert_allclose(goal.take(np.array([1])).targets(WORLDS[None, 1:])[0, 0], expected, atol=1e-12)


@pytest.mark.parametrize(
    ("turns", "keep", "shared"),
    [
        ([*TURNS, TURNS[0]], False, [False, True]),
        ([*TURNS, TURNS[0]], True, [False, False]),
        (TURNS[:1], False, [True, True]),
    ],
)
def test_a_parent_carries_only_children_that_take_the_same_motion(turns, keep, shared):
    goal = Goal.of(turns, np.ones((1, 1)), keep)
    assert goal.shared_by(np.array([1, 2]), np.array([0, 0])).tolist() == shared


@pytest.mark.parametrize(
    ("column", "error", "slack", "arrived"),
    [
        (3, 9e-5, 0, True),
        (3, 11e-5, 0, False),
        (3, 11e-5, 1e-5, True),
        (0, 1.9e-5, 0, True),
        (0, 2.1e-5, 0, False),
        (0, 2.1e-5, 1e-5, True),
    ],
)
def test_a_row_has_arrived_within_a_share_of_its_size(column, error, slack, arrived):
    targets = np.tile(placed((10, 0, 0), scale=(2, 2, 2)), (2, 1, 1, 1))
    worlds = targets.copy()
    worlds[1, 0, 1, column] += error
    assert agree(worlds, targets, np.array([[10.0]]), slack).tolist() == [arrived]


def test_the_rounding_of_many_laps_is_forgiven_up_to_a_limit():
    values = np.zeros((1, 4, 7))
    values[0, :, 6] = 3, 1024, 1024, 1e9
    assert winding_slack(np.array([1, 1, 0, 1]), values).tolist() == [0, 2**-13, 0, 1e-3]


def test_a_row_takes_the_largest_value_of_all_that_carry_it():
    values, carrier = np.array([5.0, 1, 7, 2, 3, 1]), np.array([-1, 0, 1, 2, -1, 1])
    assert along_chains(values, carrier).tolist() == [5, 5, 7, 7, 3, 5]


@pytest.mark.parametrize("scale", [(2, 2, 2), (-1, 1, 1), (1, 3, 0.5)])
def test_a_turn_is_scaled_mirrored_and_squashed_with_what_it_rides_on(scale):
    ride = placed((3, 0, 1), (0.2, 0.5, -1), scale)
    goal = Goal.of(TURNS, np.ones((1, 1)), False).following(*[ride[None, None]] * 2)
    expected = [ride @ oracle.matrix_of(turn) @ np.linalg.inv(ride) for turn in TURNS]
    assert_allclose(goal.matrices[0], expected, atol=1e-12)


def test_each_link_of_a_chain_turns_on_top_of_all_above_it():
    turns = [Turn((k, 1, 0), (1, k, 2), 0.3 * k + 0.1) for k in range(6)]
    carrier = np.array([1, 2, 3, 4, -1, -1])
    expected = [oracle.matrix_of(turn) for turn in turns]
    for row in (3, 2, 1, 0):
        expected[row] = expected[row + 1] @ expected[row]
    goal = Goal.of(turns, np.ones((1, 1)), False).under(carrier)
    assert_allclose(goal.matrices[0], expected, atol=1e-12)


def test_a_motion_is_found_also_on_frames_with_zero_scale():
    scales = [(0, 0, 0), (0, 1, 0), (2, 0, 1), (1, 2, 3), (0, 0, 0)]
    worlds = np.array([[placed((2, 1, -3), (0.3, 1, 0), scale)] for scale in scales])
    motion = oracle.matrix_of(TURNS[0])
    assert_allclose(motions_between(worlds, motion @ worlds)[:, 0], [motion] * 5, atol=1e-5)
