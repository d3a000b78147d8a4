"""Places an instance of a collection that turns too, so that its content turns only once.

An instancer I with the offset O shows a source W at I·O·W. If the source takes the motion S, the
instancer must first take I·O·S⁻¹·O⁻¹·I⁻¹, which cancels that, and then its own turn.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from bpy.types import Object

from ...maths.arrays import Floats, Ints
from ...maths.goal import Goal
from ...maths.matrices import affine, invert
from ..data.access import present
from ..data.links import nearest
from ..request import Request
from .inputs import Inputs


def source_rows(request: Request, inputs: Mapping[Object, Inputs]) -> dict[int, int]:
    """By the row of an instancer: a row whose motion its whole collection takes."""
    if request.keep_orientation or request.follow:
        return {}
    found, known = {}, dict[object, int | None]()
    for obj, own in inputs.items():
        if obj.instance_type == "COLLECTION" and own.sources:
            if obj.instance_collection not in known:
                known[obj.instance_collection] = _common_row(request, own.sources)
            if (source := known[obj.instance_collection]) is not None:
                found[request.rows[obj]] = source
    return found


def cancelling(
    goal: Goal, rows: Ints, worlds: Floats, request: Request, sources: Mapping[int, int]
) -> Goal:
    """The goal of some `rows`, given that of all the request's, and the rows' world matrices."""
    own = goal.take(rows)
    places = [place for place, row in enumerate(rows.tolist()) if row in sources] if sources else []
    if not places:
        return own
    first = np.tile(np.eye(4), (len(worlds), len(rows), 1, 1))
    for place in places:
        instancer = request.items[rows[place]]
        assert isinstance(instancer, Object)
        offset = np.array(present(instancer.instance_collection).instance_offset)
        shown = worlds[:, place] @ affine(np.eye(3), -offset)
        source = goal.matrices[:, min(sources[rows[place]], goal.matrices.shape[1] - 1)]
        first[:, place] = shown @ invert(source)[0] @ invert(shown)[0]
    return replace(own, first=first)


def _common_row(request: Request, objects: list[Object]) -> int | None:
    found = [nearest(obj, request.rows) for obj in objects]
    rows = np.array([row for row in found if row is not None], np.intp)
    if len(rows) < len(found) or not request.factors.get(request.items[rows[0]], 1):
        return None
    return int(rows[0]) if request.goal.shared_by(rows, np.full_like(rows, rows[0])).all() else None
