"""Which channels are locked, driven or keyed, and whether a change can leave them alone."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ..maths import channels, rotations
from ..maths.arrays import Bools, Floats, Ints, take
from ..maths.goal import TOLERANCE
from ..maths.matrices import largest
from ..maths.pose import LOCATION, ROTATION, Pose, Space
from ..maths.step import alike
from . import faults
from .animation.layers import drivers, playing_curves
from .cast import Cast, properties
from .faults import Fault


@dataclass(frozen=True)
class Guards:
    """Masks of (rows, 7) channels."""

    locked: Bools
    connected: Bools
    driven: Bools
    keyed: Bools
    euler_locks: Bools  # (rows, 3): locks that Blender applies to a quaternion's Euler angles

    @classmethod
    def of(cls, cast: Cast, *, ignore_locks: bool, edits_keys: bool) -> Guards:
        """Read the guards. When keys are being edited they guard nothing, but their locks do."""
        count, table = len(cast.members), cast.table
        locked, connected, driven, keyed = (np.zeros((count, 7), bool) for _ in range(4))
        euler_locks = np.zeros((count, 3), bool)
        connected[cast.connected(), LOCATION] = True
        if not ignore_locks:
            locked[:, LOCATION] = table.flags("lock_location", 3)
            locked[:, 4:] = table.flags("lock_rotation", 3)
            if (four := cast.modes <= 0).any():
                each = table.flags("lock_rotations_4d")[:, 0]
                locked[:, 3] = four & each & table.flags("lock_rotation_w")[:, 0]
                euler_locks[four & ~each] = locked[four & ~each, 4:]
                locked[four & ~each, 4:] = False

        @cache
        def paths(owner: Any) -> list[set[tuple[str, int]]]:
            playing = list(playing_curves(owner))
            lists = (drivers(owner), playing, [curve for curve in playing if curve.lock])
            return [{(curve.data_path, curve.array_index) for curve in part} for part in lists]

        for row, (owner, prefix) in cast.animated.items():
            by_driver, by_keys, by_lock = paths(owner)
            for name, columns in properties(cast.modes[row]) if by_driver or by_keys else ():
                for index, column in enumerate(range(columns.start, columns.stop)):
                    path = prefix + name, index
                    driven[row, column] = path in by_driver
                    keyed[row, column] = path in by_keys and not edits_keys
                    locked[row, column] |= path in by_lock and edits_keys and not ignore_locks
        return cls(locked, connected, driven, keyed, euler_locks)

    def spare(self, rows: Ints) -> Bools | None:
        """(rows, 4): the rotation channels to leave alone where there is a choice."""
        spare = self.locked | self.driven | self.keyed
        return spare[rows, ROTATION] if spare.any() else None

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
            change = np.abs(wanted - old).max(axis=0) * touched[at]
            for place in np.flatnonzero(~harmless) if fault else ():
                assert fault is not None
                found[int(rows[at[place]])] = fault(change[place] > 1e-4 * change[place].max())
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
