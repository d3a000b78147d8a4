"""The dial on the axis, which sets the panel's angle. Blender's dial snaps while Ctrl is held."""

import bpy
from bpy.types import Context
from mathutils import Matrix, Vector

from . import watching
from .preview import axis_colour
from .properties import panel_of
from .selection import panel_turn, selection_of


class VIEW3D_GGT_rotate_about_point(bpy.types.GizmoGroup):
    bl_label = "Rotate About Point"
    bl_space_type = "VIEW_3D"
    bl_region_type = "WINDOW"
    bl_options = {"3D", "PERSISTENT"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(watching.previewed(context)) and panel_of(context).rotation == "AXIS_ANGLE"

    def setup(self, context: Context) -> None:
        dial = self.gizmos.new("GIZMO_GT_dial_3d")
        # By function: a pointer to the scene's property would not outlive an undo.
        dial.target_set_handler("offset", get=_get_angle, set=_set_angle)  # type: ignore[arg-type]
        dial.wrap_angle = False  # type: ignore[attr-defined]
        dial.use_draw_value = True
        dial.line_width, dial.scale_basis = 3, 0.8
        dial.alpha, dial.alpha_highlight = 0.7, 1.0

    def draw_prepare(self, context: Context) -> None:
        dial = self.gizmos[0]
        try:
            turn = panel_turn(context, selection_of(context))
        except ValueError:
            turn = None
        dial.hide = turn is None
        if turn:
            # A dial counts clockwise about its Z, against the right-hand rule.
            facing = (-Vector(turn.axis)).to_track_quat("Z", "Y")
            dial.matrix_basis = Matrix.LocRotScale(turn.pivot, facing, None)
            dial.color = dial.color_highlight = axis_colour(context)[:3]


def _get_angle() -> float:
    return float(panel_of(bpy.context).angle)


def _set_angle(angle: float) -> None:
    panel_of(bpy.context).angle = angle
