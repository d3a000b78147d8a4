"""Settings become a `Turn` and an API call here, for the operators, the preview and the command."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from . import api
from .maths.arrays import Floats, direction, numbers
from .maths.matrices import affine
from .maths.turn import Turn, Vector3
from .scene import elements, pivots
from .scene.evaluation import Progress
from .scene.report import Report

Action = Literal["ROTATE", "COPY", "ANIMATE"]
FROM_SELECTION = ("ACTIVE", "MEDIAN", "BOUNDS")


@dataclass(frozen=True)
class Settings:
    """The operators' arguments, with their defaults."""

    pivot: str = "CURSOR"
    pivot_object: str = ""
    pivot_point: Vector3 = (0.0, 0.0, 0.0)
    orientation: str = "GLOBAL"
    rotation: str = "AXIS_ANGLE"
    axis: str = "Z"
    axis_vector: Vector3 = (0.0, 0.0, 1.0)
    angle: float = math.pi / 2
    slide: float = 0.0
    euler: Vector3 = (0.0, 0.0, 0.0)
    euler_order: str = "XYZ"
    quaternion: tuple[float, float, float, float] = (1.0, 0.0, 0.0, 0.0)
    align_from: Vector3 = (1.0, 0.0, 0.0)
    align_to: Vector3 = (0.0, 1.0, 0.0)
    keep_orientation: bool = False
    keep_children: bool = False
    keys: str = "KEEP"
    ignore_locks: bool = False
    strict: bool = False
    count: int = 3
    linked: bool = True
    spread: bool = False
    start: int = 1
    end: int = 25
    easing: str = "LINEAR"


@dataclass(frozen=True)
class Selection:
    """Objects, pose bones, or objects whose selected elements are meant."""

    items: list[Any]
    active: Any = None
    in_edit_mode: bool = False


def read_turn(
    settings: Settings, selection: Selection, cursor: Floats, action: Action = "ROTATE"
) -> Turn:
    """Evaluate the scene and read the pivot: for an animation, at its start frame."""
    sources = _pivot_sources(settings, selection)
    if not sources:
        return peek_turn(settings, selection, cursor)
    with pivots.evaluated(sources, settings.start if action == "ANIMATE" else None):
        return peek_turn(settings, selection, cursor)


def peek_turn(settings: Settings, selection: Selection, cursor: Floats) -> Turn:
    """The turn by the scene as last evaluated. Changes nothing, so it is safe while drawing."""
    frame = _pivot_frame(settings, selection, cursor)
    pivot, axes = frame[:3, 3], frame[:3, :3] if settings.orientation == "PIVOT" else np.eye(3)
    if not np.isfinite(axes).all():
        raise ValueError("The pivot has zero scale, so it has no axes. Use Global orientation")
    if settings.rotation == "ALIGN":
        start, target = (direction(getattr(settings, n), n) for n in ("align_from", "align_to"))
        turn = Turn.aligning(pivot, axes @ start, axes @ target)
        return Turn(pivot, turn.axis, turn.angle, settings.slide)
    if settings.rotation == "EULER":
        turn = Turn.from_euler(pivot, numbers(settings.euler, "euler", (3,)), settings.euler_order)
    elif settings.rotation == "QUATERNION":
        turn = Turn.from_quaternion(pivot, settings.quaternion)
    else:
        axis = settings.axis_vector if settings.axis == "CUSTOM" else settings.axis
        turn = Turn(pivot, axis, settings.angle)
    return Turn(pivot, axes @ turn.axis, turn.angle, settings.slide)


def copy_step(settings: Settings, turn: Turn) -> Turn:
    """The turn from one copy to the next."""
    if not settings.spread or settings.count < 1:
        return turn
    laps = turn.angle / math.tau
    closes = round(laps) != 0 and abs(laps - round(laps)) < 1e-6 and not turn.slide
    # In a closed ring the original fills the last place.
    return turn.scaled(1 / (settings.count + closes))


def run(
    action: Action,
    settings: Settings,
    selection: Selection,
    turn: Turn,
    progress: Progress | None = None,
) -> Report:
    """Call the API."""
    items = selection.items
    if selection.in_edit_mode:
        return api.rotate_elements(
            items, turn, ignore_locks=settings.ignore_locks, strict=settings.strict
        )
    options: dict[str, Any] = {"progress": progress}
    options.update(keep_orientation=settings.keep_orientation, strict=settings.strict)
    if action == "COPY":
        step = copy_step(settings, turn)
        return api.copy(items, step, settings.count, linked=settings.linked, **options)
    options.update(ignore_locks=settings.ignore_locks)
    if action == "ANIMATE":
        frames = settings.start, settings.end
        return api.animate(items, turn, *frames, easing=settings.easing, **options)
    return api.rotate(
        items, turn, keep_children=settings.keep_children, keys=settings.keys, **options
    )


def _pivot_sources(settings: Settings, selection: Selection) -> list[Any]:
    """The objects or bones whose matrices decide the pivot."""
    if settings.pivot == "OBJECT":
        if not settings.pivot_object:
            raise ValueError("Pick a pivot object")
        return [pivots.find_object(settings.pivot_object)]
    if settings.pivot == "ACTIVE":
        if selection.active is None:
            raise ValueError("Nothing is active to be the pivot")
        return [selection.active]
    return selection.items if settings.pivot in FROM_SELECTION else []


def _pivot_frame(settings: Settings, selection: Selection, cursor: Floats) -> Floats:
    """The pivot's place and axes. A plain point has the world's axes."""
    sources = _pivot_sources(settings, selection)
    if settings.pivot == "CURSOR":
        return cursor
    if settings.pivot == "POINT":
        return affine(np.eye(3), numbers(settings.pivot_point, "pivot_point", (3,)))
    if settings.pivot in ("OBJECT", "ACTIVE"):
        frame = pivots.frame_of(pivots.world_matrix(sources[0]))
        if settings.pivot == "ACTIVE" and selection.in_edit_mode:
            frame[:3, 3] = elements.active_position(sources[0])
        return frame
    points = pivots.positions(sources, in_edit_mode=selection.in_edit_mode)
    points = points[np.isfinite(points).all(axis=1)]  # Those that are not get reported later.
    if not len(points):
        raise ValueError("Nothing is selected to take the pivot from")
    if settings.pivot == "BOUNDS":
        points = np.stack([points.min(axis=0), points.max(axis=0)])
    return affine(np.eye(3), points.mean(axis=0))
