"""The tool's operators: one highlights what is under the mouse, and one turns."""

from __future__ import annotations

from contextlib import ExitStack, suppress
from typing import Any

import bpy
import numpy as np
from bpy.types import Context, Event, Object

from ... import jobs
from ...maths.arrays import Floats, direction
from ...maths.turn import Turn
from ...scene.data.access import present
from ...scene.data.parents import descendants_of
from .. import problems, watching
from ..properties import panel_of, panel_settings, pivot_values
from ..selection import Outcome, allows, obstacle, panel_turn, selection_of
from .handle import Handle
from .overlay import Shown, degrees, show
from .picking import Pick, pick
from .view import View, mouse_of

_POINTING = "Click an edge, a vertex, an origin or a face  |  Shift: round rim  |  Esc: cancel"
_TURNING = (
    "Type: degrees  |  X, Y, Z: axis  |  Ctrl: snap  |  Shift: fine  |  B: vertex to vertex"
    "  |  Enter, click: confirm  |  Esc, right click: cancel"
)
_CHOOSING_START = "Click the vertex to turn from  |  Esc: cancel"
_NAVIGATION = ("MIDDLEMOUSE", "WHEEL", "TRACKPAD", "NDOF", "MOUSEROTATE", "MOUSESMARTZOOM")


def _pointing(context: Context, event: Event) -> Shown:
    """What a click would take, with the axis that it would give."""
    mouse = mouse_of(event)
    if not (found := pick(context, View.of(context), mouse, rim=event.shift)):
        return Shown()
    turn = Turn(found.point, _panel_axis(context) if found.axis is None else found.axis, 0)
    return Shown(mouse=mouse, pick=found, turn=turn, text=found.kind)


def _panel_axis(context: Context) -> Floats:
    with suppress(ValueError):
        if turn := panel_turn(context, selection_of(context)):
            return np.array(turn.axis)
    props = panel_of(context)
    return direction("Z" if props.axis == "CUSTOM" else props.axis, "axis")


class ROTATE_ABOUT_POINT_OT_point(bpy.types.Operator):
    """Highlight what a click would take as the pivot"""

    bl_idname = "rotate_about_point.point"
    bl_label = "Highlight Pivot"
    bl_options = {"INTERNAL"}

    def invoke(self, context: Context, event: Event) -> Outcome:
        show(context, None if obstacle(context) else _pointing(context, event))
        return {"PASS_THROUGH"}


