"""What takes part in a turn, as rows of arrays. Objects and bones share this interface."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import filterfalse
from typing import TypeVar

import numpy as np
from bpy.types import Object, PoseBone

from ...maths.arrays import Bools, Floats, Ints
from ...maths.channels import AXIS_ANGLE, QUATERNION
from ...maths.goal import at_carriers
from ...maths.pose import LOCATION, Pose, Spaces
from ..data.access import Item, present
from ..data.actions import setting_curves
from ..data.constraints import Stack
from ..data.evaluation import Evaluation
from ..data.table import NOW, Recording, Table, Track
from ..faults import Fault

_Kind = TypeVar("_Kind", Object, PoseBone)

_OTHER_CHANNELS = {
    **dict.fromkeys(("scale", "delta_scale", "delta_location", "delta_rotation_euler"), 3),
    "delta_rotation_quaternion": 4,
}

NO_CARRIER = -1
OUTSIDE_CARRIER = -2  # Its carrier was turned earlier, with other members.


def properties(mode: int) -> tuple[tuple[str, slice], tuple[str, slice]]:
    """The location and rotation properties of a rotation mode, and their columns in a pose."""
    if mode > 0:
        return ("location", LOCATION), ("rotation_euler", slice(4, 7))
    name = "rotation_quaternion" if mode == QUATERNION else "rotation_axis_angle"
    return ("location", LOCATION), (name, slice(3, 7))


class Members(ABC):
    """Row i of every array belongs to `items[i]`."""

    carrier: Ints  # The nearest member whose motion is expected to move each row's space.
    stacks: dict[int, Stack]  # By row, where constraints act.
    animated: dict[int, Object]  # By row, the object whose animation data may set its channels.

    def __init__(self, table: Table, evaluation: Evaluation) -> None:
        self.table, self.items, self.evaluation = table, table.items, evaluation
        self.modes = table.enums("rotation_mode")
        self.offsets: dict[int, Floats] = {}  # By row, what `set_offset` has put in place.

    @abstractmethod
    def worlds(self, when: Recording = NOW) -> Floats:
        """(frames, rows, 4, 4), as evaluated."""

    @abstractmethod
    def spaces(self, worlds: Floats, when: Recording = NOW) -> Spaces:
        """The spaces of the channels as evaluated, less what `set_offset` put in them."""

    @abstractmethod
    def pose(self, when: Recording = NOW) -> Pose:
        """The channels."""

    @abstractmethod
    def world_tracks(self) -> list[Track]:
        """What `worlds` needs recorded."""

    @abstractmethod
    def space_tracks(self) -> list[Track]:
        """What `spaces` needs recorded, beside the worlds and the pose."""

    def pose_tracks(self) -> list[Track]:
        """What `pose` needs recorded: the channels that a turn sets, and any others that move."""
        widths = {"location": 3}
        widths |= {name: at.stop - at.start for (name, at), _ in self._rotations(self.modes)}
        for owner in set(self.animated.values()):
            for curve in setting_curves(owner):
                name = curve.data_path.rpartition(".")[2]
                if name in _OTHER_CHANNELS and hasattr(self.items[0], name):
                    widths[name] = _OTHER_CHANNELS[name]
        return [(self.table, name, width) for name, width in widths.items()]

    def evaluated_items(self) -> list[Item]:
        """What a playback has to evaluate."""
        return list(self.items)

    @abstractmethod
    def immovable(self) -> dict[int, Fault]:
        """The rows in which nothing may be changed."""

    def connected(self) -> Bools:
        """The rows whose location channels Blender ignores."""
        return np.zeros(len(self.items), bool)

    def can_offset(self, row: int) -> bool:
        """Whether a row has a parent inverse, or the like, that can hold any 4x4."""
        return False

    def set_offset(self, row: int, offset: Floats | None) -> None:
        """Multiply a row's original parent inverse from the right, or restore it."""
        raise TypeError(f"{self.items[row].name} has no parent inverse")

    def values(self, when: Recording = NOW) -> Floats:
        """(frames, rows, 7): the location and rotation channels."""
        values = np.zeros((when.frames, len(self.items), 7))
        values[..., LOCATION] = self.table.floats("location", 3, when)
        for (name, columns), rows in self._rotations(self.modes):
            read = self.table.floats(name, columns.stop - columns.start, when)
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


def find_carriers(
    members: Sequence[_Kind],
    followed: Mapping[int, _Kind | None],
    follows: Callable[[_Kind], _Kind | None],
    outsiders: Collection[_Kind] = (),
) -> Ints:
    """Walk up from what each row has `followed` to the nearest member."""
    carrier = np.full(len(members), NO_CARRIER, np.intp)
    if not followed:
        return carrier
    known: dict[_Kind | None, int] = dict.fromkeys(outsiders, OUTSIDE_CARRIER)
    known.update(zip(members, range(len(members)), strict=True))
    known[None] = NO_CARRIER
    for start in filterfalse(known.__contains__, followed.values()):
        path = []
        while start not in known:
            path.append(start)
            known[start] = NO_CARRIER  # Ends the walk if constraints form a loop.
            start = follows(present(start))
        known.update(dict.fromkeys(path, known[start]))
    rows = np.fromiter(followed, np.intp, len(followed))
    carrier[rows] = np.fromiter(map(known.__getitem__, followed.values()), np.intp, len(rows))
    return _without_loops(carrier)


def _without_loops(carrier: Ints) -> Ints:
    """Rows that never reach a root are in or under a dependency cycle, and get no carrier."""
    far = carrier
    for _ in range(len(carrier).bit_length()):
        if (far < 0).all():
            return carrier
        far = at_carriers(far, far, NO_CARRIER)
    return np.where(far >= 0, NO_CARRIER, carrier)
