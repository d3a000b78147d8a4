"""Between the mouse and the world."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from bpy.types import Context, Event

from ...maths.arrays import Floats
from ...scene.data.access import present


@dataclass(frozen=True)
class View:
    """A viewport. Points on the screen are in pixels from its bottom left."""

    clip_from_world: Floats
    size: Floats
    scale: float = 1.0  # Of the interface.

    @classmethod
    def of(cls, context: Context) -> View:
        """The one that an operator runs in."""
        region, matrix = present(context.region), present(context.region_data).perspective_matrix
        scale = present(context.preferences).system.ui_scale or 1.0
        return cls(
            np.array(matrix, np.float64), np.array([region.width, region.height], float), scale
        )

    def project(self, points: Floats) -> Floats:
        """(..., 3) → (..., 2). What is behind the viewer is NaN."""
        clip = points @ self.clip_from_world[:, :3].T + self.clip_from_world[:, 3]
        depth = np.where(clip[..., 3:] > 0, clip[..., 3:], np.nan)
        return np.asarray((clip[..., :2] / depth + 1) / 2 * self.size)

    def ray(self, mouse: Floats) -> tuple[Floats, Floats]:
        """The origin and unit direction of the line of sight."""
        x, y = 2 * mouse / self.size - 1
        near, far = np.linalg.solve(self.clip_from_world, [(x, x), (y, y), (-1, 0), (1, 1)]).T
        origin, direction = near[:3] / near[3], far[:3] / far[3] - near[:3] / near[3]
        return origin, direction / np.linalg.norm(direction)


def mouse_of(event: Event) -> Floats:
    """Where the mouse is in the viewport."""
    return np.array([event.mouse_region_x, event.mouse_region_y], np.float64)
