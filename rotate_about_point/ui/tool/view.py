"""Between the mouse and the world."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import cast

import numpy as np
from bpy.types import Context, Event, SpaceView3D

from ...maths.arrays import Floats
from ...scene.data.access import present


@dataclass(frozen=True)
class View:
    """A viewport. Points on the screen are in pixels from its bottom left."""

    clip_from_world: Floats
    size: Floats
    scale: float = 1.0  # Of the interface.
    is_xray: bool = False
    hides_backs: bool = False  # Of faces.
    borders: Floats = field(default_factory=lambda: np.zeros((0, 4)))  # Of a clipping region.

    @classmethod
    def of(cls, context: Context) -> View:
        """The one that an operator runs in."""
        region, viewpoint = present(context.region), present(context.region_data)
        shading = present(cast(SpaceView3D, context.space_data).shading)
        is_solid, is_wire = shading.type == "SOLID", shading.type == "WIREFRAME"
        is_clipped = viewpoint.use_clip_planes and (is_solid or is_wire)
        planes = np.array([plane[:] for plane in viewpoint.clip_planes], np.float64)
        return cls(
            np.array(viewpoint.perspective_matrix, np.float64),
            np.array([region.width, region.height], float),
            present(context.preferences).system.ui_scale or 1.0,
            is_xray=(is_solid and shading.show_xray) or (is_wire and shading.show_xray_wireframe),
            hides_backs=is_solid and shading.show_backface_culling,
            borders=planes[: 4 if is_clipped else 0],
        )

    @property
    def is_orthographic(self) -> bool:
        """Whether all lines of sight are parallel."""
        return not self.clip_from_world[3, :3].any()

    @cached_property
    def near_plane(self) -> Floats:
        """Its product with a point is that point's depth: how far it is beyond the plane."""
        plane = self.clip_from_world[2] + self.clip_from_world[3]
        return np.asarray(plane / np.linalg.norm(plane[:3]))

    @cached_property
    def pixel(self) -> float:
        """The size of a pixel in the world, at a point whose w is 1."""
        return float(2 / (self.size[1] * np.linalg.norm(self.clip_from_world[1, :3])))

    def around(self, mouse: Floats) -> Floats:
        """A matrix from the world to x·w, y·w, w, the depth, and how far inside each border.

        x and y are pixels from the mouse. All rows are linear, also behind the viewer.
        """
        x, y, _, w = self.clip_from_world
        half = self.size / 2
        across = x * half[0] + w * (half[0] - mouse[0])
        up = y * half[1] + w * (half[1] - mouse[1])
        return np.vstack([across, up, w, self.near_plane, self.borders])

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
