"""The B key: two clicks find the angle that brings one vertex, edge or face to another."""

from __future__ import annotations

from typing import Literal

import numpy as np
from bpy.types import Context, Event

from ...maths.meeting import Feature, meeting_angles
from ...maths.turn import Turn
from ...scene.data.parents import descendants_of
from ..selection import selection_of
from ..shapes.scenery import Scenery
from .handle import Handle
from .overlay import Shown
from .picking import Pick, look, pick_in
from .view import View, mouse_of

_KINDS: dict[str, Literal["LINE", "PLANE"]] = {"Edge": "LINE", "Face": "PLANE"}


class Aligning:
    """It sets the angle of a handle."""

    def __init__(self, handle: Handle) -> None:
        self._handle = handle
        self._first: Pick | None = None
        self._still: Scenery | None = None  # All that the turn does not move.
        self._pointed: Pick | None = None
        self._other_way = False
        self.has_angle = False
        handle.set(0.0)

    def click(self, context: Context) -> bool:
        """Take what is highlighted. Returns whether that completes the turn."""
        if self._first is None and self._pointed:
            self._first = self._pointed
            moving = selection_of(context).objects if context.mode == "OBJECT" else []
            self._still = Scenery(context, {*moving, *descendants_of(moving)}, unselected=True)
        return self.has_angle

    def flip(self) -> None:
        """Take the other of two angles that do it."""
        self._other_way = not self._other_way

    def update(self, context: Context, view: View, event: Event) -> Shown:
        """Follow the mouse."""
        mouse, handle, first = mouse_of(event), self._handle, self._first
        sight = look(self._still or Scenery.of(context), view, mouse)
        found = self._pointed = pick_in(context, sight, rim=event.shift)
        if first is None:
            keys = ["Click: the vertex, edge or face to align", "Shift: round rim"]
            return Shown(mouse, found, text=found.kind if found else "", keys=keys)

        moving = _feature(first)
        angles = meeting_angles(handle.pivot, handle.axis, moving, _feature(found)) if found else []
        self.has_angle = bool(angles) or moving.kind == "POINT"
        if angles:
            handle.set(angles[-1 if self._other_way else 0])
        elif moving.kind == "POINT":
            handle.point_at(view, mouse, moving.point)
        else:
            handle.set(0.0)
        keys = ["Click: the vertex, edge or face to align it to", "Shift: round rim"]
        keys += ["F: the other way round"] * (len(angles) > 1)
        held = first.turned(Turn(handle.pivot, handle.axis, handle.angle))
        return Shown(mouse, found if angles else None, grip=moving.point, keys=keys, held=held)


def _feature(found: Pick) -> Feature:
    if found.kind in _KINDS and found.axis is not None:
        return Feature(_KINDS[found.kind], found.touched, found.axis)
    return Feature("POINT", found.point, np.zeros(3))
