"""Decides, without touching Blender, what each row needs: new channels, an offset, or a report."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ...maths import precision
from ...maths.arrays import Bools, Floats, Ints, take
from ...maths.goal import Goal
from ...maths.limits import FLOAT32_MAX
from ...maths.matrices import invert, largest
from ...maths.pose import Space
from ...maths.precision import NOISE, TOLERANCE
from ...maths.step import alike, find_step
from .. import faults
from ..data.access import Item
from ..faults import Fault
from .pose_writer import Change, PoseWriter


@dataclass(frozen=True)
class Plan:
    """For the rows of `change`. Those with an offset or a fault keep their channels."""

    change: Change
    offsets: dict[int, Floats]
    faults: dict[int, Fault]


class Planner:
    """Always plans from the channels as they were at first, so errors never add up."""

    def __init__(
        self, writer: PoseWriter, goal: Goal, *, hinged: bool, riders: Collection[Item]
    ) -> None:
        self._writer, self.goal = writer, goal
        riding = set(riders)
        self._riders = np.array(
            [item in riding for item in writer.members.items] if riding else [False]
        )
        before = writer.first
        self.worlds, self.pose, self.spaces = before.worlds, before.pose, before.spaces
        self.targets = goal.targets(self.worlds)
        self._extent = self.worlds.max() - self.worlds.min()
        size = np.maximum(largest(self.worlds[..., :3, 3]), largest(self.targets[..., :3, 3]))
        size = np.maximum(size, self.spaces.reach[:, self.spaces.entry])
        self.size: Floats = np.maximum(size, largest(goal.pivots))
        if not self.size.max() <= precision.NEAR:
            derived = (self.spaces.entry > 0) | self.pose.delta_location.any(axis=(0, 2)) | hinged
            derived[list(writer.members.stacks)] = True
            plain = precision.STEPS_IF_KEYED if writer.edits_keys else precision.STEPS_IF_STORED
            arms = [largest(ends[..., :3, 3] - goal.pivots) for ends in (self.worlds, self.targets)]
            steps = np.where(derived, precision.STEPS_IF_DERIVED, plain)
            self.size = precision.tolerated_size(self.size, np.maximum(*arms), steps)

    def plan(self, rows: Ints, new: Space | None, carried: Bools) -> Plan:
        """Plan for `rows`, whose spaces will end as `new`, or will stay if that is None."""
        goal, pose, size = self.goal.take(rows), self.pose.take(rows), take(self.size, rows)
        old = self.spaces.take(rows)
        space = new or old
        step, shear, collapsed = find_step(goal, pose, old, space, carried)
        values = step.applied(pose.modes, pose.values, self._writer.guards.protected(rows))
        if new is not None:
            shifted = largest(new.world_from_local - old.world_from_local, 2).any(axis=0)
            riding = shifted & alike(pose.modes, values, pose.values, new, size)
            riding &= shear <= NOISE
            values[:, riding] = pose.values[:, riding]
        moves = (values != pose.values).any(axis=0)

        found = self._writer.guards.respect(rows, pose, values, space, size)
        is_rider = take(self._riders[None], rows)[0]
        staying = np.broadcast_to(~goal.factors.any(axis=0) | is_rider, len(rows))
        offsets: dict[int, Floats] = {}
        special = np.flatnonzero(((shear > NOISE) | staying) & ~collapsed)
        if len(special):
            motions = goal.take(special).motions(take(self.worlds, rows[special]))
            local = (
                invert(take(space.world_from_local, special))[0]
                @ motions
                @ take(old.world_from_local, special)
            )
            local = np.broadcast_to(local, (len(local), len(special), 4, 4))
            for place, row, offset in zip(
                special, rows[special].tolist(), local.swapaxes(0, 1), strict=True
            ):
                if shear[place] > NOISE or moves[place].any():
                    self._plan_offset(row, offset, shear[place], staying[place], offsets, found)

        found.update(dict.fromkeys(rows[collapsed].tolist(), faults.COLLAPSED))
        if not np.abs(values).max() + size.max() + self._extent < FLOAT32_MAX:
            extent = largest(values) + size + largest(take(self.worlds, rows), 2)
            broken = ~(extent < FLOAT32_MAX).all(axis=0)
            found.update(dict.fromkeys(rows[broken].tolist(), faults.NOT_FINITE))
        if immovable := self._writer.immovable:
            found.update({row: immovable[row] for row in rows.tolist() if row in immovable})

        offsets = {row: offset for row, offset in offsets.items() if row not in found}
        keeping = np.searchsorted(rows, [*found, *offsets])
        values[:, keeping] = pose.values[:, keeping]
        return Plan(Change(rows, pose, old, size, values, step), offsets, found)

    def _plan_offset(
        self,
        row: int,
        offset: Floats,
        shear: float,
        staying: bool,
        offsets: dict[int, Floats],
        found: dict[int, Fault],
    ) -> None:
        """Use the parent inverse for shear, and for a child that stays or rides."""
        steady = np.abs(offset - offset[0]).max() <= NOISE * np.abs(offset).max()
        possible = self._writer.members.can_offset(row)
        if possible and steady:
            offsets[row] = offset[0]
            # A lock says "do not move this", which holds even if no channel would change.
            if row in found and (staying or found[row].reason != "LOCKED"):
                del found[row]
        elif shear > 2 * TOLERANCE:
            sheared = faults.SHEARED_OVER_TIME if possible else faults.SHEARED
            found[row] = found[row].hiding(sheared) if row in found else sheared
