"""Turns a cast and checks the result: write, evaluate, compare, and correct whatever missed.

The first round predicts how leaders carry their followers, so an ordinary scene takes one scene
update however deep it is. Each later round reads the spaces that Blender really evaluated, which
settles at least one more level of any dependency that was not predicted.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ..maths.arrays import Floats, Ints, take
from ..maths.goal import Goal, agree, along_chains
from ..maths.matrices import invert, largest
from ..maths.pose import ROTATION, Pose
from ..maths.step import NOISE, alike, nudged
from . import faults
from .animation.layers import drivers
from .cast import NO_LEADER, OUTSIDE_LEADER
from .faults import Fault
from .planner import Plan, Planner
from .stage import Move, Sight, Stage


class Solver:
    """Reads the targets when it is made, and moves nothing until `run`."""

    def __init__(self, stage: Stage, goal: Goal) -> None:
        self.stage, self._cast = stage, stage.cast
        self._planner = Planner(stage, goal)
        count = len(self._cast.members)
        self._values = np.array(self._planner.pose.values)  # What the channels should now read.
        self._offsets: dict[int, Floats] = {}
        self._faults: dict[int, Fault] = {}
        self._written = np.zeros(count, bool)
        self._blocked = np.zeros(count, bool)  # Its last plan met a fault.
        self._closed = np.zeros(count, bool)  # No plan will be made for it again.
        self._nudged = np.zeros(count, bool)
        self._attempts: Counter[bytes] = Counter()

    def run(self, *, disturbed: bool = False) -> dict[int, Fault]:
        """Return the faults of the rows that missed. Say if the scene was `disturbed` meanwhile."""
        if not disturbed:
            self._advance(np.arange(len(self._cast.members)), None)
        fewest = len(self._cast.members)
        while True:
            now = self.stage.look()
            missed = self.missed(now.worlds)
            if len(missed) < fewest:  # Something a nudge relied on may have landed since.
                fewest, self._nudged[:] = len(missed), False
            rows = missed[~self._closed[missed]]
            remedies = (self._follow_spaces, self._check_channels, self._nudge, self._give_up)
            if not (len(rows) and any(remedy(rows, now) for remedy in remedies)):
                return {row: self._fault(row) for row in missed.tolist()}

    def missed(self, worlds: Floats) -> Ints:
        """The rows that are not at their targets."""
        targets, size = self._planner.targets, self._planner.size
        rows = np.flatnonzero(~agree(worlds, targets, size))
        if not len(rows):
            return rows
        # Followers share their leaders' rounding, as well as that of an angle of many turns.
        angles = largest(self._values[..., ROTATION]).max(axis=0) * (self._cast.modes != 0)
        slack = np.where(angles > 20, np.minimum(1.2e-7 * angles, 1e-3), 0.0)
        size = along_chains(np.nan_to_num(size, posinf=0.0), self._cast.leader)
        slack = along_chains(slack, self._cast.leader)[rows]
        return rows[~agree(take(worlds, rows), take(targets, rows), take(size, rows), slack)]

    def _advance(self, rows: Ints, now: Sight | None) -> None:
        """Write `rows`, expecting each to carry its followers. `now` is None the first time."""
        leader, goal = self._cast.leader, self._planner.goal
        active = np.zeros(len(leader), bool)
        active[rows] = True
        source = np.where(
            active & (leader >= 0) & active[leader * (leader >= 0)], leader, NO_LEADER
        )
        while len(rows):
            led = source[rows] >= 0
            for batch in self._batches(rows[~led]):
                self._apply(self._plan(batch, now))
            rows = rows[led]
            if now is None and not goal.keep_orientation:
                shares = np.broadcast_to(goal.shares[-1], len(leader))
                carried = shares[rows] == shares[source[rows]]
                self._restore(rows[carried])
                rows = rows[~carried]
            if len(rows):
                space = (now.spaces if now else self._planner.spaces).take(rows)
                moved = space.moved(self._drift(source[rows], now))
                self._apply(self._planner.plan(rows, moved, np.ones(1, bool)))
            # A row that cannot move only passes on whatever carries it.
            rows = np.flatnonzero((source >= 0) & self._blocked[source * (source >= 0)])
            source[rows] = source[source[rows]]

    def _drift(self, rows: Ints, now: Sight | None) -> Floats:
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

    def _plan(self, rows: Ints, now: Sight | None) -> Plan:
        carried = self._cast.leader[rows] == OUTSIDE_LEADER
        return self._planner.plan(rows, now.spaces.take(rows) if now else None, carried)

    def _apply(self, plan: Plan) -> None:
        move = plan.move
        self._restore(move.rows)
        changes = largest(move.values - move.pose.values).max(axis=0) > 0
        self._write(move.take(np.flatnonzero(changes)))
        for row, offset in plan.offsets.items():
            self.stage.offset(row, offset)
            self._offsets[row], self._written[row] = offset, True
        self._faults.update(plan.faults)
        self._blocked[list(plan.faults)] = True

    def _write(self, move: Move) -> None:
        if len(move.rows):
            self._values[:, move.rows], self._written[move.rows] = move.values, True
            for row, fault in self.stage.write(move).items():
                self._close(row, fault)

    def _restore(self, rows: Ints) -> None:
        self._blocked[rows] = False
        rows = rows[self._written[rows]]
        self.stage.restore(rows)
        self._values[:, rows], self._written[rows] = self._planner.pose.values[:, rows], False
        for row in rows.tolist() if self._offsets else ():
            self._offsets.pop(row, None)

    def _close(self, row: int, fault: Fault) -> None:
        self._restore(np.array([row]))
        self._faults[row], self._blocked[row], self._closed[row] = fault, True, True

    def _follow_spaces(self, rows: Ints, now: Sight) -> bool:
        """Plan again for rows whose spaces did not end as expected."""
        stale = np.sort(np.concatenate([self._stale(batch, now) for batch in self._batches(rows)]))
        if not len(stale):
            return False
        # Without a dependency cycle, each round settles the topmost row for good.
        self._attempts[stale.tobytes()] += 1
        if self._attempts[stale.tobytes()] <= 4:
            self._advance(stale, now)
            return True
        for batch in self._batches(stale):
            self._apply(self._plan(batch, None))
        for row in stale.tolist():
            if row not in self._cast.stacks:
                self._close(row, self._fault(row))
        self._closed[stale] = True
        return True

    def _stale(self, rows: Ints, now: Sight) -> Ints:
        """The rows for which a new plan differs from what they hold."""
        plan = self._plan(rows, now)
        move, held = plan.move, take(self._values, rows)
        same = alike(move.pose.modes, move.values, held, now.spaces.take(rows), move.size)
        for place, row in enumerate(rows.tolist()):
            new, old = plan.offsets.get(row), self._offsets.get(row)
            if row in plan.faults:
                same[place] = not self._written[row]
            elif new is not None and old is not None:
                same[place] = np.abs(new - old).max() <= NOISE * np.abs(old).max()
            elif new is not None or old is not None:
                same[place] = False
            self._blocked[row] = row in plan.faults
        self._faults.update(plan.faults)
        return rows[~same]

    def _seen(self, rows: Ints, now: Sight) -> Pose:
        """The channels of some rows. Only keys and drivers can make it worth reading them."""
        if self.stage.edits_keys or not self._cast.animated.keys().isdisjoint(rows.tolist()):
            return now.pose.take(rows)
        return self._planner.pose.take(rows).with_values(take(self._values, rows))

    def _check_channels(self, rows: Ints, now: Sight) -> bool:
        """Deal with rows whose channels do not read what they were given."""
        rows = rows[self._written[rows]]
        if not len(rows):
            return False
        seen, before = self._seen(rows, now), self._planner.pose.take(rows)
        size = take(self._planner.size, rows)
        kept = alike(seen.modes, seen.values, take(self._values, rows), now.spaces.take(rows), size)
        kept &= agree(seen.with_values(before.values).matrix(), before.matrix(), size)
        if kept.all():
            return False
        animated, again = self._cast.animated, []
        for row in rows[~kept].tolist():
            if self.stage.retry(row):
                again.append(row)
            elif row in animated and drivers(animated[row][0]):
                self._close(row, faults.DRIVER_REACTS)
            else:
                self._close(
                    row, faults.NOT_KEYABLE if self.stage.edits_keys else faults.UNREACHABLE
                )
        for batch in self._batches(np.array(again, np.intp)):
            self._apply(self._plan(batch, now))
        return True

    def _nudge(self, rows: Ints, now: Sight) -> bool:
        """Try once to get past constraints that add to the channels, or no longer bind.

        A row that still misses is found stale in the next round, and goes back to its plan.
        """
        stacks, planner = self._cast.stacks, self._planner
        rows = rows[~(self._blocked | self._nudged)[rows]]
        rows = np.array(
            [r for r in rows.tolist() if r in stacks and r not in self._offsets], np.intp
        )
        if not len(rows):
            return False
        self._nudged[rows] = True
        seen, space, size = self._seen(rows, now), now.spaces.take(rows), take(planner.size, rows)
        worlds, pose = take(now.worlds, rows), planner.pose.take(rows)
        appended = np.array([stacks[row].appends for row in rows])
        values = nudged(seen, space, worlds, take(planner.targets, rows), appended)
        barred = self.stage.guards.respect(rows, pose, values, space, size)
        hopeful = agree(space.world(seen), worlds, size) | [not stacks[row].firm for row in rows]
        hopeful &= ~np.isin(rows, list(barred)) & np.isfinite(values).all(axis=(0, 2))
        hopeful &= ~alike(pose.modes, values, seen.values, space, size)
        move = Move(rows, pose, space, size, values, None).take(np.flatnonzero(hopeful))
        self._restore(rows[hopeful])
        if hopeful.any():
            self._write(move)
        return bool(hopeful.any())

    def _give_up(self, rows: Ints, now: Sight) -> bool:
        """Take back a change that missed, unless a constraint explains the miss."""
        lost = [row for row in rows[self._written[rows]].tolist() if row not in self._cast.stacks]
        for row in lost:
            self._close(row, faults.UNREACHABLE)
        return bool(lost)

    def _fault(self, row: int) -> Fault:
        if self._blocked[row]:
            return self._faults[row]
        if row in self._cast.stacks:
            return faults.constrained(self._cast.stacks[row].names)
        return faults.UNREACHABLE
