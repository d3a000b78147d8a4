"""Turns the mouse's way round an axis, and typed digits, into an angle."""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np
from bpy.types import Event

from ...maths.arrays import Floats
from ...maths.matrices import cross
from ...maths.rotations import wrapped
from ...maths.turn import Turn
from .view import View

_DEAD_ZONE = 20  # Pixels round the pivot, in which the mouse has no direction to speak of.
_EDGE_ON = 0.2  # Under this cosine the circle is too thin to point at, and the mouse pushes it.
_RADIANS_PER_PIXEL, _FINE = 0.01, 0.1
_STEP, _FINE_STEP = math.radians(5), math.radians(1)


class Handle:
    """Adds up small moves, so whole turns count and the view may change in between."""

    def __init__(self, pivot: Floats, axis: Floats, angle: float = 0.0) -> None:
        self.pivot, self.axis, self.dragged = pivot, axis, angle
        self.typed, self._step = "", 0.0
        self._last: Floats | None = None

    @property
    def angle(self) -> float:
        """What is typed, or else what is dragged."""
        if self.typed:
            top, _, bottom = self.typed.partition("/")
            with suppress(ValueError, ZeroDivisionError):
                return math.radians(float(top) / float(bottom or 1))
            return 0.0
        return round(self.dragged / self._step) * self._step if self._step else self.dragged

    def let_go(self) -> None:
        """The next move only takes hold again."""
        self._last = None

    def move(self, view: View, mouse: Floats, *, fine: bool, snap: bool) -> None:
        """Follow the mouse."""
        self._step = (_FINE_STEP if fine else _STEP) if snap else 0.0
        centre = view.project(self.pivot)
        if not np.linalg.norm(mouse - centre) > _DEAD_ZONE * view.scale:
            return self.let_go()
        last, self._last = self._last, mouse
        if last is None:
            return None
        sight = view.ray(centre)[1]
        if abs(sight @ self.axis) > _EDGE_ON:
            change = self.between(*(self._on_plane(view, point) for point in (last, mouse)))
        else:  # The near side of the circle goes with the mouse.
            ahead = view.project(self.pivot + cross(sight, self.axis) * 1e-3) - centre
            pixels = float((mouse - last) @ ahead / np.linalg.norm(ahead))
            change = pixels * _RADIANS_PER_PIXEL / view.scale
        self.dragged += float(np.nan_to_num(change)) * (_FINE if fine else 1)
        return None

    def grip(self, view: View, mouse: Floats) -> Floats | None:
        """The point that the dragged angle would bring under the mouse, if there is a clear one."""
        if not abs(view.ray(mouse)[1] @ self.axis) > _EDGE_ON:
            return None
        return Turn(self.pivot, self.axis, -self.dragged).apply(self._on_plane(view, mouse))

    def aim(self, start: Floats, target: Floats) -> None:
        """Take the angle, nearest to the present one, that points `start` at `target`."""
        self.dragged += float(wrapped(np.array(self.between(start, target) - self.dragged)))
        self._step = 0.0

    def point_at(self, view: View, mouse: Floats, start: Floats) -> None:
        """Have `start` point at the mouse."""
        if np.isfinite(target := self._on_plane(view, mouse, start)).all():
            self.aim(start, target)

    def between(self, start: Floats, target: Floats) -> float:
        """The angle about the axis from one point to another."""
        one, other = (cross(self.axis, point - self.pivot) for point in (start, target))
        return math.atan2(cross(one, other) @ self.axis, one @ other)

    def type_in(self, event: Event) -> None:
        """Take a key that is part of a number. As in Blender, minus changes the sign."""
        character = "." if event.unicode == "," else event.unicode
        if event.type == "BACK_SPACE":
            self.typed = self.typed[:-1]
        elif character == "-":
            self.typed = self.typed[1:] if self.typed.startswith("-") else f"-{self.typed}"
        elif character and character in "0123456789./":
            self.typed = (self.typed + character)[:16]

    def _on_plane(self, view: View, mouse: Floats, through: Floats | None = None) -> Floats:
        origin, direction = view.ray(mouse)
        height = ((self.pivot if through is None else through) - origin) @ self.axis
        with np.errstate(all="ignore"):  # Above the horizon, the plane is far away and not behind.
            return np.asarray(origin + direction * abs(height / (direction @ self.axis)))
