"""Draws a file before and after its turn, side by side and from one view."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from bpy.types import Depsgraph, Object

from ...maths.arrays import Floats
from ...maths.matrices import cross, transform
from ...maths.raster import Canvas, png
from ...maths.turn import Turn
from ...scene.data.access import Item
from ...scene.data.links import nearest
from ...scene.picture.surfaces import surfaces
from ..job.saving import make_folder

_WIDTH, _HEIGHT, _MARGIN = 560, 440, 0.8
_MOST_TRIANGLES = 1_500_000  # Of each part of the picture. More are thinned out evenly.
_BACKGROUND, _GRID, _TEXT = (0.2, 0.2, 0.21), (0.29, 0.29, 0.3), (0.9, 0.9, 0.9)
_TURNED, _OTHER, _PIVOT = (1.0, 0.62, 0.25), (0.62, 0.64, 0.67), (0.3, 0.95, 1.0)
_AXES = {"X": (1.0, 0.25, 0.35), "Y": (0.55, 0.85, 0.1), "Z": (0.25, 0.55, 1.0)}
# Right, down and toward the viewer, who stands in front, to the right and above, with Z up.
_VIEW = np.array([(0.866, 0.5, 0.0), (0.211, -0.366, -0.906), (0.453, -0.785, 0.423)])
_LIGHT = np.array([0.25, -0.55, 0.8])
_CROSS = np.stack([np.zeros((3, 3)), np.eye(3)], axis=1)


@dataclass(frozen=True)
class Part:
    """What turns, or what does not."""

    triangles: Floats  # (triangles, 3, 3)
    dots: Floats  # (points, 3), of meshes without faces
    markers: Floats  # (objects, 4, 4), of cameras, lights and empties

    def points(self) -> Floats:
        """All that the view should hold."""
        return np.concatenate([self.triangles.reshape(-1, 3), self.dots, self.markers[:, :3, 3]])


def shoot(graph: Depsgraph, turned: Collection[Object]) -> tuple[Part, Part]:
    """The objects that turn with their children, and all the others."""
    chosen: dict[Item, bool] = dict.fromkeys(turned, True)
    found = [(bool(nearest(surface.owner, chosen)), surface) for surface in surfaces(graph)]

    def part(turns: bool) -> Part:
        own = [surface for flag, surface in found if flag == turns]
        step = sum(len(surface.triangles) for surface in own) // _MOST_TRIANGLES + 1
        return Part(
            np.concatenate([np.zeros((0, 3, 3)), *(s.points[s.triangles[::step]] for s in own)]),
            np.concatenate([np.zeros((0, 3)), *(s.points for s in own if not len(s.triangles))]),
            np.array([s.world for s in own if not len(s.points)]).reshape(-1, 4, 4),
        )

    return part(True), part(False)


def save(path: Path, before: tuple[Part, Part], after: tuple[Part, Part], turn: Turn) -> None:
    """The view fits what turns and the pivot."""
    with np.errstate(all="ignore"):
        points = np.concatenate([before[0].points(), after[0].points(), [turn.pivot]])
        seen = points[np.isfinite(points).all(axis=1)] @ _VIEW.T
        low, high = seen.min(axis=0), seen.max(axis=0)
        reach = ((high - low)[:2] / (_WIDTH, _HEIGHT)).max() / _MARGIN or 4 / _HEIGHT
        camera = np.eye(4)
        camera[:3, :3] = _VIEW / reach
        camera[:3, 3] = (_WIDTH / 2, _HEIGHT / 2, 0) - (low + high) / 2 / reach
        halves = [
            _draw(*shot, camera, reach, turn) for shot in (("BEFORE", before), ("AFTER", after))
        ]
    make_folder(path.parent)
    path.write_bytes(png(np.concatenate([halves[0], np.zeros((_HEIGHT, 2, 3)), halves[1]], axis=1)))


def _draw(title: str, parts: tuple[Part, Part], camera: Floats, pixel: float, turn: Turn) -> Floats:
    canvas, pivot = Canvas(_WIDTH, _HEIGHT, _BACKGROUND), np.array(turn.pivot)
    cell = 10 ** np.ceil(np.log10(20 * pixel))
    grid = np.array([[(at, -40, 0), (at, 40, 0)] for at in range(-40, 41)])
    floor = (
        np.concatenate([grid, grid[..., [1, 0, 2]]]) + np.round(pivot / cell) * (1, 1, 0)
    ) * cell
    canvas.lines(transform(camera, floor) - (0, 0, 2), _GRID)
    for part, colour in zip(parts, (_TURNED, _OTHER), strict=True):
        corners = part.triangles
        normals = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        light = np.nan_to_num(np.abs(normals @ _LIGHT) / np.linalg.norm(normals, axis=1))
        canvas.triangles(transform(camera, corners), (0.35 + 0.65 * light[:, None]) * colour)
        canvas.lines(transform(camera, np.repeat(part.dots[:, None], 2, axis=1)), colour)
        axes = part.markers[:, :3, :3].swapaxes(1, 2)
        arms = axes / np.linalg.norm(axes, axis=2, keepdims=True) * 14 * pixel
        origins = np.broadcast_to(part.markers[:, None, :3, 3], arms.shape)
        markers = np.stack([origins, origins + arms], axis=2).reshape(-1, 2, 3)
        canvas.lines(transform(camera, markers), colour, width=2)

    tail, centre, tip = transform(camera, pivot + np.outer((-110, 0, 150), turn.axis) * pixel)
    back = (tail - tip) * (1, 1, 0)
    back *= 12 / max(float(np.linalg.norm(back)), 1.0)
    side = back[[1, 0, 2]] * (0.45, -0.45, 0)
    arrow = np.array([(tail, tip), (tip, tip + back + side), (tip, tip + back - side)])
    canvas.lines(arrow, _PIVOT, width=2, on_top=True)
    canvas.lines(np.array([(centre, centre)]), _PIVOT, width=8, on_top=True)
    for (name, colour), arm in zip(_AXES.items(), _CROSS @ _VIEW.T * 28, strict=True):
        corner = np.array([36, _HEIGHT - 36, 0])
        canvas.lines((corner + arm)[None], colour, width=2, on_top=True)
        x, y, _ = corner + 1.35 * arm[1]
        canvas.text(name, x - 3, y - 5, colour, 2)
    canvas.text(title, 14, 14, _TEXT)
    return canvas.pixels
