"""What the public functions take, and what they refuse."""

import bpy
import pytest

import oracle
from rotate_about_point import api
from scenes import QUARTER, TILTED, add, assert_at, rig, snapshot, tilted, wander, world

pytestmark = pytest.mark.usefixtures("scene")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda obj: api.rotate([obj], QUARTER, hinge="yes"), "hinge: expected NEVER or"),
        (lambda obj: api.animate([obj], QUARTER, 1, 5, hinge="yes"), "hinge: expected NEVER or"),
        (lambda obj: api.animate([obj], QUARTER, 1, 5, easing="FAST"), "easing: expected LINEAR"),
        (lambda obj: api.animate([obj], QUARTER, 1.5, 5), "start: expected a whole number"),
        (lambda obj: api.animate([obj], QUARTER, 1, "5"), "end: expected a whole number"),
        (lambda obj: api.rotate([obj], ""), "turn: expected a Turn.* got str"),
        (lambda obj: api.rotate(None, QUARTER), "objects: expected .* got NoneType"),
        (lambda obj: api.rotate([obj], [QUARTER] * 2), "expected 1 turns"),
        (lambda obj: api.rotate([obj, obj], [QUARTER, TILTED]), "two that differ"),
    ],
)
def test_a_bad_argument_is_named_and_changes_nothing(call, message):
    obj = add()
    before = snapshot()
    with pytest.raises((TypeError, ValueError), match=message):
        call(obj)
    assert snapshot() == before


def test_an_object_that_is_listed_twice_with_one_turn_turns_once():
    one, other = tilted("One"), tilted("Other")
    expected = [oracle.target(QUARTER, world(one)), oracle.target(TILTED, world(other))]
    assert api.rotate([one, one, other], [QUARTER, QUARTER, TILTED]).turned == [one, other]
    assert_at([world(one), world(other)], expected)


def test_assembly_adds_nothing_to_bones():
    root = rig().pose.bones["Root"]
    assert api.rotate([root], TILTED, assembly=True).turned == [root]


def test_a_kept_child_stays_when_each_object_has_its_own_turn():
    parents = [tilted("One"), tilted("Other")]
    child = tilted("Child", parent=parents[1])
    before = world(child)
    assert api.rotate(parents, [QUARTER, TILTED], keep_children=True).problems == []
    assert_at(world(child), before)


def test_progress_starts_at_zero_never_falls_and_ends_at_one():
    seen = []
    api.animate([wander(add(parent=wander(add("Parent"))))], TILTED, 1, 40, progress=seen.append)
    assert (seen[0], seen[-1]) == (0, 1)
    assert seen == sorted(seen)
    assert len(set(seen)) > 4


def test_keys_too_far_apart_to_read_every_frame_are_refused():
    obj = wander(add(), frames=(-800_000, 800_000))
    with pytest.raises(ValueError, match="1,600,001 key times"):
        api.rotate([obj], TILTED, keys="TURN")
    assert len(bpy.data.scenes) == 1
