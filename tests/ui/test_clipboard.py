"""The copied texts. Without a window there is no clipboard, so they are taken just before it."""

import math

import bpy
import numpy as np
import pytest
from mathutils import Matrix

import oracle
from rotate_about_point.options import OPTIONS
from rotate_about_point.ui import clipboard
from scenes import add, assert_at, cube, play, select, tilted, wander

pytestmark = pytest.mark.usefixtures("panel")
ASKEW = {
    "pivot_point": (1, 2, 3),
    "axis": "CUSTOM",
    "axis_vector": (1, -2, 2),
    "angle": 7.5,
    "euler": (0.3, -0.7, 1.1),
    "quaternion": (1, 2, 3, 4),
    "align_from": (1, 2, 0),
    "align_to": (0, -1, 3),
}


def other_values(option):
    if option.choices:
        return [value for value in option.values if value != option.default]
    return [not option.default] if option.is_switch else [option.default + 1]


TURNS = [
    {"pivot": pivot, "rotation": rotation, "orientation": orientation}
    for pivot in OPTIONS["pivot"].values
    for rotation in OPTIONS["rotation"].values
    for orientation in OPTIONS["orientation"].values
]
ONE_CHANGE = [
    {"pivot": pivot, **option.implies, name: value}
    for name, option in OPTIONS.items()
    if "ROTATE" in option.calls and name not in TURNS[0]
    if option.choices or not isinstance(option.default, tuple | str)
    for value in other_values(option)
    for pivot in ("CURSOR", "INDIVIDUAL")
]


def outcome(values, turn):
    """Where all is after a turn, in a scene in which each option makes a difference."""
    bpy.data.batch_remove(list(bpy.data.objects))
    scene = bpy.context.scene
    scene.frame_set(1)
    scene.property_unset("rotate_about_point")
    scene.cursor.location, scene.cursor.rotation_euler = (1, 0, 2), (0.5, 0.2, -0.4)
    parent = tilted("Parent", data=cube())
    tilted("Child", parent=parent, lock_location=(True,) * 3)
    mirror = parent.modifiers.new("Mirror", "MIRROR")
    mirror.mirror_object = add("Plane", (0, 4, 1))
    select(parent, wander(add("Keyed")), add("Locked", (0, 3, 1), lock_location=(True,) * 3))
    hinge = add("Pivot", (-1, 2, 0), (0.1, 0.9, 0.3))
    for name, value in (ASKEW | {"pivot_object": hinge} | values).items():
        setattr(scene.rotate_about_point, name, value)
    try:
        turn()
    except RuntimeError as error:
        assert values.get("strict"), error
    objects = sorted(bpy.data.objects, key=lambda obj: obj.name)
    channels = [(*obj.location, *obj.rotation_euler) for obj in objects]
    return np.array(channels), play(objects, [1, 5])


def run_copied_call():
    text = clipboard.ROTATE_ABOUT_POINT_OT_copy_python.text(bpy.context)
    bpy.context.scene.property_unset("rotate_about_point")
    bpy.context.scene.cursor.location = 9, 9, 9
    eval(text, {"bpy": bpy})


@pytest.mark.parametrize("group", ["turns", "options"])
def test_the_copied_call_does_what_the_rotate_button_does(group):
    for values in TURNS if group == "turns" else ONE_CHANGE:
        clicked = outcome(values, bpy.ops.object.rotate_about_point)
        copied = outcome(values, run_copied_call)
        for actual, expected in zip(copied, clicked, strict=True):
            assert actual == pytest.approx(expected, abs=1e-4), values


def test_the_copied_call_names_only_what_is_needed(panel):
    panel.angle, panel.strict, panel.count = 0.5, True, 9
    assert clipboard.ROTATE_ABOUT_POINT_OT_copy_python.text(bpy.context) == (
        "bpy.ops.object.rotate_about_point("
        "pivot_point=(0.0, 0.0, 0.0), axis_vector=(0.0, 0.0, 1.0), angle=0.5, strict=True)"
    )


def test_the_copied_matrix_is_the_turn(panel):
    panel.pivot, panel.pivot_point, panel.axis, panel.slide = "POINT", (1, 2, 3), "X", 2
    text = clipboard.ROTATE_ABOUT_POINT_OT_copy_matrix.text(bpy.context)
    assert_at(eval(text, {"Matrix": Matrix}), oracle.screw((1, 2, 3), (1, 0, 0), math.pi / 2, 2))


@pytest.mark.parametrize("name", ["copy_matrix", "copy_python"])
def test_copying_says_whether_it_worked(panel, name, capfd):
    operator = getattr(bpy.ops.rotate_about_point, name)
    assert operator() == {"FINISHED"}
    assert "Copied to the clipboard" in capfd.readouterr().out
    panel.pivot = "OBJECT"
    with pytest.raises(RuntimeError, match="Pick a pivot object"):
        operator()
