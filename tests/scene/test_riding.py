"""A pivot that rides with the parent or with the object itself, and Individual in a hierarchy."""

import math

import bpy
import numpy as np
import pytest

import oracle
from drawn import assert_drawn, film
from rotate_about_point import Turn, api
from scenes import (
    TILTED,
    add,
    assert_at,
    constrain,
    cube,
    curves,
    drive,
    key,
    key_times,
    modify,
    motion,
    play,
    rig,
    select,
    tilted,
    wander,
    world,
    worlds,
)

pytestmark = pytest.mark.usefixtures("scene")
FRAMES = (0, 3, 5, 8, 13, 17, 25)
OTHER = Turn((3, 1, 0), (0, 1, 1), -1.1)
each_way = pytest.mark.parametrize("hinge", ["NEVER", "ALWAYS"])


def rides(item, since=3):
    """By frame, how something has moved since a frame."""
    first, *rest = play([item], [since, *FRAMES])[:, 0]
    return {frame: now @ np.linalg.inv(first) for frame, now in zip(FRAMES, rest, strict=True)}


def riding(ride, turn):
    return lambda frame: ride[frame] @ turn(frame) @ np.linalg.inv(ride[frame])


def most_keys(obj):
    return max(len(curve.keyframe_points) for curve in curves(obj).values())


def car():
    obj = wander(add("Car", data=cube()))
    key(obj, "scale", {1: (1, 1, 1), 20: (2, 2, 2)})
    return obj


def on_object():
    return tilted(parent=(parent := car())), parent


def on_squash_and_stretch():
    key(parent := wander(add("Car")), "scale", {3: (1, 1, 1), 8: (1.4, 1, 0.5), 20: (0.8, 1, 2)})
    return tilted(parent=parent), parent


def on_vertices():
    return tilted(
        parent=(parent := wander(add("Car", data=cube()))), parent_type="VERTEX_3"
    ), parent


def on_bone():
    bone = wander(wander(rig()).pose.bones["Middle"], 1)
    return tilted(parent=bone.id_data, parent_type="BONE", parent_bone="Middle"), bone


def by_child_of():
    constraint = constrain(tilted(), "CHILD_OF", car(), set_inverse_pending=False)
    return constraint.id_data, constraint.target


def root_bone():
    return wander(rig()).pose.bones["Root"], bpy.data.objects["Rig"]


def inner_bone():
    root, middle, _ = wander(rig()).pose.bones
    return middle, wander(root, 1)


@each_way
@pytest.mark.parametrize(
    "build",
    [on_object, on_squash_and_stretch, on_vertices, on_bone, by_child_of, root_bone, inner_bone],
)
def test_the_pivot_rides_with_the_parent(build, hinge, scene):
    item, parent = build()
    if getattr(item, "parent_type", "") == "VERTEX_3":
        item.parent_vertices = 0, 3, 5
    turn = Turn(TILTED.pivot, TILTED.axis, 2.5, slide=0.5)
    scene.frame_set(19)
    before, expected = play([item], FRAMES)[:, 0], riding(rides(parent), motion(turn, 3, 13))
    report = api.animate([item], turn, 3, 13, follow="PARENT", hinge=hinge)
    assert (report.problems, bool(report.created)) == ([], hinge == "ALWAYS")
    after = [expected(frame) @ old for frame, old in zip(FRAMES, before, strict=True)]
    assert_at(play([item], FRAMES), after, size=10)


@pytest.mark.parametrize("build", [on_object, on_bone, root_bone, inner_bone])
def test_with_parent_turns_a_whole_animation_and_keeps_its_key_times(build, scene):
    item, parent = build()
    item.rotation_mode = "QUATERNION"
    wander(item, 5)
    scene.frame_set(8)
    before, expected = play([item], FRAMES)[:, 0], riding(rides(parent, 8), motion(TILTED))
    report = api.rotate([item], TILTED, keys="WITH_PARENT")
    assert (report.problems, report.notes, key_times(item.id_data)) == ([], [], {1, 8, 20})
    after = [expected(frame) @ old for frame, old in zip(FRAMES, before, strict=True)]
    assert_at(play([item], FRAMES), after, size=10)


