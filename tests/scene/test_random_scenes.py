"""The promise, on seeded scenes that mix every hard case."""

import os
import random

import bpy
import numpy as np
import pytest

import oracle
from random_scenes import random_scene
from rotate_about_point import api
from scenes import channels, play, reasons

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
