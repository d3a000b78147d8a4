"""Puts the tool in the toolbar of each mode. Its keys count only while it is the active tool."""

from itertools import product
from pathlib import Path

import bpy
from bpy.types import KeyMap, KeyMapItem

from ...scene.data.access import present
from ...scene.edit_mode.elements import EDIT_MODES
from ..watching import TOOL
from . import turn_by_hand

_TURN = turn_by_hand.ROTATE_ABOUT_POINT_OT_turn_by_hand.bl_idname
_POINT = turn_by_hand.ROTATE_ABOUT_POINT_OT_point.bl_idname
_STOP = turn_by_hand.ROTATE_ABOUT_POINT_OT_stop_pointing.bl_idname
_LAY = turn_by_hand.ROTATE_ABOUT_POINT_OT_lay_flat.bl_idname
_KEYMAP = (
    *(
        (_TURN, {"type": "LEFTMOUSE", "value": "PRESS", "shift": shift, "ctrl": ctrl}, None)
        for shift, ctrl in product((False, True), repeat=2)
    ),
    *(
        (_POINT, {"type": kind, "value": "ANY", "any": True}, None)
        for kind in ("MOUSEMOVE", "LEFT_SHIFT", "RIGHT_SHIFT", "LEFT_CTRL", "RIGHT_CTRL")
    ),
)
_OBJECT_KEYMAP = (*_KEYMAP, (_LAY, {"type": "F", "value": "PRESS"}, None))  # In Edit Mode F fills.
_ICON = Path(__file__).with_name("icon")  # Blender adds .dat. scripts/icon.py writes the file.

_tools: list[type[bpy.types.WorkSpaceTool]] = []
_items: list[tuple[KeyMap, KeyMapItem]] = []


def register() -> None:
    """Add it under Blender's Transform tool."""
    for mode in ("OBJECT", "POSE", *EDIT_MODES):
        settings = {
            "bl_idname": TOOL,
            "bl_label": "Rotate About Point",
            "bl_description": "Click an edge, a vertex or a face, then turn the selection about it",
            "bl_icon": str(_ICON),
            "bl_space_type": "VIEW_3D",
            "bl_context_mode": mode,
            "bl_options": {"KEYMAP_FALLBACK"},  # A drag selects, and does not move the selection.
            "bl_keymap": _OBJECT_KEYMAP if mode == "OBJECT" else _KEYMAP,
        }
        _tools.append(type(f"Tool{mode}", (bpy.types.WorkSpaceTool,), settings))
        bpy.utils.register_tool(_tools[-1], after={"builtin.transform"})
    # A tool is not told when the mouse leaves its viewport.
    if add_ons := present(bpy.context.window_manager).keyconfigs.addon:
        keymap = add_ons.keymaps.new("Window")
        _items.append((keymap, keymap.keymap_items.new(_STOP, "MOUSEMOVE", "ANY", any=True)))


def unregister() -> None:
    """Remove it."""
    while _items:
        keymap, item = _items.pop()
        keymap.keymap_items.remove(item)
    while _tools:
        bpy.utils.unregister_tool(_tools.pop())
