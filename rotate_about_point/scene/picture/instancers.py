"""Places an instance of a collection that turns too, so that its content turns only once.

An instancer I with the offset O shows a source W at I·O·W. If the source takes the motion S, the
instancer must first take I·O·S⁻¹·O⁻¹·I⁻¹, which cancels that, and then its own turn.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from bpy.types import Object

from ...maths.arrays import Floats
from ...maths.goal import Goal
from ...maths.matrices import affine, invert
from ..data.access import Item, owner_of, present
from ..data.links import nearest
from ..request import Request

# Gives the goal of any of a request's items.
GoalOf = Callable[[Sequence[Item]], Goal]


def sources_of(request: Request, shown: Mapping[Object, list[Object]]) -> dict[Item, Item]:
    """By instancer: an item whose motion all that it has `shown` takes."""
    follows_an_object = request.follow and not isinstance(request.follow, str)
    if request.keep_orientation or follows_an_object:
        return {}
    found: dict[Item, Item] = {}
    known: dict[object, Item | None] = {}
    for obj, sources in shown.items():
        if obj.instance_type == "COLLECTION" and sources:
            if obj.instance_collection not in known:
                known[obj.instance_collection] = _common_mover(request, sources)
            if source := known[obj.instance_collection]:
                found[obj] = source
    return found


def cancelling(
    goal: Goal, items: Sequence[Item], worlds: Floats, sources: Mapping[Item, Item], goal_of: GoalOf
) -> Goal:
    """The `goal` of some items, which stand at `worlds`, with the instancers placed."""
    places = [place for place, item in enumerate(items) if item in sources]
    if not places:
        return goal
    instancers = [owner_of(items[place]) for place in places]
    offsets = np.array([present(obj.instance_collection).instance_offset[:] for obj in instancers])
    shown = worlds[:, places] @ affine(np.eye(3), -offsets)
    source_motions = goal_of([sources[obj] for obj in instancers]).matrices
    first = np.tile(np.eye(4), (len(worlds), len(items), 1, 1))
    first[:, places] = shown @ invert(source_motions)[0] @ invert(shown)[0]
    return replace(goal, first=first if goal.first is None else goal.first @ first)


def _common_mover(request: Request, objects: list[Object]) -> Item | None:
    found = [nearest(obj, request.rows) for obj in objects]
    rows = np.array([row for row in found if row is not None], np.intp)
    if len(rows) < len(found) or not request.factor_of(request.items[rows[0]]):
        return None
    is_shared = request.goal.shared_by(rows, np.full_like(rows, rows[0])).all()
    return request.items[rows[0]] if is_shared else None
