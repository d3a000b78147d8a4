"""A sequence with one turn for each object."""

import numpy as np
import pytest

import oracle
from rotate_about_point import Turn, api
from scenes import MODES, QUARTER, TILTED, add, assert_at, play, snapshot, tilted, wander, world

pytestmark = pytest.mark.usefixtures("scene")


def family():
    """More than are read one by one, with children before their parents."""
    random = np.random.default_rng(0)
    objects = [tilted(f"N{index:02}", mode=MODES[index % 8]) for index in range(30)]
    for child, parent in zip(objects[:12], objects[4:], strict=False):
        child.parent = parent
    turns = [Turn(*random.uniform(-2, 2, (2, 3)), *random.uniform(-3, 3, 2)) for _ in objects]
    return objects, turns


@pytest.mark.parametrize("hinge", ["NEVER", "ALWAYS"])
@pytest.mark.parametrize("call", ["rotate", "turn keys", "animate"])
def test_each_ends_at_its_own_target(call, hinge):
    objects, turns = family()
    if call != "rotate":
        wander(objects[20])
    before = play(objects, [8])[0]
    if call == "animate":
        report = api.animate(objects, turns, 3, 13, hinge=hinge)
    else:
        report = api.rotate(
            objects, turns, keys="KEEP" if call == "rotate" else "TURN", hinge=hinge
        )
    assert (report.problems, report.turned) == ([], objects)
    share = 0.5 if call == "animate" else 1
    expected = [oracle.target(turn, w, share) for turn, w in zip(turns, before, strict=True)]
    assert_at(play(objects, [8]), expected, size=12)


def test_children_of_an_assembly_take_their_parents_turn():
    first, second = add("First"), add("Second")
    child = tilted("Child", parent=second)
    before = world(child)
    assert child in api.rotate([first, second], [QUARTER, TILTED], assembly=True).turned
    assert_at(world(child), oracle.target(TILTED, before))


@pytest.mark.parametrize(
    ("turns", "error", "message"),
    [
        ([TILTED], ValueError, "expected 3 turns, one for each object, got 1"),
        ([TILTED] * 4, ValueError, "got 4"),
        ([TILTED, None, TILTED], TypeError, "got NoneType"),
        ([TILTED, TILTED, QUARTER], ValueError, 'one turn for "Object"'),
    ],
)
def test_a_bad_sequence_is_refused(turns, error, message):
    obj, other = add(), add("Other")
    before = snapshot()
    with pytest.raises(error, match=message):
        api.rotate([obj, other, obj], turns)
    assert snapshot() == before
