import math

import bpy
import numpy as np
import pytest
from mathutils import Euler, Quaternion

import oracle
from rotate_about_point.scene.data.versions import select_bone
from scenes import (
    add,
    assert_at,
    cube,
    key,
    play,
    rig,
    select,
    snapshot,
    tilted,
    wander,
    world,
    worlds,
)

pytestmark = pytest.mark.usefixtures("panel")
ops = bpy.ops.object
RIGHT = math.pi / 2


def about(pivot, rotation):
    matrix = np.eye(4)
    matrix[:3, :3] = rotation.to_matrix()
    return oracle.translation(pivot) @ matrix @ oracle.translation(-np.array(pivot))


def test_the_first_click_turns_a_quarter_about_the_cursor(scene):
    select(obj := add())
    scene.cursor.location = 1, 0, 0
    assert ops.rotate_about_point() == {"FINISHED"}
    assert obj.location[:] == (1, 1, 0)


@pytest.mark.parametrize(
    ("arguments", "point"),
    [
        ({"pivot": "CURSOR"}, (1, 2, 3)),
        ({"pivot_object": "Hinge"}, (-1, 4, 0)),
        ({"pivot_point": (5, 6, 7)}, (5, 6, 7)),
        ({"pivot": "CURSOR", "pivot_point": (5, 6, 7)}, (1, 2, 3)),
        ({"pivot": "ACTIVE"}, (6, 0, 0)),
        ({"pivot": "MEDIAN"}, (2, 1, 0)),
        ({"pivot": "BOUNDS"}, (3, 1.5, 0)),
    ],
)
def test_pivots(scene, arguments, point):
    objects = [tilted(location=place) for place in ((6, 0, 0), (0, 0, 0), (0, 3, 0))]
    select(*objects)
    before, scene.cursor.location = worlds(objects), (1, 2, 3)
    add("Hinge", (-1, 4, 0), hide_viewport=True)
    ops.rotate_about_point(angle=0.7, **arguments)
    assert_at(worlds(objects), oracle.screw(point, (0, 0, 1), 0.7) @ before)


@pytest.mark.parametrize(
    ("arguments", "rotation"),
    [
        ({"axis": "X"}, Quaternion((1, 0, 0), RIGHT)),
        ({"axis": "Y", "angle": -1}, Quaternion((0, 1, 0), -1)),
        ({"axis_vector": (2, 4, 6)}, Quaternion((1, 2, 3), RIGHT)),
        ({"euler": (0.1, 0.2, 0.3), "euler_order": "ZXY"}, Euler((0.1, 0.2, 0.3), "ZXY")),
        ({"quaternion": (1, 2, 3, 4)}, Quaternion((1, 2, 3, 4)).normalized()),
        ({"align_from": (0, 0, 3), "align_to": (2, 0, 0)}, Quaternion((0, 1, 0), RIGHT)),
        ({"rotation": "AXIS_ANGLE", "euler": (1, 1, 1)}, Quaternion((0, 0, 1), RIGHT)),
    ],
)
@pytest.mark.parametrize("orientation", ["GLOBAL", "PIVOT"])
def test_rotations(arguments, rotation, orientation):
    hinge = add("Hinge", (1, 2, 3), (0.4, 0.5, 0.6), scale=(2, 3, 4))
    select(obj := tilted())
    before = world(obj)
    ops.rotate_about_point(pivot_object="Hinge", orientation=orientation, **arguments)
    if orientation == "PIVOT":
        axes = hinge.rotation_euler.to_quaternion()
        rotation = axes @ rotation.to_matrix().to_quaternion() @ axes.inverted()
    assert_at(world(obj), about((1, 2, 3), rotation) @ before)


def test_the_cursor_has_axes_of_its_own(scene):
    select(obj := add(location=(0, 0, 2)))
    scene.cursor.rotation_euler = 0, RIGHT, 0
    ops.rotate_about_point(orientation="PIVOT", slide=3)
    assert obj.location[:] == (3, -2, 0)