def test_with_parent_needs_no_keys_under_a_parent_that_never_stops():
    drive(parent := add("Mill"), "rotation_euler", 2, "frame / 5")
    obj = tilted(parent=parent)
    before, expected = film(["Object"], FRAMES), riding(rides(parent, 1), motion(TILTED))
    assert api.rotate([obj], TILTED, keys="WITH_PARENT").problems == []
    assert obj.animation_data is None
    assert_drawn(before, expected)


@each_way
@pytest.mark.parametrize("offset", [(0, 0, 0), (0.5, -1, 0.2)], ids=["origin", "aside"])
def test_the_pivot_is_a_point_of_the_object_itself(hinge, offset, tmp_path):
    obj = wander(add(parent=wander(add("Ship")), data=cube()), 3)
    points = dict(zip(FRAMES, (play([obj], FRAMES)[:, 0] @ (*offset, 1))[:, :3], strict=True))
    ship, before = rides(obj.parent), film(["Object"], FRAMES)
    report = api.animate([obj], Turn(points[3], "X", 2, 0.5), 3, 13, follow="SELF", hinge=hinge)
    assert (report.problems, bool(report.created)) == ([], hinge == "ALWAYS")

    def expected(frame):
        share = oracle.progress(frame, 3, 13)
        return oracle.screw(points[frame], ship[frame][:3, 0], 2 * share, 0.5 * share)

    assert_drawn(before, expected, tmp_path)


@each_way
def test_a_handle_and_a_cutter_turn_once_with_their_door(hinge):
    body = wander(add("Car"))
    door = wander(add("Door", data=cube(), parent=body), 4)
    handle = tilted("Handle", parent=door)
    modify(door, "MIRROR", mirror_object=tilted("Plane", parent=body), use_mirror_merge=False)
    before = film(["Door", "Handle", "Plane"], FRAMES)
    expected = riding(rides(body), motion(TILTED, 3, 13))
    options = {"follow": "PARENT", "hinge": hinge, "assembly": True}
    assert api.animate([handle, door], TILTED, 3, 13, **options).problems == []
    assert (handle.animation_data, len(handle.constraints)) == (None, 0)
    assert_drawn(before, expected)


@pytest.mark.parametrize("hinges", [("NEVER",) * 2, ("ALWAYS",) * 2, ("NEVER", "ALWAYS")])
@pytest.mark.parametrize("order", ["outer first", "inner first", "together"])
def test_a_folding_door_is_the_same_in_any_order(order, hinges):
    outer = tilted("Outer", parent=wander(add("Bus")))
    inner = tilted("Inner", parent=outer)
    ride, shut = rides(outer.parent), film(["Inner"], FRAMES)
    calls = {
        "outer first": [([outer], [TILTED]), ([inner], [OTHER])],
        "inner first": [([inner], [OTHER]), ([outer], [TILTED])],
        "together": [([inner, outer], [OTHER, TILTED])],
    }[order]
    for (leaves, turns), hinge in zip(calls, hinges, strict=False):
        report = api.animate(leaves, turns, 3, 13, follow="PARENT", hinge=hinge)
        assert (report.problems, bool(report.created)) == ([], hinge == "ALWAYS")
    assert_drawn(shut, riding(ride, lambda f: motion(TILTED, 3, 13)(f) @ motion(OTHER, 3, 13)(f)))


def test_a_moon_keeps_its_orientation_round_a_planet_that_keeps_its_own():
    planet = tilted("Planet")
    moon = tilted("Moon", parent=planet)
    old = worlds([planet, moon])
    options = {"follow": "PARENT", "keep_orientation": True}
    assert api.animate([planet, moon], [TILTED, OTHER], 3, 13, **options).problems == []
    expected = oracle.target(OTHER, old[1], 0.5, True)
    expected[:, 3] += (oracle.target(TILTED, old[0], 0.5, True) - old[0])[:, 3]
    assert_at(play([moon], [8]), expected)


def test_a_bad_follow_is_refused():
    with pytest.raises(ValueError, match="follow: expected PARENT, SELF, an object or a bone"):
        api.animate([add()], TILTED, 1, 5, follow="parent")


