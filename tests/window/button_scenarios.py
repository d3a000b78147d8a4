"""Which buttons Blender really draws. Runs inside the application."""

import ctypes
import math
import re
import sys
from pathlib import Path

import bpy
from base_case import panel, set_mode
from panel_scenarios import ADD_ON

from support import driver
from support.blender import context

MANUAL = Path(__file__).parents[2] / "docs/panel.md"
PANEL = "VIEW3D_PT_rotate_about_point"
MENUS = {"OBJECT": "VIEW3D_MT_transform_object", "EDIT": "VIEW3D_MT_transform"}
VERBS = "Rotate", "Animate", "Copy"


def declared():
    return sys.modules[f"{ADD_ON}.options"].OPTIONS


def flattened(items):
    for item in items:
        yield from flattened(item["items"]) if "items" in item else [item]


def introspected(layout):
    """Blender frees the namespace in which it evaluates the answer twice, which crashes 5.2."""

    def keep_namespace(frame, event, _):
        if event == "call" and frame.f_globals is not globals():
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(frame.f_globals))

    sys.setprofile(keep_namespace)
    try:
        return layout.introspect()
    finally:
        sys.setprofile(None)


def buttons_of(owner, open_it, part="draw", **arguments):
    """Open a panel, a menu or an operator's settings as a pop-up, and list what is in it."""
    found, draw, draw_part = [], owner.draw, getattr(owner, part)

    def draw_and_look(self, context):
        draw_part(self, context)
        found[:] = flattened(introspected(self.layout))

    owner.draw = draw_and_look
    try:
        yield from driver.move(driver.on_screen((1, 0, 0)))
        with driver.inside():
            open_it("INVOKE_DEFAULT", **arguments)
        yield from driver.settle(2)
        yield from driver.press("ESC")
    finally:
        owner.draw = draw
    return found


def in_panel(name):
    return (yield from buttons_of(getattr(bpy.types, name), bpy.ops.wm.call_panel, name=name))


def in_menu(name):
    return (yield from buttons_of(getattr(bpy.types, name), bpy.ops.wm.call_menu, name=name))


def properties_in(buttons):
    return {match[1] for b in buttons if (match := re.search(r"\.(\w+)\[", b.get("rna", "")))}


def texts_in(buttons):
    return {button.get("draw_string", "").strip(": ") for button in buttons}


def the_panel_has_every_option_and_the_buttons_of_the_manual():
    with driver.inside():
        bpy.ops.object.rotate_about_point(hinge="ALWAYS")
        bpy.data.objects["Door"].lock_location = True, True, True
        bpy.ops.object.rotate_about_point()
    names = [name for name in dir(bpy.types) if name.startswith(PANEL)]
    buttons = []
    for name in names:
        buttons += yield from in_panel(name)
    for option in declared().values():
        if option.name not in properties_in(buttons):
            for mode, value in option.implies.items():
                setattr(panel(), mode, value)
            buttons += yield from in_panel(PANEL)
    assert declared().keys() - properties_in(buttons) == set()
    main = getattr(bpy.types, PANEL)
    header = yield from buttons_of(main, bpy.ops.wm.call_panel, "draw_header_preset", name=PANEL)
    assert properties_in(header) == {"show_preview"}

    menu = yield from in_menu(MENUS["OBJECT"])
    titles = {getattr(bpy.types, name).bl_label for name in names}
    bold = re.findall(r"\*\*(.+?)\*\*", MANUAL.read_text("utf-8").replace("\n", " "))
    documented = {name for path in bold for name in path.split(" > ")}
    missing = documented - texts_in(buttons) - texts_in(menu) - titles
    assert not missing, missing
    ours = [b for b in buttons if "operator" in b and ".remedy(" not in b["operator"]]
    undocumented = texts_in(ours) - documented - {""}
    assert not undocumented, undocumented
    for icon in ("flip", "turn_by_hand", "scene_range", "reset_option"):
        assert any(f".{icon}(" in button["operator"] for button in ours), icon


def the_panel_says_what_is_changed_or_wrong():
    def said(name=PANEL):
        buttons = yield from in_panel(name)
        return " ".join(button.get("draw_string", "") for button in buttons)

    copies, animate = f"{PANEL}_copies", f"{PANEL}_animate"
    assert "Hinge" not in (yield from said())
    assert "whole lap" not in (yield from said(copies))
    assert "It moves" not in (yield from said(animate))
    panel().hinge, panel().slide, panel().strict = "NEEDED", 1234.4, True
    assert re.search("Slide: 1234 .*Hinge: Needed .*Strict", (yield from said()))
    assert " 0 -1 0 1 1 0 0 -1 0 0 1 1234 0 0 0 1 " in f" {(yield from said(f'{PANEL}_matrix'))}"
    panel().slide, panel().angle = 0, math.tau
    assert "A whole lap without Spread stacks the copies." in (yield from said(copies))
    for frame in (20, 30):
        bpy.data.objects["Door"].keyframe_insert("location", frame=frame)
    assert "It moves in these frames" in (yield from said(animate))
    panel().spread, panel().end, panel().pivot = True, 20, "OBJECT"
    assert "It moves" not in (yield from said(animate))
    assert "Pick a pivot object" in (yield from said())


def adjust_last_operation_has_only_the_rows_that_matter():
    def rows(verb, **arguments):
        with driver.inside():
            getattr(bpy.ops.object, f"{verb}_about_point")("EXEC_DEFAULT", True, **arguments)
        operator = type(context.window_manager.operators[-1])
        shown = properties_in((yield from buttons_of(operator, bpy.ops.screen.redo_last)))
        assert shown >= {"pivot", "axis", "angle"}, shown
        return shown - {"pivot", "axis", "angle"}

    assert (yield from rows("rotate")) == set()
    assert (yield from rows("rotate", on_floor=True)) == {"on_floor"}
    bpy.data.objects["Door"].lock_location = True, True, True
    assert (yield from rows("rotate")) == {"ignore_locks"}
    bpy.data.objects["Door"].lock_location = False, False, False
    assert (yield from rows("copy")) == {"count", "spread", "linked"}
    assert (yield from rows("animate")) == {"start", "end", "easing", "follow_pivot"}


def the_transform_menus_offer_what_works_in_their_mode():
    for mode, labels in (
        ("EDIT", {"Rotate About Point by Hand", "Rotate About Point"}),
        ("OBJECT", {"Rotate About Point by Hand", *(f"{verb} About Point" for verb in VERBS)}),
    ):
        set_mode(mode)
        texts = texts_in((yield from in_menu(MENUS[mode])))
        assert {text for text in texts if "About Point" in text} == labels, texts


def an_unknown_button_gets_into_the_log():
    """The control for `test_blender_knows_every_operator_and_property_that_is_drawn`."""

    def draw(menu, _):
        menu.layout.operator("rotate_about_point.control")
        menu.layout.prop(panel(), "control")

    with driver.inside():
        context.window_manager.popup_menu(draw)
    yield from driver.press("ESC")
