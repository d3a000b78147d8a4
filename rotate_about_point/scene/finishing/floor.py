"""Stands what was turned on the floor, by measuring it and turning again with a lift."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import cast

import numpy as np
from bpy.types import Object

from ...maths.precision import NOISE
from ...maths.turn import then_moved
from .. import notes, pivots
from ..data.access import Item
from ..data.links import nearest
from ..data.parents import descendants_of
from ..report import Note
from ..request import Request, TryAgain

_MOST_LIFTS = 3  # More than one only where a shape changes as it rises.


def lifted(request: Request) -> Request:
    """The request whose turns end with the lifts found so far."""
    if not request.lifts:
        return request
    lift = np.array([0.0, 0.0, sum(request.lifts)])
    raised = {turn: then_moved(turn, lift) for turn in set(request.turns)}
    if not request.nested:
        return replace(request, turns=[raised[turn] for turn in request.turns])
    own = {item: request.turn_of(item) for item in request.items}
    turns = [turn if request.carrier_of(item) else raised[turn] for item, turn in own.items()]
    return replace(request, turns=turns)


def check_floor(request: Request, missed: Collection[Item]) -> list[Note]:
    """Call once all has turned. Raises TryAgain if a lift is needed."""
    moves = {item: item not in missed and bool(request.factor_of(item)) for item in request.items}
    turned = cast(list[Object], [item for item in request.items if moves[item]])
    if not turned:
        return []
    objects = [obj for obj in (*turned, *descendants_of(turned)) if nearest(obj, moves)]
    points = pivots.drawn_extremes(objects, None)
    points = points[np.isfinite(points).all(axis=1)]
    lowest = float(points[:, 2].min()) if len(points) else 0.0
    size = max(np.abs(points).max(initial=0.0), abs(sum(request.lifts)))
    if abs(lowest) <= (NOISE * size if request.lifts else 0.0):
        return []
    if len(request.lifts) < _MOST_LIFTS:
        raise TryAgain(lifts=(*request.lifts, -lowest))
    return [Note(turned[0].name, notes.off_the_floor(lowest))]
