"""Where the solver writes and reads: the current frame. `KeyframeWriter` does it for keys."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...maths.arrays import Bools, Floats, Ints, take
from ...maths.goal import Goal
from ...maths.pose import Pose, Space, Spaces
from ...maths.step import Step
from ..faults import Fault
from ..members.base import Members
from ..members.guards import Guards
from ..report import Note


@dataclass(frozen=True)
class Snapshot:
    """What Blender evaluated, at each of a writer's frames. Valid until the next flush."""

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
class Change:
    """New channels for some rows, and how they came about."""

    rows: Ints
    pose: Pose  # Before the turn.
    space: Space  # Before the turn.
    size: Floats  # (frames, rows) of the coordinates involved.
    values: Floats
    step: Step | None  # None if `values` were found by trial.

    def take(self, places: Ints) -> Change:
        """The change of some of its rows."""
        if len(places) == len(self.rows):
            return self
        return Change(
            self.rows[places],
            self.pose.take(places),
            self.space.take(places),
            take(self.size, places),
            take(self.values, places),
            self.step.take(places) if self.step else None,
        )


class PoseWriter:
    """Writes channels at the current frame, and can take them back."""

    edits_keys = False

    def __init__(self, members: Members, *, ignore_locks: bool) -> None:
        self.members = members
        self.guards = Guards.of(members, ignore_locks=ignore_locks, edits_keys=self.edits_keys)
        self.immovable = members.immovable()
        self.first = self._current_snapshot()  # The members before anything is written.
        self.initial: Floats = self.first.pose.values[0]  # (rows, 7) at the current frame
        self._channels = self.initial.copy()
        self._queued = np.zeros(len(self.initial), bool)

    def snapshot(self) -> Snapshot:
        """Let Blender evaluate what was flushed, and read the result."""
        return self._current_snapshot()

    def assign(self, change: Change, goal: Goal) -> dict[int, Fault]:
        """Give rows new channels by the next `flush`. Return why some cannot take them."""
        self.queue(change.rows, change.values[0])
        return {}

    def restore(self, rows: Ints) -> None:
        """Take back all that some rows were given, by the next `flush`."""
        if self.members.offsets:
            for row in self.members.offsets.keys() & rows.tolist():
                self.members.set_offset(row, None)
        rows = rows[(self._channels[rows] != self.initial[rows]).any(axis=1)]
        self.queue(rows, self.initial[rows])

    def queue(self, rows: Ints, values: Floats) -> None:
        """Keep new channels (rows, 7) for `flush`: one large write is much faster than several."""
        self._channels[rows], self._queued[rows] = values, True

    def flush(self) -> None:
        """Write the queued channels to Blender."""
        rows = np.flatnonzero(self._queued)
        if len(rows):
            self.members.write(rows, self._channels if self._queued.all() else self._channels[rows])
            self._queued[:] = False

    def retry(self, row: int) -> bool:
        """Blender did not show what a row was given. Say if another way is left to try."""
        return False

    def finish(self) -> list[Note]:
        """Call when all is written. Return what the artist should know."""
        return []

    def restore_all(self) -> None:
        """Take back what all rows were given, at once."""
        self.members.evaluation.order.expire()
        self.restore(np.arange(len(self.initial)))
        self.flush()
        self.members.evaluation.update()

    def changed(self) -> Bools:
        """(rows, 7): the channels that now hold other values."""
        new, old = self._channels.astype(np.float32), self.initial
        return np.asarray((new != old) & ~(np.isnan(new) & np.isnan(old)))

    def has_dependants(self) -> bool:
        """Whether one row could be moved by another."""
        linked = self.members.stacks or self.first.spaces.entry.any()
        return len(self.initial) > 1 and bool(linked)

    def try_without(self, channels: Bools) -> Floats:
        """Put some channels (rows, 7) back for a moment, and return the world matrices then."""
        rows = np.flatnonzero(channels.any(axis=1))
        turned = self._channels[rows]
        self.queue(rows, np.where(channels[rows], self.initial[rows], turned))
        self.flush()
        worlds = self.snapshot().worlds
        self.queue(rows, turned)
        self.flush()
        self.members.evaluation.update()
        return worlds

    def _current_snapshot(self) -> Snapshot:
        self.members.evaluation.update()
        worlds = self.members.worlds()
        return Snapshot(worlds, self.members.pose, lambda: self.members.spaces(worlds))
