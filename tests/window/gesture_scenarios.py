"""The tool beside Blender's own keys, settings and undo. Runs inside the application."""

import math
import sys

import bmesh
import bpy
import numpy as np
from base_case import assert_door, panel, set_mode, undo, use_tool
from panel_scenarios import ADD_ON, shows_ghost
from tool_scenarios import assert_turned, tool_click

from support import driver, sets
from support.blender import context


def a_drag_from_empty_space_selects():
    sets.boxes("Crate", (0, 1, 0), sets.STONE, ((0, 0, 0), (0.4, 0.4, 0.4)))
    use_tool()
    yield from driver.drag([driver.on_screen((x, 1 + x, 0)) for x in (-0.5, -0.3, 0.3, 0.5)])
    assert [obj.name for obj in driver.window().view_layer.objects.selected] == ["Crate"]
    assert_door(0)


def the_highlight_replaces_the_preview_until_the_mouse_leaves():
    use_tool()
    edge, on_edge = (1.6, -0.1, 0), driver.on_screen((1.6, 0.05, 0))
    sidebar = driver.region("UI")
    assert not (yield from shows_ghost(mouse=on_edge))
    assert (yield from shows_ghost(edge, mouse=on_edge))
    assert (yield from shows_ghost(mouse=(sidebar.x + 100, sidebar.y + sidebar.height - 18)))
    assert not (yield from shows_ghost(edge))
    assert not sys.modules[f"{ADD_ON}.ui.tool.overlay"].shown.keys


def f_lays_a_face_on_the_floor_and_fills_in_edit_mode():
    door = bpy.data.objects["Door"]
    door.rotation_euler.y = 0.3
    use_tool()
    yield from driver.move(driver.on_screen((2.2, 0.05, 0)))
    yield from driver.press("F")
    assert np.allclose(door.matrix_world.col[2][:3], (0, 0, -1), atol=1e-6)
    assert abs(door.location.z - 0.2) < 1e-6
    assert (panel().on_floor, panel().pivot) == (False, "CURSOR")
    set_mode("EDIT")
    with driver.inside():
        bpy.ops.mesh.select_all(action="SELECT")
        bpy.ops.mesh.delete(type="ONLY_FACE")
        bpy.ops.mesh.select_all(action="SELECT")
    yield from driver.press("F")
    assert len(bmesh.from_edit_mesh(door.data).faces) == 6


def ctrl_click_and_a_click_give_an_axis():
    yield from tool_click((1.6, -0.2, 0), ctrl=True)
    yield from driver.click(driver.on_screen((2.4, 0.2, 0)))
    yield from driver.type_text("40")
    yield from driver.press("RET")
    assert_turned((1.6, -0.2, 0.2), (2, 1, 0), 40)


def the_hinge_lasts_through_undo_and_adjusting_and_is_animated():
    yield from tool_click((1.6, 0.2, 0))
    yield from driver.type_text("30")
    yield from driver.press("RET")
    context.window_manager.operators[-1].properties.angle = math.radians(45)
    with driver.inside():
        bpy.ops.ed.undo_redo("EXEC_DEFAULT", True)
    for _ in range(2):
        with driver.inside():
            bpy.ops.object.animate_about_point("INVOKE_DEFAULT", True)
        assert_door(0)
        context.scene.frame_set(25)
        assert_turned((1.6, 0.2, 0.2), "Z", 45)
        context.scene.frame_set(1)
        yield from undo()
    yield from undo()
    assert_door(0)
    assert np.allclose(panel().pivot_point, (1.6, 0.2, 0.2))


def mirror_editing_is_followed_from_above_and_below():
    door = bpy.data.objects["Door"]
    door.data.use_mirror_x = True
    set_mode("EDIT")
    vertices = bmesh.from_edit_mesh(door.data).verts
    for vertex in vertices:
        vertex.select = vertex.co.x > 0
    for rotation in ((0, 1, 0, 0), (1, 0, 0, 0)):
        driver.view().view_rotation = rotation
        yield from driver.settle()
        before = np.array([vertex.co for vertex in vertices])
        yield from tool_click((1, 0, 0))
        yield from driver.type_text("5")
        live = np.array([vertex.co for vertex in vertices])
        yield from driver.press("RET")
        side = np.sign(before[:, 0])
        arms = (before[:, 0] * side + 1 + 1j * before[:, 1]) * np.exp(1j * math.radians(5))
        expected = np.transpose([(arms.real - 1) * side, arms.imag, before[:, 2]])
        assert np.allclose(live, expected, atol=1e-5), live
        assert np.allclose([vertex.co for vertex in vertices], expected, atol=1e-5)


def only_navigation_passes_through_in_either_keymap():
    def use_keymap(name):
        with driver.inside():
            bpy.ops.preferences.keyconfig_activate(
                filepath=bpy.utils.preset_find(name, "keyconfig")
            )
        yield from driver.settle()

    frame, path = context.scene.frame_current, [(500 + 20 * step, 300) for step in range(3)]
    try:
        for name, button, alt in (
            ("Industry_Compatible", "LEFTMOUSE", True),
            ("Blender", "MIDDLEMOUSE", False),
        ):
            yield from use_keymap(name)
            driver.view().view_perspective, driver.view().view_rotation = "ORTHO", (1, 0, 0, 0)
            yield from driver.settle()
            yield from tool_click((1.6, 0.2, 0))
            yield from driver.type_text("30")
            yield from driver.press("WHEELUPMOUSE", alt=True)
            yield from driver.press("TAB")
            yield from driver.move(path[0])
            driver.send(button, "PRESS", alt=alt)
            for point in path:
                yield from driver.move(point, alt=alt)
            driver.send(button, "RELEASE", alt=alt)
            yield from driver.settle()
            assert driver.view().view_rotation.angle > 0.01, name
            assert (context.scene.frame_current, context.mode) == (frame, "OBJECT")
            assert_turned((1.6, 0.2, 0.2), "Z", 30)
            yield from driver.press("ESC")
            assert_door(0)
    finally:
        if context.window_manager.keyconfigs.active.name != "Blender":
            yield from use_keymap("Blender")
