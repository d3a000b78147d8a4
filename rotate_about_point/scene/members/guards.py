"""Which channels are locked, driven or keyed, and whether a change can leave them alone."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np
from bpy.types import Object

from ...maths import channels, rotations
from ...maths.arrays import Bools, Floats, Ints, take
from ...maths.matrices import largest
from ...maths.pose import LOCATION, ROTATION, Pose, Space
from ...maths.precision import TOLERANCE
from ...maths.step import alike
from .. import faults
from ..data.actions import drivers, playing_curves
from ..faults import Fault
from .base import Members, properties

# A message leaves out channels that change by less than this share of the largest change.
_WORTH_NAMING = 1e-4


@dataclass(frozen=True)
class Guards:
    """Masks of (rows, 7) channels."""

    locked: Bools
    connected: Bools
    driven: Bools
    keyed: Bools
    euler_locks: Bools  # (rows, 3): locks that Blender applies to a quaternion's Euler angles

    @classmethod
    def of(cls, members: Members, *, ignore_locks: bool, edits_keys: bool) -> Guards:
        """Read the guards. When keys are being edited they guard nothing, but their locks do."""
        count, table = len(members.items), members.table
        locked, connected, driven, keyed = (np.zeros((count, 7), bool) for _ in range(4))
        euler_locks = np.zeros((count, 3), bool)
        connected[members.connected(), LOCATION] = True
        if not ignore_locks:
            locked[:, LOCATION] = table.flags("lock_location", 3)
            locked[:, 4:] = table.flags("lock_rotation", 3)
            if (four := members.modes <= 0).any():
                each = table.flags("lock_rotations_4d")[:, 0]
                locked[:, 3] = four & each & table.flags("lock_rotation_w")[:, 0]
                euler_locks[four & ~each] = locked[four & ~each, 4:]
                locked[four & ~each, 4:] = False

        @cache
        def paths(owner: Object) -> list[set[tuple[str, int]]]:
            playing = list(playing_curves(owner))
            lists = (drivers(owner), playing, [curve for curve in playing if curve.lock])
            return [{(curve.data_path, curve.array_index) for curve in part} for part in lists]

        for row, owner in members.animated.items():
            by_driver, by_keys, by_lock = paths(owner)
            if not (by_driver or by_keys):
                continue
            for name, columns in properties(members.modes[row]):
                for index, column in enumerate(range(columns.start, columns.stop)):
                    path = members.items[row].path_from_id(name), index
                    driven[row, column] = path in by_driver
                    keyed[row, column] = path in by_keys and not edits_keys
                    locked[row, column] |= path in by_lock and edits_keys and not ignore_locks
        return cls(locked, connected, driven, keyed, euler_locks)

    def protected(self, rows: Ints) -> Bools | None:
        """(rows, 4): the rotation channels to leave alone where there is a choice."""
        protected = self.locked | self.driven | self.keyed
        return protected[rows, ROTATION] if protected.any() else None

    def respect(
        self, rows: Ints, pose: Pose, values: Floats, space: Space, size: Floats
    ) -> dict[int, Fault]:
        """Put guarded channels of `values` back where the change is only noise.

        Return the faults of the rows in which a lock or a driver stands in the way.
        """
        found: dict[int, Fault] = {}
        locked = self.locked
        if self.euler_locks.any():
            locked = locked.copy()
            locked[rows, ROTATION] |= _breaks_euler_locks(self.euler_locks[rows], pose, values)
        for mask, fault in (
            (self.keyed, None),
            (self.driven, faults.driven),
            (locked, faults.locked),
            (self.connected, lambda _: faults.CONNECTED),
        ):
            if not mask.any():
                continue
            touched = mask[rows] & (values != pose.values).any(axis=0)
            at = np.flatnonzero(touched.any(axis=1))
            if not len(at):
                continue
            wanted, old, part, extent = (
                values[:, at],
                pose.values[:, at],
                space.take(at),
                take(size, at),
            )
            held = np.where(touched[at], old, wanted)
            harmless = alike(pose.modes[at], held, wanted, part, extent)
            values[:, at[harmless]] = held[:, harmless]
            if fault:
                shift = np.abs(wanted - old).max(axis=0) * touched[at]
                for place in np.flatnonzero(~harmless):
                    named = shift[place] > _WORTH_NAMING * shift[place].max()
                    found[int(rows[at[place]])] = fault(named)
        return found


def _breaks_euler_locks(locks: Bools, pose: Pose, values: Floats) -> Bools:
    """(rows, 4): the locked Euler angles that differ, in whichever way the new ones are written."""
    old = rotations.euler_from_matrix(pose.rotation(), "XYZ", np.zeros(3))
    new = rotations.euler_from_matrix(
        channels.to_matrix(pose.modes, values[..., ROTATION]), "XYZ", old
    )
    one, other = (
        largest(rotations.wrapped(angles - old) * locks)
        for angles in (new, rotations.other_euler(new, "XYZ"))
    )
    broken = (np.minimum(one, other) > TOLERANCE).any(axis=0)
    return np.repeat(broken, 4).reshape(-1, 4)
