"""Settings become a `Turn` and an API call here, for the operators, the preview and the command."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, cast

import numpy as np
from bpy.types import Object

from . import api
from .maths.animation.timing import Easing
from .maths.arrays import Floats, direction, numbers
from .maths.matrices import affine
from .maths.turn import Turn, Vector3
from .scene import pivots
from .scene.data.access import Item, owner_of
from .scene.data.evaluation import Progress
from .scene.edit_mode import elements
from .scene.report import Report
from .scene.turning import KeysMode

Pivot = Literal["CURSOR", "OBJECT", "POINT", "ACTIVE", "MEDIAN", "BOUNDS"]
Operation = Literal["ROTATE", "COPY", "ANIMATE"]
_WHOLE_LAP = 1e-6  # An angle this close to a number of laps is that number, rounded to float32.
FROM_SELECTION = ("ACTIVE", "MEDIAN", "BOUNDS")


@dataclass(frozen=True)
class Settings:
    """The operators' arguments, with their defaults."""

    pivot: Pivot = "CURSOR"
    pivot_object: str = ""
    pivot_point: Vector3 = (0.0, 0.0, 0.0)
    orientation: Literal["GLOBAL", "PIVOT"] = "GLOBAL"
    rotation: Literal["AXIS_ANGLE", "EULER", "QUATERNION", "ALIGN"] = "AXIS_ANGLE"
    axis: Literal["X", "Y", "Z", "CUSTOM"] = "Z"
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
    keys: KeysMode = "KEEP"
    ignore_locks: bool = False
    strict: bool = False
    count: int = 3
    linked: bool = True
    spread: bool = False
    start: int = 1
    end: int = 25
    easing: Easing = "LINEAR"


@dataclass(frozen=True)
class Selection:
    """Objects, pose bones, or objects whose selected elements are meant."""

    items: Sequence[Item]
    active: Item | None = None
    in_edit_mode: bool = False

    @property
    def objects(self) -> list[Object]:
        """The items, in a mode in which they are objects."""
        return cast(list[Object], self.items)


def read_turn(
    settings: Settings, selection: Selection, cursor: Floats, operation: Operation = "ROTATE"
) -> Turn:
    """Evaluate the scene and read the pivot: for an animation, at its start frame."""
    sources = _pivot_sources(settings, selection)
    if not sources:
        return peek_turn(settings, selection, cursor)
    with pivots.evaluated(sources, settings.start if operation == "ANIMATE" else None):
        return peek_turn(settings, selection, cursor)


def peek_turn(settings: Settings, selection: Selection, cursor: Floats) -> Turn:
    """The turn by the scene as last evaluated. Changes nothing, so it is safe while drawing."""
    matrix = _pivot_matrix(settings, selection, cursor)
    pivot, axes = matrix[:3, 3], matrix[:3, :3] if settings.orientation == "PIVOT" else np.eye(3)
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


def turn_per_copy(settings: Settings, turn: Turn) -> Turn:
    """The turn from one copy to the next."""
    if not settings.spread or settings.count < 1:
        return turn
    laps = turn.angle / math.tau
    closes = round(laps) != 0 and abs(laps - round(laps)) < _WHOLE_LAP and not turn.slide
    # In a closed ring the original fills the last place.
    return turn.scaled(1 / (settings.count + closes))


def run(
    operation: Operation,
    settings: Settings,
    selection: Selection,
    turn: Turn,
    progress: Progress | None = None,
) -> Report:
    """Call the API."""
    items = selection.objects
    if selection.in_edit_mode:
        return api.rotate_elements(
            items, turn, ignore_locks=settings.ignore_locks, strict=settings.strict
        )
    options: dict[str, Any] = {"progress": progress}
    options.update(keep_orientation=settings.keep_orientation, strict=settings.strict)
    if operation == "COPY":
        each = turn_per_copy(settings, turn)
        return api.copy(items, each, settings.count, linked=settings.linked, **options)
    options.update(ignore_locks=settings.ignore_locks)
    if operation == "ANIMATE":
        frames = settings.start, settings.end
        return api.animate(items, turn, *frames, easing=settings.easing, **options)
    return api.rotate(
        items, turn, keep_children=settings.keep_children, keys=settings.keys, **options
    )


def _pivot_sources(settings: Settings, selection: Selection) -> Sequence[Item]:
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


def _pivot_matrix(settings: Settings, selection: Selection, cursor: Floats) -> Floats:
    """The pivot's place and axes. A plain point has the world's axes."""
    sources = _pivot_sources(settings, selection)
    if settings.pivot == "CURSOR":
        return cursor
    if settings.pivot == "POINT":
        return affine(np.eye(3), numbers(settings.pivot_point, "pivot_point", (3,)))
    if settings.pivot in ("OBJECT", "ACTIVE"):
        matrix = pivots.without_scale(pivots.world_matrix(sources[0]))
        if settings.pivot == "ACTIVE" and selection.in_edit_mode:
            matrix[:3, 3] = elements.active_position(owner_of(sources[0]))
        return matrix
    points = pivots.positions(sources, in_edit_mode=selection.in_edit_mode)
    points = points[np.isfinite(points).all(axis=1)]  # Those that are not get reported later.
    if not len(points):
        raise ValueError("Nothing is selected to take the pivot from")
    if settings.pivot == "BOUNDS":
        points = np.stack([points.min(axis=0), points.max(axis=0)])
    return affine(np.eye(3), points.mean(axis=0))
