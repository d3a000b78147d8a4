"""Where each scenario starts, seen from above: Door at (2, 0, 0), and the cursor at (1, 0, 0)."""

import math
import sys
from pathlib import Path

import bpy
import numpy as np

from support import driver, sets
from support.blender import context

FOLDER = Path(sys.argv[-1])


def panel():
    return context.scene.rotate_about_point


def assert_door(degrees):
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    expected = [[cos, -sin, 0, 1 + cos], [sin, cos, 0, sin], [0, 0, 1, 0], [0, 0, 0, 1]]
    actual = bpy.data.objects["Door"].matrix_world
    assert np.allclose(actual, expected, atol=1e-6), actual


def use_tool(name="rotate_about_point.tool"):
    with driver.inside():
        bpy.ops.wm.tool_set_by_id(name=name)


def set_mode(mode):
    with driver.inside():
        bpy.ops.object.mode_set(mode=mode)


def base_case():
    if context.mode != "OBJECT":
        set_mode("OBJECT")
    bpy.data.batch_remove(list(bpy.data.objects))
    context.scene.property_unset("rotate_about_point")
    sets.select(sets.boxes("Door", (2, 0, 0), sets.WOOD, ((0, 0, 0), (0.8, 0.4, 0.4))))
    context.scene.cursor.location = 1, 0, 0
    context.scene.tool_settings.use_keyframe_insert_auto = False
    use_tool("builtin.select_box")
    panel().angle = math.pi / 2  # The preview waits for a setting to be touched.
    view = driver.region().data
    view.view_perspective, view.view_rotation = "ORTHO", (1, 0, 0, 0)
    view.view_location, view.view_distance = (1, 0, 0), 6
    with driver.inside():
        bpy.ops.ed.undo_push(message="Base case")
    yield from driver.press("LEFT_CTRL")  # A simulated Ctrl stays held until the next key.
    yield from driver.settle()


def undo(**modifiers):
    yield from driver.move(driver.on_screen((1, -2, 0)))
    yield from driver.press("Z", ctrl=True, **modifiers)
