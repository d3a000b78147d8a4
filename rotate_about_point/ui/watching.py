"""Knows in which viewports the panel is open, which Blender does not tell.

An open panel says so when it draws. After each redraw of a sidebar, those that did not are closed
or on another tab.
"""

from collections import defaultdict
from typing import cast

import bpy
from bpy.types import Context, SpaceView3D

from ..scene.data.access import present
from .properties import panel_of

PANEL, COPIES = "panel", "copies"

# By the address of the area.
_drawing: defaultdict[int, set[str]] = defaultdict(set)
_open: dict[int, set[str]] = {}
_handlers: list[object] = []


def note_drawn(context: Context, part: str) -> None:
    """Call from the `draw` of a panel that the preview depends on."""
    if present(context.region).type == "UI":
        _drawing[present(context.area).as_pointer()].add(part)


def previewed(context: Context) -> set[str]:
    """The parts of the panel whose preview this viewport should show."""
    if not (
        panel_of(context).show_preview and cast(SpaceView3D, context.space_data).show_region_ui
    ):
        return set()
    return _open.get(present(context.area).as_pointer(), set())


def register() -> None:
    """Start watching sidebars."""
    _handlers.append(bpy.types.SpaceView3D.draw_handler_add(_after_sidebar, (), "UI", "POST_PIXEL"))


def unregister() -> None:
    """Stop, and forget what was seen."""
    bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "UI")
    _drawing.clear()
    _open.clear()


def _after_sidebar() -> None:
    area = present(bpy.context.area)
    parts = _drawing.pop(area.as_pointer(), set())
    if parts != _open.get(area.as_pointer(), set()):
        _open[area.as_pointer()] = parts
        for region in area.regions:
            if region.type == "WINDOW":
                region.tag_redraw()
