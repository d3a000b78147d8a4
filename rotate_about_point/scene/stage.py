"""Where the solver looks and writes: here, the current frame. `Timeline` does the same for keys."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..maths.arrays import Bools, Floats, Ints, take
from ..maths.pose import Pose, Space, Spaces
from ..maths.step import Step
from .cast import Cast
from .faults import Fault
from .guards import Guards


@dataclass(frozen=True)
class Sight:
    """What Blender evaluated, at each of a stage's frames. Valid until the stage's next look."""

    worlds: Floats
    _read_pose: Callable[[], Pose]
    _read_spaces: Callable[[], Spaces]

    @cached_property
    def pose(self) -> Pose:
        """The channels; read only if something missed."""
        return self._read_pose()

    @cached_property
    def spaces(self) -> Spaces:
        """The spaces of the channels; read only if something missed."""
        return self._read_spaces()


@dataclass(frozen=True)
class Move:
    """New channels for some rows, and how they came about."""

    rows: Ints
    pose: Pose  # Before the turn.
    space: Space  # Before the turn.
    size: Floats  # (frames, rows) of the coordinates involved.
    values: Floats
    step: Step | None  # None if `values` were found by trial.

    def take(self, places: Ints) -> Move:
        """The move of some of its rows."""
        if len(places) == len(self.rows):
            return self
        return Move(
            self.rows[places],
            self.pose.take(places),
            self.space.take(places),
            take(self.size, places),
            take(self.values, places),
            self.step.take(places) if self.step else None,
        )


class Stage:
    """Writes channels and parent inverses, and remembers how to take them back."""

    edits_keys = False

    def __init__(self, cast: Cast, *, ignore_locks: bool) -> None:
        self.cast = cast
        cast.evaluation.update()
        self.guards = Guards.of(cast, ignore_locks=ignore_locks, edits_keys=self.edits_keys)
        self.immovable = cast.immovable()
        self._first = self._see()
        self.resting: Floats = self._first.pose.values[0]
        self._channels = self.resting.copy()
        self._pending = np.zeros(len(self.resting), bool)
        self._touched = np.zeros(len(self.resting), bool)
        self._offsets: dict[int, Floats | None] = {}
        self._pending_offsets: set[int] = set()

    def first_look(self) -> Sight:
        """The cast before anything is written."""
        return self._first

    def look(self) -> Sight:
        """Hand Blender what was written, and see what it makes of it."""
        self.flush()
        self.cast.evaluation.update()
        return self._see()

    def has_dependants(self) -> bool:
        """Whether one row could be moved by another."""
        linked = self.cast.stacks or self._first.spaces.entry.any()
        return len(self.resting) > 1 and bool(linked)

    def worlds_without(self, channels: Bools) -> Floats:
        """Where the cast would be if some channels (rows, 7) went back to their old values."""
        rows = np.flatnonzero(channels.any(axis=1))
        turned = self._channels[rows]
        self.set_channels(rows, np.where(channels[rows], self.resting[rows], turned))
        worlds = self.look().worlds
        self.set_channels(rows, turned)
        self.look()
        return worlds

    def write(self, move: Move) -> dict[int, Fault]:
        """Give rows new channels. Return the faults of those that cannot take them."""
        self.set_channels(move.rows, move.values[0])
        return {}

    def offset(self, row: int, offset: Floats) -> None:
        """Put a 4x4 into a row's parent inverse."""
        self._offsets[row], self._touched[row] = offset, True
        self._pending_offsets.add(row)

    def restore(self, rows: Ints) -> None:
        """Take back all that was written to some rows."""
        rows = rows[self._touched[rows]]
        self.set_channels(rows, self.resting[rows])
        self._touched[rows] = False
        for row in self._offsets.keys() & rows.tolist() if self._offsets else ():
            self._offsets[row] = None
            self._pending_offsets.add(row)

    def retry(self, row: int) -> bool:
        """Blender did not show what was written to a row. Say if another way is left to try."""
        return False

    def roll_back(self) -> None:
        """Take back everything."""
        self.cast.evaluation.listing.forget()
        self.restore(np.arange(len(self.resting)))
        self.flush()
        self.cast.evaluation.update()

    def changed(self) -> Bools:
        """(rows, 7): the channels that now hold other values."""
        result: Bools = self._channels.astype(np.float32) != self.resting
        return result & self._touched[:, None]

    def written(self) -> list[Any]:
        """The members that have been given something new."""
        return [self.cast.members[row] for row in np.flatnonzero(self._touched).tolist()]

    def set_channels(self, rows: Ints, values: Floats) -> None:
        """Queue new channels (rows, 7)."""
        self._channels[rows] = values
        self._pending[rows] = self._touched[rows] = True

    def flush(self) -> None:
        """Write what is queued, in one go."""
        rows = np.flatnonzero(self._pending)
        if len(rows):
            self.cast.write(rows, self._channels if self._pending.all() else self._channels[rows])
            self._pending[:] = False
        while self._pending_offsets:
            row = self._pending_offsets.pop()
            self.cast.set_offset(row, self._offsets[row])

    def _see(self) -> Sight:
        worlds = self.cast.worlds()
        return Sight(worlds, self.cast.pose, lambda: self.cast.spaces(worlds))
