"""Knows whether the user is working with the add-on, so that it can keep out of the way.

Blender does not tell where a panel is open, so an open panel says so when it draws. After each
redraw of a sidebar, those that did not are closed or on another tab.
"""

from collections import defaultdict
from typing import cast

import bpy
from bpy.app.handlers import persistent
from bpy.types import Context, SpaceView3D

from ..scene.data.access import present
from .preferences import preferences_of

PANEL, COPIES = "panel", "copies"
TOOL = "rotate_about_point.tool"
_SWITCH = "rotate_about_point.show_preview"

turning_by_hand = False
_in_use = False  # Since the file was opened.

# By the address of the area.
_drawing: defaultdict[int, set[str]] = defaultdict(set)
_open: dict[int, set[str]] = {}
_handlers: list[object] = []


def note_drawn(context: Context, part: str) -> None:
    """Call from the `draw` of a panel that the preview depends on."""
    if present(context.region).type == "UI":
        _drawing[present(context.area).as_pointer()].add(part)


def note_used() -> None:
    """Call when the user changes a setting of the panel."""
    global _in_use
    _in_use = True


def has_tool(context: Context) -> bool:
    """Whether our tool is the active one."""
    tools = context.workspace.tools if context.workspace else None
    tool = tools.from_space_view3d_mode(context.mode) if tools is not None else None
    return bool(tool and tool.idname == TOOL)


def previewed(context: Context) -> set[str]:
    """The parts of the panel whose preview this viewport should show."""
    when, switch = preferences_of(context).preview, present(context.scene).path_resolve(_SWITCH)
    if when == "NEVER" or not switch or turning_by_hand:
        return set()
    if present(context.screen).is_animation_playing:
        return set()
    if not cast(SpaceView3D, context.space_data).show_region_ui:
        return set()
    parts = _open.get(present(context.area).as_pointer(), set())
    return parts if _in_use or when == "OPEN" or COPIES in parts or has_tool(context) else set()


def register() -> None:
    """Start watching sidebars."""
    _handlers.append(bpy.types.SpaceView3D.draw_handler_add(_after_sidebar, (), "UI", "POST_PIXEL"))
    bpy.app.handlers.load_post.append(_forget_use)


def unregister() -> None:
    """Stop, and forget what was seen."""
    bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "UI")
    _drawing.clear()
    _open.clear()
    bpy.app.handlers.load_post.remove(_forget_use)
    _forget_use()


@persistent  # type: ignore[untyped-decorator]
def _forget_use(*_: object) -> None:
    global _in_use
    _in_use = False


def _after_sidebar() -> None:
    area = present(bpy.context.area)
    parts = _drawing.pop(area.as_pointer(), set())
    if parts != _open.get(area.as_pointer(), set()):
        _open[area.as_pointer()] = parts
        for region in area.regions:
            if region.type == "WINDOW":
                region.tag_redraw()
