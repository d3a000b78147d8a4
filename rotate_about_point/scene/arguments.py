"""Checks what a script passes to the API, and makes a `Request` of it."""

from __future__ import annotations

import numbers
from collections.abc import Iterable
from dataclasses import replace
from operator import attrgetter
from typing import Any, cast, get_args

from bpy.types import Object, PoseBone, bpy_struct

from ..maths.turn import Individual, Turn
from .data.access import Item
from .data.parents import ancestor_among, children_of
from .picture.assembly import assembly_of
from .request import FollowMode, Request


def request_for(
    objects: object, turn: object, *, keep_children: bool = False, **options: Any
) -> Request:
    """`options` are fields of `Request`. It may have no items."""
    given = existing(objects, "objects", bones=options.get("call") != "COPY")
    items, turns = _each_once(given, turn)
    request = Request(items, turns, **options)
    if not items:
        return request
    if (request.on_floor or request.apply) and not isinstance(items[0], Object):
        raise ValueError("on_floor and apply are for objects, and not for bones")
    if request.apply and request.hinge == "ALWAYS":
        raise ValueError("A hinge leaves the data alone, so Apply cannot go with Hinge Always")
    if isinstance(turn, Individual):
        request = replace(request, nested=True)
    elif isinstance(request.follow, str):
        request = replace(request, nested=len(turns) > 1, leaders=_heads_of_families(request))
    if request.assembly and isinstance(items[0], Object):
        found = assembly_of(items, for_copies=request.call == "COPY")
        parts: dict[Item, Item] = {part: leader for part, leader in found.items() if part != leader}
        request = replace(request.with_followers(parts), unasked=frozenset())
    if keep_children:
        request = request.with_children(children_of(request.items), 0)
    return request


def existing(objects: object, name: str, *, bones: bool) -> list[Any]:
    """One or several objects, or else pose bones if `bones` allows them, as a list."""
    is_several = isinstance(objects, Iterable) and not isinstance(objects, str | bpy_struct)
    items: list[Any] = list(objects) if is_several else [objects]  # type: ignore[call-overload]
    kinds = set(map(type, items))
    if bones and kinds == {PoseBone}:
        return items
    if wrong := kinds - {Object}:
        expected = "objects, or else pose bones" if bones else "objects"
        raise TypeError(f"{name}: expected {expected}, got {wrong.pop().__name__}")
    try:
        if any(map(attrgetter("is_evaluated"), items)):
            return [obj.original for obj in items]
    except ReferenceError:
        raise ValueError(f"{name}: expected existing objects, got one that was deleted") from None
    return items


def followed(follow: object) -> Item | FollowMode | None:
    """The `follow` argument."""
    if follow is None:
        return None
    if not isinstance(follow, str):
        return cast(Item, existing([follow], "follow", bones=True)[0])
    if follow not in get_args(FollowMode):
        raise ValueError(f"follow: expected PARENT, SELF, an object or a bone, got {follow!r}")
    return cast(FollowMode, follow)


def check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    """Raise ValueError unless it is one of them."""
    if value not in choices:
        raise ValueError(f"{name}: expected {' or '.join(choices)}, got {value!r}")


def whole(name: str, value: object) -> int:
    """A number such as 3 or 3.0."""
    if not isinstance(value, numbers.Real) or float(value % 1) != 0:
        raise ValueError(f"{name}: expected a whole number, got {value!r}")
    return int(float(value))


def _each_once(given: list[Any], turn: Any) -> tuple[list[Any], list[Turn]]:
    """The items without repeats, and one turn or one for each."""
    is_shared = not isinstance(turn, Iterable) or isinstance(turn, str)
    turns = [turn] if is_shared else list(turn)
    if wrong := [kind for kind in set(map(type, turns)) if not issubclass(kind, Turn)]:
        raise TypeError(f"turn: expected a Turn, or one for each object, got {wrong[0].__name__}")
    if not is_shared and len(turns) != len(given):
        raise ValueError(
            f"turn: expected {len(given)} turns, one for each object, got {len(turns)}"
        )
    items = list(dict.fromkeys(given))
    if is_shared or len(items) == len(given):
        return items, turns
    own: dict[object, Turn] = {}
    for item, its_turn in zip(given, turns, strict=True):
        if own.setdefault(item, its_turn) != its_turn:
            raise ValueError(f'turn: expected one turn for "{item.name}", got two that differ')
    return items, list(own.values())


def _heads_of_families(request: Request) -> dict[Item, Item]:
    """By item, its topmost ancestor with the same turn: a handle turns once, with its door."""
    parents = {}
    for item in request.items:
        parent = ancestor_among(item, request.rows)
        if parent and request.turn_of(parent) == request.turn_of(item):
            parents[item] = parent
    heads: dict[Item, Item] = {}
    for item in parents:
        path: dict[Item, None] = {}
        while item in parents and item not in heads and item not in path:
            path[item] = None
            item = parents[item]
        heads.update(dict.fromkeys(path, heads.get(item, item)))
    return heads
