"""Knows whether the user is working with the add-on, so that it can keep out of the way.

Blender does not tell where a panel is open, so an open panel says so when it draws. After each
redraw of a sidebar, those that did not are closed or on another tab.
"""

from collections import defaultdict
from typing import NamedTuple, cast

import bpy
from bpy.app.handlers import persistent
from bpy.types import Context, SpaceView3D

from ..scene.data.access import present
from . import memory
from .preferences import preferences_of

PANEL, COPIES = "panel", "copies"
TOOL = "rotate_about_point.tool"
_SWITCH = "rotate_about_point.show_preview"


class _Marks(NamedTuple):
    """Where and when the tool drew something."""

    region: int
    view: object
    changes: int
    has_axis: bool


turning_by_hand = False
_in_use = False  # Since the file was opened.
_marks: _Marks | None = None
_is_made = False  # Whether the panel's turn has been made, and nothing has been set since.
_made_with: object = None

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
    global _in_use, _is_made
    _in_use = True
    _is_made = False


def note_made() -> None:
    """Call when a turn has been made."""
    global _is_made, _made_with
    _is_made = True
    _made_with = None


def is_made(circumstances: object) -> bool:
    """Whether an outline would show a second turn. That ends when the `circumstances` change."""
    global _is_made, _made_with
    if _made_with is None:
        _made_with = circumstances
    _is_made &= _made_with == circumstances
    return _is_made


def note_marks(context: Context, any_marks: bool, *, has_axis: bool) -> None:
    """Call when the tool has something else to draw in the context's viewport, or nothing."""
    global _marks
    regions = {_marks.region} if _marks else set()
    _marks = None
    if any_marks:
        _marks = _Marks(
            present(context.region).as_pointer(), _view(context), memory.changes, has_axis
        )
        regions.add(_marks.region)
    windows = present(context.window_manager).windows if regions else ()
    for area in (area for window in windows for area in window.screen.areas):
        for region in area.regions:
            if region.as_pointer() in regions:
                region.tag_redraw()


def has_marks(context: Context) -> bool:
    """Whether the tool's marks are for this viewport, and a click would still take them."""
    if _marks is None or _marks.region != present(context.region).as_pointer():
        return False
    return turning_by_hand or (_marks.view == _view(context) and _marks.changes == memory.changes)


def is_open(context: Context, part: str) -> bool:
    """Whether a part of the panel is open in the context's sidebar."""
    return bool(context.area) and part in _open.get(present(context.area).as_pointer(), ())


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
    if _marks and _marks.has_axis and has_marks(context):  # One axis at a time.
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
    bpy.app.handlers.undo_post.append(_forget_made)


def unregister() -> None:
    """Stop, and forget what was seen."""
    bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "UI")
    _drawing.clear()
    _open.clear()
    bpy.app.handlers.load_post.remove(_forget_use)
    bpy.app.handlers.undo_post.remove(_forget_made)
    _forget_use()


@persistent  # type: ignore[untyped-decorator]
def _forget_use(*_: object) -> None:
    global _in_use
    _in_use = False
    _forget_made()


@persistent  # type: ignore[untyped-decorator]
def _forget_made(*_: object) -> None:
    global _is_made
    _is_made = False


def _view(context: Context) -> object:
    return present(context.region_data).perspective_matrix.copy()


def _after_sidebar() -> None:
    area = present(bpy.context.area)
    parts = _drawing.pop(area.as_pointer(), set())
    if parts != _open.get(area.as_pointer(), set()):
        _open[area.as_pointer()] = parts
        for region in area.regions:
            if region.type == "WINDOW":
                region.tag_redraw()
