"""The solver's writer for many frames: it writes keys, and reads by playing the frames."""

from __future__ import annotations

from collections import Counter, defaultdict
from functools import cache

import numpy as np

from ...maths.arrays import Bools, Floats, Ints
from ...maths.goal import Goal, agree
from ...maths.matrices import largest
from ...maths.precision import NOISE
from ...maths.step import Step, alike
from .. import faults, notes
from ..data.access import owner_of, present
from ..data.actions import holders, strips
from ..data.playback import Playback
from ..data.table import Recording, Track
from ..faults import Fault
from ..members.base import Members
from ..members.guards import Guards
from ..report import Note
from ..request import TryAgain
from ..solve.pose_writer import Change, PoseWriter, Snapshot
from .arcs import arc_keys
from .bake import Extent, baked_keys
from .edits import Edits
from .rekey import rekey
from .remap import Inexact, remap
from .sampling import can_sample, sampled
from .schedule import Schedule

# The ways to key a row. Each is tried if Blender does not show what the one before should give.
_GENTLE, _THINNED, _EVERY_FRAME = range(3)
_CONFIRMED = np.array([0.29, 0.53, 0.71])  # As shares of a schedule.


class KeyframeWriter(PoseWriter):
    """Takes the gentlest way that is exact: the old curves remapped, a true arc, or else a bake."""

    edits_keys = True

    def __init__(
        self,
        members: Members,
        schedule: Schedule,
        playback: Playback,
        edits: Edits,
        *,
        ignore_locks: bool,
    ) -> None:
        super().__init__(members, ignore_locks=ignore_locks)
        for row, obj in members.animated.items():
            if present(obj.animation_data).use_tweak_mode:
                self.immovable.setdefault(row, faults.TWEAKING)
            for holder in holders(obj):  # Some edits that scripts make to curves tag nothing.
                present(holder.action).update_tag()
        self.schedule, self._playback, self._edits = schedule, playback, edits
        self._ways: Counter[int] = Counter()
        self._notes: dict[int, str] = {}
        self._unkeyed: dict[int, Floats | None] = {}  # By row, that pose once it has been turned.
        playback.include(members.evaluated_items())
        if not schedule.keyable.any():
            self.first = self._snapshot_of(Recording(len(schedule.frames)))
            return
        tracks = members.world_tracks() + members.pose_tracks() + members.space_tracks()
        now = np.array([members.evaluation.scene.frame_current_final])
        keyed = members.values(playback.record(now, tracks))[0]
        self.first = self._snapshot_of(self._record(tracks))
        self._unkeyed = dict.fromkeys(np.flatnonzero((keyed != self.initial).any(axis=1)).tolist())

    def snapshot(self) -> Snapshot:
        members = self.members
        worlds = members.worlds(self._record(members.world_tracks()))

        @cache
        def details() -> Recording:
            tracks = members.world_tracks() + members.pose_tracks() + members.space_tracks()
            return self._record(tracks)

        return Snapshot(
            worlds, lambda: members.pose(details()), lambda: members.spaces(worlds, details())
        )

    def assign(self, change: Change, goal: Goal) -> dict[int, Fault]:
        self.flush()  # Channels without a curve must be as they were at first.
        arcs, steady = {}, np.zeros(len(change.rows), bool)
        if change.step and self.schedule.timing:
            protected = self.guards.protected(change.rows)
            protected = np.zeros((len(change.rows), 4), bool) if protected is None else protected
            worlds, carrier = self.first.worlds, self.members.carrier
            arcs = arc_keys(change, goal, self.schedule, worlds, carrier, protected)
        elif change.step:
            steady = _is_steady(change, change.step)
        self._turn_unkeyed(change)

        found, to_bake = {}, []
        for place in self.members.evaluation.counting(range(len(change.rows))):
            row = int(change.rows[place])
            item, gentle = self.members.items[row], self._ways[row] == _GENTLE
            try:
                if gentle and place in arcs and not any(strips(owner_of(item), playing=True)):
                    joint = change.pose.values[-1, place]
                    rekey(item, int(change.pose.modes[place]), arcs[place], self._edits, joint)
                elif not (gentle and steady[place] and self._remap(change.take(np.array([place])))):
                    to_bake.append(place)
            except Inexact:
                found[row] = faults.NOT_KEYABLE
        return found | (self._bake(change.take(np.array(to_bake))) if to_bake else {})

    def restore(self, rows: Ints) -> None:
        for row in rows.tolist():
            self._edits.revert(self.members.items[row])
            self._notes.pop(row, None)
            if row in self._unkeyed:
                self._unkeyed[row] = None
        super().restore(rows)
        self.queue(rows, self.initial[rows])  # The new keys may have set the channels meanwhile.

    def retry(self, row: int) -> bool:
        self._ways[row] += 1
        return self._ways[row] <= _EVERY_FRAME

    def finish(self) -> list[Note]:
        """Give back the poses that were not keyed yet, turned. Call once the edits have settled."""
        turned = {row: values for row, values in self._unkeyed.items() if values is not None}
        if turned:
            rows = np.array(sorted(turned))
            keyed = Guards.of(self.members, ignore_locks=True, edits_keys=False).keyed[rows]
            wanted = np.array([turned[row] for row in rows.tolist()])
            self.queue(rows, np.where(keyed, wanted, self.members.values()[0, rows]))
            self.flush()
        self.members.evaluation.update()  # Channels without a curve may have changed too.
        return [Note(self.members.items[row].name, self._notes[row]) for row in sorted(self._notes)]

    def _record(self, tracks: list[Track]) -> Recording:
        """Sample the curves if a few played frames bear that out, and else play every frame."""
        members, frames, playback = self.members, self.schedule.frames, self._playback
        if self.schedule.keyable.any() and can_sample(members) and not playback.in_real_scene:
            places = (_CONFIRMED * len(frames)).astype(np.intp)
            played = members.worlds(playback.record(frames[places], members.world_tracks()))
            recording = sampled(members, frames)
            worlds = members.worlds(recording.at(places))
            if agree(worlds, played, largest(played[..., :3, 3])).all():
                return recording
        return playback.record(frames, tracks)

    def _snapshot_of(self, when: Recording) -> Snapshot:
        worlds, pose = self.members.worlds(when), self.members.pose(when)
        spaces = self.members.spaces(worlds, when)
        return Snapshot(worlds, lambda: pose, lambda: spaces)

    def _turn_unkeyed(self, change: Change) -> None:
        places = np.flatnonzero(np.isin(change.rows, list(self._unkeyed)))
        if change.step and len(places):
            now, part = self.members.evaluation.scene.frame_current_final, change.take(places)
            step = present(part.step).at(int(np.abs(self.schedule.frames - now).argmin()))
            values = step.applied(part.pose.modes, self.initial[None, part.rows])[0]
            self._unkeyed.update(zip(part.rows.tolist(), values, strict=True))

    def _remap(self, change: Change) -> bool:
        row, item = change.rows[0], self.members.items[change.rows[0]]
        step, initial = present(change.step).at(0), self.initial[None, change.rows]
        try:
            if remap(item, int(change.pose.modes[0]), step, initial[0, 0], self._edits):
                self._notes[row] = notes.KEYED_ANEW
        except Inexact:
            self._edits.revert(item)
            return False
        values = step.applied(change.pose.modes, initial, self.guards.protected(change.rows))
        guarded = (self.guards.locked | self.guards.driven)[change.rows]
        self.queue(change.rows, np.where(guarded, initial[0], values[0]))
        return True

    def _bake(self, change: Change) -> dict[int, Fault]:
        if not self.schedule.keyable.any():
            raise TryAgain(every_frame=True)  # A sparse schedule has too few frames to bake.
        groups: dict[tuple[Extent, bool], dict[int, list[float]]] = defaultdict(dict)
        for place, row in enumerate(change.rows.tolist()):
            self._ways[row] = max(self._ways[row], _THINNED)
            extent, own_keys = Extent.of(self.members.items[row], self.schedule)
            groups[extent, self._ways[row] == _THINNED][place] = own_keys
        found = {}
        for (extent, thin), places in groups.items():
            part = change.take(np.array(list(places)))
            baked = baked_keys(part, self.schedule, extent, list(places.values()), thin=thin)
            for place, row in enumerate(part.rows.tolist()):
                joint = part.pose.values[extent.first, place] if extent.keeps_earlier else None
                mode = int(part.pose.modes[place])
                try:
                    rekey(self.members.items[row], mode, baked[place], self._edits, joint)
                    self._notes[row] = notes.KEYED_ANEW
                except Inexact:
                    found[row] = faults.NOT_KEYABLE
        return found


def _is_steady(change: Change, step: Step) -> Bools:
    """Which rows take the same step on every frame."""
    modes = change.pose.modes
    constant = step.at(0).applied(modes, change.pose.values)
    same = alike(modes, constant, change.values, change.space, change.size)
    drift: Floats = largest(step.location_map[..., :3, :3] - step.location_map[:1, :, :3, :3], 2)
    return np.asarray(same & (drift.max(axis=0) <= NOISE))
