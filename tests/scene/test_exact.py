"""Scenes that must end exact, with no problem reported."""

import itertools
import math

import bpy
import numpy as np
import pytest
from mathutils import Euler, Matrix, Vector

from rotate_about_point import Turn, api
from scenes import (
    CHANNELS,
    MODES,
    QUARTER,
    TILTED,
    add,
    assert_at,
    channels,
    constrain,
    cube,
    rig,
    rotate_exactly,
    tilted,
    world,
    worlds,
)

pytestmark = pytest.mark.usefixtures("scene")
UNTOUCHED = CHANNELS[4:]


def about_z(degrees):
    return Turn((1, 0, 0), "Z", math.radians(degrees))


def test_base_case():
    obj = add()
    report = api.rotate([obj], QUARTER)
    assert (obj.matrix_world.translation[:], report.turned) == ((1, 1, 0), [obj])


def test_mathutils_values_are_accepted():
    euler = Euler((0.1, 0.2, 0.3), "ZXY")
    for turn in (
        Turn.from_euler(Vector(), euler),
        Turn.from_matrix(Vector(), euler.to_matrix()),
        Turn.from_quaternion(Vector(), euler.to_quaternion()),
        Turn.between(Matrix(), euler.to_matrix().to_4x4()),
    ):
        assert_at(turn.matrix, np.array(euler.to_matrix().to_4x4()))


@pytest.mark.parametrize("count", [1, 40], ids=["one by one", "in bulk"])
@pytest.mark.parametrize("scale", [(1, 1, 1), (-1, 1, 1), (0, 1, 2), (-2, -3, 0.5)])
def test_every_mode_keeps_its_mode_scale_and_deltas(scale, count):
    deltas = {
        "delta_location": (1, 2, 3),
        "delta_rotation_euler": (0.5, 0.1, -1),
        "delta_rotation_quaternion": (1, 0.5, 0, 2),
        "delta_scale": (2, -1, 1),
    }
    objects = [tilted(mode=m, scale=scale, **d) for m in MODES * count for d in ({}, deltas)]
    bystander = tilted()
    before = [channels(obj, UNTOUCHED) for obj in objects], channels(bystander)
    rotate_exactly(objects[::-1])
    assert ([channels(obj, UNTOUCHED) for obj in objects], channels(bystander)) == before


@pytest.mark.parametrize(("start", "by"), [(350, 20), (0, 720), (890, 40), (10, -270)])
@pytest.mark.parametrize("mode", MODES[:6])
def test_eulers_stay_continuous(mode, start, by):
    obj = add(rotation=(0, 0, math.radians(start)), mode=mode)
    rotate_exactly([obj], about_z(by))
    assert np.degrees(obj.rotation_euler) == pytest.approx((0, 0, start + by), abs=1e-3)


@pytest.mark.parametrize("sign", [1, -1])
def test_quaternions_keep_their_sign(sign):
    obj = add(mode="QUATERNION", rotation_quaternion=(sign, 0, 0, 0))
    rotate_exactly([obj])
    assert sign * obj.rotation_quaternion.w > 0.9


@pytest.mark.parametrize("mode", MODES[:6])
@pytest.mark.parametrize("near", [0, 1e-6, 1e-3])
def test_into_and_out_of_gimbal_lock(mode, near):
    obj = add(mode=mode)
    setattr(obj.rotation_euler, mode[0].lower(), 0.4)
    rotate_exactly([obj], Turn((1, 0, 0), mode[1], math.pi / 2 + near))
    rotate_exactly([obj])


