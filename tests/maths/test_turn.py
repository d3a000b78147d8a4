import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

from oracle import screw, translation
from rotate_about_point import Turn, about_point

ORDERS = ["XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX"]
ANGLES = [0, 1e-9, 0.3, math.pi - 1e-9, math.pi, math.pi + 1e-7, -2.0, 41 * math.pi + 0.5]

points = st.tuples(*[st.floats(-100, 100)] * 3)
axes = points.filter(lambda v: np.linalg.norm(v) > 1e-3)
turns = st.builds(Turn, points, axes, st.floats(-30, 30), st.floats(-10, 10))


def pose(location, rotation=(0.3, -0.2, 1.0), scale=(1, 2, -3)):
    linear = np.eye(4)
    linear[:3, :3] = Rotation.from_rotvec(rotation).as_matrix() * scale
    return translation(location) @ linear


def test_base_case_is_exact():
    assert Turn((1, 0, 0), "Z", math.pi / 2).apply((2, 0, 0)).tolist() == [1, 1, 0]


@pytest.mark.parametrize("angle", ANGLES)
@pytest.mark.parametrize("pivot", [(0, 0, 0), (1, -2, 3), (1e6, -1e6, 5e5)])
def test_matrix_matches_scipy(angle, pivot):
    matrix = Turn(pivot, (1, 2, -0.5), angle, 0.25).matrix
    expected = screw(pivot, (1, 2, -0.5), angle, 0.25)
    assert matrix.dtype == np.float64
    assert_allclose(matrix[:, :3], expected[:, :3], rtol=0, atol=1e-13)
    assert_allclose(matrix[:, 3], expected[:, 3], rtol=0, atol=1e-13 * (1 + max(pivot)))


def test_a_tiny_angle_about_a_far_pivot_keeps_its_digits():
    assert_allclose(Turn((1e6, 0, 0), "Z", 1e-9).matrix[:3, 3], (5e-13, -1e-3, 0), rtol=1e-12)


@pytest.mark.parametrize("axis", ["X", "-y", "+Z", (0, 0, -7)])
@pytest.mark.parametrize("quarters", [-5, -1, 1, 2, 3, 4, 41])
@pytest.mark.parametrize("precision", [np.float64, np.float32])
def test_quarter_turns_are_whole_numbers(axis, quarters, precision):
    turn = Turn((1, 2, 3), axis, precision(quarters * math.pi / 2))
    assert_array_equal(turn.matrix, screw((1, 2, 3), turn.axis, quarters * math.pi / 2).round())


def test_an_angle_that_is_only_near_a_quarter_stays():
    assert Turn((0, 0, 0), "Z", math.pi / 2 + 1e-8).angle == math.pi / 2 + 1e-8


def test_angles_are_not_wrapped_and_turns_are_immutable():
    turn = Turn((0, 0, 0), (0, 0, 5), 4 * math.pi, 2)
    assert (turn.axis, turn.angle) == ((0, 0, 1), 4 * math.pi)
    assert (turn.scaled(0.25).angle, turn.scaled(0.25).slide) == (math.pi, 0.5)
    with pytest.raises(dataclasses.FrozenInstanceError):
        turn.angle = 0
    turn.matrix[0, 0] = 9
    assert turn.matrix[0, 0] == 1


@pytest.mark.parametrize("length", [1e-200, 1e200])
def test_an_axis_may_have_any_length(length):
    assert_allclose(Turn((0, 0, 0), (3 * length, 0, 4 * length), 1).axis, (0.6, 0, 0.8))


@given(turns)
def test_the_pivot_only_slides(turn):
    assert_allclose(turn.apply(turn.pivot), turn.pivot + turn.slide * np.array(turn.axis))


@given(turns, points, points)
def test_distances_are_kept(turn, a, b):
    assert math.dist(*turn.apply([a, b])) == pytest.approx(math.dist(a, b), abs=1e-11)


@given(turns, points)
def test_the_inverse_undoes(turn, point):
    assert_allclose(turn.inverse().apply(turn.apply(point)), point, atol=1e-11)


@given(turns, points)
def test_between_recovers_the_turn(turn, location):
    before = pose(location)
    after = screw(turn.pivot, turn.axis, turn.angle, turn.slide) @ before
    assert_allclose(Turn.between(before, after).matrix @ before, after, atol=1e-9)


@pytest.mark.parametrize("angle", [1e-6, 1.0, math.pi - 1e-9])
def test_between_finds_the_hinge(angle):
    before = pose((5, 1, 7))
    found = Turn.between(before, screw((1, 2, 0), (0, 0, 1), angle, 0.5) @ before)
    assert_allclose([*found.pivot, *found.axis], [1, 2, 7, 0, 0, 1], atol=1e-3)
    assert_allclose([found.angle, found.slide], [angle, 0.5], rtol=1e-8)


