"""The dial on the panel's axis, which sets the panel's angle. It comes with the tool."""

import bpy
import numpy as np
from bpy.types import Context, Event
from mathutils import Matrix, Vector

from ...maths.turn import Turn
from ...scene.data.access import present
from .. import watching
from ..preview.drawing import axis_colour
from ..properties import panel_of
from ..selection import Outcome, panel_turn, selection_of
from .handle import Handle
from .overlay import Shown, degrees, show
from .view import View, mouse_of


class ROTATE_ABOUT_POINT_OT_drag_angle(bpy.types.Operator):
    """Set the panel's angle by dragging. Ctrl snaps, and Shift is fine control"""

    bl_idname = "rotate_about_point.drag_angle"
    bl_label = "Drag Angle"
    bl_options = {"UNDO", "INTERNAL"}

    def invoke(self, context: Context, event: Event) -> Outcome:
        self._before = panel_of(context).angle
        if not (turn := _turn(context)):
            return {"CANCELLED"}
        self._handle = Handle(np.array(turn.pivot), np.array(turn.axis), self._before)
        self._handle.move(View.of(context), mouse_of(event), fine=False, snap=False)
        present(context.window_manager).modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> Outcome:
        if event.type in ("ESC", "RIGHTMOUSE"):
            self.cancel(context)
            return {"CANCELLED"}
        mouse = mouse_of(event)
        if event.type == "MOUSEMOVE":
            self._handle.move(View.of(context), mouse, fine=event.shift, snap=event.ctrl)
        panel_of(context).angle = self._handle.angle
        if event.type == "LEFTMOUSE" and event.value == "RELEASE":
            show(context)
            return {"FINISHED"}
        show(context, Shown(mouse=mouse, text=degrees(self._handle.angle)))
        return {"RUNNING_MODAL"}

    def cancel(self, context: Context) -> None:
        panel_of(context).angle = self._before
        show(context)


class VIEW3D_GGT_rotate_about_point(bpy.types.GizmoGroup):
    bl_label = "Rotate About Point"
    bl_space_type = "VIEW_3D"
    bl_region_type = "WINDOW"
    bl_options = {"3D", "PERSISTENT"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        shown = watching.has_tool(context) and bool(watching.previewed(context))
        return shown and panel_of(context).rotation == "AXIS_ANGLE"

    def setup(self, context: Context) -> None:
        dial = self.gizmos.new("GIZMO_GT_dial_3d")
        dial.target_set_operator(ROTATE_ABOUT_POINT_OT_drag_angle.bl_idname)
        dial.line_width, dial.scale_basis = 3, 0.8
        dial.alpha, dial.alpha_highlight = 0.7, 1.0

    def draw_prepare(self, context: Context) -> None:
        dial, turn = self.gizmos[0], _turn(context)
        dial.hide = turn is None
        if turn:
            facing = Vector(turn.axis).to_track_quat("Z", "Y")
            dial.matrix_basis = Matrix.LocRotScale(turn.pivot, facing, None)
            dial.color = dial.color_highlight = axis_colour(context)[:3]


def _turn(context: Context) -> Turn | None:
    try:
        return panel_turn(context, selection_of(context))
    except ValueError:
        return None


CLASSES = (ROTATE_ABOUT_POINT_OT_drag_angle, VIEW3D_GGT_rotate_about_point)
