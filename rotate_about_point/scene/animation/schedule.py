"""The frames at which animated members are read, keyed and checked."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...maths.animation.steps import around
from ...maths.animation.timing import Timing
from ...maths.arrays import Bools, Floats
from ...maths.limits import LAST_FRAME, check_keys

# Outside the known motion, check at these multiples of its length, to catch motion with no end.
_BEYOND = np.array([0.013, 0.07, 0.19, 0.37, 0.61, 0.83, 1.29, 2.71])
# A sparse check looks at neither a half nor a quarter turn, where a wrong path meets the right one.
_ODD_FACTOR, _ODD_ANGLE = 0.43, 1.9


@dataclass(frozen=True)
class Schedule:
    """`frames` is ascending."""

    frames: Floats
    keyable: Bools  # Which frames a bake keys. The rest are only checked.
    timing: Timing | None  # None when the whole animation takes the whole turn.
    arc_times: Floats
    old_keys: Floats  # The frames of keys that the motion comes from, where it may have corners.
    steps: Floats  # Those of them at which it may jump.

    @classmethod
    def dense(
        cls,
        motion: list[float],
        count: int,
        timing: Timing | None,
        arc_times: Floats,
        steps: list[float],
    ) -> Schedule:
        """Every frame of the turn and of some motion's keys, for `count` objects."""
        old_keys = np.unique([*motion, *arc_times[:1], *arc_times[-1:]])
        first, last = math.floor(old_keys[0]), math.ceil(old_keys[-1])
        check_keys(count, last - first + 1)
        inside = np.union1d(np.arange(first, last + 1, dtype=np.float64), arc_times)
        inside = np.union1d(inside, np.maximum(around(np.array(steps)), first))
        check_keys(count, len(inside))
        away = np.append(np.ceil(_BEYOND * max(last - first, 24)), 1)
        outside = np.clip(np.concatenate([first - away, last + away]), -LAST_FRAME, LAST_FRAME)
        frames = np.union1d(inside, outside)
        keyable = (frames >= first) & (frames <= last)
        return cls(frames, keyable, timing, arc_times, old_keys, np.array(steps))

    @classmethod
    def sparse(cls, timing: Timing, angle: float, arc_times: Floats) -> Schedule:
        """Enough frames to check the arcs of objects that were still, at unremarkable angles."""
        wanted = min(_ODD_FACTOR, _ODD_ANGLE / abs(angle)) if angle else _ODD_FACTOR
        telling = int(np.abs(timing.progress(arc_times) - wanted).argmin())
        frames = np.unique(arc_times[[0, 1, telling, -1]])
        return cls(frames, np.zeros(len(frames), bool), timing, arc_times, np.zeros(0), np.zeros(0))

    def without_checks(self) -> Schedule:
        """Only the frames that a bake keys."""
        return replace(self, frames=self.frames[self.keyable], keyable=self.keyable[self.keyable])

    def factors(self) -> Floats:
        """(frames, 1): how much of the turn each frame takes."""
        return (self.timing.progress(self.frames) if self.timing else np.ones(1))[:, None]
