"""Copies the panel's turn as text."""

import bpy
import numpy as np
from bpy.types import Context

from .. import jobs
from ..maths.turn import Turn
from ..options import OPTIONS, TurnSettings
from ..options.turn import turn_at
from ..scene import pivots
from ..scene.data.access import present
from .properties import panel_settings
from .selection import Outcome, selection_of


class _Copier(bpy.types.Operator):
    bl_options = {"INTERNAL"}

    @staticmethod
    def text(context: Context) -> str:
        """What goes on the clipboard."""
        raise NotImplementedError

    def execute(self, context: Context) -> Outcome:
        present(context.window_manager).clipboard = self.text(context)
        self.report({"INFO"}, "Copied to the clipboard")
        return {"FINISHED"}


class ROTATE_ABOUT_POINT_OT_copy_matrix(_Copier):
    """Copy the 4x4 matrix to the clipboard, row by row"""

    bl_idname = "rotate_about_point.copy_matrix"
    bl_label = "Copy Matrix"

    @staticmethod
    def text(context: Context) -> str:
        rows = "".join(f"    {tuple(row)},\n" for row in _first_turn(context).matrix.tolist())
        return f"Matrix((\n{rows}))"


class ROTATE_ABOUT_POINT_OT_copy_python(_Copier):
    """Copy a Python call that makes this same turn to the clipboard"""

    bl_idname = "rotate_about_point.copy_python"
    bl_label = "Copy Python Call"

    @staticmethod
    def text(context: Context) -> str:
        settings = panel_settings(context)
        values: dict[str, object]
        if settings.pivot == "INDIVIDUAL":  # No one point or axis can stand for all of these.
            turn = turn_at(settings, np.eye(4))
            values = {"pivot": settings.pivot, "orientation": settings.orientation}
        else:
            turn = _first_turn(context)
            values = {"pivot_point": turn.pivot}
        values.update(axis_vector=turn.axis, angle=turn.angle)
        if turn.slide:
            values.update(slide=turn.slide)
        for name, option in OPTIONS.items():
            beside_the_turn = "ROTATE" in option.calls and not hasattr(TurnSettings, name)
            if beside_the_turn and getattr(settings, name) != option.default:
                values[name] = getattr(settings, name)
        if not jobs.is_for_blenders_rotate(settings, selection_of(context)):
            values.pop("use_tool_settings", None)
        listed = ", ".join(f"{name}={value!r}" for name, value in values.items())
        return f"bpy.ops.object.rotate_about_point({listed})"


def _first_turn(context: Context) -> Turn:
    cursor = pivots.cursor_matrix(present(context.scene))
    return jobs.read_turns(panel_settings(context), selection_of(context), cursor)[0]


CLASSES = (ROTATE_ABOUT_POINT_OT_copy_matrix, ROTATE_ABOUT_POINT_OT_copy_python)
