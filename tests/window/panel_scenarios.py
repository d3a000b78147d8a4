"""What a user does with the panel, and what should follow. Runs inside the application."""

import math
import sys
from contextlib import suppress

import bpy
from base_case import FOLDER, assert_door, panel, set_mode, undo, use_tool

from support import driver, sets
from support.blender import context

ADD_ON = "bl_ext.user_default.rotate_about_point"
GHOST_EDGE = 1, 1.4, 0  # Of the door after +90°; the axis points at the viewer.
found = {}


def click_rotate():
    if "rotate" not in found:
        found["rotate"] = yield from driver.find_button("object.rotate_about_point()")
    yield from driver.click(found["rotate"])


def shows_ghost(place=GHOST_EDGE, mouse=(5, 5)):
    yield from driver.move(mouse)
    yield from driver.settle(6)
    x, y = driver.on_screen(place)
    pixels = driver.screenshot()[y - 3 : y + 4, x - 3 : x + 4]
    return (pixels[..., 2] - pixels[..., 0]).max() > 0.25  # Light blue, on greys.


def the_button_turns_and_one_undo_restores():
    yield from click_rotate()
    assert_door(90)
    assert not (yield from shows_ghost((-0.4, 0, 0)))
    yield from undo()
    assert_door(0)
    assert (yield from shows_ghost())


def a_quick_turn_uses_the_panels_pivot():
    yield from driver.click((yield from driver.find_button("angle=-1.5708", across=0.2)))
    assert_door(-90)


def adjusting_the_angle_keeps_the_pivot():
    yield from click_rotate()
    context.scene.cursor.location = 5, 5, 0
    hud = driver.region("HUD")
    yield from driver.click((hud.x + 15, hud.y + hud.height // 2))
    yield from driver.settle(30)
    # The angle is above More Options. Blender 5 does not name an operator's property to a script.
    yield from driver.click((hud.x + hud.width * 2 // 3, hud.y + 42))
    yield from driver.type_text("30")
    yield from driver.press("RET")
    yield from driver.settle()
    assert_door(30)
    yield from undo()
    assert_door(0)


def a_keymap_can_still_drag_the_angle():
    yield from driver.move(driver.on_screen((2.5, 0, 0)))
    with driver.inside():
        bpy.ops.rotate_about_point.drag_angle("INVOKE_DEFAULT")
    yield from driver.move(driver.on_screen((2, 1.02, 0)), ctrl=True)
    yield from driver.press("LEFTMOUSE")
    assert abs(math.degrees(panel().angle) - 135) < 1e-3, math.degrees(panel().angle)
    assert_door(0)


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
    sidebar = driver.region("UI")
    for tab, down in (("View", 117), ("Item", 25)):
        yield from driver.click((sidebar.x + sidebar.width - 12, sidebar.y + sidebar.height - down))
        assert sidebar.active_panel_category == tab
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
        yield from assert_at_rest()
    assert context.window_manager.rotate_about_point_problems.keys() == ["Door"]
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
    driver.viewport().tag_redraw()  # Both as after opening a file.
    assert not (yield from shows_ghost())
    panel().angle, context.scene.cursor.location = 1, (2, 0, 0)
    use_tool("builtin.move")
    yield from driver.settle()
    x, y = driver.on_screen((2, 0, 0))
    yield from driver.drag([(x + 60 + step, y) for step in range(0, 80, 10)])
    assert bpy.data.objects["Door"].location.x > 2.1
    assert panel().angle == 1


def redrawn_by(action):
    """The kinds of region that redraw in a calm window, once `action` has run."""
    yield from driver.settle(10)
    redrawn, space = set(), bpy.types.SpaceView3D
    handlers = {
        kind: space.draw_handler_add(redrawn.add, (kind,), kind, "POST_PIXEL")
        for kind in ("WINDOW", "UI")
    }
    action()
    yield from driver.settle(10)
    for kind, handler in handlers.items():
        space.draw_handler_remove(handler, kind)
    return redrawn


def assert_at_rest():
    """A window that redraws itself keeps a core busy, and Blender's gizmos lose their drags."""
    assert not (yield from redrawn_by(lambda: None))


def the_sidebar_shows_a_refusal_at_once():
    def refuse():
        with driver.inside(), suppress(RuntimeError):
            bpy.ops.object.rotate_about_point(angle=1, strict=True)

    bpy.data.objects["Door"].lock_location = True, True, True
    assert "UI" in (yield from redrawn_by(refuse))
    assert context.window_manager.rotate_about_point_problems.keys() == ["Door"]


def the_window_rests_while_the_user_does():
    bpy.data.objects["Door"].lock_location = True, True, True
    yield from assert_at_rest()
    yield from click_rotate()  # Shows the problem and its remedy.
    use_tool()
    yield from driver.move(driver.on_screen((2, 0, 0)))
    yield from assert_at_rest()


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
    driver.viewport().tag_redraw()  # As Blender does when a preference is clicked.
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


def a_hinge_is_keyed_in_the_panel_then_baked_and_undone():
    with driver.inside():
        bpy.ops.object.rotate_about_point("EXEC_DEFAULT", True, hinge="ALWAYS")
    yield from driver.settle(10)
    slider = yield from driver.find_button("rotation_euler", across=0.6)
    yield from driver.press("I")
    context.scene.frame_set(11)
    yield from driver.click(slider)
    yield from driver.type_text("30")
    yield from driver.press("RET")
    yield from driver.move((slider[0] + 2, slider[1]))
    yield from driver.press("I")
    assert bpy.data.objects["Door"].animation_data is None

    yield from driver.click((yield from driver.find_button("bake_hinges", across=0.3)))
    assert bpy.data.objects.keys() == ["Door"]
    assert_swings()
    yield from undo()
    assert len(bpy.data.objects["Door"].constraints) == 1
    assert_swings()


def assert_swings():
    for frame, degrees in ((11, 30), (1, 90)):
        context.scene.frame_set(frame)
        assert_door(degrees)
