"""What a user does in the window, and what should follow. Runs inside the application.

Each starts from the base case, seen from above: Door at (2, 0, 0), and the cursor at (1, 0, 0).
"""

import json
import math
import sys
import traceback
from pathlib import Path

import bpy
import numpy as np
from mathutils import Matrix

from support import driver, sets
from support.blender import context

ADD_ON = "bl_ext.user_default.rotate_about_point"
FOLDER = Path(sys.argv[-1])
GHOST_EDGE = 1, 1.4, 0  # Of the door after +90°; the axis points at the viewer.
DOOR = Matrix.Translation((2, 0, 0)).freeze()
found = {}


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
    yield from driver.settle()


def click_rotate():
    if "rotate" not in found:
        found["rotate"] = yield from driver.find_button("object.rotate_about_point()")
    yield from driver.click(found["rotate"])


def undo(**modifiers):
    yield from driver.move(driver.on_screen((1, -2, 0)))
    yield from driver.press("Z", ctrl=True, **modifiers)


def shows_ghost(place=GHOST_EDGE):
    yield from driver.move((5, 5))
    yield from driver.settle(6)
    x, y = driver.on_screen(place)
    pixels = driver.screenshot()[y - 3 : y + 4, x - 3 : x + 4]
    return (pixels[..., 2] - pixels[..., 0]).max() > 0.25  # Light blue, on greys.


def drag_dial(degrees, **modifiers):
    use_tool()
    yield from driver.settle()
    x, y = driver.on_screen((1, 0, 0))
    radius = 0.8 * context.preferences.view.gizmo_size
    path = [
        (round(x + radius * math.cos(angle)), round(y + radius * math.sin(angle)))
        for angle in np.radians(200 + np.linspace(0, degrees, 7))
    ]
    yield from driver.drag(path, **modifiers)


def the_button_turns_and_one_undo_restores():
    yield from click_rotate()
    assert_door(90)
    yield from undo()
    assert_door(0)


def a_quick_turn_uses_the_panels_pivot():
    yield from driver.click((yield from driver.find_button("angle=-1.5708", across=0.2)))
    assert_door(-90)