def test_a_selected_pivot_turns_in_place():
    select(door := add(), hinge := add("Hinge", (1, 0, 0)))
    ops.rotate_about_point(pivot_object="Hinge")
    assert (door.location[:], hinge.location[:]) == ((1, 1, 0), (1, 0, 0))
    assert hinge.rotation_euler.z == pytest.approx(RIGHT)


def test_only_a_call_without_arguments_reads_the_panel(panel):
    select(obj := add())
    panel.pivot, panel.pivot_object = "OBJECT", add("Hinge", (1, 0, 0))
    panel.axis, panel.angle = "Y", math.pi
    ops.rotate_about_point()
    assert obj.location[:] == (0, 0, 0)
    ops.rotate_about_point(pivot_point=(0, 1, 0))
    assert obj.location[:] == (1, 1, 0)
    ops.rotate_about_point(strict=True)  # Nor does it remember the last call.
    assert obj.location[:] == (-1, 1, 0)


def test_an_override_chooses_the_objects():
    chosen, other = add(), add()
    for selected in ((), (other,)):
        select(*selected)
        with bpy.context.temp_override(selected_objects=[chosen]):
            ops.rotate_about_point()
    assert (chosen.location[:], other.location[:]) == ((-2, 0, 0), (2, 0, 0))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"pivot_object": "Nobody"}, 'no pivot object named "Nobody"'),
        ({"pivot": "OBJECT"}, "Pick a pivot object"),
        ({"axis_vector": (0, 0, 0)}, "axis: expected"),
        ({"angle": math.nan}, "angle: expected"),
        ({"angle": math.inf}, "angle: expected"),
        ({"slide": math.nan}, "slide: expected"),
        ({"pivot_point": (0, math.nan, 0)}, "pivot_point: expected"),
        ({"quaternion": (0, 0, 0, 0)}, "expected"),
        ({"align_to": (0, 0, 0)}, "align_to: expected"),
        ({"pivot_object": "Flat", "orientation": "PIVOT"}, "zero scale"),
        ({"pivot_object": "Flat", "pivot_point": (1, 2, 3)}, "different values of pivot"),
        ({"angle": 1, "euler": (1, 2, 3)}, "angle and euler imply different"),
    ],
)
@pytest.mark.parametrize("verb", ["rotate", "copy", "animate"])
def test_bad_input_is_an_error_and_no_change(arguments, cause, verb):
    add("Flat", scale=(0, 0, 0))
    select(add())
    before = snapshot()
    with pytest.raises(RuntimeError, match=cause):
        getattr(ops, f"{verb}_about_point")(**arguments)
    assert snapshot() == before


def test_a_deleted_pivot_is_an_error(panel):
    panel.pivot, panel.pivot_object = "OBJECT", add("Hinge")
    select(panel.pivot_object)
    ops.delete()
    select(obj := add())
    with pytest.raises(RuntimeError, match=r"was deleted|Pick a pivot"):
        ops.rotate_about_point()
    assert obj.location[:] == (2, 0, 0)


@pytest.mark.parametrize(
    ("mode", "verb", "why"),
    [
        ("OBJECT", "rotate", "Select the objects"),
        ("EDIT", "rotate", "Select the elements"),
        ("EDIT", "copy", "Object Mode only"),
        ("EDIT", "animate", "Object Mode only"),
        ("VERTEX_PAINT", "rotate", "Works in Object Mode, Pose Mode"),
    ],
)
def test_a_grey_button_says_why(mode, verb, why):
    select(*[add(data=cube())] * (mode != "OBJECT"))
    if mode != "OBJECT":
        ops.mode_set(mode=mode)
    if mode == "EDIT":
        bpy.ops.mesh.select_all(action="DESELECT")
    with pytest.raises(RuntimeError, match=why):
        getattr(ops, f"{verb}_about_point")()


def test_problems_are_one_warning(capfd):
    locked = [add(f"Lock {n}", lock_location=(True,) * 3) for n in range(5)]
    select(free := add(), *locked)
    with pytest.raises(RuntimeError, match="Nothing was changed: 5 problems"):
        ops.rotate_about_point(strict=True)
    assert free.location[:] == (2, 0, 0)
    ops.rotate_about_point()
    warning = "5 problems: Lock 0 (LOCKED), Lock 1 (LOCKED), Lock 2 (LOCKED) and 2 more"
    assert f"Warning: {warning}" in capfd.readouterr().out
    ops.rotate_about_point(ignore_locks=True)
    assert (free.location[:], locked[0].location[:]) == ((-2, 0, 0), (0, 2, 0))


