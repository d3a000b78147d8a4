"""Turns the mouse's way round an axis into an angle."""

from __future__ import annotations

import math

import numpy as np
from bpy.types import Context, Event

from ...maths.arrays import Floats
from ...maths.matrices import cross
from ...maths.meeting import angle_between
from ...maths.turn import Turn
from ...scene.data.access import present
from .view import View

_DEAD_ZONE = 20  # Pixels round the axis, in which the mouse has no direction to speak of.
_EDGE_ON = 0.12  # Under this cosine the circle is too thin to point at, and the mouse pushes it.
_RADIANS_PER_PIXEL, _FINE = 0.01, 0.1


class Handle:
    """Adds up small moves, so whole turns count and the view may change in between."""

    def __init__(
        self, pivot: Floats, axis: Floats, angle: float = 0.0, level: Floats | None = None
    ) -> None:
        """The mouse moves in the plane through `level`, or else through the pivot."""
        self.pivot = pivot
        self.axis = axis
        self.dragged = angle
        self._level = pivot if level is None else level
        self._step = 0.0
        self._last: Floats | None = None

    @property
    def angle(self) -> float:
        """After snapping."""
        return round(self.dragged / self._step) * self._step if self._step else self.dragged

    @property
    def centre(self) -> Floats:
        """The point of the axis that the mouse goes round."""
        return np.asarray(self.pivot + self.axis * ((self._level - self.pivot) @ self.axis))

    def let_go(self) -> None:
        """The next move only takes hold again."""
        self._last = None

    def set(self, angle: float) -> None:
        """Take an exact angle."""
        self.dragged = angle
        self._step = 0.0
        self.let_go()

    def move(self, view: View, mouse: Floats, *, fine: bool, step: float) -> None:
        """Follow the mouse. A `step` other than 0 snaps the angle."""
        self._step = step
        centre = view.project(self.centre)
        if not np.linalg.norm(mouse - centre) > _DEAD_ZONE * view.scale:
            return self.let_go()
        last, self._last = self._last, mouse
        if last is None:
            return None
        sight = view.ray(centre)[1]
        if abs(sight @ self.axis) > _EDGE_ON:
            start, end = (self._on_plane(view, at, self._level) for at in (last, mouse))
            change = angle_between(self.axis, start - self.pivot, end - self.pivot)
        else:  # The near side of the circle goes with the mouse.
            ahead = view.project(self.centre + cross(sight, self.axis) * 1e-3) - centre
            pixels = float((mouse - last) @ ahead / np.linalg.norm(ahead))
            change = pixels * _RADIANS_PER_PIXEL / view.scale
        self.dragged += float(np.nan_to_num(change)) * (_FINE if fine else 1)
        return None

    def grip(self, view: View, mouse: Floats) -> Floats | None:
        """The point that the dragged angle would bring under the mouse, if there is a clear one."""
        if not abs(view.ray(mouse)[1] @ self.axis) > _EDGE_ON:
            return None
        under_mouse = self._on_plane(view, mouse, self._level)
        return Turn(self.pivot, self.axis, -self.dragged).apply(under_mouse)

    def point_at(self, view: View, mouse: Floats, start: Floats) -> None:
        """Have `start` point at the mouse."""
        if np.isfinite(target := self._on_plane(view, mouse, start)).all():
            self.set(angle_between(self.axis, start - self.pivot, target - self.pivot))

    def _on_plane(self, view: View, mouse: Floats, through: Floats) -> Floats:
        origin, direction = view.ray(mouse)
        height = (through - origin) @ self.axis
        with np.errstate(all="ignore"):
            distance = height / (direction @ self.axis)
            # Above the horizon, the plane is far away and not behind.
            return np.asarray(
                origin + direction * (distance if view.is_orthographic else abs(distance))
            )


def snap_step(context: Context, event: Event) -> float:
    """The step that Blender's Rotate would snap to now, or 0. Ctrl reverses the magnet."""
    tools = present(context.scene).tool_settings
    if tools.use_snap and tools.use_snap_rotate:
        snaps = not event.ctrl and not {"INCREMENT", "GRID"}.isdisjoint(tools.snap_elements)
    else:
        snaps = event.ctrl
    step = tools.snap_angle_increment_3d_precision if event.shift else tools.snap_angle_increment_3d
    # Blender stores it in float32, and 24 steps of 15° should make exactly one lap.
    return math.radians(round(math.degrees(step), 4)) if snaps else 0.0