def test_four_quarter_turns_come_back_exactly():
    for axis, mode in itertools.product("XYZ", MODES):
        obj = tilted(location=(7, -3, 12), mode=mode)
        for _ in range(4):
            api.rotate([obj], Turn((5, 11, -2), axis, np.float32(math.pi / 2)))
        assert obj.location[:] == (7, -3, 12)


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_a_carried_child_keeps_its_channels_in_any_order(order):
    top = tilted("Top", scale=(1, -2, 3))
    child = tilted("Child", parent=top, matrix_parent_inverse=Matrix.Translation((1, 2, 3)))
    leaf = tilted("Leaf", parent=tilted("Unlisted", parent=child, scale=(0.3, 0.3, 0.3)))
    before = channels(child), channels(leaf)
    listed = [(top, child, leaf)[index] for index in order]
    assert len(rotate_exactly(listed + listed).turned) == 3
    assert (channels(child), channels(leaf)) == before


@pytest.mark.parametrize("scale", [(2, 2, 2), (-1, 1, 1), (-1, -1, -1)])
@pytest.mark.parametrize("mode", MODES)
def test_a_child_of_a_still_parent_keeps_its_parent_inverse(mode, scale):
    child = tilted(parent=tilted("Parent", scale=scale), mode=mode)
    rotate_exactly([child])
    assert child.matrix_parent_inverse == Matrix()


def test_only_a_turn_that_would_shear_goes_into_the_parent_inverse():
    child = tilted(parent=add("Parent", scale=(1, 3, 1)))
    rotate_exactly([child], Turn((1, 0, 0), "Y", 0.7))
    assert child.matrix_parent_inverse == Matrix()
    before = channels(child)[:2]
    rotate_exactly([child])
    assert channels(child)[:2] == before


def hang(kind):
    if kind == "BONE":
        parent = rig("Parent")
        parent.pose.bones["Root"].rotation_quaternion = (1, 0.3, 0.2, 0)
        return parent, tilted(parent=parent, parent_type="BONE", parent_bone="Middle")
    if kind == "PATH":
        path = bpy.data.curves.new("Path", "CURVE")
        path.splines.new("POLY").points.add(1)
        path.splines[0].points[1].co = (3, 1, 0, 1)
        path.dimensions, path.use_path, path.use_path_follow, path.eval_time = "3D", True, True, 40
        parent = tilted("Parent", data=path)
        return parent, tilted(parent=parent)
    parent = tilted("Parent", data=cube())
    return parent, tilted(parent=parent, parent_type=kind, parent_vertices=(0, 3, 5))


@pytest.mark.parametrize("kind", ["BONE", "VERTEX", "VERTEX_3", "PATH"])
@pytest.mark.parametrize("with_parent", [False, True])
@pytest.mark.parametrize("scale", [(1, 1, 1), (0, 1, 1)])
def test_bone_vertex_and_path_parents(kind, with_parent, scale):
    parent, child = hang(kind)
    child.scale = scale
    rotate_exactly([child, parent] if with_parent else [child])


def count_updates(action):
    calls = []

    def handler(*_):
        calls.append(1)

    bpy.context.view_layer.update()
    bpy.app.handlers.depsgraph_update_post.append(handler)
    try:
        action()
    finally:
        bpy.app.handlers.depsgraph_update_post.remove(handler)
    return len(calls)


@pytest.mark.parametrize("keep_orientation", [False, True])
def test_a_chain_thousands_deep_takes_one_update(keep_orientation):
    chain = [add()]
    for index in range(2000):
        chain.append(add(f"Link {index:04}", (1 / 1024, 0, 0), parent=chain[-1]))
    assert (
        count_updates(
            lambda: rotate_exactly(chain[::-1], QUARTER, keep_orientation=keep_orientation)
        )
        == 1
    )


def test_a_deep_chain_at_a_tilted_angle_is_not_reported():
    chain = [add()]
    for index in range(2000):
        chain.append(add(f"Link {index:04}", (0.003, 0, 0), (0, 0.001, 0.002), parent=chain[-1]))
    assert count_updates(lambda: rotate_exactly(chain)) <= 12


def test_constraints_do_not_cost_an_update_each():
    target = tilted("Target")
    objects = [tilted() for _ in range(100)]
    for index, obj in enumerate(objects):
        constrain(obj, ("CHILD_OF", "TRACK_TO", "COPY_LOCATION")[index % 3], target)
    assert count_updates(lambda: api.rotate(objects, TILTED)) <= 8


