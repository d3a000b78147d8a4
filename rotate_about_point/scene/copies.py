"""Copies an assembly several times, and turns each copy further."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from typing import cast

import bpy
from bpy.types import Object

from . import notes
from .copier import Copier, Twins
from .data.dependencies import Dependencies, Use
from .data.hinges import Parts, with_bones
from .homes import Homes
from .over_time import turn_over_time
from .report import Note, Report
from .request import Request

_COPYING = 0.25  # The share of the progress that comes before the turn.


def copy_and_turn(request: Request, count: int, *, linked: bool) -> Report:
    """Make `count` copies of the request's objects; copy k takes k times the turn."""
    asked = cast(list[Object], request.items)
    hinges = _hinge_empties(asked)
    unasked = [empty for empty in hinges if empty not in request.rows]
    originals = [*asked, *unasked]
    homes = Homes(originals)
    with ExitStack() as undo:
        copier = Copier(originals, undo, linked=linked, own_keys=hinges)
        sets = []
        for index in range(count):
            if request.progress and index % 64 == 0:
                request.progress(_COPYING * index / count)
            sets.append(copier.copy_all(homes))
        homes.hide_like_originals([twins[obj] for twins in sets for obj in originals])
        found = [*homes.notes(), *_shared_pointers(originals, sets[-1])]
        report = turn_over_time(_for_copies(request, sets), None)
        undo.pop_all()
    created = [twins[obj] for part in (asked, unasked) for twins in sets for obj in part]
    in_view = set(bpy.context.view_layer.objects if bpy.context.view_layer else ())
    for twin in in_view.intersection(created):
        twin.select_set(True)
    return replace(report, created=[*created, *report.created], notes=[*found, *report.notes])


def _hinge_empties(objects: list[Object]) -> dict[Object, None]:
    """Those of some objects and their bones, in order."""
    items = [item for obj in objects for item in with_bones(obj) if item.constraints]
    return dict.fromkeys(empty for item in items for empty in Parts.of(item).empties)


def _for_copies(request: Request, sets: list[Twins]) -> Request:
    items = [twins[obj] for twins in sets for obj in request.items]
    turns = request.turns if len(request.turns) == 1 else list(request.turns) * len(sets)
    factors = {twins[obj]: k for k, twins in enumerate(sets, 1) for obj in request.items}
    leaders = {twins[obj]: twins[to] for twins in sets for obj, to in request.leaders.items()}
    request = replace(request, items=items, turns=turns, factors=factors, leaders=leaders)
    if progress := request.progress:
        return replace(request, progress=lambda done: progress(1 - (1 - _COPYING) * (1 - done)))
    return request


def _shared_pointers(originals: list[Object], twins: Twins) -> Iterator[Note]:
    """Notes for the copies that reach an original by way of a node group, a collection or such."""
    if len(originals) < 2:
        return
    dependencies, others = Dependencies(), set(originals)
    copies = {twins[obj] for obj in originals}
    for obj in originals:
        needed = dict.fromkeys(dependencies.needed(twins[obj]))
        helping = (x for x in dependencies.drawing(obj).links if x.use is Use.HELPER)
        joined = [x.collection for x in helping if x.collection and x.target in copies]
        if joined:
            yield Note(obj.name, notes.shared_collection(joined[0].name))
        elif names := [other.name for other in needed if other in others and other != obj]:
            yield Note(obj.name, notes.still_points_at(names))
