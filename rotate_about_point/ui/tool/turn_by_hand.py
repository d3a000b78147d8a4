"""The tool's operators: they highlight what is under the mouse, turn, and lay a face flat."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import bpy
from bpy.types import Context, Event, Operator

from ...maths.turn import Turn
from ...options import OPTIONS
from ...scene.data.access import present
from .. import hand_turn, memory, problems, watching
from ..properties import panel_settings, turn_values
from ..selection import Outcome, allows, obstacle
from . import overlay
from .gesture import Gesture
from .navigation import is_navigation
from .overlay import Shown, show
from .pointing import laying, pointing
from .view import View, mouse_of


class ROTATE_ABOUT_POINT_OT_point(bpy.types.Operator):
    """Highlight what a click would take as the pivot"""

    bl_idname = "rotate_about_point.point"
    bl_label = "Highlight Pivot"
    bl_options = {"INTERNAL"}

    last_mouse: tuple[int, int] | None = None  # In the window, since the tool was chosen.

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(context.region_data) and not watching.turning_by_hand

    def invoke(self, context: Context, event: Event) -> Outcome:
        type(self).last_mouse = event.mouse_x, event.mouse_y
        reason = obstacle(context)
        shown = Shown(keys=[reason]) if reason else pointing(context, View.of(context), event)
        shown.keys += [] if shown.pick else ["Click, drag: select"]
        show(context, shown)
        return {"PASS_THROUGH"}


class ROTATE_ABOUT_POINT_OT_stop_pointing(bpy.types.Operator):
    """Take the highlight away once the mouse has left the viewport"""

    bl_idname = "rotate_about_point.stop_pointing"
    bl_label = "Clear Pivot Highlight"
    bl_options = {"INTERNAL"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(ROTATE_ABOUT_POINT_OT_point.last_mouse) and not watching.turning_by_hand

    def invoke(self, context: Context, event: Event) -> Outcome:
        # The window gets each move after the tool, which gets only those in its viewports.
        if (event.mouse_x, event.mouse_y) != ROTATE_ABOUT_POINT_OT_point.last_mouse:
            overlay.hide(context)
            if not watching.has_tool(context):
                ROTATE_ABOUT_POINT_OT_point.last_mouse = None
                memory.forget()  # The shapes of dense meshes are large.
        return {"PASS_THROUGH"}


class _ByHand(bpy.types.Operator):
    @classmethod
    def poll(cls, context: Context) -> bool:
        if watching.turning_by_hand:
            return allows(cls, "Finish the present turn first")
        return allows(cls, obstacle(context) if context.region_data else "Works in the 3D viewport")


class ROTATE_ABOUT_POINT_OT_lay_flat(_ByHand):
    """Turn the selection until the face under the mouse lies flat on the floor"""

    bl_idname = "rotate_about_point.lay_flat"
    bl_label = "Lay Face on Floor"
    bl_options = {"INTERNAL"}

    def invoke(self, context: Context, event: Event) -> Outcome:
        turn = laying(context, View.of(context), mouse_of(event))
        return _confirm(self, context, turn, on_floor=True) if turn else {"PASS_THROUGH"}


class ROTATE_ABOUT_POINT_OT_turn_by_hand(_ByHand):
    """Click an edge, a vertex or a face, then turn the selection about it with the mouse"""

    bl_idname = "rotate_about_point.turn_by_hand"
    bl_label = "Rotate About Point by Hand"

    def invoke(self, context: Context, event: Event) -> Outcome:
        self._gesture, view = Gesture(context), View.of(context)
        # With the tool, the click that starts it also picks. From a menu or a key, the next does.
        is_click = event.type == "LEFTMOUSE" and event.value in ("PRESS", "DOUBLE_CLICK")
        if is_click and watching.has_tool(context):
            self._gesture.press(context, view, event)
            if not self._gesture.has_begun:
                return {"PASS_THROUGH"}
        watching.turning_by_hand = True
        show(context, self._gesture.update(context, view, event))
        # Last, since an operator that has a handler must not be cancelled by an error in `invoke`.
        present(context.window_manager).modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def cancel(self, context: Context) -> None:
        watching.turning_by_hand = False
        overlay.hide(context)
        self._gesture.close()

    def modal(self, context: Context, event: Event) -> Outcome:
        if event.type.startswith("TIMER"):  # A change of view glides by a timer.
            return {"PASS_THROUGH"}
        if event.type == "INBETWEEN_MOUSEMOVE":
            return {"RUNNING_MODAL"}
        gesture, view = self._gesture, View.of(context)
        is_press = event.value == "PRESS"
        if not (is_press and gesture.type_in(event)):
            if not (is_press and gesture.has_key(event)) and is_navigation(context, event):
                gesture.let_go()
                return {"PASS_THROUGH"}
            if is_press and event.type in ("ESC", "RIGHTMOUSE"):
                self.cancel(context)
                return {"CANCELLED"}
            if is_press:
                gesture.press(context, view, event)
        if gesture.result:
            self.cancel(context)
            return _confirm(self, context, gesture.result, on_floor=gesture.on_floor)
        show(context, gesture.update(context, view, event))
        return {"RUNNING_MODAL"}


def _confirm(operator: Operator, context: Context, turn: Turn, *, on_floor: bool) -> Outcome:
    """Make the turn with the ordinary operator, so that it is keyed, reported and undone."""
    overlay.hide(context)
    operators: Any = bpy.ops.object
    arguments = _laying_arguments(context, turn) if on_floor else {}
    try:
        with hand_turn.confirming(context, turn, "FLOOR" if on_floor else "HINGE"):
            operators.rotate_about_point("EXEC_DEFAULT", True, **arguments)
    except RuntimeError as error:
        operator.report({"ERROR"}, str(error).removeprefix("Error: ").strip())
        return {"CANCELLED"}
    problems.tell(operator, problems.last_report())
    return {"FINISHED"}


def _laying_arguments(context: Context, turn: Turn) -> dict[str, object]:
    settings = asdict(panel_settings(context))
    arguments = {name: settings[name] for name, each in OPTIONS.items() if "ROTATE" in each.calls}
    arguments |= turn_values(turn)
    return arguments | {"on_floor": True, "keep_orientation": False, "keep_children": False}


CLASSES = (
    ROTATE_ABOUT_POINT_OT_point,
    ROTATE_ABOUT_POINT_OT_stop_pointing,
    ROTATE_ABOUT_POINT_OT_lay_flat,
    ROTATE_ABOUT_POINT_OT_turn_by_hand,
)