@pytest.mark.parametrize("precision", [np.float64, np.float32])
def test_between_on_a_translation_is_a_slide(precision):
    found = Turn.between(pose((1, 1, 1)).astype(precision), pose((1, 4, 5)).astype(precision))
    assert (found.angle, found.slide) == (0, 5)
    assert_allclose(found.axis, (0, 0.6, 0.8))


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("angles", [(0.3, -1.1, 2.5), (1, math.pi / 2, 1), (0, 0, 0), (0, 9, 0)])
def test_eulers_match_scipy(order, angles):
    ordered = [angles["XYZ".index(letter)] for letter in order]
    expected = Rotation.from_euler(order.lower(), ordered).as_matrix()
    assert_allclose(Turn.from_euler((0, 0, 0), angles, order).matrix[:3, :3], expected, atol=1e-14)


@pytest.mark.parametrize("angle", ANGLES)
def test_matrices_and_quaternions_match_scipy(angle):
    rotation = Rotation.from_rotvec(np.array([2, -3, 6]) / 7 * angle)
    expected = screw((1, 2, 3), (2, -3, 6), angle)
    wxyz = -3 * np.roll(rotation.as_quat(), 1)
    assert_allclose(Turn.from_matrix((1, 2, 3), rotation.as_matrix()).matrix, expected, atol=1e-12)
    assert_allclose(Turn.from_quaternion((1, 2, 3), wxyz).matrix, expected, atol=1e-12)
    rounded = rotation.as_matrix().astype(np.float32)
    assert_allclose(Turn.from_matrix((1, 2, 3), rounded).matrix, expected, atol=2e-6)


def test_quarter_turns_stay_whole_in_every_form():
    quarter, expected = np.float32(math.pi / 2), screw((1, 0, 0), (0, 0, 1), math.pi / 2).round()
    for turn in (
        Turn.from_euler((1, 0, 0), (0, 0, quarter)),
        Turn.from_quaternion((1, 0, 0), np.float32([0.5**0.5, 0, 0, 0.5**0.5])),
        Turn.from_matrix((1, 0, 0), expected[:3, :3]),
        Turn.aligning((1, 0, 0), "X", "Y"),
    ):
        assert_array_equal(turn.matrix, expected)


@given(axes, axes)
def test_aligning_takes_the_shortest_way(start, end):
    turn = Turn.aligning((0, 0, 0), start, end)
    start, end = (np.array(v) / np.linalg.norm(v) for v in (start, end))
    assert_allclose(turn.apply(start), end, atol=1e-12)
    assert math.cos(turn.angle) == pytest.approx(start @ end, abs=1e-12)


@pytest.mark.parametrize("start", [(1, 0, 0), (0, 0, 1), (1, 2, 3)])
@pytest.mark.parametrize("off", [0, 1e-12, 1e-7])
def test_aligning_opposite_directions(start, off):
    end = off * np.array([0.3, 1, 0]) - start
    assert_allclose(Turn.aligning((0, 0, 0), start, end).apply(start), end, atol=off + 1e-14)


@pytest.mark.parametrize(
    ("start", "axis"),
    [((1, 0, 0), (0, 0, 1)), ((0, 0, 1), (0, 1, 0)), ((1, 2, 3), (13, -2, -3))],
)
def test_opposite_directions_turn_about_the_axis_nearest_to_a_world_axis(start, axis):
    turn = Turn.aligning((0, 0, 0), start, np.negative(start))
    assert_allclose(turn.axis, axis / np.linalg.norm(axis))


def test_a_third_of_a_turn_about_a_diagonal_swaps_axes_exactly():
    assert Turn((0, 0, 0), (1, 1, 1), 2 * math.pi / 3).apply((1, 2, 3)).tolist() == [3, 1, 2]


def test_zeros_print_without_a_sign():
    turns = Turn((0, 0, 0), "-Z", 0).inverse(), Turn((0, 0, 0), (-0.0, 0, -1), 0)
    assert "-0.0" not in str([(turn, turn.matrix.tolist()) for turn in turns])


def test_a_single_euler_angle_keeps_its_laps():
    turn = Turn.from_euler((0, 0, 0), (0, -15, 0))
    assert (turn.axis, turn.angle) == ((0, 1, 0), -15)


def test_a_tiny_float32_rotation_is_not_rounded_away():
    tiny = np.float32([[1, -1e-7, 0], [1e-7, 1, 0], [0, 0, 1]])
    assert Turn.from_matrix((0, 0, 0), tiny).angle == pytest.approx(1e-7)