@pytest.mark.parametrize("with_target", [False, True])
@pytest.mark.parametrize("scale", [(2, 2, 2), (1, 3, 1)])
@pytest.mark.parametrize("with_parent", [False, True])
def test_child_of(with_target, scale, with_parent):
    target = tilted("Target", scale=scale)
    obj = tilted(parent=tilted("Parent") if with_parent else None)
    constrain(obj, "CHILD_OF", target, set_inverse_pending=False)
    before = channels(obj)
    rotate_exactly([obj, target] if with_target else [obj])
    assert channels(obj) == before or not with_target


@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        ("CHILD_OF", {}),
        ("CHILD_OF", {"use_rotation_x": False, "use_rotation_y": False, "use_rotation_z": False}),
        ("COPY_TRANSFORMS", {"mix_mode": "BEFORE_FULL"}),
        ("COPY_TRANSFORMS", {"mix_mode": "AFTER_FULL"}),
        ("COPY_LOCATION", {"use_offset": True}),
        ("COPY_ROTATION", {"mix_mode": "BEFORE"}),
        ("COPY_ROTATION", {"mix_mode": "AFTER"}),
        ("COPY_SCALE", {}),
        ("TRACK_TO", {"mute": True}),
        ("TRACK_TO", {"influence": 0}),
        ("LIMIT_DISTANCE", {"distance": 100}),
    ],
)
@pytest.mark.parametrize("with_target", [False, True])
def test_constraints_that_carry_add_or_do_not_bind(kind, settings, with_target):
    target, obj = add("Target", (-1, 2, 1), (1, 0.2, 0)), tilted()
    constrain(obj, kind, target, **settings)
    rotate_exactly([obj, target] if with_target else [obj])


@pytest.mark.parametrize("kind", ["COPY_TRANSFORMS", "COPY_LOCATION", "DAMPED_TRACK"])
def test_a_follower_whose_target_turns_too(kind):
    target, obj = add("Target", (-1, 2, 1)), tilted()
    constrain(obj, kind, target)
    rotate_exactly([obj, target])


def test_a_change_made_a_line_earlier_counts():
    child = add(parent=add("Parent", (0, 0, 0)))
    world(child)
    child.parent.location.y = 5
    api.rotate([child], QUARTER)
    assert child.matrix_world.translation[:] == (-4, 1, 0)


def test_keep_orientation_moves_only_origins():
    parent = tilted("Parent")
    objects = [parent, tilted(parent=parent), tilted(parent=tilted("Uneven", scale=(1, 3, 1)))]
    rotate_exactly(objects, keep_orientation=True)
    assert all(obj.rotation_euler == Euler((0.3, -0.8, 1.9)) for obj in objects)


@pytest.mark.parametrize("scale", [(1, 1, 1), (1, 3, 1)])
def test_keep_children_leaves_the_others_where_they_are(scale):
    parent = tilted("Parent", scale=scale)
    child = tilted("Child", parent=parent, lock_location=(True, True, True))
    staying = [child, tilted("Grandchild", parent=child)]
    before = worlds(staying)
    rotate_exactly([parent, tilted("Listed", parent=staying[1])], keep_children=True)
    assert_at(worlds(staying), before)


def test_a_pivot_a_million_away():
    rotate_exactly(
        [tilted(), tilted(parent=tilted("Parent"))], Turn((1e6, 0, -1e6), (1, 2, 3), 0.7)
    )


@pytest.mark.parametrize("degrees", [400, -720])
def test_whole_laps_run_the_other_way_under_a_mirrored_parent(degrees):
    child = add(parent=add("Mirror", (0, 0, 0), scale=(-1, 1, 1)))
    rotate_exactly([child], about_z(degrees))
    assert child.rotation_euler[:] == pytest.approx((0, 0, -math.radians(degrees)), abs=1e-5)
