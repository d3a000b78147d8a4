"""What takes part in a turn, as rows of arrays. Objects and bones share this interface."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from itertools import filterfalse
from typing import Any

import numpy as np

from ..maths.arrays import Bools, Floats, Ints
from ..maths.channels import AXIS_ANGLE, QUATERNION
from ..maths.pose import LOCATION, Pose, Spaces
from .constraints import Stack
from .evaluation import Evaluation
from .faults import Fault
from .table import Table

NO_LEADER = -1
OUTSIDE_LEADER = -2  # Its leader was turned earlier, in another cast.


def properties(mode: int) -> tuple[tuple[str, slice], tuple[str, slice]]:
    """The location and rotation properties of a rotation mode, and their columns in a pose."""
    if mode > 0:
        return ("location", LOCATION), ("rotation_euler", slice(4, 7))
    name = "rotation_quaternion" if mode == QUATERNION else "rotation_axis_angle"
    return ("location", LOCATION), (name, slice(3, 7))


class Cast(ABC):
    """Row i of every array belongs to `members[i]`."""

    leader: Ints  # The nearest member whose motion is expected to move each row's space.
    stacks: dict[int, Stack]  # By row, where constraints act.
    # By row, where there was animation data: the object that has it, and the path prefix.
    animated: dict[int, tuple[Any, str]]

    def __init__(self, table: Table, evaluation: Evaluation) -> None:
        self.table, self.members, self.evaluation = table, table.items, evaluation
        self.modes = table.enums("rotation_mode")

    @abstractmethod
    def worlds(self) -> Floats:
        """(1, rows, 4, 4), as last evaluated."""

    @abstractmethod
    def spaces(self, worlds: Floats) -> Spaces:
        """The spaces of the channels as last evaluated, less what `set_offset` put in them."""

    @abstractmethod
    def pose(self) -> Pose:
        """The channels as they stand."""

    @abstractmethod
    def immovable(self) -> dict[int, Fault]:
        """The rows in which nothing may be changed."""

    def connected(self) -> Bools:
        """The rows whose location channels Blender ignores."""
        return np.zeros(len(self.members), bool)

    def can_offset(self, row: int) -> bool:
        """Whether a row has a parent inverse, or the like, that can hold any 4x4."""
        return False

    def set_offset(self, row: int, offset: Floats | None) -> None:
        """Multiply a row's original parent inverse from the right, or restore it."""
        raise TypeError(f"{self.members[row].name} has no parent inverse")

    def values(self) -> Floats:
        """(1, rows, 7): the location and rotation channels."""
        values = np.zeros((1, len(self.members), 7))
        values[..., LOCATION] = self.table.floats("location", 3)
        for (name, columns), rows in self._rotations(self.modes):
            read = self.table.floats(name, columns.stop - columns.start)
            values[..., columns] = (
                read if rows.all() else np.where(rows[:, None], read, values[..., columns])
            )
        return values

    def write(self, rows: Ints, values: Floats) -> None:
        """Set the channels (rows, 7) of some rows."""
        self.table.write("location", rows, values[:, LOCATION])
        for (name, columns), part in self._rotations(self.modes[rows]):
            part_rows = slice(None) if part.all() else part
            self.table.write(name, rows[part_rows], values[part_rows, columns])
        self.table.tag()

    @staticmethod
    def _rotations(modes: Ints) -> list[tuple[tuple[str, slice], Bools]]:
        kinds = (
            (1, modes > 0),
            (QUATERNION, modes == QUATERNION),
            (AXIS_ANGLE, modes == AXIS_ANGLE),
        )
        return [(properties(mode)[1], rows) for mode, rows in kinds if rows.any()]


def find_leaders(
    members: list[Any],
    followed: dict[int, Any],
    follows: Callable[[Any], Any],
    outsiders: Collection[Any] = (),
) -> Ints:
    """Walk up from what each row has `followed` to the nearest member."""
    leader = np.full(len(members), NO_LEADER, np.intp)
    if not followed:
        return leader
    known: dict[Any, int] = dict.fromkeys(outsiders, OUTSIDE_LEADER)
    known.update(zip(members, range(len(members)), strict=True))
    known[None] = NO_LEADER
    for start in filterfalse(known.__contains__, followed.values()):
        path = []
        while start not in known:
            path.append(start)
            known[start] = NO_LEADER  # Ends the walk if constraints form a loop.
            start = follows(start)
        known.update(dict.fromkeys(path, known[start]))
    rows = np.fromiter(followed, np.intp, len(followed))
    leader[rows] = np.fromiter(map(known.__getitem__, followed.values()), np.intp, len(rows))
    return _without_loops(leader)


def _without_loops(leader: Ints) -> Ints:
    """Rows that never reach a root are in or under a dependency cycle, and get no leader."""
    far = leader
    for _ in range(len(leader).bit_length()):
        if (far < 0).all():
            return leader
        far = np.where(far >= 0, far[np.maximum(far, 0)], far)
    return np.where(far >= 0, NO_LEADER, leader)