@pytest.mark.parametrize("hinge", ["KEYS", "HINGE"])
def test_wheels_spin_many_laps_on_a_car_that_steers(panel, hinge):
    body = wander(add("Car"))
    wheels = [add(f"Wheel {i}", (i % 2, i // 2, 0), data=cube(), parent=body) for i in range(4)]
    ride, hubs = rides(body), play(wheels, [3])[0, :, :3, 3]
    before = [film([wheel.name], FRAMES) for wheel in wheels]
    select(*wheels)
    panel.pivot, panel.axis, panel.angle = "INDIVIDUAL", "X", 3 * math.tau
    panel.start, panel.end, panel.animate_with = 3, 13, hinge
    bpy.ops.object.animate_about_point()
    for shots, hub in zip(before, hubs, strict=True):
        assert_drawn(shots, riding(ride, motion(Turn(hub, "X", 3 * math.tau), 3, 13)))


@pytest.mark.parametrize("family", [True, False])
def test_center_belongs_to_one_family_and_else_to_the_parent(panel, family):
    ball = add("Ball", (0, 0, 0), data=cube())
    key(ball, "location", {3: (0, 0, 0), 13: (9, 0, 0)})
    tail = add("Tail", (0, 4, 0), data=cube(), parent=ball if family else None)
    bpy.context.scene.frame_set(25)
    select(ball, tail)
    bpy.ops.object.animate_about_point(
        pivot="CENTER", angle=math.pi, start=3, end=13, follow_pivot=True
    )
    assert world(ball)[:3, 3] == pytest.approx((9 if family else -9, 4, 0), abs=1e-4)


def curled(items, angle):
    """Where Blender's own Rotate about Individual Origins puts each link of a chain."""
    total, result = np.eye(4), []
    for old in worlds(items):
        total = total @ oracle.screw(old[:3, 3], (1, 0, 0), angle)
        result.append(total @ old)
    return result


def tail(length=4):
    links = [tilted("Link 0")]
    for index in range(1, length):
        links.append(tilted(f"Link {index}", parent=links[-1], location=(0, index % 2, 0)))
    return links


@pytest.mark.usefixtures("panel")
@pytest.mark.parametrize("hinge", ["NEVER", "ALWAYS"])
@pytest.mark.parametrize("kind", ["objects", "bones"])
@pytest.mark.parametrize("call", ["rotate", "turn keys", "animate"])
def test_individual_curls_a_chain(kind, call, hinge):
    links = tail() if kind == "objects" else rig(connected=True).pose.bones[:]
    expected = curled(links, 4 if call == "animate" else 0.5)
    select(*dict.fromkeys(link.id_data for link in links))
    if kind == "bones":
        bpy.ops.object.mode_set(mode="POSE")
        bpy.ops.pose.select_all(action="SELECT")
    settings = {"pivot": "INDIVIDUAL", "axis": "X", "hinge": hinge}
    if call == "animate":
        bpy.ops.object.animate_about_point(**settings, angle=8, start=1, end=41, strict=True)
    else:
        keys = "KEEP" if call == "rotate" else "TURN"
        bpy.ops.object.rotate_about_point(**settings, angle=0.5, keys=keys, strict=True)
    assert_at(play(links, [21]), expected)
    assert all(bool(link.constraints) == (hinge == "ALWAYS") for link in links)


@pytest.mark.usefixtures("panel")
def test_individual_copies_curl_further_each_time():
    select(*(links := tail(3)))
    expected = [*curled(links, 0.5), *curled(links, 1)]
    bpy.ops.object.copy_about_point(pivot="INDIVIDUAL", axis="X", angle=0.5, count=2)
    copies = sorted(bpy.context.selected_objects, key=lambda obj: obj.name[::-1])
    assert_at(worlds(copies), expected)


@pytest.mark.usefixtures("panel")
def test_individual_turns_what_assembly_brings_only_once():
    seat, back = tail(2)
    expected = oracle.screw(world(seat)[:3, 3], (1, 0, 0), 0.5) @ world(back)
    select(seat)
    bpy.ops.object.rotate_about_point(pivot="INDIVIDUAL", axis="X", angle=0.5, assembly=True)
    assert_at(world(back), expected)


@pytest.mark.usefixtures("panel")
def test_a_child_stays_on_a_parent_that_cannot_turn(scene):
    first, locked, last = tail(3)
    locked.lock_rotation = (True,) * 3
    expected = curled([first, last], 0.5)
    select(first, locked, last)
    bpy.ops.object.rotate_about_point(pivot="INDIVIDUAL", axis="X", angle=0.5)
    assert_at(worlds([first, last]), expected)
    assert bpy.context.window_manager.rotate_about_point_problems.keys() == ["Link 1"]
