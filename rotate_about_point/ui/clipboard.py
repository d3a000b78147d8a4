"""Copies the panel's turn as text."""

import bpy
from bpy.types import Context

from .. import jobs
from ..maths.turn import Turn
from ..scene import pivots
from ..scene.data.access import present
from .properties import panel_settings
from .selection import Outcome, selection_of

_OPTIONS = (
    "keep_orientation",
    "keep_children",
    "keys",
    "ignore_locks",
    "strict",
    "assembly",
    "hinge",
)


class _Copier(bpy.types.Operator):
    bl_options = {"INTERNAL"}

    @staticmethod
    def text(turn: Turn, settings: jobs.Settings) -> str:
        """What goes on the clipboard."""
        raise NotImplementedError

    def execute(self, context: Context) -> Outcome:
        settings, cursor = panel_settings(context), pivots.cursor_matrix(present(context.scene))
        try:
            turn = jobs.read_turns(settings, selection_of(context), cursor)[0]
        except ValueError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        present(context.window_manager).clipboard = self.text(turn, settings)
        self.report({"INFO"}, "Copied to the clipboard")
        return {"FINISHED"}


class ROTATE_ABOUT_POINT_OT_copy_matrix(_Copier):
    """Copy the 4x4 matrix to the clipboard, row by row"""

    bl_idname = "rotate_about_point.copy_matrix"
    bl_label = "Copy Matrix"

    @staticmethod
    def text(turn: Turn, settings: jobs.Settings) -> str:
        rows = "".join(f"    {tuple(row)},\n" for row in turn.matrix.tolist())
        return f"Matrix((\n{rows}))"


class ROTATE_ABOUT_POINT_OT_copy_python(_Copier):
    """Copy a Python call that makes this same turn to the clipboard"""

    bl_idname = "rotate_about_point.copy_python"
    bl_label = "Copy Python Call"

    @staticmethod
    def text(turn: Turn, settings: jobs.Settings) -> str:
        values: dict[str, object] = {
            "pivot_point": turn.pivot,
            "axis_vector": turn.axis,
            "angle": turn.angle,
        }
        for name in ("slide", *_OPTIONS):
            if getattr(settings, name) != getattr(jobs.Settings, name):
                values[name] = getattr(settings, name)
        listed = ", ".join(f"{name}={value!r}" for name, value in values.items())
        return f"bpy.ops.object.rotate_about_point({listed})"


CLASSES = (ROTATE_ABOUT_POINT_OT_copy_matrix, ROTATE_ABOUT_POINT_OT_copy_python)
