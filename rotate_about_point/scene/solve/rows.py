"""Where each row stands while the solver works, and the only ways in which that changes."""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from ...maths.arrays import Bools, Floats, Ints
from ...maths.goal import Goal
from ..faults import Fault
from .pose_writer import Change, PoseWriter


class State(IntEnum):
    """The first three may be planned again, and the others are final."""

    INITIAL = 0  # It holds its initial channels: not yet planned, or carried by another row.
    ASSIGNED = 1  # It holds new channels or an offset.
    BLOCKED = 2  # Its last plan met a fault, so it holds its initial channels.
    FAILED = 3  # The same, for good.
    OVERRULED = 4  # It holds its first plan, and a constraint puts it elsewhere.
    HINGED = 5  # It holds its initial channels, and a hinge is to turn it.


class Rows:
    """Passes each change on to the writer, so that states and Blender's data stay in step."""

    def __init__(self, writer: PoseWriter, goal: Goal) -> None:
        initial = writer.first.pose.values
        self._writer, self._goal, self._initial = writer, goal, initial
        self._states = np.full(initial.shape[1], State.INITIAL)
        self.values = np.array(initial)  # (frames, rows, 7): what the channels should now read.
        self.faults: dict[int, Fault] = {}  # Of the rows that are BLOCKED or FAILED.

    def are(self, *states: State) -> Bools:
        """Which rows are in one of these states."""
        return np.asarray(np.logical_or.reduce([self._states == state for state in states]))

    def assign(self, change: Change) -> None:
        """INITIAL → ASSIGNED, or FAILED if the writer cannot hold the new channels."""
        if len(change.rows):
            self.values[:, change.rows], self._states[change.rows] = change.values, State.ASSIGNED
            for row, fault in self._writer.assign(change, self._goal).items():
                self.fail(row, fault)

    def assign_offset(self, row: int, offset: Floats) -> None:
        """INITIAL → ASSIGNED."""
        self._writer.members.set_offset(row, offset)
        self._states[row] = State.ASSIGNED

    def reset(self, rows: Ints) -> None:
        """Any state → INITIAL."""
        holding = rows[self.are(State.ASSIGNED, State.OVERRULED)[rows]]
        self._writer.restore(holding)
        self.values[:, holding] = self._initial[:, holding]
        if self.faults:
            for row in rows.tolist():
                self.faults.pop(row, None)
        self._states[rows] = State.INITIAL

    def block(self, faults: dict[int, Fault]) -> None:
        """INITIAL → BLOCKED."""
        self.faults.update(faults)
        self._states[list(faults)] = State.BLOCKED

    def fail(self, row: int, fault: Fault) -> None:
        """Any state → FAILED."""
        self.reset(np.array([row]))
        self.faults[row], self._states[row] = fault, State.FAILED

    def overrule(self, row: int) -> None:
        """INITIAL or ASSIGNED → OVERRULED."""
        self._states[row] = State.OVERRULED

    def hinge(self, rows: Ints) -> None:
        """Any state → HINGED."""
        self.reset(rows)
        self._states[rows] = State.HINGED
