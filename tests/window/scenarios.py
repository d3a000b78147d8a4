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

from support import driver, sets
from support.blender import context

ADD_ON = "bl_ext.user_default.rotate_about_point"
FOLDER = Path(sys.argv[-1])
GHOST_EDGE = 1, 1.4, 0  # Of the door after +90°; the axis points at the viewer.
found = {}


def panel():
    return context.scene.rotate_about_point


def assert_door(degrees):
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    expected = [[cos, -sin, 0, 1 + cos], [sin, cos, 0, sin], [0, 0, 1, 0], [0, 0, 0, 1]]
    actual = bpy.data.objects["Door"].matrix_world
    assert np.allclose(actual, expected, atol=1e-6), actual


def base_case():
    bpy.data.batch_remove(list(bpy.data.objects))
    context.scene.property_unset("rotate_about_point")
    sets.select(sets.boxes("Door", (2, 0, 0), sets.WOOD, ((0, 0, 0), (0.8, 0.4, 0.4))))
    context.scene.cursor.location = 1, 0, 0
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
    return (pixels[..., 0] - pixels[..., 2]).max() > 0.25  # Orange, on greys.


def drag_dial(degrees, **modifiers):
    x, y = driver.on_screen((1, 0, 0))
    radius = 0.8 * context.preferences.view.gizmo_size
    path = [
        (round(x + radius * math.cos(angle)), round(y + radius * math.sin(angle)))
        for angle in np.radians(200 + np.linspace(0, degrees, 7))
    ]
    for _ in range(2):
        yield from driver.move((path[0][0] + _, path[0][1]))
    driver.send("LEFTMOUSE", "PRESS")
    yield from driver.move(path[0])
    for key in modifiers:
        driver.send(f"LEFT_{key.upper()}", "PRESS", **modifiers)
    for point in path[1:]:
        yield from driver.move(point, **modifiers)
    driver.send("LEFTMOUSE", "RELEASE", **modifiers)
    for key in modifiers:
        driver.send(f"LEFT_{key.upper()}", "RELEASE")
    yield from driver.settle()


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
    for digit, key in (("3", "THREE"), ("0", "ZERO")):
        yield from driver.press(key, unicode=digit)
    yield from driver.press("RET")
    yield from driver.settle()
    assert_door(30)
    yield from undo()
    assert_door(0)


def the_dial_sets_the_angle():
    yield from drag_dial(52)
    assert abs(math.degrees(panel().angle) - 142) < 2, math.degrees(panel().angle)
    assert_door(0)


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
        with driver.inside():
            bpy.ops.object.mode_set(mode=mode)
        for name in ("rotation", "pivot"):
            for item in panel().bl_rna.properties[name].enum_items:
                setattr(panel(), name, item.identifier)
                yield from driver.settle(2)
    assert context.window_manager.rotate_about_point_problems.keys() == ["Door"]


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
        assert (yield from shows_ghost()) == state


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