class ROTATE_ABOUT_POINT_OT_turn_by_hand(bpy.types.Operator):
    """Click an edge, a vertex or a face, then turn the selection about it with the mouse"""

    bl_idname = "rotate_about_point.turn_by_hand"
    bl_label = "Rotate About Point by Hand"

    _handle: Handle | None
    _start: Floats | None  # The vertex that is being aligned.

    @classmethod
    def poll(cls, context: Context) -> bool:
        return allows(cls, obstacle(context) if context.region_data else "Works in the 3D viewport")

    def invoke(self, context: Context, event: Event) -> Outcome:
        self._handle, self._start, self._choosing_start = None, None, False
        self._cleanup = ExitStack()
        # With the tool, the click that starts it also picks. From a menu or a key, the next does.
        clicked = (
            event.type == "LEFTMOUSE" and event.value == "PRESS" and watching.has_tool(context)
        )
        if clicked and not self._take_pivot(context, event):
            return {"PASS_THROUGH"}
        watching.turning_by_hand = True
        self._cleanup.callback(setattr, watching, "turning_by_hand", False)
        self._cleanup.callback(present(context.workspace).status_text_set, None)
        self._update(context, event)
        # Last, since an operator that has a handler must not be cancelled by an error in `invoke`.
        present(context.window_manager).modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def cancel(self, context: Context) -> None:
        self._cleanup.close()
        if context.region:
            show(context)

    def modal(self, context: Context, event: Event) -> Outcome:
        handle, pressed = self._handle, event.value == "PRESS"
        if event.type.startswith(_NAVIGATION) or (event.alt and event.type == "LEFTMOUSE"):
            if handle:
                handle.let_go()
            return {"PASS_THROUGH"}
        if pressed and event.type in ("ESC", "RIGHTMOUSE"):
            self.cancel(context)
            return {"CANCELLED"}
        if pressed and event.type == "LEFTMOUSE" and not handle:
            self._take_pivot(context, event)
        elif pressed and event.type == "LEFTMOUSE" and self._choosing_start:
            if found := pick(context, View.of(context), mouse_of(event)):
                self._start, self._choosing_start = found.point, False
        elif pressed and handle:
            if event.type in ("LEFTMOUSE", "RET", "NUMPAD_ENTER"):
                return self._confirm(context, handle)
            if event.type in ("X", "Y", "Z"):  # The same key again gives the picked axis back.
                axis = direction(event.type, "axis")
                handle.axis = self._picked_axis if (handle.axis == axis).all() else axis
            elif event.type == "B":
                handle.dragged, handle.typed = 0.0, ""
                self._start, self._choosing_start = None, True
            else:
                handle.type_in(event)
        if not event.type.startswith(("TIMER", "INBETWEEN")):
            self._update(context, event)
        return {"RUNNING_MODAL"}

    def _take_pivot(self, context: Context, event: Event) -> bool:
        if not (turn := _pointing(context, event).turn):
            return False
        self._picked_axis, selection = np.array(turn.axis), selection_of(context)
        self._handle, self._shown = Handle(np.array(turn.pivot), self._picked_axis), turn
        self._arm: Floats | None = None
        self._snapped = False
        moving = selection.objects if context.mode == "OBJECT" else []
        self._moving: set[Object] = {*moving, *descendants_of(moving)}
        self._show = self._cleanup.enter_context(jobs.live(panel_settings(context), selection))
        return True

    def _update(self, context: Context, event: Event) -> None:
        handle, view, mouse = self._handle, View.of(context), mouse_of(event)
        status = present(context.workspace).status_text_set
        if not handle:
            status(_POINTING)
            return show(context, _pointing(context, event))
        status(_CHOOSING_START if self._choosing_start else _TURNING)
        found: Pick | None = None
        if self._start is not None:
            found = self._target(context, view, mouse, self._start)
            self._snapped = bool(found)
            if found:
                handle.aim(self._start, found.point)
            else:
                handle.point_at(view, mouse, self._start)
        elif not self._choosing_start:
            handle.move(view, mouse, fine=event.shift, snap=event.ctrl)
            self._arm = handle.grip(view, mouse)
        turn = Turn(handle.pivot, handle.axis, handle.angle)
        if turn != self._shown:
            self._show(turn)
            self._shown = turn
        if self._choosing_start:
            found = pick(context, view, mouse)
        text = f"{handle.typed}°" if handle.typed else degrees(turn.angle)
        grip = self._arm if self._start is None else self._start
        return show(context, Shown(0, mouse, found, turn, grip, text))

    def _target(self, context: Context, view: View, mouse: Floats, start: Floats) -> Pick | None:
        """A point under the mouse. In Edit Mode, that may be the very one that is being moved."""
        found = pick(context, view, mouse, ignored=self._moving)
        if not found or found.axis is not None:
            return None
        is_itself = np.allclose(found.point, self._shown.apply(start), atol=1e-5)
        return None if is_itself and not self._snapped else found

    def _confirm(self, context: Context, handle: Handle) -> Outcome:
        """Take the live turn back and make it again, so that it is keyed, reported and undone."""
        self.cancel(context)
        values = pivot_values(handle.pivot, handle.axis) | {"angle": handle.angle, "slide": 0.0}
        for name, value in values.items():
            setattr(panel_of(context), name, value)
        operator: Any = bpy.ops.object
        try:
            operator.rotate_about_point("EXEC_DEFAULT", True)
        except RuntimeError as error:
            self.report({"ERROR"}, str(error).removeprefix("Error: ").strip())
            return {"CANCELLED"}
        problems.tell(self, problems.last_report())
        return {"FINISHED"}


CLASSES = (ROTATE_ABOUT_POINT_OT_point, ROTATE_ABOUT_POINT_OT_turn_by_hand)
