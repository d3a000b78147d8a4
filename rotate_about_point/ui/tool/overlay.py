"""Draws what a click would take, and the turn while it is dragged."""

from __future__ import annotations

import math
from dataclasses import dataclass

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
    """What the tool has to show, and in which viewport."""

    region: int = 0
    mouse: Floats | None = None
    pick: Pick | None = None
    turn: Turn | None = None
    handle: Floats | None = None  # The point that follows the mouse, before the turn.
    text: str = ""


shown = Shown()
_handlers: list[object] = []


def show(context: Context, new: Shown | None = None) -> None:
    """Replace what is shown."""
    vars(shown).update(vars(new or Shown()), region=present(context.region).as_pointer())
    present(context.region).tag_redraw()


def register() -> None:
    """Start drawing in viewports."""
    add = bpy.types.SpaceView3D.draw_handler_add
    _handlers.extend(
        (add(_lines, (), "WINDOW", "POST_VIEW"), add(_text, (), "WINDOW", "POST_PIXEL"))
    )


def unregister() -> None:
    """Stop."""
    while _handlers:
        bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")


def _is_here(context: Context) -> bool:
    in_use = watching.turning_by_hand or watching.has_tool(context)
    return in_use and shown.region == present(context.region).as_pointer()


def _lines() -> None:
    context = bpy.context
    if not _is_here(context):
        return
    colours = present(context.preferences).themes[0].user_interface
    if turn := shown.turn:
        pen = Pen(context, turn.pivot)
        pen.stroke(sketch.axis_lines(turn, pen.view), colours.gizmo_primary, 1, 2)
        if shown.handle is not None:
            lines = sketch.sector_lines(turn, shown.handle, pen.view)
            pen.stroke(lines, preferences_of(context).colour, 1, 2)
    if pick := shown.pick:
        pen = Pen(context, pick.point)
        lines = np.concatenate([pick.lines, sketch.ring_lines(pick.point, pen.view, 7)])
        pen.stroke(lines, preferences_of(context).colour, 1, 4)


def _text() -> None:
    context = bpy.context
    if not (_is_here(context) and shown.text and shown.mouse is not None):
        return
    scale = present(context.preferences).system.ui_scale or 1.0
    blf.size(0, 15 * scale)
    for shift, grey in ((1, 0.0), (0, 1.0)):
        x, y = np.add(shown.mouse, (18 * scale + shift, 10 * scale - shift))
        blf.color(0, grey, grey, grey, 1)
        blf.position(0, x, y, 0)
        blf.draw(0, shown.text)


def degrees(angle: float) -> str:
    """Such as 22.5°."""
    return f"{round(math.degrees(angle), 2) + 0.0:g}°"
