"""The solver's writer for many frames: it writes keys, and reads by playing the frames."""

from __future__ import annotations

import numpy as np

from ...maths import channels
from ...maths.arrays import Bools, Floats, Ints
from ...maths.goal import Goal
from ...maths.matrices import largest
from ...maths.pose import LOCATION, ROTATION, Pose, Spaces
from ...maths.precision import FLOAT32_STEP, NOISE
from ...maths.step import Step, alike
from .. import faults
from ..data.access import owner_of, present
from ..data.actions import holders, moves_channel, playing_curves, strips
from ..faults import Fault
from ..members.base import Members
from ..report import Note
from ..solve.pose_writer import Change, PoseWriter, Snapshot
from .arcs import arc_keys, whole_quaternion
from .edits import Edits
from .rekey import baked, rekey
from .remap import Inexact, remap
from .schedule import Schedule

_EVERY_FRAME = "Its curves could not keep their shape exactly, so it is keyed on every frame."


class NeedsEveryFrame(Exception):
    """Something that seemed still must be baked, and a sparse schedule has too few frames."""


class KeyframeWriter(PoseWriter):
    """Takes the gentlest way that is exact: the old curves remapped, a true arc, or else a bake."""

    edits_keys = True

    def __init__(
        self, members: Members, goal: Goal, schedule: Schedule, edits: Edits, *, ignore_locks: bool
    ) -> None:
        for obj in members.animated.values():
            if moves_channel(obj, ("hide_viewport",)):
                members.evaluation.probe(obj)
            for holder in holders(obj):  # Some edits that scripts make to curves tag nothing.
                present(holder.action).update_tag()
        super().__init__(members, ignore_locks=ignore_locks)
        for row, obj in members.animated.items():
            if present(obj.animation_data).use_tweak_mode:
                self.immovable.setdefault(row, faults.TWEAKING)
        self._goal, self._schedule, self._edits = goal, schedule, edits
        self._must_bake: set[int] = set()  # Rows that a gentler way has failed.
        self._notes: dict[int, str] = {}

    def first_snapshot(self) -> Snapshot:
        if self._schedule.keyable.any():
            self._first = self.snapshot()
        else:
            self._first = _joined([_complete(self._first)] * len(self._schedule.frames))
        return self._first

    def snapshot(self) -> Snapshot:
        snapshots = []
        for frame in self.members.evaluation.counting(self._schedule.frames.tolist()):
            self.members.evaluation.go_to(frame)
            snapshots.append(_complete(self._read()))
        return _joined(snapshots)

    def assign(self, change: Change) -> dict[int, Fault]:
        self.flush()  # Channels without a curve must be as they were at first.
        timing, arcs = self._schedule.timing, {}
        steady = np.zeros(len(change.rows), bool)
        if change.step and timing:
            protected = self.guards.protected(change.rows)
            protected = np.zeros((len(change.rows), 4), bool) if protected is None else protected
            arcs = arc_keys(
                change,
                self._goal,
                self._schedule,
                self._first.worlds,
                self.members.carrier,
                protected,
            )
        elif change.step:
            steady = _is_steady(change, change.step)

        found = {}
        for place in self.members.evaluation.counting(range(len(change.rows))):
            row = int(change.rows[place])
            obj, mode = owner_of(self.members.items[row]), int(self.members.modes[row])
            gentle = row not in self._must_bake
            try:
                if gentle and place in arcs and not any(strips(obj, playing=True)):
                    rekey(obj, mode, arcs[place], self._edits, keep_earlier=True)
                elif not (gentle and steady[place] and self._remap(change.take(np.array([place])))):
                    self._bake(change.take(np.array([place])))
            except Inexact:
                found[row] = faults.NOT_KEYABLE
        return found

    def restore(self, rows: Ints) -> None:
        for row in rows.tolist():
            self._edits.revert(owner_of(self.members.items[row]))
            self._notes.pop(row, None)
        super().restore(rows)
        self.queue(rows, self.initial[rows])  # Playing the keys has changed the channels too.

    def retry(self, row: int) -> bool:
        untried = row not in self._must_bake
        self._must_bake.add(row)
        return untried

    def notes(self) -> list[Note]:
        """What the artist should know about the new keys."""
        return [Note(self.members.items[row].name, self._notes[row]) for row in sorted(self._notes)]

    def _remap(self, change: Change) -> bool:
        assert change.step
        row, obj = change.rows[0], owner_of(self.members.items[change.rows[0]])
        step, initial = _first_frame(change.step), self.initial[None, change.rows]
        try:
            if remap(obj, int(change.pose.modes[0]), step, initial[0, 0], self._edits):
                self._notes[row] = _EVERY_FRAME
        except Inexact:
            self._edits.revert(obj)
            return False
        values = step.applied(change.pose.modes, initial, self.guards.protected(change.rows))
        guarded = (self.guards.locked | self.guards.driven)[change.rows]
        self.queue(change.rows, np.where(guarded, initial[0], values[0]))
        return True

    def _bake(self, change: Change) -> None:
        schedule, row, mode = self._schedule, change.rows[0], int(change.pose.modes[0])
        if not schedule.keyable.any():
            raise NeedsEveryFrame
        obj, chosen = owner_of(self.members.items[row]), np.array(schedule.keyable)
        linear_ends = any(curve.extrapolation == "LINEAR" for curve in playing_curves(obj))
        chosen[[0, -1]] = linear_ends
        # An action hides the strips under it at all times, so it has to repeat their motion.
        keep_earlier = schedule.timing is not None and not (
            linear_ends or any(strips(obj, playing=True))
        )
        if keep_earlier and schedule.timing:
            chosen &= schedule.frames >= schedule.timing.start
        if any(strips(obj, playing=True)):  # A strip may let go just past its ends.
            inside = np.flatnonzero(schedule.keyable)
            chosen[[inside[0] - 1, inside[-1] + 1]] = True

        shift = np.abs(change.values - change.pose.values)[:, 0].max(axis=0)
        values = change.values[chosen]
        columns = np.flatnonzero(
            shift[LOCATION] > FLOAT32_STEP * np.abs(values[..., LOCATION]).max()
        ).tolist()
        if shift[ROTATION].any():
            values[..., ROTATION] = channels.unwound(change.pose.modes, values[..., ROTATION])
            turns = (
                np.abs(values - change.pose.values[chosen])[:, 0, ROTATION].max(axis=0) > NOISE / 4
            )
            columns += [3 + index for index in whole_quaternion(mode, turns)]
        times = schedule.frames[chosen]
        keys = {column: baked(times, values[:, 0, column], linear_ends) for column in columns}
        rekey(obj, mode, keys, self._edits, keep_earlier=keep_earlier)
        self._must_bake.add(row)
        self._notes[row] = _EVERY_FRAME


def _is_steady(change: Change, step: Step) -> Bools:
    """Which rows take the same step on every frame."""
    modes = change.pose.modes
    same = alike(
        modes,
        _first_frame(step).applied(modes, change.pose.values),
        change.values,
        change.space,
        change.size,
    )
    drift: Floats = largest(step.location_map[..., :3, :3] - step.location_map[:1, :, :3, :3], 2)
    return np.asarray(same & (drift.max(axis=0) <= NOISE))


def _first_frame(step: Step) -> Step:
    return Step(step.location_map[:1], step.axis[:1], step.angle[:1])


def _complete(snapshot: Snapshot) -> tuple[Floats, Pose, Spaces]:
    return snapshot.worlds, snapshot.pose, snapshot.spaces


def _joined(frames: list[tuple[Floats, Pose, Spaces]]) -> Snapshot:
    worlds, poses, spaces = zip(*frames, strict=True)
    return Snapshot(np.concatenate(worlds), lambda: Pose.stack(poses), lambda: Spaces.stack(spaces))