def adjusting_the_angle_keeps_the_pivot():
    yield from click_rotate()
    context.scene.cursor.location = 5, 5, 0
    hud = driver.region("HUD")
    yield from driver.click((hud.x + 15, hud.y + hud.height // 2))
    yield from driver.settle(30)
    yield from driver.click((yield from driver.find_button("angle", "HUD", 0.7)))
    yield from driver.type_text("30")
    yield from driver.press("RET")
    yield from driver.settle()
    assert_door(30)
    yield from undo()
    assert_door(0)


def the_dial_sets_the_angle():
    yield from drag_dial(52)
    assert abs(math.degrees(panel().angle) - 142) < 2, math.degrees(panel().angle)
    assert_door(0)
    yield from undo()
    assert abs(math.degrees(panel().angle) - 90) < 1e-3
    assert "Door" in bpy.data.objects


def ctrl_snaps_the_dial():
    yield from drag_dial(-51, ctrl=True)
    assert abs(math.degrees(panel().angle) - 40) < 1e-3, math.degrees(panel().angle)


def the_preview_follows_the_panel_and_the_pivot():
    assert (yield from shows_ghost())
    panel().angle = -math.pi / 2
    assert not (yield from shows_ghost())
    assert (yield from shows_ghost((1, -1.4, 0)))
    panel().pivot, panel().pivot_object = "OBJECT", sets.add("Hinge", (0, 0, 0))
    panel().pivot_object.location.x = 0.5
    assert (yield from shows_ghost((0.5, -1.9, 0)))
    assert_door(0)


def the_preview_shows_only_when_wanted_and_in_view():
    space = driver.viewport().spaces.active
    for owner, switch in (
        (panel(), "show_preview"),
        (space.overlay, "show_overlays"),
        (space, "show_region_ui"),
    ):
        for state in (False, True):
            setattr(owner, switch, state)
            yield from driver.settle(12)
            assert (yield from shows_ghost()) == state, switch
    for tab in ("View", "Item"):
        driver.region("UI").active_panel_category = tab
        assert (yield from shows_ghost()) == (tab == "Item"), tab


def every_subpanel_draws_in_every_mode():
    bpy.data.objects["Door"].lock_location = True, True, True
    for label in ("Options", "Pick", "Copies", "Animate", "Matrix")[::-1]:
        yield from driver.toggle_subpanel(label)
    yield from click_rotate()
    for mode in ("EDIT", "SCULPT", "OBJECT"):
        set_mode(mode)
        for name in ("rotation", "pivot"):
            for item in panel().bl_rna.properties[name].enum_items:
                setattr(panel(), name, item.identifier)
                yield from driver.settle(2)
    assert context.window_manager.rotate_about_point_problems.keys() == ["Door"]
    bpy.data.objects["Door"].lock_location = False, False, False
    panel().rotation = "AXIS_ANGLE"


def deleting_the_pivot_stops_the_turn():
    panel().pivot, panel().pivot_object = "OBJECT", sets.add("Hinge", (1, 0, 0))
    sets.select(panel().pivot_object)
    with driver.inside():
        bpy.ops.object.delete()
    sets.select(bpy.data.objects["Door"])
    assert not (yield from shows_ghost())


def settings_survive_saving_and_reopening():
    panel().axis, panel().angle = "X", 0.5
    with driver.inside():
        bpy.ops.wm.save_as_mainfile(filepath=str(FOLDER / "saved.blend"))
    panel().angle = 1
    bpy.ops.wm.open_mainfile(filepath=str(FOLDER / "saved.blend"))
    yield from driver.settle(10)
    assert (panel().axis, panel().angle) == ("X", 0.5)


def disabling_removes_the_preview():
    for switch, state in (
        (bpy.ops.preferences.addon_disable, False),
        (bpy.ops.preferences.addon_enable, True),
    ):
        switch(module=ADD_ON)
        if state:
            panel().angle = math.pi / 2
        assert (yield from shows_ghost()) == state


def opening_the_sidebar_draws_nothing_and_blenders_gizmo_gets_its_drag():
    sys.modules[f"{ADD_ON}.ui.watching"]._forget_use()
    assert not (yield from shows_ghost())
    panel().angle, context.scene.cursor.location = 1, (2, 0, 0)
    use_tool("builtin.move")
    x, y = driver.on_screen((2, 0, 0))
    yield from driver.drag([(x + 60 + step, y) for step in range(0, 50, 10)])
    assert (bpy.data.objects["Door"].location.x > 2.1, panel().angle) == (True, 1)


def the_preview_rests_during_playback():
    for _ in range(2):
        with driver.inside():
            bpy.ops.screen.animation_play()
        assert (yield from shows_ghost()) != driver.window().screen.is_animation_playing


def the_preferences_move_the_panel_and_stop_the_preview():
    preferences = context.preferences.addons[ADD_ON].preferences
    preferences.tab = "Hinges"
    yield from driver.settle()
    assert bpy.types.VIEW3D_PT_rotate_about_point.bl_category == "Hinges"
    preferences.tab, preferences.preview = "Item", "NEVER"
    assert not (yield from shows_ghost())
    preferences.preview = "IN_USE"
    assert (yield from shows_ghost())


def a_remedy_makes_the_last_turn_again():
    bpy.data.objects["Door"].lock_location = True, True, True
    with driver.inside():
        bpy.ops.ed.undo_push(message="Lock")
    yield from click_rotate()
    assert_door(0)
    yield from driver.click((yield from driver.find_button('option="ignore_locks"')))
    yield from driver.settle()
    assert_door(90)
    assert panel().ignore_locks


def a_ring_takes_the_children():
    sets.add("Knob", (0, 0, 1)).parent = bpy.data.objects["Door"]
    yield from driver.toggle_subpanel("Copies")
    yield from driver.click((yield from driver.find_button("spread=True", across=0.7)))
    yield from driver.toggle_subpanel("Copies")
    knobs = [obj.matrix_world.translation for obj in bpy.data.objects if "Knob" in obj.name]
    assert sorted(knob.to_tuple(3) for knob in knobs) == [
        (0, 0, 1),
        (1, -1, 1),
        (1, 1, 1),
        (2, 0, 1),
    ]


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
    yield from tool_click((1.6, 0.2, 0))
    yield from swing((1.6, 0.2, 0), 451, ctrl=True)
    assert bpy.data.objects["Door"].animation_data is None
    yield from driver.press("LEFTMOUSE", ctrl=True)
    door = bpy.data.objects["Door"]
    assert_turned((1.6, 0.2, 0.2), "Z", 450)
    assert round(math.degrees(door.rotation_euler.z)) == 450
    assert {len(curve.keyframe_points) for curve in door.animation_data.action.fcurves} == {1}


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


def three_clicks_align_a_vertex_with_another():
    sets.boxes("Post", (1.7, 1.7, 0), sets.STONE, ((0, 0, 0), (0.2, 0.2, 0.2)))
    yield from tool_click((1.6, -0.2, 0))
    yield from driver.press("B")
    yield from driver.click(driver.on_screen((2.4, -0.2, 0)))
    yield from driver.click(driver.on_screen((1.62, 1.58, 0)))
    assert_turned((1.6, -0.2, 0.2), "Z", 90)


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


def play_all(names):
    outcomes = {}
    yield from driver.open_sidebar()
    for name in names:
        try:
            yield from base_case()
            yield from globals()[name]()
            outcomes[name] = "passed"
        except Exception:
            outcomes[name] = traceback.format_exc()
            driver.save_viewport(FOLDER / f"{name}.png")
        (FOLDER / "outcomes.json").write_text(json.dumps(outcomes))


driver.play(play_all(sys.argv[sys.argv.index("--") + 1 : -1]))
