"""Draws the panel's turn in the viewport. It reads the scene and changes nothing."""

from collections.abc import Sequence
from typing import Any, cast

from bpy.types import Context, SpaceView3D
from mathutils import Color

from ..scene.data.access import present

import bpy  # isort: skip  # The bpy module has to be loaded before gpu can be found.
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader

from ..maths.arrays import Floats
from ..maths.turn import Turn
from . import sketch, watching
from .outlines import outlines_of
from .properties import panel_of, panel_settings
from .selection import obstacle, panel_turn, selection_of

_handlers: list[object] = []


def draw(context: Context, with_copies: bool) -> None:
    """Draw into the current frame buffer, with the current view and projection."""
    selection, settings = selection_of(context), panel_settings(context)
    try:
        turn = panel_turn(context, selection)
    except ValueError:
        return  # The panel says what is wrong.
    if turn is None:
        return
    preferences = present(context.preferences)
    scale = preferences.system.ui_scale or 1.0  # It is 0 without a window.
    theme = preferences.themes[0]
    size = gpu.state.viewport_get()[2:]

    def stroke(lines: Floats, colour: Color, alpha: float, width: float) -> None:
        _stroke(lines, (*colour[:3], alpha), width * scale, size)

    with np.errstate(all="ignore"):  # An object may have a matrix that is not finite.
        view = _view(turn, scale, size[1])
        outlines = [] if obstacle(context) else outlines_of(selection)
        keep = settings.keep_orientation and not selection.in_edit_mode
        ghost = theme.view_3d.object_active
        if with_copies and context.mode == "OBJECT":
            stroke(sketch.copy_lines(turn, outlines, settings), ghost, 0.45, 1)
        stroke(sketch.ghost_lines(turn, outlines, keep), ghost, 0.8, 1.5)
        stroke(sketch.arc_lines(turn, outlines, view), theme.user_interface.gizmo_primary, 1, 2)
        stroke(sketch.axis_lines(turn, view), axis_colour(context), 1, 2)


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


def _view(turn: Turn, scale: float, height: int) -> sketch.View:
    view = np.array(gpu.matrix.get_model_view_matrix(), np.float64)
    projection = np.array(gpu.matrix.get_projection_matrix(), np.float64)
    depth = abs((projection @ view @ (*turn.pivot, 1))[3])
    return sketch.View(view[2, :3], scale * 2 * depth / (projection[1, 1] * height))


def _stroke(lines: Floats, colour: tuple[float, ...], width: float, size: Sequence[int]) -> None:
    if not len(lines):
        return
    shader = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
    # Blender 5 reads any other type as if it were float32.
    points: Any = np.ascontiguousarray(lines.reshape(-1, 3), np.float32)
    batch = batch_for_shader(shader, "LINES", {"pos": points})
    shader.bind()
    shader.uniform_float("viewportSize", size)
    shader.uniform_float("lineWidth", width)
    shader.uniform_float("color", colour)
    blend: Any = gpu.state.blend_get()
    gpu.state.blend_set("ALPHA")
    batch.draw(shader)
    gpu.state.blend_set(blend)
