"""Remembers the last turn by hand: its hinge stays in the panel, and it can be animated."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Literal

import bpy
import numpy as np
from bpy.app.handlers import persistent
from bpy.types import Context

from .. import jobs
from ..jobs import Selection
from ..maths.arrays import Floats
from ..maths.precision import TOLERANCE
from ..maths.turn import Turn, then_moved
from ..options import Settings
from ..scene import pivots
from ..scene.data.access import owner_of
from ..scene.data.actions import playing_curves
from .properties import panel_of, panel_settings, turn_values

_HINGE = ("pivot", "pivot_point", "orientation", "rotation", "axis", "axis_vector")
_AMOUNT = ("angle", "slide")
_CHECKED_FOR_KEYS = 50  # Of the selection.


# A turn that lays a face on the floor has no hinge, and leaves the panel alone.
Kind = Literal["HINGE", "FLOOR"]


@dataclass(frozen=True)
class _Made:
    """It holds no objects, which an undo would leave dangling."""

    settings: Settings
    turn: Turn  # With the lift to the floor, if there was one.
    moved: list[int]  # Places in the selection.
    worlds: Floats  # Afterwards.
    state: object


being_confirmed: Kind | None = None
_in_panel: dict[str, object] = {}  # What the last turn about a hinge wrote there.
_through_undo: dict[str, object] = {}
_made: _Made | None = None


@contextmanager
def confirming(context: Context, turn: Turn, kind: Kind) -> Iterator[None]:
    """A Rotate that runs meanwhile counts as made by hand."""
    global being_confirmed
    if kind == "HINGE":
        _write_panel(context, turn)
    being_confirmed = kind
    try:
        yield
    finally:
        being_confirmed = None


@contextmanager
def remembered(
    context: Context, settings: Settings, selection: Selection, turn: Turn, kind: Kind
) -> Iterator[None]:
    """For making a turn by hand, or making it again from Adjust Last Operation."""
    global _made
    _made = None
    before = _worlds(context, selection)
    yield
    if kind == "HINGE":
        _write_panel(context, turn)
    after = _worlds(context, selection)
    moved = np.flatnonzero((after != before).any(axis=(1, 2))).tolist()
    if moved and settings.on_floor:
        lift = after[moved[0], 2, 3] - turn.apply(before[moved[0], :3, 3])[2]
        turn = then_moved(turn, np.array([0, 0, lift]))
    if moved:
        _made = _Made(settings, turn, moved, after, _state(context, selection))


@contextmanager
def taken_back(context: Context, selection: Selection) -> Iterator[Turn | None]:
    """If the selection has just been turned by hand, put it back, and yield that turn."""
    made = _made
    if made is None or not _is_fresh(made, context, selection):
        yield None
        return
    turned = Selection([selection.items[row] for row in made.moved])
    settings = replace(made.settings, on_floor=False, strict=False)
    jobs.run("ROTATE", settings, turned, [made.turn.inverse()])
    try:
        yield made.turn
    except BaseException:
        jobs.run("ROTATE", settings, turned, [made.turn])
        raise


def register() -> None:
    """Start watching undo."""
    for name, handler in _HANDLERS:
        getattr(bpy.app.handlers, name).append(handler)


def unregister() -> None:
    """Stop."""
    for name, handler in _HANDLERS:
        getattr(bpy.app.handlers, name).remove(handler)
    _forget()


def _write_panel(context: Context, turn: Turn) -> None:
    _set(context, turn_values(turn))
    _in_panel.update(_read(context, _HINGE))


def _set(context: Context, values: dict[str, object]) -> None:
    for name, value in values.items():
        setattr(panel_of(context), name, value)


def _read(context: Context, names: tuple[str, ...]) -> dict[str, object]:
    settings = panel_settings(context)
    return {name: getattr(settings, name) for name in names}


def _has_hinge(context: Context) -> bool:
    """Whether the panel's pivot and axis are still those that were clicked."""
    return bool(_in_panel) and _read(context, _HINGE) == _in_panel


def _worlds(context: Context, selection: Selection) -> Floats:
    context.evaluated_depsgraph_get()
    return pivots.world_matrices(selection.items)


def _state(context: Context, selection: Selection) -> object:
    """The panel's turn, the selection, and enough to tell that it was keyed or hinged since."""
    owners = dict.fromkeys(map(owner_of, selection.items[:_CHECKED_FOR_KEYS]))
    curves = [curve for owner in owners for curve in playing_curves(owner)]
    keys = [hash(tuple(key.co[:] for key in curve.keyframe_points)) for curve in curves]
    items = [(item.name, len(item.constraints)) for item in selection.items]
    return _read(context, (*_HINGE, *_AMOUNT)), context.mode, items, keys


def _is_fresh(made: _Made, context: Context, selection: Selection) -> bool:
    if made.state != _state(context, selection):
        return False
    return bool(np.allclose(_worlds(context, selection), made.worlds, TOLERANCE, TOLERANCE))


@persistent  # type: ignore[untyped-decorator]
def _before_undo(*_: object) -> None:
    _through_undo.clear()
    if _has_hinge(bpy.context):
        _through_undo.update(_read(bpy.context, (*_HINGE, *_AMOUNT)))


@persistent  # type: ignore[untyped-decorator]
def _after_undo(*_: object) -> None:
    """The hinge went into the panel within the turn's own undo step."""
    if _through_undo and not _has_hinge(bpy.context):
        _set(bpy.context, _through_undo)


@persistent  # type: ignore[untyped-decorator]
def _forget(*_: object) -> None:
    global _made
    _made = None
    _in_panel.clear()


_HANDLERS = (("undo_pre", _before_undo), ("undo_post", _after_undo), ("load_post", _forget))
