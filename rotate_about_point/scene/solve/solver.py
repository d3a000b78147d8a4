"""Turns the members and checks the result: write, evaluate, compare, and correct whatever missed.

The first round predicts how rows carry each other, so an ordinary scene takes one scene update
however deep it is. Each later round reads the spaces that Blender really evaluated, which settles
at least one more level of any dependency that was not predicted.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator

import numpy as np

from ...maths.arrays import Floats, Ints, take
from ...maths.goal import Goal, agree, along_chains, at_carriers, winding_slack
from ...maths.matrices import invert, largest
from ...maths.pose import Pose
from ...maths.precision import NOISE, TOLERANCE
from ...maths.step import alike, nudged
from .. import faults
from ..data.access import Item
from ..data.actions import drivers
from ..faults import Fault
from ..members.base import NO_CARRIER, OUTSIDE_CARRIER
from .planner import Plan, Planner
from .pose_writer import Change, PoseWriter, Snapshot
from .rows import Rows, State

# Without a dependency cycle each round settles the topmost row, so the same rows never come back.
_MOST_REPEATS = 4


class Solver:
    """Reads the targets when it is made, and moves nothing until `run`."""

    def __init__(
        self, writer: PoseWriter, goal: Goal, *, hinged: bool = False, riders: Collection[Item] = ()
    ) -> None:
        """Say if some rows may be `hinged`, which adds to their rounding.

        `riders` take their turn in the parent inverse, where that can hold it.
        """
        self.writer, self.goal, self._members = writer, goal, writer.members
        self._planner = Planner(writer, goal, hinged=hinged, riders=riders)
        self._rows = Rows(writer, goal)
        self._replanned: Counter[bytes] = Counter()  # How often, by set of rows.
        self._nudged: set[int] = set()
        self.disturbed = False  # Whether anything has moved since the targets were read.

    def run(self) -> dict[int, Fault]:
        """Return the faults of the rows that missed."""
        fewest = len(self._members.items)
        if not self.disturbed:
            self._advance(np.arange(fewest), None)
        self.disturbed = True
        while True:
            self.writer.flush()
            self._members.evaluation.count_round()
            now = self.writer.snapshot()
            missed = self.missed(now.worlds)
            if len(missed) < fewest:  # Something a nudge relied on may have landed since.
                fewest = len(missed)
                self._nudged.clear()
            rows = missed[~self._rows.are(State.FAILED, State.OVERRULED, State.HINGED)[missed]]
            remedies = (self._follow_spaces, self._check_channels, self._nudge, self._give_up)
            if not (len(rows) and any(remedy(rows, now) for remedy in remedies)):
                return {row: self._fault(row, now) for row in missed.tolist()}

    def obstacles(self) -> dict[int, Fault]:
        """What would stop each row from taking its own turn by itself. Writes nothing."""
        planner = self._planner
        found: dict[int, Fault] = {}
        for rows in self._batches(np.arange(len(self._members.items))):
            space = None
            if self.goal.nested and self.goal.first is not None:
                space = planner.spaces.take(rows).moved(take(self.goal.first, rows))
            found |= planner.plan(rows, space, np.zeros(1, bool)).faults
        return found

    def changed_items(self) -> list[Item]:
        """Those that hold new channels or keys, rather than being carried."""
        rows = np.flatnonzero(self._rows.are(State.ASSIGNED, State.OVERRULED))
        return [self._members.items[row] for row in rows.tolist()]

    def has_left_alone(self, row: int) -> bool:
        """Whether a row has met a fault, and so keeps its channels."""
        return row in self._rows.faults

    def leave_to_hinges(self, rows: Collection[int]) -> None:
        """Have just these rows keep their channels. All that had failed get another chance."""
        self._rows.reset(
            np.flatnonzero(self._rows.are(State.FAILED, State.OVERRULED, State.HINGED))
        )
        self._rows.hinge(np.array(sorted(rows), np.intp))
        self._replanned.clear()
        self.disturbed = True

    def missed(self, worlds: Floats) -> Ints:
        """The rows that are not at their targets."""
        targets, size = self._planner.targets, self._planner.size
        rows = np.flatnonzero(~agree(worlds, targets, size))
        if not len(rows):
            return rows
        # A row has the rounding of all that carries it.
        carrier = self._members.carrier
        size = along_chains(np.nan_to_num(size, posinf=0.0), carrier)
        slack = along_chains(winding_slack(self._members.modes, self._rows.values), carrier)[rows]
        return rows[~agree(take(worlds, rows), take(targets, rows), take(size, rows), slack)]

    def _advance(self, rows: Ints, now: Snapshot | None) -> None:
        """Assign `rows`, expecting each to carry those under it. `now` is None the first time."""
        carrier, goal = self._members.carrier, self._planner.goal
        active = np.zeros(len(carrier), bool)
        active[rows] = True
        carrier = np.where(active & at_carriers(active, carrier, False), carrier, NO_CARRIER)
        while len(rows):
            carried = carrier[rows] >= 0
            for batch in self._batches(rows[~carried]):
                self._apply(self._plan(batch, now))
            rows = rows[carried]
            if now is None:
                arrives = goal.shared_by(rows, carrier[rows])
                self._rows.reset(rows[arrives])
                rows = rows[~arrives]
            if len(rows):
                space = (now.spaces if now else self._planner.spaces).take(rows)
                moved = space.moved(self._remaining_motion(carrier[rows], now))
                self._apply(self._planner.plan(rows, moved, np.ones(1, bool)))
            # A row that cannot move only passes on whatever carries it.
            stuck = self._rows.are(State.BLOCKED, State.FAILED)
            rows = np.flatnonzero(at_carriers(stuck, carrier, False))
            carrier[rows] = carrier[carrier[rows]]

    def _remaining_motion(self, rows: Ints, now: Snapshot | None) -> Floats:
        """The motion that takes each of `rows` from where it is to its target."""
        planner = self._planner
        if now is None:
            motions = planner.goal.motions(planner.worlds)
            return motions if motions.shape[1] == 1 else motions[:, rows]
        inverse, singular = invert(now.worlds[:, rows])
        return np.where(singular[..., None, None], np.eye(4), planner.targets[:, rows] @ inverse)

    def _batches(self, rows: Ints) -> Iterator[Ints]:
        """Rows that live in the world share one space, and are much cheaper on their own."""
        in_world = self._planner.spaces.entry[rows] == 0
        return (batch for batch in (rows[in_world], rows[~in_world]) if len(batch))

    def _plan(self, rows: Ints, now: Snapshot | None) -> Plan:
        carried = self._members.carrier[rows] == OUTSIDE_CARRIER
        return self._planner.plan(rows, now.spaces.take(rows) if now else None, carried)

    def _apply(self, plan: Plan) -> None:
        change = plan.change
        self._rows.reset(change.rows)
        differs = largest(change.values - change.pose.values).max(axis=0) > 0
        self._rows.assign(change.take(np.flatnonzero(differs)))
        for row, offset in plan.offsets.items():
            self._rows.assign_offset(row, offset)
        self._rows.block(plan.faults)

    def _follow_spaces(self, rows: Ints, now: Snapshot) -> bool:
        """Plan again for rows whose spaces did not end as expected."""
        stale = np.sort(np.concatenate([self._stale(batch, now) for batch in self._batches(rows)]))
        if not len(stale):
            return False
        self._replanned[stale.tobytes()] += 1
        if self._replanned[stale.tobytes()] <= _MOST_REPEATS:
            self._advance(stale, now)
            return True
        for batch in self._batches(stale):
            self._apply(self._plan(batch, None))
        for row in stale.tolist():
            if row in self._members.stacks and row not in self._rows.faults:
                self._rows.overrule(row)
            else:
                self._rows.fail(row, self._fault(row, now))
        return True

    def _stale(self, rows: Ints, now: Snapshot) -> Ints:
        """The rows for which a new plan differs from what they hold."""
        plan, assigned = self._plan(rows, now), self._rows.are(State.ASSIGNED)
        change, held = plan.change, take(self._rows.values, rows)
        same = alike(change.pose.modes, change.values, held, now.spaces.take(rows), change.size)
        for place, row in enumerate(rows.tolist()):
            new, old = plan.offsets.get(row), self._members.offsets.get(row)
            if row in plan.faults:
                same[place] = not assigned[row]
            elif new is not None and old is not None:
                same[place] = np.abs(new - old).max() <= NOISE * np.abs(old).max()
            elif new is not None or old is not None:
                same[place] = False
        # What holds nothing needs no writing, but may have met a fault or lost one.
        self._rows.reset(rows[~assigned[rows]])
        self._rows.block({row: fault for row, fault in plan.faults.items() if not assigned[row]})
        return rows[~same]

    def _seen(self, rows: Ints, now: Snapshot) -> Pose:
        """The channels of some rows. Only keys and drivers can make it worth reading them."""
        if self.writer.edits_keys or not self._members.animated.keys().isdisjoint(rows.tolist()):
            return now.pose.take(rows)
        return self._planner.pose.take(rows).with_values(take(self._rows.values, rows))

    def _check_channels(self, rows: Ints, now: Snapshot) -> bool:
        """Deal with rows whose channels do not read what they were given."""
        rows = rows[self._rows.are(State.ASSIGNED)[rows]]
        if not len(rows):
            return False
        seen, before = self._seen(rows, now), self._planner.pose.take(rows)
        size, given = take(self._planner.size, rows), take(self._rows.values, rows)
        kept = alike(seen.modes, seen.values, given, now.spaces.take(rows), size)
        kept &= agree(seen.with_values(before.values).matrix(), before.matrix(), size)
        if kept.all():
            return False
        animated, again = self._members.animated, []
        for row in rows[~kept].tolist():
            if self.writer.retry(row):
                again.append(row)
            elif row in animated and drivers(animated[row]):
                self._rows.fail(row, faults.DRIVER_REACTS)
            elif self.writer.edits_keys:
                self._rows.fail(row, faults.NOT_KEYABLE)
            else:
                self._rows.fail(row, faults.UNREACHABLE)
        for batch in self._batches(np.array(again, np.intp)):
            self._apply(self._plan(batch, now))
        return True

    def _nudge(self, rows: Ints, now: Snapshot) -> bool:
        """Try once to get past constraints that add to the channels, or no longer hold a row.

        A row that still misses is found stale in the next round, and goes back to its plan.
        """
        stacks, planner = self._members.stacks, self._planner
        untried = stacks.keys() - self._nudged - self._rows.faults.keys()
        untried -= self._members.offsets.keys()
        rows = np.array([row for row in rows.tolist() if row in untried], np.intp)
        if not len(rows):
            return False
        self._nudged.update(rows.tolist())
        seen, space, size = self._seen(rows, now), now.spaces.take(rows), take(planner.size, rows)
        worlds, pose = take(now.worlds, rows), planner.pose.take(rows)
        appended = np.array([stacks[row].appends for row in rows])
        values = nudged(seen, space, worlds, take(planner.targets, rows), appended)
        barred = self.writer.guards.respect(rows, pose, values, space, size)
        hopeful = agree(space.world(seen), worlds, size) | [not stacks[row].firm for row in rows]
        hopeful &= ~np.isin(rows, list(barred)) & np.isfinite(values).all(axis=(0, 2))
        hopeful &= ~alike(pose.modes, values, seen.values, space, size)
        self._rows.reset(rows[hopeful])
        self._rows.assign(
            Change(rows, pose, space, size, values, None).take(np.flatnonzero(hopeful))
        )
        return bool(hopeful.any())

    def _give_up(self, rows: Ints, now: Snapshot) -> bool:
        """Take back a change that missed, unless a constraint explains the miss."""
        assigned = rows[self._rows.are(State.ASSIGNED)[rows]]
        lost = [row for row in assigned.tolist() if row not in self._members.stacks]
        for row in lost:
            self._rows.fail(row, faults.UNREACHABLE)
        return bool(lost)

    def _fault(self, row: int, now: Snapshot) -> Fault:
        if row in self._rows.faults:
            return self._rows.faults[row]
        if row not in self._members.stacks:
            return faults.UNREACHABLE
        stack, planner = self._members.stacks[row], self._planner
        gap = largest((now.worlds[:, row] - planner.targets[:, row])[..., :3, 3])
        if stack.aims_at and (gap <= TOLERANCE * planner.size[:, row]).all():
            return faults.aimed(stack.names[-1], stack.aims_at.name)
        return faults.constrained(stack.names)
