"""How far an animated turn has come at each time, and at which times it may need keys."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from ..arrays import Floats
from ..limits import check_keys
from .keys import (
    AUTO_CLAMPED,
    BEZIER,
    EASE_IN,
    EASE_OUT,
    HANDLE_TYPES,
    LINEAR,
    QUADRATIC,
    Keys,
    bezier_points,
)

Easing = Literal["LINEAR", "SMOOTH", "EASE_IN", "EASE_OUT"]
EASINGS: tuple[Easing, ...] = get_args(Easing)

# The progress of each as the factors of u, u² and u³, and the settings of Blender's keys for it.
_POLYNOMIALS = {
    "LINEAR": (1, 0, 0),
    "SMOOTH": (0, 3, -2),
    "EASE_IN": (0, 1, 0),
    "EASE_OUT": (2, -1, 0),
}
_KEY_SETTINGS = {
    "LINEAR": {"interpolation": LINEAR},
    "SMOOTH": {"interpolation": BEZIER},
    "EASE_IN": {"interpolation": QUADRATIC, "easing": EASE_IN},
    "EASE_OUT": {"interpolation": QUADRATIC, "easing": EASE_OUT},
}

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
        a, b, c = _POLYNOMIALS[self.easing]
        return u * (a + u * (b + u * c))

    def rate(self, times: Floats) -> Floats:
        """Progress per frame, for times from `start` to `end`."""
        length = self.end - self.start
        u = (times - self.start) / length
        a, b, c = _POLYNOMIALS[self.easing]
        return (a + u * (2 * b + u * 3 * c)) / length

    def keys(self, first: float, last: float) -> Keys:
        """The two keys that take a value from `first` to `last`, and keep the easing if moved."""
        times, values = np.array([self.start, self.end], np.float64), np.array([first, last])
        settings = _KEY_SETTINGS[self.easing] | dict.fromkeys(HANDLE_TYPES, AUTO_CLAMPED)
        details = {name: np.full(2, number, np.int32) for name, number in settings.items()}
        return Keys(bezier_points(times, values, np.zeros(1), np.zeros(1)), details)

    def keys_in_step(self, times: Floats, last: float) -> Keys:
        """Keys from 0 to `last` that stay in step with Bézier keys at `times`, however edited.

        Blender's own easings do not: they start anew at an inserted key, and are never mirrored.
        """
        if self.easing == "LINEAR":
            return Keys.straight(times[[0, -1]], np.array([0.0, last]))
        slopes = last * self.rate(times)
        return Keys(bezier_points(times, last * self.progress(times), slopes[:-1], slopes[1:]), {})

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
