"""Remembers the last turn by hand: its hinge stays in the panel, and it can be animated."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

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
from .properties import panel_of, panel_settings, pivot_values

_HINGE = ("pivot", "pivot_point", "orientation", "rotation", "axis", "axis_vector")
_AMOUNT = ("angle", "slide")
_CHECKED_FOR_KEYS = 50  # Of the selection.


@dataclass(frozen=True)
class _Made:
    """It holds no objects, which an undo would leave dangling."""

    settings: Settings
    turn: Turn
    before: Floats  # World matrices.
    after: Floats
    state: object


is_confirming = False
_in_panel: dict[str, object] = {}  # What the turn wrote there.
_through_undo: dict[str, object] = {}
_made: _Made | None = None


@contextmanager
def confirming(context: Context, turn: Turn) -> Iterator[None]:
    """Put a turn in the panel. A Rotate that runs meanwhile counts as made by hand."""
    global is_confirming
    _write_panel(context, turn)
    is_confirming = True
    try:
        yield
    finally:
        is_confirming = False


@contextmanager
def remembered(
    context: Context, settings: Settings, selection: Selection, turns: list[Turn]
) -> Iterator[None]:
    """For making a turn by hand, or making it again from Adjust Last Operation."""
    global _made
    _made = None
    before = _worlds(context, selection)
    yield
    if len(turns) == 1:
        _write_panel(context, turns[0])
        after = _worlds(context, selection)
        _made = _Made(settings, turns[0], before, after, _state(context, selection))


@contextmanager
def taken_back(context: Context, selection: Selection) -> Iterator[None]:
    """If the selection has just been turned by hand, put it back, so that it turns only once."""
    made = _made
    if made is None or not _is_fresh(made, context, selection):
        yield
        return
    moved = np.flatnonzero((made.after != made.before).any(axis=(1, 2))).tolist()
    turned = Selection([selection.items[row] for row in moved])
    settings = replace(made.settings, pivot="POINT", on_floor=False, strict=False)
    back = made.turn.inverse()
    if moved and made.settings.on_floor:
        start, end = made.before[moved[0], :3, 3], made.after[moved[0], :3, 3]
        back = then_moved(back, start - back.apply(end))
    if moved:
        jobs.run("ROTATE", settings, turned, [back])
    try:
        yield
    except BaseException:
        if moved:
            jobs.run("ROTATE", settings, turned, [back.inverse()])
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
    _set(context, pivot_values(turn.pivot, turn.axis) | {"angle": turn.angle, "slide": turn.slide})
    _in_panel.update(_read(context, (*_HINGE, *_AMOUNT)))


def _set(context: Context, values: dict[str, object]) -> None:
    for name, value in values.items():
        setattr(panel_of(context), name, value)


def _read(context: Context, names: tuple[str, ...]) -> dict[str, object]:
    settings = panel_settings(context)
    return {name: getattr(settings, name) for name in names}


def _panel_has(context: Context, names: tuple[str, ...]) -> bool:
    """Whether these settings are as the turn left them."""
    return _read(context, names).items() <= _in_panel.items()


def _worlds(context: Context, selection: Selection) -> Floats:
    context.evaluated_depsgraph_get()
    return pivots.world_matrices(selection.items)


def _state(context: Context, selection: Selection) -> object:
    """What is selected, and enough to tell that it has been keyed or hinged since."""
    owners = dict.fromkeys(map(owner_of, selection.items[:_CHECKED_FOR_KEYS]))
    curves = [curve for owner in owners for curve in playing_curves(owner)]
    keys = [hash(tuple(key.co[:] for key in curve.keyframe_points)) for curve in curves]
    return context.mode, [(item.name, len(item.constraints)) for item in selection.items], keys


def _is_fresh(made: _Made, context: Context, selection: Selection) -> bool:
    if not _panel_has(context, (*_HINGE, *_AMOUNT)) or made.state != _state(context, selection):
        return False
    return bool(np.allclose(_worlds(context, selection), made.after, TOLERANCE, TOLERANCE))


@persistent  # type: ignore[untyped-decorator]
def _before_undo(*_: object) -> None:
    _through_undo.clear()
    if _in_panel and _panel_has(bpy.context, _HINGE):
        _through_undo.update(_read(bpy.context, (*_HINGE, *_AMOUNT)))


@persistent  # type: ignore[untyped-decorator]
def _after_undo(*_: object) -> None:
    """The hinge went into the panel within the turn's own undo step."""
    if _through_undo and not _panel_has(bpy.context, _HINGE):
        _set(bpy.context, _through_undo)


@persistent  # type: ignore[untyped-decorator]
def _forget(*_: object) -> None:
    global _made
    _made = None
    _in_panel.clear()


_HANDLERS = (("undo_pre", _before_undo), ("undo_post", _after_undo), ("load_post", _forget))
