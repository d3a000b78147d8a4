"""Puts the tool in the toolbar of each mode. Its keys count only while it is the active tool."""

import bpy

from ...scene.edit_mode.elements import EDIT_MODES
from ..watching import TOOL
from .turn_by_hand import ROTATE_ABOUT_POINT_OT_point, ROTATE_ABOUT_POINT_OT_turn_by_hand

_TURN, _POINT = ROTATE_ABOUT_POINT_OT_turn_by_hand.bl_idname, ROTATE_ABOUT_POINT_OT_point.bl_idname
_KEYMAP = (
    (_TURN, {"type": "LEFTMOUSE", "value": "PRESS"}, None),
    (_TURN, {"type": "LEFTMOUSE", "value": "PRESS", "shift": True}, None),
    *(
        (_POINT, {"type": kind, "value": "ANY", "any": True}, None)
        for kind in ("MOUSEMOVE", "LEFT_SHIFT", "RIGHT_SHIFT")
    ),
)
_tools: list[type[bpy.types.WorkSpaceTool]] = []


def register() -> None:
    """Add it under Blender's Transform tool."""
    for mode in ("OBJECT", "POSE", *EDIT_MODES):
        settings = {
            "bl_idname": TOOL,
            "bl_label": "Rotate About Point",
            "bl_description": "Click an edge, a vertex or a face, then turn the selection about it",
            "bl_icon": "ops.mesh.spin",
            "bl_space_type": "VIEW_3D",
            "bl_context_mode": mode,
            "bl_keymap": _KEYMAP,
        }
        _tools.append(type(f"Tool{mode}", (bpy.types.WorkSpaceTool,), settings))
        bpy.utils.register_tool(_tools[-1], after={"builtin.transform"})


def unregister() -> None:
    """Remove it."""
    while _tools:
        bpy.utils.unregister_tool(_tools.pop())
