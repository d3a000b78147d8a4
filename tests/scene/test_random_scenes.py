"""The promise, on seeded scenes that mix every hard case."""

import math
import os
import random

import bpy
import numpy as np
import pytest
from mathutils import Euler, Matrix

import oracle
from rotate_about_point import Turn, api
from scenes import MODES, add, channels, constrain, cube, drive, play, push_down, reasons, wander

pytestmark = pytest.mark.usefixtures("scene")
SEEDS = range(int(os.environ.get("RANDOM_SCENES", "60")))
CONSTRAINTS = [
    "CHILD_OF",
    "CHILD_OF",
    "TRACK_TO",
    "COPY_LOCATION",
    "COPY_ROTATION",
    "COPY_TRANSFORMS",
]


def random_scene(dice, count, obstacles):
    def vector(size):
        return [dice.uniform(-size, size) for _ in range(3)]

    objects = []
    for index in range(count):
        square = [dice.randint(-2, 2) * math.pi / 2 for _ in range(3)]
        rotation = dice.choice([vector(3), vector(9), square])
        obj = add(f"N{index:02}", vector(3), rotation, dice.choice(MODES), cube())
        obj.scale = dice.choice([(1, 1, 1)] * 4 + [(-1, 1, 1), (1.3, 1.3, 1.3), (1, 1.5, 0.8)])
        if dice.random() < 0.15:
            obj.delta_location, obj.delta_rotation_euler = vector(2), vector(2)
        if objects and dice.random() < 0.6:
            obj.parent = dice.choice(objects)
            obj.matrix_parent_inverse = Matrix.LocRotScale(vector(2), Euler(vector(2)), None)
            obj.parent_type = dice.choice(["OBJECT"] * 8 + ["VERTEX", "VERTEX_3"])
            obj.parent_vertices = (0, 3, 5)
        if objects and dice.random() < 0.2:
            kind = dice.choice(CONSTRAINTS) if obstacles else "CHILD_OF"
            constrain(obj, kind, dice.choice(objects)).influence = dice.choice(
                [1, 1, 1 - obstacles / 2]
            )
        if obstacles:
            obj.lock_location[dice.randrange(3)] = dice.random() < 0.1
            obj.lock_rotation[dice.randrange(3)] = dice.random() < 0.1
            obj.scale.x *= dice.random() > 0.03
            # Never both: Blender's threads race on a property that is driven as well as keyed.
            if dice.random() < 0.07:
                drive(obj, "location", dice.randrange(3), "1.25")
            elif dice.random() < 0.25:
                wander(obj, index, (1, 4, 9))
                if dice.random() < 0.25:
                    push_down(obj)
        objects.append(obj)
    axis = dice.choice(["X", "Z", vector(1)])
    turn = Turn(vector(3), axis, dice.choice([math.pi / 2, math.pi, dice.uniform(-8, 8)]))
    return objects, dice.sample(objects, dice.randint(1, count)), turn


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