@pytest.mark.parametrize("angle", [0.7, math.pi / 2 + 1e-7])
def test_an_angle_worked_out_from_float64_is_not_rounded_to_a_quarter(angle):
    wxyz = (math.cos(angle / 2), 0, 0, math.sin(angle / 2))
    assert Turn.from_quaternion((0, 0, 0), wxyz).angle == pytest.approx(angle, abs=1e-14)


def test_between_finds_a_quarter_turn_if_only_one_pose_is_float32():
    before = pose((5, 1, 7))
    after = screw((1, 2, 0), (0, 0, 1), math.pi / 2) @ before
    assert Turn.between(before, np.float32(after)).angle == math.pi / 2
    assert Turn.between(np.float32(before), after).angle == math.pi / 2


def test_between_finds_a_tiny_turn_from_an_exact_pose():
    after = screw((0, 0, 0), (0, 0, 1), 1e-7)
    assert Turn.between(np.eye(4), after).angle == pytest.approx(1e-7)


def test_about_point_broadcasts_the_multiplied_out_form():
    rotations = Rotation.random(4, random_state=1).as_matrix()
    pivots = np.random.default_rng(1).normal(size=(5, 1, 3))
    result = about_point(rotations, pivots)
    assert result.shape == (5, 4, 4, 4)
    for i, j in np.ndindex(5, 4):
        r, p = rotations[j], pivots[i, 0]
        assert_allclose(result[i, j], np.block([[r, (p - r @ p)[:, None]], [0, 0, 0, 1]]))
    assert_array_equal(about_point(rotations[0], pivots[0, 0]).shape, (4, 4))
    assert about_point(rotations[0], np.zeros((0, 3))).shape == (0, 4, 4)


ORIGIN = (0, 0, 0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Turn((0, 0), "Z", 1), r"pivot: expected 3 finite numbers, got shape \(2,\)"),
        (lambda: Turn((0, math.nan, 0), "Z", 1), "pivot: expected .* got .*nan"),
        (lambda: Turn(None, "Z", 1), "pivot: expected .* got None"),
        (lambda: Turn(ORIGIN, ORIGIN, 1), "axis: expected a non-zero length"),
        (lambda: Turn(ORIGIN, "W", 1), "axis: expected X, Y, Z.* got 'W'"),
        (lambda: Turn(ORIGIN, "", 1), "axis: expected X, Y, Z"),
        (lambda: Turn(ORIGIN, "Z", math.inf), "angle: expected a finite number, got inf"),
        (lambda: Turn(ORIGIN, "Z", "90"), "angle: expected a finite number, got '90'"),
        (lambda: Turn(ORIGIN, "Z", 1, 1j), "slide: expected a finite number"),
        (lambda: Turn.from_matrix(ORIGIN, 2 * np.eye(3)), "scale or shear"),
        (lambda: Turn.from_matrix(ORIGIN, [[1, 0.1, 0], [0, 1, 0], [0, 0, 1]]), "scale or shear"),
        (lambda: Turn.from_matrix(ORIGIN, np.diag([1, 1, -1])), "mirrors"),
        (lambda: Turn.from_matrix(ORIGIN, np.eye(4)), "expected 3x3"),
        (lambda: Turn.from_euler(ORIGIN, ORIGIN, "XXY"), "order: expected one of"),
        (lambda: Turn.from_euler(ORIGIN, ORIGIN, 5), "order: expected one of"),
        (lambda: Turn.from_quaternion(ORIGIN, (0, 0, 0, 0)), "non-zero length"),
        (lambda: Turn.aligning(ORIGIN, "X", ORIGIN), "target: expected a non-zero length"),
        (lambda: Turn.between(np.eye(4), np.diag([2, 2, 2, 1])), "scale or shear"),
        (lambda: Turn.between(np.diag([0, 1, 1, 1]), np.eye(4)), "zero scale"),
        (lambda: Turn.between(pose((1, 2, 3)).T, np.eye(4)), "last row"),
        (lambda: Turn(ORIGIN, "Z", 1).apply([[1, 2]]), r"points: expected .*\(\.\.\., 3\)"),
        (lambda: about_point(np.zeros((2, 3, 3)), np.zeros((3, 3))), "shapes that broadcast"),
        (lambda: about_point(np.eye(3), np.full((9, 3), np.nan)), "NaN or infinity"),
    ],
)
def test_bad_input_says_what_was_expected_and_what_came(call, message):
    with pytest.raises(ValueError, match=message):
        call()
