"""The promise, on seeded scenes that mix every hard case."""

import os
import random

import bpy
import numpy as np
import pytest

import oracle
from drawn import film
from random_scenes import dress, random_scene
from rotate_about_point import Turn, api
from scenes import channels, motion, notes, play, reasons

pytestmark = pytest.mark.usefixtures("scene")
SEEDS = range(int(os.environ.get("RANDOM_SCENES", "60")))


def assert_promise(report, asked, turn, before, after, shares, size, keep_orientation):
    named = reasons(report)
    assert sorted([*named, *(obj.name for obj in report.turned)]) == sorted(o.name for o in asked)
    for share, was, now in zip(shares, before, after, strict=True):
        for obj, old, new in zip(asked, was, now, strict=True):
            if obj.name not in named:
                expected = oracle.target(turn, old, share, keep_orientation)
                assert oracle.error(new, expected, size) <= 1e-5, obj.name


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("obstacles", [False, True])
def test_rotate(seed, obstacles):
    dice = random.Random(seed)
    objects, asked, turn = random_scene(dice, 30, obstacles)
    keep = dice.random() < 0.25
    size = 2 * np.abs(play(objects, [1])).max()
    before, held = play(asked, [1]), {obj: channels(obj) for obj in objects}
    report = api.rotate(asked, turn, keep_orientation=keep)
    assert obstacles or not report.problems
    for obj in objects:
        if obj not in asked or reasons(report).get(obj.name) in ("LOCKED", "DRIVEN", "DEGENERATE"):
            assert channels(obj) == held[obj]
    bpy.context.view_layer.update()
    after = [[np.array(obj.matrix_world) for obj in asked]]
    assert_promise(report, asked, turn, before, after, [1], size, keep)
    # What is not reported also survives a change of frame.
    assert_promise(report, asked, turn, before, play(asked, [2, 1])[1:], [1], size, keep)


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
@pytest.mark.parametrize("gradual", [False, True], ids=["turn keys", "animate"])
def test_over_time(seed, gradual):
    dice, frames = random.Random(seed), range(-1, 14)
    objects, asked, turn = random_scene(dice, 12, True)
    bpy.context.scene.frame_end, keep = 12, dice.random() < 0.25
    size, before = 2 * np.abs(play(objects, frames)).max(), play(asked, frames)
    if gradual:
        report = api.animate(asked, turn, 3, 11, keep_orientation=keep)
    else:
        report = api.rotate(asked, turn, keys="TURN", keep_orientation=keep)
    shares = [oracle.progress(frame, 3, 11) if gradual else 1 for frame in frames]
    assert_promise(report, asked, turn, before, play(asked, frames), shares, size, keep)


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 3])
@pytest.mark.parametrize("call", ["rotate", "animate", "hinge"])
def test_what_is_drawn_turns_or_is_named(seed, call):
    dice, frames = random.Random(seed), (1, 5, 9, 12)
    objects, _, turn = random_scene(dice, 8, seed % 2)
    objects += dress(dice, objects)
    asked = [obj for obj in objects if dice.random() < 0.85]
    options = {"assembly": dice.random() < 0.3, "hinge": "NEEDED" if call == "hinge" else "NEVER"}
    bpy.context.scene.frame_end = 12
    before = film([obj.name for obj in asked], frames)
    if call == "animate":
        report, moved = api.animate(asked, turn, 3, 11, **options), motion(turn, 3, 11)
    else:
        report, moved = api.rotate(asked, turn, keys="TURN", **options), motion(turn)
    warned = {name for name, text in notes(report).items() if "Its shape changes" in text}
    for (name, frame), points in film([obj.name for obj in asked], frames).items():
        if len(points) and name not in {*reasons(report), *warned}:
            expected = before[name, frame] @ moved(frame).T
            assert np.abs(points - expected).max() < 2e-4 * np.abs(expected).max(), (name, frame)


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
@pytest.mark.parametrize("keys", ["KEEP", "TURN"])
def test_at_map_coordinates(seed, keys):
    """There a float32 step is half a unit, and the turn moves things by tens of units."""
    dice, far = random.Random(seed), np.array([600_000.0, 5_400_000.0, 0.0])
    objects, asked, near = random_scene(dice, 10, True)
    for obj in objects:
        if not obj.parent:
            obj.delta_location = far + obj.delta_location
    turn = Turn(far + 20 * np.array(near.pivot), near.axis, near.angle)
    bpy.context.scene.frame_end, before = 12, play(asked, [1])[0]
    named = reasons(api.rotate(asked, turn, keys=keys))
    for obj, old, new in zip(asked, before, play(asked, [2, 1])[1], strict=True):
        expected = oracle.target(turn, old)[:3, 3]
        arm = np.abs(expected - turn.pivot).max()
        assert obj.name in named or np.abs(new[:3, 3] - expected).max() < 6 + 2e-5 * arm, obj.name
