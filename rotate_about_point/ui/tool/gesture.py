"""One turn by hand, from the first click to the last."""

from __future__ import annotations

import math
from contextlib import ExitStack
from dataclasses import replace

import numpy as np
from bpy.types import Context, Event

from ... import jobs
from ...maths.arrays import direction
from ...maths.turn import Turn
from ...scene.data.access import present
from ..properties import panel_settings
from ..selection import selection_of
from .aligning import Aligning
from .handle import Handle, snap_step
from .overlay import Shown, angle_text, uses_radians
from .picking import Pick
from .pointing import laying, pointing, pointing_from
from .typed import Typed
from .view import View, mouse_of

_ENTER = ("RET", "NUMPAD_ENTER", "SPACE")
_CANCEL = "Esc: cancel"


class Gesture:
    """It turns the scene as the mouse moves, until `close` takes that back."""

    def __init__(self, context: Context) -> None:
        self.result: Turn | None = None  # Once the user has confirmed.
        self.on_floor = False
        self._first: Pick | None = None  # Of two points that make an axis.
        self._handle: Handle | None = None
        self._aligning: Aligning | None = None
        advanced = present(context.preferences).inputs.use_numeric_input_advanced
        self._typed = Typed(1.0 if uses_radians(context) else math.radians(1), advanced=advanced)
        self._cleanup = ExitStack()

    @property
    def has_begun(self) -> bool:
        """Whether a click has taken anything."""
        return bool(self._first or self._handle)

    def close(self) -> None:
        """Leave the scene as it was."""
        self._cleanup.close()

    def type_in(self, event: Event) -> bool:
        """Returns whether a key was part of the angle."""
        if not self._handle or event.type in ("RET", "NUMPAD_ENTER", "ESC"):
            return False
        is_taken = self._typed.take(event)
        if self._typed:
            self._aligning = None
        return is_taken

    def has_key(self, event: Event) -> bool:
        """Whether a letter means something here, even if the keymap moves the view with it."""
        if event.type == "F":
            return bool(self._aligning) or not self.has_begun
        return bool(self._handle) and event.type in ("X", "Y", "Z", "B")

    def press(self, context: Context, view: View, event: Event) -> None:
        """Take any other key or button."""
        handle, aligning = self._handle, self._aligning
        if handle is None:
            self._press_while_pointing(context, view, event)
        elif event.type == "LEFTMOUSE" and aligning:
            if aligning.click(context):
                self.result = self._turn(handle)
        elif event.type in ("LEFTMOUSE", *_ENTER):
            if self._typed.is_valid:
                self.result = self._turn(handle)
        elif event.type in ("X", "Y", "Z") and not event.ctrl:
            # The same key again gives the picked axis back.
            axis = direction(event.type, "axis")
            handle.axis = self._picked_axis if (handle.axis == axis).all() else axis
        elif event.type == "B":
            self._typed.clear()
            self._aligning = Aligning(handle)
            self._show(self._turn(handle))
        elif event.type == "F" and aligning:
            aligning.flip()

    def let_go(self) -> None:
        """Call when the view moves."""
        if self._handle:
            self._handle.let_go()

    def update(self, context: Context, view: View, event: Event) -> Shown:
        """Follow the mouse, and say what to draw."""
        handle = self._handle
        if handle is None:
            shown = self._pointing(context, view, event)
        elif self._aligning:
            shown = self._aligning.update(context, view, event)
        else:
            shown = self._dragging(handle, context, view, event)
        if handle:
            shown.turn = self._turn(handle)
            shown.text = shown.text or angle_text(context, shown.turn.angle)
            self._show(shown.turn)
        return replace(shown, keys=[*shown.keys, _CANCEL])

    def _pointing(self, context: Context, view: View, event: Event) -> Shown:
        if self._first:
            return pointing_from(self._first, context, view, event)
        return pointing(context, view, event)

    def _press_while_pointing(self, context: Context, view: View, event: Event) -> None:
        if event.type == "F" and not self._first:
            self.result = laying(context, view, mouse_of(event))
            self.on_floor = self.result is not None
        if event.type != "LEFTMOUSE":
            return
        shown = self._pointing(context, view, event)
        if shown.pick and not shown.turn:
            self._first = shown.pick
        elif shown.pick and shown.turn:
            self._picked_axis = np.array(shown.turn.axis)
            level = shown.pick.point if self._first else shown.pick.touched
            self._handle = Handle(np.array(shown.turn.pivot), self._picked_axis, level=level)
            self._applied = shown.turn
            live = jobs.live(panel_settings(context), selection_of(context))
            self._apply = self._cleanup.enter_context(live)

    def _dragging(self, handle: Handle, context: Context, view: View, event: Event) -> Shown:
        mouse, typed = mouse_of(event), self._typed
        step = snap_step(context, event)
        handle.move(view, mouse, fine=event.shift, step=step)
        shown = Shown(mouse, grip=handle.grip(view, mouse))
        if typed.is_expression:
            value = angle_text(context, typed.angle) if typed.is_valid else "?"
            shown.text = f"{typed.text} = {value}"
            shown.keys = ["Type: an expression, such as 360/7", "Backspace: delete"]
        elif typed:
            shown.text = typed.text + ("" if uses_radians(context) else "°")
            shown.keys = ["Minus: other way", "Backspace: delete", "X, Y, Z: axis", "B: align"]
        else:
            frees = bool(step) != event.ctrl
            shown.keys = ["Type: angle", "Equals: expression", "X, Y, Z: axis", "B: align"]
            shown.keys += ["Ctrl: no snapping" if frees else "Ctrl: snap", "Shift: fine"]
        shown.keys += ["Enter, click: confirm"] * typed.is_valid
        return shown

    def _turn(self, handle: Handle) -> Turn:
        return Turn(handle.pivot, handle.axis, self._typed.angle if self._typed else handle.angle)

    def _show(self, turn: Turn) -> None:
        if turn != self._applied:
            self._apply(turn)
            self._applied = turn
