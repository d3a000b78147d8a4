"""Copies an assembly several times, so that each copy's parts point at one another."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar, cast

import bpy
from bpy.types import ID, Object

from . import notes
from .data import links
from .data.access import Item, animation_of, present
from .homes import Homes
from .over_time import turn_over_time
from .report import Note, Report
from .request import Request

_Data = TypeVar("_Data", bound=ID)


def copy_and_turn(request: Request, count: int, *, linked: bool) -> Report:
    """Make `count` copies of the request's objects; copy k takes k times the turn."""
    originals = cast(list[Object], request.items)
    homes, assembly = Homes(originals), set(originals)
    wired = [obj for obj in originals if not assembly.isdisjoint(_pointed_at([obj]))]
    factors: dict[Item, float] = {}
    new_data: list[ID] = []
    for obj in originals:
        if not linked and obj.mode == "EDIT":
            obj.update_from_editmode()
    try:
        for k in range(1, count + 1):
            twins: dict[Any, Any] = {}
            for obj in originals:
                twins[obj] = twin = _local_copy(obj)
                factors[twin] = k
                if not linked and obj.data and obj.type != "EMPTY":
                    if obj.data not in twins:
                        twins[obj.data] = _local_copy(obj.data)
                        new_data.append(twins[obj.data])
                    twin.data = twins[obj.data]
                homes.link(obj, twin)
            for obj in wired if linked else originals:
                _rewire(_owned(twins[obj], own_data=not linked), twins)
        copies = cast(list[Object], list(factors))
        found = [*homes.notes(), *_shared_pointers(originals, twins)]
        homes.hide_like_originals(copies)
        turns = request.turns if len(request.turns) == 1 else list(request.turns) * count
        request = replace(request, items=copies, turns=turns, factors=factors)
        report = turn_over_time(request, None, copies=True)
    except BaseException:
        bpy.data.batch_remove([*factors, *new_data])
        raise
    in_view = set(bpy.context.view_layer.objects if bpy.context.view_layer else ())
    for twin in in_view.intersection(copies):
        twin.select_set(True)
    return replace(report, created=copies, notes=[*found, *report.notes])


def _local_copy(data: _Data) -> _Data:
    """The copy of an override is one too, and Blender would drop it when the file is opened."""
    twin = present(data.copy())
    return twin.make_local(clear_liboverride=True) if twin.override_library else twin


def _owned(obj: Object, *, own_data: bool) -> list[ID]:
    data = [obj.data, getattr(obj.data, "shape_keys", None)] if obj.type != "EMPTY" else []
    return [obj, *filter(None, data if own_data else ())]


def _drivers(owners: Sequence[ID]) -> Iterator[bpy.types.DriverTarget]:
    for data in filter(None, map(animation_of, owners)):
        yield from links.driver_targets(data.drivers)


def _pointed_at(owners: Sequence[ID]) -> list[ID | None]:
    objects = [target for owner in owners for target in links.targets(owner)]
    return [*objects, *(target.id for target in _drivers(owners))]


def _rewire(owners: Sequence[ID], twins: dict[Any, Any]) -> None:
    for part in [part for owner in owners for part in links.parts(owner)]:
        for name, target in list(links.pointers(part)):
            if target in twins:
                links.set_pointer(part, name, twins[target])
    for source in _drivers(owners):
        if source.id in twins:
            source.id = twins[source.id]


def _shared_pointers(originals: list[Object], twins: dict[Any, Any]) -> Iterator[Note]:
    """Notes for the copies that reach an original by way of a node group, a collection or such."""
    if len(originals) < 2:
        return
    users = bpy.data.user_map()
    copied = {twins[obj]: obj for obj in originals}
    reached: dict[Object, list[str]] = {}
    for obj in originals:
        through: list[ID] = [obj]
        for data in through:
            for user in users.get(data, ()):
                if user in copied and copied[user] != obj:
                    reached.setdefault(copied[user], []).append(obj.name)
                elif user not in through and not isinstance(user, Object | bpy.types.Scene):
                    through.append(user)
    for obj, names in reached.items():
        yield Note(obj.name, notes.still_points_at(list(dict.fromkeys(names))))
