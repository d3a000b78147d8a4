"""The promise, for every operation and option, on seeded scenes with modifiers and two rigs."""

import inspect
import itertools
import os
import random

import bpy
import numpy as np
import pytest

import oracle
from random_calls import CHOICES, assert_near, random_call, watched
from random_scenes import production_scene
from rotate_about_point import api
from rotate_about_point.scene.data.evaluation import Evaluation
from scenes import channels, reasons, select, snapshot, worlds

pytestmark = pytest.mark.usefixtures("scene")
SEEDS = range(int(os.environ.get("RANDOM_SCENES", "60")) // 3)
each_operation = pytest.mark.parametrize("name", CHOICES)


def staged(seed, name, obstacles=True):
    dice = random.Random(f"{name} {seed}")
    objects, items, turn = production_scene(dice, obstacles)
    bpy.context.scene.frame_set(dice.choice([1, 6]))
    return objects, random_call(dice, name, items, turn), dice


@each_operation
def test_every_option_is_tried(name):
    parameters = inspect.signature(getattr(api, name)).parameters
    assert {*CHOICES[name], "objects", "turn", "strict", "progress"} == set(parameters)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", ["rotate", "animate"])
def test_all_ends_exact_or_is_named(name, seed):
    objects, call, _ = staged(seed, name, obstacles=seed % 3 > 0)
    bones = [bone for obj in objects if obj.pose for bone in obj.pose.bones]
    everything = [*objects, *bones]
    targets, before = call.targets(), watched(everything, call.frames)
    held = {item: channels(item) for item in everything}
    report = call()
    call.assert_exact(targets, report)
    after, named = watched(everything, call.frames), reasons(report)
    for item in set(everything).difference(report.turned):
        kept = call.options["keep_children"] and item.parent in report.turned
        if item.name in named:
            continue
        if kept and isinstance(item, type(call.items[0])):
            assert_near(after[item], before[item], item.name)
        elif not call.options["keep_children"]:
            assert channels(item) == held[item], item.name


@pytest.mark.parametrize("seed", SEEDS)
def test_copies_end_exact_or_are_named(seed):
    objects, call, _ = staged(seed, "copy", obstacles=seed % 3 > 0)
    for obj in objects:
        obj["original"] = obj.name
    before, state = watched(objects, call.frames), snapshot()
    report = call()
    after = watched(report.created, call.frames)
    for original in call.items:
        twins = [twin for twin in report.created if twin["original"] == original.name]
        assert len(twins) == call.options["count"]
        for times, twin in enumerate(twins, 1):
            assert (twin.data == original.data) == call.options["linked"]
            if twin.name not in reasons(report):
                turn, keep = call.turn_of(original), call.options["keep_orientation"]
                expected = [oracle.target(turn, world, times, keep) for world in before[original]]
                assert_near(after[twin], expected, twin.name)
    now = snapshot()
    assert all(state[kind].items() <= now[kind].items() for kind in ("objects", "actions"))


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
def test_selected_vertices_end_exact(seed):
    objects, call, dice = staged(seed, "copy", obstacles=False)
    meshes = [obj for obj in objects if obj.type == "MESH" and not obj.children]
    meshes = dice.sample(meshes, 4)
    expected = {}
    for obj, world in zip(meshes, worlds(meshes), strict=True):
        for part in (*obj.data.edges, *obj.data.polygons):
            part.select = False
        for vertex in obj.data.vertices:
            vertex.select = dice.random() < 0.5
            moved = oracle.matrix_of(call.turns[0], vertex.select) @ world
            expected[obj, vertex.index] = np.linalg.solve(world, moved @ (*vertex.co, 1))[:3]
    select(*meshes)
    bpy.ops.object.mode_set(mode="EDIT")
    assert api.rotate_elements(meshes, call.turns[0], strict=True).problems == []
    bpy.ops.object.mode_set(mode="OBJECT")
    for (obj, index), place in expected.items():
        assert obj.data.vertices[index].co[:] == pytest.approx(place, abs=1e-4)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", ["rotate", "animate"])
def test_a_remedy_works(name, seed):
    _, call, dice = staged(seed, name)
    call.items, call.turns = [dice.choice(call.items)], call.turns[:1]
    call.items[0].lock_location[0] = dice.random() < 0.6
    call.options |= {"keep_children": False, "assembly": False, "hinge": "NEVER"}
    try:
        assert call(strict=True).turned
    except api.TurnError as error:
        (problem,) = error.report.problems
        assert not problem.remedy or call(**problem.remedy).problems == []


def everything():
    stacks = [obj.constraints for obj in bpy.data.objects]
    stacks += [bone.constraints for obj in bpy.data.objects if obj.pose for bone in obj.pose.bones]
    constraints = [[(c.name, c.target_space, c.space_object) for c in stack] for stack in stacks]
    return snapshot(), constraints, bpy.data.scenes.keys(), bpy.data.armatures.keys()


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2])
@each_operation
def test_a_failure_part_way_changes_nothing(name, seed, monkeypatch):
    """It strikes at ever later steps, until the call gets through."""
    _, call, dice = staged(seed, name)
    bpy.context.scene.tool_settings.use_keyframe_insert_auto = dice.random() < 0.3
    before, update, steps = everything(), Evaluation.update, iter(())

    def step(_share=None):
        if next(steps, False):
            raise KeyboardInterrupt

    def failing_update(evaluation):
        update(evaluation)
        step()

    monkeypatch.setattr(Evaluation, "update", failing_update)
    for survived in (dice.randrange(3**power, 3 ** (power + 1)) for power in itertools.count()):
        steps = iter([False] * survived + [True])
        try:
            call(progress=step)
            break
        except KeyboardInterrupt:
            assert everything() == before
