"""Draws the panel's turn in the viewport. It reads the scene and changes nothing."""

from contextlib import suppress
from itertools import islice
from typing import Any, cast

from bpy.types import Context, SpaceView3D
from mathutils import Color

from ...scene.data.access import present

import bpy  # isort: skip  # The bpy module has to be loaded before gpu can be found.
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader
from numpy.typing import ArrayLike

from ...jobs import Selection
from ...maths.arrays import Floats
from ...maths.turn import Turn
from ...options import Operation, Settings
from .. import watching
from ..preferences import preferences_of
from ..properties import panel_of, panel_settings, ring_settings
from ..selection import obstacle, panel_turn, selection_of
from . import sketch
from .individual import Individuals
from .outlines import outlines_of, sample, without_stuck

_MOST_PIVOTS = 12
_handlers: list[object] = []


class Pen:
    """Draws lines into the current frame buffer, with the current view and projection."""

    def __init__(self, context: Context, near: ArrayLike) -> None:
        """Markers get their size from how far away the point `near` is."""
        self._scale = present(context.preferences).system.ui_scale or 1.0  # 0 without a window.
        self._size = gpu.state.viewport_get()[2:]
        view = np.array(gpu.matrix.get_model_view_matrix(), np.float64)
        projection = np.array(gpu.matrix.get_projection_matrix(), np.float64)
        depth = abs((projection @ view @ np.append(near, 1))[3])
        pixel = self._scale * 2 * depth / (projection[1, 1] * self._size[1])
        self.view = sketch.View(view[2, :3], pixel)

    def stroke(self, lines: Floats, colour: Color, alpha: float, width: float) -> None:
        """`lines` is (lines, 2, 3), and `width` is in pixels."""
        if not len(lines):
            return
        shader = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
        # Blender 5 reads any other type as if it were float32.
        points: Any = np.ascontiguousarray(lines.reshape(-1, 3), np.float32)
        batch = batch_for_shader(shader, "LINES", {"pos": points})
        shader.bind()
        shader.uniform_float("viewportSize", self._size)
        shader.uniform_float("lineWidth", width * self._scale)
        shader.uniform_float("color", (*colour[:3], alpha))
        blend: Any = gpu.state.blend_get()
        gpu.state.blend_set("ALPHA")
        batch.draw(shader)
        gpu.state.blend_set(blend)


def draw(context: Context, with_copies: bool) -> None:
    """Draw the axis, and what one button would do: Rotate, or else Ring or Make Copies."""
    selection, settings = selection_of(context), panel_settings(context)
    with_copies = with_copies and context.mode == "OBJECT"
    if with_copies and panel_of(context).outlined == "RING":
        settings = ring_settings(settings)
    outlined: Operation | None = "COPY" if with_copies else "ROTATE"
    names = [item.name for item in sample(selection)]
    cursor = present(context.scene).cursor.matrix.copy() if settings.pivot == "CURSOR" else None
    if watching.is_made((names, cursor, context.mode, with_copies)) or obstacle(context):
        outlined = None
    # The panel says what is wrong with a turn, and an object's matrix may not be finite.
    with suppress(ValueError), np.errstate(all="ignore"):
        if settings.pivot == "INDIVIDUAL":
            _draw_individuals(context, Individuals(context, selection, settings), outlined)
        elif turn := panel_turn(context, selection, settings):
            pen = Pen(context, turn.pivot)
            if outlined == "COPY":
                copied = outlines_of(context, selection, with_children=settings.assembly)
                _draw_copies(context, pen, sketch.copy_lines(turn, copied, settings))
            elif outlined == "ROTATE":
                _draw_turn(context, pen, without_stuck(selection, turn, settings), turn, settings)
            pen.stroke(sketch.axis_lines(turn, pen.view), axis_colour(context), 1, 2)


def _draw_individuals(
    context: Context, individuals: Individuals, outlined: Operation | None
) -> None:
    turns = list(islice(individuals.turns.values(), _MOST_PIVOTS))
    pen = Pen(context, turns[0].pivot)
    if outlined == "COPY":
        _draw_copies(context, pen, individuals.copy_lines())
    elif outlined == "ROTATE":
        _draw_ghosts(context, pen, individuals.ghost_lines())
        _draw_arcs(context, pen, individuals.arc_lines(pen.view))
    for turn in turns:
        pen = Pen(context, turn.pivot)
        pen.stroke(sketch.axis_lines(turn, pen.view), axis_colour(context), 1, 2)


def _draw_turn(
    context: Context, pen: Pen, selection: Selection, turn: Turn, settings: Settings
) -> None:
    outlines = outlines_of(context, selection, with_children=not settings.keep_children)
    keep = settings.keep_orientation and not selection.in_edit_mode
    whole = sketch.on_floor(turn, outlines, keep) if settings.on_floor else turn
    _draw_ghosts(context, pen, sketch.ghost_lines(whole, outlines, keep))
    origins = np.array([outline.world[:3, 3] for outline in outlines]).reshape(-1, 3)
    _draw_arcs(context, pen, sketch.arc_lines(turn, origins, pen.view))


def _draw_ghosts(context: Context, pen: Pen, lines: Floats) -> None:
    pen.stroke(lines, preferences_of(context).colour, 0.8, 1.5)


def _draw_copies(context: Context, pen: Pen, lines: Floats) -> None:
    pen.stroke(lines, preferences_of(context).colour, 0.5, 1)


def _draw_arcs(context: Context, pen: Pen, lines: Floats) -> None:
    pen.stroke(lines, present(context.preferences).themes[0].user_interface.gizmo_primary, 1, 2)


def axis_colour(context: Context) -> Color:
    """The theme's colour for the panel's axis."""
    props, colours = panel_of(context), present(context.preferences).themes[0].user_interface
    if props.rotation == "AXIS_ANGLE" and props.axis != "CUSTOM":
        return (colours.axis_x, colours.axis_y, colours.axis_z)["XYZ".index(props.axis)]
    return colours.gizmo_secondary


def register() -> None:
    """Start drawing in viewports."""
    _handlers.append(bpy.types.SpaceView3D.draw_handler_add(_on_draw, (), "WINDOW", "POST_VIEW"))


def unregister() -> None:
    """Stop."""
    bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")


def _on_draw() -> None:
    context = bpy.context
    parts = watching.previewed(context)
    if parts and cast(SpaceView3D, context.space_data).overlay.show_overlays:
        draw(context, watching.COPIES in parts)
