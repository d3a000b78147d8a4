"""The result lasts: after a seeded call the artist takes one more step, and all is still right."""

import os
import random

import bpy
import numpy as np
import pytest

import oracle
from commands import reopen, save
from random_calls import assert_near, parent_of, random_call, watched
from random_scenes import production_scene, vector
from rotate_about_point import Turn, api
from scenes import action_curves, add, select

pytestmark = pytest.mark.usefixtures("scene")
SEEDS = range(int(os.environ.get("RANDOM_SCENES", "60")) // 6)
MOVE = oracle.translation((4, -2, 1)) @ oracle.screw((0, 0, 0), (0, 0, 1), 0.7)


class Shot:
    """A scene under one root, after a call."""

    def __init__(self, seed, step):
        self.dice = dice = random.Random(f"{step} {seed}")
        objects, items, turn = production_scene(dice, obstacles=seed % 2)
        self.root = add("Root", (0, 0, 0))
        for obj in objects:
            obj.parent, obj["original"] = obj.parent or self.root, obj.name
        self.call = call = random_call(dice, dice.choice(["rotate", "animate"]), items, turn)
        call.options["hinge"] = dice.choice(["NEVER", "NEEDED", "ALWAYS"])
        # A Child Of that already has a parent, for one, would move twice with the root.
        before = watched(items, call.frames)
        place(self.root, moved=True)
        after = watched(items, call.frames)
        place(self.root, moved=False)
        self.carried = {i for i in items if np.allclose(after[i], MOVE @ before[i], atol=1e-4)}
        self.carried -= set(filter(is_blended, items))
        self.targets = call.targets()
        report = call()
        call.assert_exact(self.targets, report)
        self.turned = [item for item in items if item in report.turned]
        self.shown = watched(self.turned, call.frames) if self.turned else {}

    def assert_shown(self, items, motion=None, now=None, tolerance=2e-5):
        """`now` has what stands for each item by now."""
        now = now or items
        seen = watched(now, self.call.frames) if items else {}
        for item, other in zip(items, now, strict=True):
            expected = self.shown[item] if motion is None else motion @ self.shown[item]
            assert_near(seen[other], expected, other.name, tolerance)


def place(root, moved):
    root.location, root.rotation_euler.z = ((4, -2, 1), 0.7) if moved else ((0, 0, 0), 0)


def is_blended(item):
    """Blender blends a mirrored matrix differently as it faces another way."""
    if item is None:
        return False
    return any(c.influence < 1 for c in item.constraints) or is_blended(parent_of(item))


def address(item):
    return item.id_data.name, item.name if item != item.id_data else None


def found(obj, bone):
    return obj.pose.bones[bone] if bone else obj


@pytest.mark.parametrize("seed", SEEDS)
def test_the_curves_are_updated(seed):
    shot = Shot(seed, "curves")
    for action in bpy.data.actions:
        for curve in action_curves(action):
            curve.update()
        action.update_tag()
    shot.assert_shown(shot.turned)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_root_is_moved(seed):
    shot = Shot(seed, "root")
    place(shot.root, moved=True)
    shot.assert_shown([item for item in shot.turned if item in shot.carried], MOVE)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_hierarchy_is_duplicated(seed):
    shot = Shot(seed, "duplicate")
    select(shot.root, *shot.root.children_recursive)
    bpy.ops.object.duplicate()
    place(bpy.context.object, moved=True)
    twins = {obj.get("original"): obj for obj in bpy.context.selected_objects}
    items = [item for item in shot.turned if item in shot.carried]
    now = [found(twins[name], bone) for name, bone in map(address, items)]
    shot.assert_shown(items, MOVE, now)
    shot.assert_shown(shot.turned)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_file_is_opened_again(seed, tmp_path):
    shot = Shot(seed, "reopen")
    addresses, shown = list(map(address, shot.turned)), list(shot.shown.values())
    objects = reopen(save(tmp_path / "shot.blend"))
    items = [found(objects[name], bone) for name, bone in addresses]
    shot.shown = dict(zip(items, shown, strict=True))
    shot.assert_shown(items)


@pytest.mark.parametrize("seed", SEEDS)
def test_it_is_turned_again(seed):
    shot = Shot(seed, "again")
    dice = shot.dice
    bpy.context.scene.frame_set(6)
    items = dice.sample(shot.call.items, dice.randint(1, len(shot.call.items)))
    turn = Turn(vector(dice, 3), vector(dice, 1), dice.uniform(-3, 3))
    again = random_call(dice, dice.choice(["rotate", "animate"]), items, turn)
    again.assert_exact(again.targets(), again())


@pytest.mark.parametrize("seed", SEEDS)
def test_its_hinges_are_baked(seed):
    shot = Shot(seed, "bake")
    api.bake_hinges(shot.call.items)
    shot.assert_shown(shot.turned, tolerance=4e-5)
