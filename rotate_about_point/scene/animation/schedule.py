"""The frames at which an animated cast is read, keyed and checked."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...maths.arrays import Bools, Floats
from ...maths.timing import Timing

MAX_KEYS = 10_000_000
LAST_FRAME = 1_048_574  # Blender's limit, on either side of zero.

# Outside the known motion, check at these multiples of its length, to catch motion with no end.
_PROBES = np.array([0.013, 0.07, 0.19, 0.37, 0.61, 0.83, 1.29, 2.71])


@dataclass(frozen=True)
class Schedule:
    """`frames` is ascending."""

    frames: Floats
    keyable: Bools  # Which frames a bake keys. The rest are only checked.
    timing: Timing | None  # None when the whole animation takes the whole turn.
    arc_times: Floats

    @classmethod
    def dense(
        cls, first: int, last: int, count: int, timing: Timing | None, arc_times: Floats
    ) -> Schedule:
        """Every frame of some motion, for `count` objects."""
        check_size(count, last - first + 1)
        inside = np.union1d(np.arange(first, last + 1, dtype=np.float64), arc_times)
        check_size(count, len(inside))
        away = np.append(np.ceil(_PROBES * max(last - first, 24)), 1)
        outside = np.clip(np.concatenate([first - away, last + away]), -LAST_FRAME, LAST_FRAME)
        frames = np.union1d(inside, outside)
        return cls(frames, (frames >= first) & (frames <= last), timing, arc_times)

    @classmethod
    def sparse(cls, timing: Timing, angle: float, arc_times: Floats) -> Schedule:
        """Enough frames to check the arcs of objects that were still, at unremarkable angles."""
        wanted = min(0.43, 1.9 / abs(angle)) if angle else 0.43
        telling = int(np.abs(timing.progress(arc_times) - wanted).argmin())
        frames = np.unique(arc_times[[0, 1, telling, -1]])
        return cls(frames, np.zeros(len(frames), bool), timing, arc_times)

    def shares(self) -> Floats:
        """(frames, 1): how much of the turn each frame takes."""
        return (self.timing.progress(self.frames) if self.timing else np.ones(1))[:, None]


def check_size(objects: int, times: int) -> None:
    """Refuse work that could take more than MAX_KEYS keys, at seven channels an object."""
    if objects * times * 7 > MAX_KEYS:
        raise ValueError(
            f"expected at most {MAX_KEYS:,} keys, got {objects * times * 7:,} "
            f"({objects:,} objects, {times:,} key times, 7 channels): use fewer objects or frames"
        )
