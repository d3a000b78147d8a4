"""What a user does with the tool, and what should follow. Runs inside the application."""

import io
import math
import sys
from contextlib import redirect_stderr

import bpy
import numpy as np
from base_case import assert_door, panel, set_mode, undo, use_tool
from mathutils import Matrix
from panel_scenarios import ADD_ON

from support import driver, sets
from support.blender import context

DOOR = Matrix.Translation((2, 0, 0)).freeze()


def tool_click(place, **modifiers):
    use_tool()
    panel().show_preview = False
    yield from driver.click(driver.on_screen(place), **modifiers)


def assert_turned(pivot, axis, degrees, before=DOOR, tolerance=1e-5):
    there = Matrix.Translation(pivot)
    expected = there @ Matrix.Rotation(math.radians(degrees), 4, axis) @ there.inverted() @ before
    actual = bpy.data.objects["Door"].matrix_world
    assert np.allclose(actual, expected, atol=tolerance), actual


def swing(centre, degrees, **modifiers):
    for angle in np.radians(np.linspace(0, degrees, 2 + abs(degrees) // 40)):
        place = np.add(centre, (1.2 * math.cos(angle), 1.2 * math.sin(angle), 0))
        yield from driver.move(driver.on_screen(place), **modifiers)


def click_an_edge_type_and_enter():
    use_tool()
    yield from driver.move(driver.on_screen((1.6, 0.05, 0)))
    yield from driver.settle()
    x, y = driver.on_screen((1.6, -0.1, 0))
    pixels = driver.screenshot()[y - 2 : y + 2, x - 3 : x + 4]
    assert (pixels[..., 2] - pixels[..., 0]).max() > 0.25
    yield from tool_click((1.6, 0.05, 0))
    yield from driver.type_text("22.5-")
    assert_turned((1.6, 0, 0.2), "Y", -22.5)
    yield from driver.press("RET")
    assert_turned((1.6, 0, 0.2), "Y", -22.5)
    assert (panel().pivot, panel().axis) == ("POINT", "Y")
    assert np.allclose(panel().pivot_point, (1.6, 0, 0.2))
    assert context.window_manager.operators[-1].bl_idname == "OBJECT_OT_rotate_about_point"
    yield from undo()
    assert_door(0)
    yield from undo(shift=True)
    assert_turned((1.6, 0, 0.2), "Y", -22.5)


def a_vertex_takes_the_panels_axis_and_whole_turns_add_up():
    context.scene.tool_settings.use_keyframe_insert_auto = True
    context.preferences.edit.use_keyframe_insert_available = False
    yield from tool_click((1.6, 0.2, 0))
    yield from swing((1.6, 0.2, 0), 451, ctrl=True)
    assert bpy.data.objects["Door"].animation_data is None
    yield from driver.press("LEFTMOUSE", ctrl=True)
    door = bpy.data.objects["Door"]
    assert_turned((1.6, 0.2, 0.2), "Z", 450)
    assert round(math.degrees(door.rotation_euler.z)) == 450
    curves = sys.modules[f"{ADD_ON}.scene.data.actions"].playing_curves(door)
    assert {len(curve.keyframe_points) for curve in curves} == {1}


def a_face_gives_its_normal_and_keys_change_the_axis():
    yield from tool_click((2.2, 0.05, 0))
    yield from driver.type_text("30")
    assert_turned((2, 0, 0.2), "Z", 30)
    yield from driver.press("X")
    yield from driver.press("RET")
    assert_turned((2, 0, 0.2), "X", 30)


def shift_takes_a_rim_and_an_origin_is_a_point():
    with driver.inside():
        bpy.ops.mesh.primitive_cylinder_add(radius=0.6, depth=1, location=(0, 1, 0))
    sets.add("Marker", (0, -1, 0))
    sets.select(bpy.data.objects["Door"])
    for place, modifiers, pivot in (
        ((0.4, 1.2, 0), {"shift": True}, (0, 1, 0.5)),
        ((0, -1, 0), {}, (0, -1, 0)),
    ):
        yield from tool_click(place, **modifiers)
        yield from driver.type_text("90")
        assert_turned(pivot, "Z", 90)
        yield from driver.press("ESC")


def cancelling_restores_and_the_view_still_moves():
    distance = driver.view().view_distance
    yield from tool_click((1.6, 0.2, 0))
    yield from swing((1.6, 0.2, 0), 50)
    assert_turned((1.6, 0.2, 0.2), "Z", 50, tolerance=0.02)
    yield from driver.press("WHEELUPMOUSE")
    assert driver.view().view_distance < distance
    yield from driver.press("RIGHTMOUSE")
    assert (bpy.data.objects["Door"].matrix_basis, panel().pivot) == (DOOR, "CURSOR")


def a_bug_in_mid_turn_cancels_and_restores():
    tool = sys.modules[f"{ADD_ON}.ui.tool.gesture"]
    yield from tool_click((1.6, 0.2, 0))
    yield from swing((1.6, 0.2, 0), 50)
    angle_text, tool.angle_text = tool.angle_text, None
    try:
        with redirect_stderr(io.StringIO()) as console:
            yield from driver.move(driver.on_screen((1.6, 2, 0)))
    finally:
        tool.angle_text = angle_text
    assert console.getvalue().count("TypeError") == 1, console.getvalue()
    assert bpy.data.objects["Door"].matrix_basis == DOOR
    assert not driver.window().modal_operators
    assert not sys.modules[f"{ADD_ON}.ui.watching"].turning_by_hand
    yield from driver.press("ESC")  # Closes the message.


def three_clicks_align_a_vertex_with_another():
    sets.boxes("Post", (1.7, 1.7, 0), sets.STONE, ((0, 0, 0), (0.2, 0.2, 0.2)))
    yield from tool_click((1.6, -0.2, 0))
    yield from driver.press("B")
    yield from driver.click(driver.on_screen((2.4, -0.2, 0)))
    yield from driver.click(driver.on_screen((1.62, 1.58, 0)))
    assert_turned((1.6, -0.2, 0.2), "Z", 90)


def the_panels_hand_button_works_with_any_tool():
    yield from driver.click((yield from driver.find_button("turn_by_hand", across=0.8)))
    yield from driver.click(driver.on_screen((1.57, 0.23, 0)))
    yield from driver.type_text("90")
    yield from driver.press("RET")
    assert_turned((1.6, 0.2, 0.2), "Z", 90)


def the_tool_works_in_edit_mode_and_pose_mode():
    set_mode("EDIT")
    with driver.inside():
        bpy.ops.mesh.select_all(action="SELECT")
    yield from tool_click((1.6, -0.2, 0))
    yield from driver.type_text("90")
    yield from driver.press("RET")
    set_mode("OBJECT")
    corners = np.array([vertex.co for vertex in bpy.data.objects["Door"].data.vertices])
    assert np.allclose(corners.mean(axis=0), (-0.6, 0.2, 0), atol=1e-6)
    with driver.inside():
        bpy.ops.object.armature_add(location=(0, 1, 0), rotation=(0, math.pi / 2, 0))
    set_mode("POSE")
    with driver.inside():
        bpy.ops.pose.select_all(action="SELECT")
    yield from tool_click((1, 1, 0))
    yield from driver.type_text("90")
    yield from driver.press("RET")
    rig = driver.window().view_layer.objects.active
    assert np.allclose(rig.matrix_world @ rig.pose.bones[0].head, (1, 0, 0), atol=1e-5)


def a_clicked_edge_is_ready_for_animate_on_a_parent_that_drives():
    car = bpy.data.objects["Door"].parent = sets.add("Car", (0, 0, 0))
    sets.travel(car, (0, 8, 0), 25)
    yield from tool_click((1.6, 0.05, 0))
    yield from driver.type_text("0")
    yield from driver.press("RET")
    panel().angle = math.radians(70)
    with driver.inside():
        bpy.ops.object.animate_about_point()
    assert_door(0)
    context.scene.frame_set(25)
    assert_turned((1.6, 8, 0.2), "Y", 70, Matrix.Translation((2, 8, 0)))
    context.scene.frame_set(1)
