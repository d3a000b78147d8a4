"""Copies an assembly several times, so that each copy's parts point at one another."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, TypeVar, cast

import bpy
from bpy.types import ID, Object

from . import notes
from .data import links
from .data.access import animation_of, present
from .homes import Homes
from .over_time import turn_over_time
from .report import Note, Report
from .request import Request

_Data = TypeVar("_Data", bound=ID)


def copy_and_turn(request: Request, count: int, *, linked: bool) -> Report:
    """Make `count` copies of the request's objects; copy k takes k times the turn."""
    originals = cast(list[Object], request.items)
    copier = _Copier(originals, linked=linked)
    with ExitStack() as undo:
        undo.callback(bpy.data.batch_remove, copier.made)
        sets = [copier.copy_all() for _ in range(count)]
        copies = [twins[obj] for twins in sets for obj in originals]
        factors = {twins[obj]: k for k, twins in enumerate(sets, 1) for obj in originals}
        found = [*copier.homes.notes(), *_shared_pointers(originals, sets[-1])]
        copier.homes.hide_like_originals(copies)
        turns = request.turns if len(request.turns) == 1 else list(request.turns) * count
        leaders = {twins[obj]: twins[to] for twins in sets for obj, to in request.leaders.items()}
        request = replace(request, items=copies, turns=turns, factors=factors, leaders=leaders)
        report = turn_over_time(request, None)
        undo.pop_all()
    in_view = set(bpy.context.view_layer.objects if bpy.context.view_layer else ())
    for twin in in_view.intersection(copies):
        twin.select_set(True)
    return replace(report, created=copies, notes=[*found, *report.notes])


class _Copier:
    """Copies some objects together, any number of times."""

    def __init__(self, originals: list[Object], *, linked: bool) -> None:
        self._originals = originals
        self._linked = linked
        self.homes = Homes(originals)
        self.made: list[ID] = []
        assembly = set(originals)
        self._wired = [obj for obj in originals if not assembly.isdisjoint(_pointed_at([obj]))]
        for obj in originals:
            if not linked and obj.mode == "EDIT":
                obj.update_from_editmode()

    def copy_all(self) -> dict[Any, Any]:
        """One more copy of each object, and of its data unless that is shared, by original."""
        twins: dict[Any, Any] = {}
        for obj in self._originals:
            twin = twins[obj] = _local_copy(obj)
            self.made.append(twin)
            if not self._linked and obj.data and obj.type != "EMPTY":
                if obj.data not in twins:
                    twins[obj.data] = _local_copy(obj.data)
                    self.made.append(twins[obj.data])
                twin.data = twins[obj.data]
            self.homes.link(obj, twin)
        for obj in self._wired if self._linked else self._originals:
            _rewire(_owned(twins[obj], own_data=not self._linked), twins)
        return twins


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
