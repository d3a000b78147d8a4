"""What a call asks for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from ..maths.goal import Goal
from ..maths.turn import Turn
from ..options import Call
from .data.access import Item
from .data.evaluation import Progress

KeysMode = Literal["KEEP", "TURN"]
HingeMode = Literal["NEVER", "NEEDED", "ALWAYS"]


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
    follow: Item | None = None
    follow_axis: bool = True
    # For those that do not take their turn exactly once.
    factors: Mapping[Item, float] = field(default_factory=dict)
    call: Call = "ROTATE"
    assembly: bool = False  # Whether the items are a whole assembly already.
    unasked: int = 0  # So many items at the end only take part for the sake of the others.

    @cached_property
    def rows(self) -> dict[Item, int]:
        """Where each item stands."""
        return dict(zip(self.items, range(len(self.items)), strict=True))

    @cached_property
    def goal(self) -> Goal:
        """The whole turn of each item."""
        factors = [self.factors.get(item, 1.0) for item in self.items] if self.factors else [1.0]
        return Goal.of(self.turns, np.array([factors]), self.keep_orientation)

    def with_children(self, children: Sequence[Item], factor: float) -> Request:
        """Add children of the items, which take a `factor` of their parents' turns."""
        if not children:
            return self
        parents = [self.rows[child.parent] for child in children if child.parent]
        own = [self.turns[row] for row in parents] if len(self.turns) > 1 else []
        factors = [factor * self.factors.get(self.items[row], 1.0) for row in parents]
        return replace(
            self,
            items=[*self.items, *children],
            turns=[*self.turns, *own],
            factors={**self.factors, **dict(zip(children, factors, strict=True))},
            unasked=self.unasked + len(children),
        )
