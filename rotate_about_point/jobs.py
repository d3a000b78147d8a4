"""Settings become a `Turn` and an API call here, for the operators, the preview and the command."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from bpy.types import Depsgraph, Object

from . import api
from .maths.arrays import Floats, numbers
from .maths.matrices import affine
from .maths.turn import Individual, Turn, turns_about
from .options import Operation, Settings, api_arguments
from .options.turn import turn_at
from .scene import notes, pivots
from .scene.data.access import Item, owner_of
from .scene.data.evaluation import Progress
from .scene.data.parents import ancestor_among, children_of, descendants_of
from .scene.edit_mode import blenders_rotate, elements
from .scene.live import Show, live_by_blender, live_elements, live_items
from .scene.picture.assembly import assembly_of
from .scene.report import Report
from .scene.request import FollowMode, Request

_WHOLE_LAP = 1e-6  # An angle this close to a number of laps is that number, rounded to float32.
_NO_SELECTION = "Nothing is selected to take the pivot from"
FROM_SELECTION = ("ACTIVE", "MEDIAN", "BOUNDS", "INDIVIDUAL", "CENTER", "GROUND")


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


def read_turns(
    settings: Settings, selection: Selection, cursor: Floats, operation: Operation = "ROTATE"
) -> list[Turn]:
    """Evaluate the scene and read the pivot: for an animation, at its start frame.

    The result is one turn, or for individual pivots one for each item.
    """
    sources = _pivot_sources(settings, selection)
    if not sources:
        return peek_turns(settings, selection, cursor)
    if operation == "ANIMATE" and _is_of_geometry(settings, selection):
        sources = [*sources, *descendants_of(selection.objects)]
    with pivots.evaluated(sources, settings.start if operation == "ANIMATE" else None) as graph:
        return peek_turns(settings, selection, cursor, graph)


def peek_turns(
    settings: Settings, selection: Selection, cursor: Floats, graph: Depsgraph | None = None
) -> list[Turn]:
    """The turns by the scene as last evaluated. Changes nothing, so it is safe while drawing."""
    if settings.pivot != "INDIVIDUAL":
        return [turn_at(settings, _pivot_matrix(settings, selection, cursor, graph))]
    if not selection.items:
        raise ValueError(_NO_SELECTION)
    if selection.in_edit_mode:
        raise ValueError("Individual pivots are for objects and pose bones. Pick another pivot")
    # An object whose matrix is not finite gets reported later.
    matrices = np.nan_to_num(pivots.world_matrices(selection.items, graph), posinf=0, neginf=0)
    if settings.orientation == "PIVOT":
        return [turn_at(settings, pivots.without_scale(matrix)) for matrix in matrices]
    return turns_about(turn_at(settings, np.eye(4)), matrices[:, :3, 3])


def turn_per_copy(settings: Settings, turn: Turn) -> Turn:
    """The turn from one copy to the next."""
    if not settings.spread or settings.count < 1:
        return turn
    # In a closed ring the original fills the last place.
    return turn.scaled(1 / (settings.count + closes(turn)))


def closes(turn: Turn) -> bool:
    """Whether a turn is one or more whole laps, and so ends where it starts."""
    laps = turn.angle / math.tau
    return round(laps) != 0 and abs(laps - round(laps)) < _WHOLE_LAP and not turn.slide


def run(
    operation: Operation,
    settings: Settings,
    selection: Selection,
    turns: list[Turn],
    progress: Progress | None = None,
) -> Report:
    """Call the API."""
    items = selection.objects
    if is_for_blenders_rotate(settings, selection):
        return blenders_rotate.turn(items, turns[0], **api_arguments(settings, "ROTATE_ELEMENTS"))
    if selection.in_edit_mode:
        return api.rotate_elements(items, turns[0], **api_arguments(settings, "ROTATE_ELEMENTS"))
    if operation == "COPY":
        turns = [turn_per_copy(settings, turn) for turn in turns]
    turn = Individual(turns) if settings.pivot == "INDIVIDUAL" else turns[0]
    arguments = api_arguments(settings, operation)
    arguments["progress"] = progress
    if operation == "ROTATE":
        if not any(isinstance(item, Object) for item in items[:1]):  # These are grey in Pose Mode.
            arguments.update(on_floor=False, apply=False)
        return api.rotate(items, turn, **arguments)
    if operation == "ANIMATE":
        return _animate(settings, selection, turn, arguments)
    report = api.copy(items, turn, **arguments)
    if items and closes(turns[0]):
        report.notes.append(notes.stacked(items[0].name))
    return report


def is_for_blenders_rotate(settings: Settings, selection: Selection) -> bool:
    """Whether the turn has to honour a setting of Edit Mode, such as proportional editing."""
    wanted = selection.in_edit_mode and settings.use_tool_settings
    return wanted and blenders_rotate.is_needed(selection.objects)


def _animate(
    settings: Settings, selection: Selection, turn: Turn | list[Turn], arguments: dict[str, Any]
) -> Report:
    """Follow the pivot, or else say if it moves away."""
    pivot = None
    if settings.pivot in ("OBJECT", "ACTIVE"):
        (pivot,) = _pivot_sources(settings, selection)
    follow = (pivot or _rides_with(settings, selection)) if settings.follow_pivot else None
    moves_away = pivot and not follow and pivots.moves(pivot, settings.start, settings.end)
    follow_axis = settings.orientation == "PIVOT"
    report = api.animate(
        selection.objects, turn, follow=follow, follow_axis=follow_axis, **arguments
    )
    if pivot and moves_away:
        report.notes.append(notes.pivot_moves(pivot.name))
    return report


def _rides_with(settings: Settings, selection: Selection) -> FollowMode:
    """What a pivot that is not an object belongs to."""
    if settings.pivot in ("CENTER", "GROUND"):
        selected = set(selection.items)
        roots = [item for item in selected if ancestor_among(item, selected) is None]
        return "SELF" if len(roots) == 1 else "PARENT"
    return "SELF" if settings.pivot == "INDIVIDUAL" else "PARENT"


def live(settings: Settings, selection: Selection) -> AbstractContextManager[Show]:
    """Yield a function that shows a turn. Afterwards all is as it was."""
    if is_for_blenders_rotate(settings, selection):
        return live_by_blender(selection.objects, ignore_locks=settings.ignore_locks)
    if selection.in_edit_mode:
        return live_elements(selection.objects, ignore_locks=settings.ignore_locks)
    items = selection.items
    if settings.assembly and isinstance(items[0], Object):
        items = list(assembly_of(selection.objects))
    any_turn = Turn((0, 0, 0), "Z", 1)
    request = Request(items, [any_turn], settings.keep_orientation, settings.ignore_locks)
    return live_items(
        request.with_children(children_of(items) if settings.keep_children else (), 0)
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


def _is_of_geometry(settings: Settings, selection: Selection) -> bool:
    """Whether the pivot comes from what is drawn for the selection and its children."""
    has_objects = any(isinstance(item, Object) for item in selection.items[:1])
    return settings.pivot in ("CENTER", "GROUND") and has_objects and not selection.in_edit_mode


def _pivot_matrix(
    settings: Settings, selection: Selection, cursor: Floats, graph: Depsgraph | None
) -> Floats:
    """The pivot's place and axes. A plain point has the world's axes."""
    sources = _pivot_sources(settings, selection)
    if settings.pivot == "CURSOR":
        return cursor
    if settings.pivot == "POINT":
        return affine(np.eye(3), numbers(settings.pivot_point, "pivot_point", (3,)))
    if settings.pivot in ("OBJECT", "ACTIVE"):
        matrix = pivots.without_scale(pivots.world_matrix(sources[0], graph))
        if settings.pivot == "ACTIVE" and selection.in_edit_mode:
            matrix[:3, 3] = elements.active_position(owner_of(sources[0]))
        return matrix
    if _is_of_geometry(settings, selection):
        objects = selection.objects
        points = pivots.drawn_extremes([*objects, *descendants_of(objects)], graph)
    else:
        points = pivots.positions(sources, graph, in_edit_mode=selection.in_edit_mode)
    points = points[np.isfinite(points).all(axis=1)]  # Those that are not get reported later.
    if not len(points):
        raise ValueError(_NO_SELECTION)
    low, high = points.min(axis=0), points.max(axis=0)
    middle = points.mean(axis=0) if settings.pivot == "MEDIAN" else (low + high) / 2
    if settings.pivot == "GROUND":
        middle[2] = low[2]
    return affine(np.eye(3), middle)
