"""How far an animated turn has come at each time, and at which times it needs keys."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from ..arrays import Floats
from ..limits import check_keys

Easing = Literal["LINEAR", "SMOOTH"]
EASINGS: tuple[Easing, ...] = get_args(Easing)

# Between keys, an arc may stray by this share of its radius. The promise is 1e-4.
STRAY = 4e-5
# Blender cannot evaluate keys much closer than this.
CLOSEST = 1 / 512
_WIDEST = np.radians(45)


@dataclass(frozen=True)
class Timing:
    """Progress is 0 up to `start` and 1 from `end`."""

    start: int
    end: int
    easing: Easing

    def progress(self, times: Floats) -> Floats:
        """From 0 to 1."""
        u = np.clip((times - self.start) / (self.end - self.start), 0.0, 1.0)
        return u * u * (3 - 2 * u) if self.easing == "SMOOTH" else u

    def rate(self, times: Floats) -> Floats:
        """Progress per frame, for times from `start` to `end`."""
        length = self.end - self.start
        u = (times - self.start) / length
        return (6 * u * (1 - u) if self.easing == "SMOOTH" else np.ones_like(u)) / length

    def key_times(self, angle: float, objects: int) -> Floats:
        """Every whole frame, and halves of any segment over which a cubic would leave the circle.

        Raises ValueError if that is too many for so many `objects`.
        """
        times = np.arange(self.start, self.end + 1, dtype=np.float64)
        while True:
            check_keys(objects, len(times))
            angles, lengths = angle * self.progress(times), np.diff(times)
            circle = np.exp(1j * angles)
            slopes = 1j * circle * angle * self.rate(times)
            middles = times[:-1] + lengths / 2
            cubic = (circle[:-1] + circle[1:]) / 2 + lengths * (slopes[:-1] - slopes[1:]) / 8
            coarse = np.abs(cubic - np.exp(1j * angle * self.progress(middles))) > STRAY
            coarse |= np.abs(np.diff(angles)) > _WIDEST
            if not coarse.any():
                return times
            if lengths[coarse].min() <= CLOSEST:
                raise ValueError(
                    f"angle: expected at most about 20 turns a frame, got "
                    f"{abs(angle) / (2 * np.pi):.6g} turns in {self.end - self.start} frames"
                )
            times = np.sort(np.concatenate([times, middles[coarse]]))
