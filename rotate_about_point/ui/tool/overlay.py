"""Draws what a click would take and the turn while it is dragged, and fills the status bar."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import bpy  # isort: skip  # The bpy module has to be loaded before blf can be found.
import blf
import numpy as np
from bpy.types import Context

from ...maths.arrays import Floats
from ...maths.turn import Turn
from ...scene.data.access import present
from .. import watching
from ..preferences import preferences_of
from ..preview import sketch
from ..preview.drawing import Pen
from .picking import Pick


@dataclass
class Shown:
    """What the tool has to show."""

    mouse: Floats | None = None
    pick: Pick | None = None
    turn: Turn | None = None
    grip: Floats | None = None  # The point that follows the mouse, before the turn.
    held: Pick | None = None  # What an earlier click took.
    text: str = ""  # Beside the mouse.
    keys: list[str] = field(default_factory=list)  # For the status bar.


shown = Shown()
_handlers: list[object] = []


def show(context: Context, new: Shown) -> None:
    """Replace what is shown, with something in the context's viewport."""
    global shown
    shown = new
    has_marks = bool(new.text or new.turn or new.held)
    watching.note_marks(context, has_marks, has_axis=bool(new.pick or new.turn))
    present(context.workspace).status_text_set("  |  ".join(new.keys) or None)


def hide(context: Context) -> None:
    """Show nothing."""
    global shown
    if shown.keys and context.workspace:
        context.workspace.status_text_set(None)
    shown = Shown()
    watching.note_marks(context, False, has_axis=False)


def register() -> None:
    """Start drawing in viewports."""
    add = bpy.types.SpaceView3D.draw_handler_add
    _handlers.extend(
        (add(_lines, (), "WINDOW", "POST_VIEW"), add(_text, (), "WINDOW", "POST_PIXEL"))
    )


def unregister() -> None:
    """Stop."""
    hide(bpy.context)
    while _handlers:
        bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")


def uses_radians(context: Context) -> bool:
    """Whether the scene's unit for angles is the radian."""
    return present(context.scene).unit_settings.system_rotation == "RADIANS"


def angle_text(context: Context, angle: float) -> str:
    """Such as 22.5°."""
    if uses_radians(context):
        return f"{round(angle, 4) + 0.0:g}"
    return f"{round(math.degrees(angle), 2) + 0.0:g}°"


def _lines() -> None:
    context = bpy.context
    if not watching.has_marks(context):
        return
    colours = present(context.preferences).themes[0].user_interface
    if turn := shown.turn:
        pen = Pen(context, turn.pivot)
        pen.stroke(sketch.axis_lines(turn, pen.view), colours.gizmo_primary, 1, 2)
        if shown.grip is not None:
            lines = sketch.sector_lines(turn, shown.grip, pen.view)
            pen.stroke(lines, preferences_of(context).colour, 1, 2)
    for pick in filter(None, (shown.held, shown.pick)):
        pen = Pen(context, pick.point)
        lines = np.concatenate([pick.lines, sketch.ring_lines(pick.point, pen.view, 7)])
        pen.stroke(lines, preferences_of(context).colour, 1, 4)


def _text() -> None:
    context = bpy.context
    if not (watching.has_marks(context) and shown.text and shown.mouse is not None):
        return
    scale = present(context.preferences).system.ui_scale or 1.0
    blf.size(0, 15 * scale)
    for shift, grey in ((1, 0.0), (0, 1.0)):
        x, y = np.add(shown.mouse, (18 * scale + shift, 10 * scale - shift))
        blf.color(0, grey, grey, grey, 1)
        blf.position(0, x, y, 0)
        blf.draw(0, shown.text)
