"""The solver's stage over many frames: it looks by playing them, and writes keys."""

from __future__ import annotations

import numpy as np

from ...maths import channels
from ...maths.arrays import Bools, Floats, Ints
from ...maths.goal import Goal
from ...maths.matrices import largest
from ...maths.pose import LOCATION, ROTATION, Pose, Spaces
from ...maths.step import NOISE, Step, alike
from .. import faults
from ..cast import Cast
from ..faults import Fault
from ..report import Note
from ..stage import Move, Sight, Stage
from .arcs import arc_keys, whole_quaternion
from .edits import Edits
from .layers import holders, moves_channel, playing_curves, strips
from .rekey import baked, rekey
from .remap import Inexact, remap
from .schedule import Schedule

_EVERY_FRAME = "Its curves could not keep their shape exactly, so it is keyed on every frame."


class NeedsEveryFrame(Exception):
    """Something that seemed still must be baked, and a sparse schedule has too few frames."""


class Timeline(Stage):
    """Takes the gentlest way that is exact: the old curves remapped, a true arc, or else a bake."""

    edits_keys = True

    def __init__(
        self, cast: Cast, goal: Goal, schedule: Schedule, edits: Edits, *, ignore_locks: bool
    ) -> None:
        for obj, _ in cast.animated.values():
            if moves_channel(obj, ("hide_viewport",)):
                cast.evaluation.witness(obj)
            for holder in holders(obj):  # Some edits that scripts make to curves tag nothing.
                holder.action.update_tag()
        super().__init__(cast, ignore_locks=ignore_locks)
        for row, (obj, _) in cast.animated.items():
            if obj.animation_data.use_tweak_mode:
                self.immovable.setdefault(row, faults.TWEAKING)
        self._goal, self._schedule, self._edits = goal, schedule, edits
        self._must_bake = np.zeros(len(cast.members), bool)
        self._every_frame = np.zeros(len(cast.members), bool)

    def first_look(self) -> Sight:
        if self._schedule.keyable.any():
            self._first = self.look()
        else:
            self._first = _joined([_complete(self._first)] * len(self._schedule.frames))
        return self._first

    def look(self) -> Sight:
        self.flush()
        sights = []
        for frame in self.cast.evaluation.counting(self._schedule.frames.tolist()):
            self.cast.evaluation.go_to(frame)
            sights.append(_complete(self._see()))
        return _joined(sights)

    def write(self, move: Move) -> dict[int, Fault]:
        self.set_channels(move.rows, self.resting[move.rows])  # So that `restore` puts them back.
        self.flush()
        timing, arcs = self._schedule.timing, {}
        steady = np.zeros(len(move.rows), bool)
        if move.step and timing:
            spare = self.guards.spare(move.rows)
            spare = np.zeros((len(move.rows), 4), bool) if spare is None else spare
            arcs = arc_keys(
                move, self._goal, self._schedule, self._first.worlds, self.cast.leader, spare
            )
        elif move.step:
            steady = _is_steady(move, move.step)

        found = {}
        for place in self.cast.evaluation.counting(range(len(move.rows))):
            row = int(move.rows[place])
            obj, mode = self.cast.members[row], int(self.cast.modes[row])
            gentle = not self._must_bake[row]
            try:
                if gentle and place in arcs and not any(strips(obj, playing=True)):
                    rekey(obj, mode, arcs[place], self._edits, keep_earlier=True)
                elif not (gentle and steady[place] and self._remap(move.take(np.array([place])))):
                    self._bake(move.take(np.array([place])))
            except Inexact:
                found[row] = faults.NOT_KEYABLE
        return found

    def restore(self, rows: Ints) -> None:
        for row in rows.tolist():
            self._edits.revert(self.cast.members[row])
        self._every_frame[rows] = False
        super().restore(rows)

    def retry(self, row: int) -> bool:
        untried = not self._must_bake[row]
        self._must_bake[row] = True
        return untried

    def notes(self) -> list[Note]:
        """What the artist should know about the new keys."""
        members = self.cast.members
        return [Note(members[row].name, _EVERY_FRAME) for row in np.flatnonzero(self._every_frame)]

    def _remap(self, move: Move) -> bool:
        assert move.step
        row, obj = move.rows[0], self.cast.members[move.rows[0]]
        step, resting = _first_frame(move.step), self.resting[None, move.rows]
        try:
            self._every_frame[row] = remap(
                obj, int(move.pose.modes[0]), step, resting[0, 0], self._edits
            )
        except Inexact:
            self._edits.revert(obj)
            return False
        values = step.applied(move.pose.modes, resting, self.guards.spare(move.rows))
        guarded = (self.guards.locked | self.guards.driven)[move.rows]
        self.set_channels(move.rows, np.where(guarded, resting[0], values[0]))
        return True

    def _bake(self, move: Move) -> None:
        schedule, row, mode = self._schedule, move.rows[0], int(move.pose.modes[0])
        if not schedule.keyable.any():
            raise NeedsEveryFrame
        obj, chosen = self.cast.members[row], np.array(schedule.keyable)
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

        change = np.abs(move.values - move.pose.values)[:, 0].max(axis=0)
        values = move.values[chosen]
        columns = np.flatnonzero(
            change[LOCATION] > 1e-7 * np.abs(values[..., LOCATION]).max()
        ).tolist()
        if change[ROTATION].any():
            values[..., ROTATION] = channels.unwound(move.pose.modes, values[..., ROTATION])
            turns = (
                np.abs(values - move.pose.values[chosen])[:, 0, ROTATION].max(axis=0) > NOISE / 4
            )
            columns += [3 + index for index in whole_quaternion(mode, turns)]
        times = schedule.frames[chosen]
        keys = {column: baked(times, values[:, 0, column], linear_ends) for column in columns}
        rekey(obj, mode, keys, self._edits, keep_earlier=keep_earlier)
        self._must_bake[row] = self._every_frame[row] = True


def _is_steady(move: Move, step: Step) -> Bools:
    """Which rows take the same step on every frame."""
    modes = move.pose.modes
    same = alike(
        modes,
        _first_frame(step).applied(modes, move.pose.values),
        move.values,
        move.space,
        move.size,
    )
    drift: Floats = largest(step.location_map[..., :3, :3] - step.location_map[:1, :, :3, :3], 2)
    return np.asarray(same & (drift.max(axis=0) <= NOISE))


def _first_frame(step: Step) -> Step:
    return Step(step.location_map[:1], step.axis[:1], step.angle[:1])


def _complete(sight: Sight) -> tuple[Floats, Pose, Spaces]:
    return sight.worlds, sight.pose, sight.spaces


def _joined(frames: list[tuple[Floats, Pose, Spaces]]) -> Sight:
    worlds, poses, spaces = zip(*frames, strict=True)
    return Sight(np.concatenate(worlds), lambda: Pose.stack(poses), lambda: Spaces.stack(spaces))
