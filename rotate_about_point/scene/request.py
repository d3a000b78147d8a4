"""What a call asks for."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any, Literal

import numpy as np
from bpy.types import Object

from ..maths.arrays import Floats, Ints
from ..maths.goal import Goal
from ..maths.turn import Turn
from ..options import Call
from .data.access import Item, present
from .data.evaluation import Progress
from .data.parents import ancestors

KeysMode = Literal["KEEP", "TURN", "WITH_PARENT"]
HingeMode = Literal["NEVER", "NEEDED", "ALWAYS"]
FollowMode = Literal["PARENT", "SELF"]


@dataclass(frozen=True)
class Request:
    """What to turn, and how."""

    items: Sequence[Item]  # Objects or pose bones, each once.
    turns: Sequence[Turn]  # One for all, or one for each item.
    keep_orientation: bool = False
    ignore_locks: bool = False
    strict: bool = False
    progress: Progress | None = None
    hinge: HingeMode = "NEVER"
    follow: Item | FollowMode | None = None
    follow_axis: bool = True
    call: Call = "ROTATE"
    assembly: bool = False  # Whether the items are a whole assembly already.
    now_only: bool = False  # Keys stay as they are, so what they set turns on this frame alone.
    on_floor: bool = False
    apply: bool = False
    # For those that do not take their turn exactly once.
    factors: Mapping[Item, float] = field(default_factory=dict)
    # For those that move as one body with another item: its pivot is theirs, wherever that rides.
    leaders: Mapping[Item, Item] = field(default_factory=dict)
    nested: bool = (
        False  # A leader stays on its parent if that turns, and takes its own turn there.
    )
    unasked: frozenset[Item] = frozenset()  # These only take part for the sake of the others.
    # What an earlier attempt has found out.
    stuck: frozenset[Item] = frozenset()  # These cannot move, so they take nothing along.
    every_frame: bool = False  # What seems to stand still has to be read on every frame too.
    lifts: tuple[float, ...] = ()  # Together, these put it on the floor.
    unapplied: Mapping[Object, str] = field(default_factory=dict)  # Why data cannot take the turn.

    @cached_property
    def rows(self) -> dict[Item, int]:
        """Where each item stands."""
        return dict(zip(self.items, range(len(self.items)), strict=True))

    @cached_property
    def goal(self) -> Goal:
        """The whole turn of each item, as things stand."""
        goal = self.own_goal(self.items, np.ones((1, 1)))
        return goal.under(self.carriers(self.items)) if self.nested else goal

    def own_goal(self, items: Sequence[Item], shares: Floats) -> Goal:
        """The turns of some items by themselves, of which each frame takes a share (frames, 1)."""
        turns = self.turns
        if len(turns) > 1 and items is not self.items:
            turns = list(map(self.turn_of, items))
        factors = list(map(self.factor_of, items)) if self.factors else [1.0]
        return Goal.of(turns, shares * np.array([factors]), self.keep_orientation)

    def turn_of(self, item: Item) -> Turn:
        """An item's own turn."""
        return self.turns[self.rows[item] if len(self.turns) > 1 else 0]

    def factor_of(self, item: Item) -> float:
        """How many times an item takes its turn."""
        return self.factors.get(item, 1.0)

    def leader_of(self, item: Item) -> Item:
        """The item whose pivot it shares, which may be itself."""
        return self.leaders.get(item, item)

    def mover_of(self, item: Item) -> Item | None:
        """The item whose turn moves any object or bone: itself, or an ancestor."""
        for candidate in chain([item], ancestors(item)):
            if candidate in self.rows and candidate not in self.stuck:
                return candidate if self.factor_of(candidate) else None
        return None

    def carrier_of(self, item: Item) -> Item | None:
        """The item on top of whose motion an item takes its own turn."""
        if not (self.nested and self.factor_of(item)):
            return None
        leader = self.leader_of(item)
        for parent in ancestors(leader):
            is_free = parent in self.rows and parent not in self.stuck
            if is_free and self.leader_of(parent) != leader:
                return parent if self.factor_of(parent) else None
        return None

    def carriers(self, items: Sequence[Item]) -> Ints:
        """For each of some items, the place of its carrier among them, or −1."""
        places: dict[Item | None, int] = {item: place for place, item in enumerate(items)}
        return np.array([places.get(self.carrier_of(item), -1) for item in items], np.intp)

    def with_carriers(self, items: Sequence[Item]) -> Sequence[Item]:
        """Some items, and after them all others that carry them."""
        if not self.nested:
            return items
        found, known = list(items), set(items)
        for item in found:
            carrier = self.carrier_of(item)
            if carrier and carrier not in known:
                found.append(carrier)
                known.add(carrier)
        return found

    def with_children(self, children: Sequence[Item], factor: float) -> Request:
        """Add children of the items, which take a `factor` of their parents' turns."""
        return self.with_followers({child: present(child.parent) for child in children}, factor)

    def with_followers(self, followed: Mapping[Item, Item], factor: float = 1.0) -> Request:
        """Have each key move as the item that is its value does. New ones count as unasked."""
        if not followed:
            return self
        fresh = [item for item in followed if item not in self.rows]
        items = [*self.items, *fresh]
        turns = self.turns
        if len(turns) > 1:
            turns = [self.turn_of(followed.get(item, item)) for item in items]
        factors = {item: factor * self.factor_of(other) for item, other in followed.items()}
        leaders = {item: self.leader_of(other) for item, other in followed.items()}
        return replace(
            self,
            items=items,
            turns=turns,
            factors={**self.factors, **factors},
            leaders={**self.leaders, **leaders},
            unasked=self.unasked.union(fresh),
        )

    def without(self, unwanted: Container[Item]) -> Request:
        """The request for the other items."""
        items = [item for item in self.items if item not in unwanted]
        turns = list(map(self.turn_of, items)) if len(self.turns) > 1 else self.turns
        return replace(self, items=items, turns=turns)


class TryAgain(Exception):
    """An attempt has learnt something that changes the request. It is taken back first."""

    def __init__(self, **learnt: Any) -> None:
        self.learnt = learnt  # New values for fields of `Request`.
