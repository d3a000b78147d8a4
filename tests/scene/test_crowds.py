"""Enough objects for the add-on to read and write them all at once."""

import bpy
import pytest

import oracle
from rotate_about_point import api
from scenes import (
    MODES,
    TILTED,
    add,
    assert_at,
    constrain,
    cube,
    modify,
    motion,
    play,
    rotate_exactly,
    tilted,
    wander,
    worlds,
)

pytestmark = pytest.mark.usefixtures("scene")


def crowd():
    return [tilted(f"Part {n:02}", location=(n / 9, 1, 2), mode=MODES[n % 8]) for n in range(60)]


def test_any_part_of_a_crowd_turns_in_any_order_and_the_rest_stay():
    objects = crowd()
    before = worlds(objects[:7])
    rotate_exactly(objects[:6:-1])
    assert_at(worlds(objects[:7]), before)


def test_disabled_objects_in_a_crowd_turn():
    objects = crowd()
    expected = [oracle.target(TILTED, was) for was in worlds(objects)]
    objects[9].hide_viewport = True
    assert api.rotate(objects, TILTED).problems == []
    objects[9].hide_viewport = False
    assert_at(worlds(objects), expected)


@pytest.mark.parametrize("meddler", ["progress", "handler"])
def test_a_script_that_renames_objects_meanwhile_mixes_none_up(meddler):
    def rename(*_):
        first = bpy.data.objects[0]
        first.name = f"z{first.name}"

    objects, parent = crowd(), wander(add("~Parent"), frames=(1, 3))
    for obj in objects[::20]:
        obj.parent = parent
    before = play(objects, [1, 2, 3])
    handlers = bpy.app.handlers.depsgraph_update_post if meddler == "handler" else []
    handlers.append(rename)
    try:
        progress = rename if meddler == "progress" else None
        assert api.rotate(objects, TILTED, keys="TURN", progress=progress).problems == []
    finally:
        handlers.remove(rename)
    assert_at(play(objects, [1, 2, 3]), oracle.matrix_of(TILTED) @ before)


@pytest.mark.parametrize("every", [1, 3])
def test_a_long_chain_gets_hinges_on_its_aimed_links_alone_in_few_solves(every):
    target, chain = add("Target", (3, 4, 5)), [add("Top")]
    for index in range(36):
        chain.append(add(f"Link {index}", (0.2, 0, 0), parent=chain[-1]))
        if index % every == 0:
            constrain(chain[-1], "TRACK_TO", target)
    aimed, rounds = [link for link in chain if link.constraints], []
    rotate_exactly(chain, hinge="NEEDED", progress=rounds.append)
    assert [link for link in chain if link.constraints] == aimed
    assert len(rounds) < 6 * len(aimed)


@pytest.mark.parametrize("frames", [5, 30])
def test_a_crowd_with_modifiers_on_a_moving_parent_is_animated(frames):
    parent = wander(add("Parent"), frames=(1, frames))
    crowd = [
        modify(add(f"Box {n}", (n, 0, 0), data=cube(), parent=parent), "BEVEL") for n in range(40)
    ]
    times = (1, 3, frames)
    before = play(crowd, times)
    assert api.animate(crowd, TILTED, 1, frames).problems == []
    wanted = [
        motion(TILTED, 1, frames)(frame) @ was for frame, was in zip(times, before, strict=True)
    ]
    assert_at(play(crowd, times), wanted, size=40)