def test_the_options_reach_the_api():
    select(parent := wander(add("Parent")))
    child = tilted("Child", parent=parent)
    before = play([parent, child], [1, 5])
    ops.rotate_about_point(keys="TURN", keep_orientation=True, keep_children=True)
    before[:, 0, :2, 3] = before[:, 0, 1::-1, 3] * (-1, 1)
    assert_at(play([parent, child], [1, 5]), before)


@pytest.mark.parametrize(
    ("arguments", "step", "rise"),
    [
        ({"angle": math.radians(30)}, 30, 0),
        ({"angle": math.tau, "spread": True}, 60, 0),
        ({"angle": -math.tau, "spread": True}, -60, 0),
        ({"angle": math.pi, "spread": True}, 36, 0),
        ({"angle": math.tau, "spread": True, "slide": 10}, 72, 2),
    ],
)
def test_copies_stand_a_step_apart_and_end_selected(scene, arguments, step, rise):
    select(chair := tilted("Chair"))
    ops.copy_about_point(count=5, **arguments)
    copies = [scene.objects[f"Chair.00{k}"] for k in range(1, 6)]
    places = [
        oracle.screw((0, 0, 0), (0, 0, 1), math.radians(step * k), rise * k) for k in range(1, 6)
    ]
    assert_at(worlds(copies), places @ world(chair))
    assert set(bpy.context.selected_objects) == set(copies)
    assert bpy.context.active_object == copies[-1]


@pytest.mark.parametrize(
    ("verb", "arguments", "cause"),
    [
        ("copy", {"count": 0}, "at least 1"),
        ("copy", {"count": -1, "spread": True}, "at least 1"),
        ("copy", {"count": 10**9}, "at most 100,000"),
        ("animate", {"start": 5, "end": 5}, "after the start"),
    ],
)
def test_counts_and_ranges_are_not_clamped(verb, arguments, cause):
    select(add())
    with pytest.raises(RuntimeError, match=cause):
        getattr(ops, f"{verb}_about_point")(**arguments)


def test_an_animation_reads_its_pivot_at_the_start_frame(scene):
    key(add("Hinge"), "location", {1: (9, 9, 0), 10: (1, 0, 0), 20: (5, 5, 5)})
    select(door := add())
    scene.frame_set(3)
    ops.animate_about_point(pivot_object="Hinge", start=10, end=20)
    assert scene.frame_current == 3
    assert play([door], [15])[0, 0, :3, 3] == pytest.approx((1 + 0.5**0.5, 0.5**0.5, 0), abs=1e-6)


@pytest.mark.parametrize("pivot", ["CURSOR", "MEDIAN"])
def test_edit_mode_turns_the_selected_vertices(pivot):
    select(obj := tilted(data=cube(), scale=(1, -2, 3)))
    before = np.array([(obj.matrix_world @ v.co).to_4d() for v in obj.data.vertices])
    ops.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    ops.rotate_about_point(pivot=pivot)
    ops.mode_set(mode="OBJECT")
    turn = oracle.screw(obj.location[:] if pivot == "MEDIAN" else (0, 0, 0), (0, 0, 1), RIGHT)
    after = [(obj.matrix_world @ v.co).to_4d() for v in obj.data.vertices]
    assert np.allclose(after, before @ turn.T, atol=1e-5)


def test_pose_mode_turns_the_selected_bones(panel):
    bones = list(rig().pose.bones)
    ops.mode_set(mode="POSE")
    for bone in bones:
        select_bone(bone, bone.name != "Root")
    before, panel.keys = worlds(bones), "TURN"
    ops.rotate_about_point()
    assert_at(worlds(bones), [before[0], *oracle.screw((0, 0, 0), (0, 0, 1), RIGHT) @ before[1:]])
