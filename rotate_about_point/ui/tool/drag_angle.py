"""Sets the panel's angle with the mouse. Nothing in the add-on calls it, but users' keymaps may."""

import bpy
import numpy as np
from bpy.types import Context, Event

from ...scene.data.access import present
from ..properties import panel_of
from ..selection import Outcome, allows, panel_turn, selection_of
from . import overlay
from .handle import Handle, snap_step
from .view import View, mouse_of


class ROTATE_ABOUT_POINT_OT_drag_angle(bpy.types.Operator):
    """Set the panel's angle by dragging. Ctrl snaps, and Shift is fine control"""

    bl_idname = "rotate_about_point.drag_angle"
    bl_label = "Drag Angle"
    bl_options = {"UNDO", "INTERNAL"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return allows(cls, None if context.region_data else "Works in the 3D viewport")

    def invoke(self, context: Context, event: Event) -> Outcome:
        self._before = panel_of(context).angle
        if not (turn := panel_turn(context, selection_of(context))):
            return {"CANCELLED"}
        self._handle = Handle(np.array(turn.pivot), np.array(turn.axis), self._before)
        self._handle.move(View.of(context), mouse_of(event), fine=False, step=0.0)
        present(context.window_manager).modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> Outcome:
        if event.type in ("ESC", "RIGHTMOUSE"):
            self.cancel(context)
            return {"CANCELLED"}
        mouse = mouse_of(event)
        if event.type == "MOUSEMOVE":
            step = snap_step(context, event)
            self._handle.move(View.of(context), mouse, fine=event.shift, step=step)
        panel_of(context).angle = self._handle.angle
        if event.type == "LEFTMOUSE" and event.value == "RELEASE":
            overlay.hide(context)
            return {"FINISHED"}
        context.evaluated_depsgraph_get()  # Or the new angle would count as a change of the scene.
        text = overlay.angle_text(context, self._handle.angle)
        overlay.show(context, overlay.Shown(mouse, text=text))
        return {"RUNNING_MODAL"}

    def cancel(self, context: Context) -> None:
        panel_of(context).angle = self._before
        overlay.hide(context)


CLASSES = (ROTATE_ABOUT_POINT_OT_drag_angle,)
