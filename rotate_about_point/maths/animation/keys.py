"""F-curve keys as arrays, and the arithmetic that keeps their shape."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bools, Floats
from ..precision import FLOAT64_ROUNDING

# Blender's own numbers.
CONSTANT, LINEAR, BEZIER, ELASTIC, QUADRATIC = 0, 1, 2, 7, 9
FREE, AUTO_CLAMPED = 0, 4
EASE_IN, EASE_OUT = 1, 2
_SAME_TIME = 1e-6  # Handles this close, as a share of their frame, differ only by rounding.

# A key's other properties: their array type, and the value that a new key gets.
DETAILS: dict[str, tuple[type, float]] = {
    "interpolation": (np.int32, BEZIER),
    "handle_left_type": (np.int32, FREE),
    "handle_right_type": (np.int32, FREE),
    "easing": (np.int32, 0),
    "back": (np.float32, 1.70158),
    "amplitude": (np.float32, 0.8),
    "period": (np.float32, 4.1),
    "type": (np.int32, 0),
    "select_control_point": (np.bool_, True),
    "select_left_handle": (np.bool_, True),
    "select_right_handle": (np.bool_, True),
}
HANDLE_TYPES = ("handle_left_type", "handle_right_type")


class Cycles(NamedTuple):
    """The settings of a Cycles modifier."""

    mode_before: str
    mode_after: str
    cycles_before: int = 0
    cycles_after: int = 0


@dataclass(frozen=True)
class Keys:
    """One curve."""

    points: Floats  # (3, keys, 2): the keys, their left handles, their right; frame and value
    details: dict[str, NDArray[Any]]  # (keys,) each; any that are missing take their default
    linear_ends: bool = False
    cycles: Cycles | None = None
    modified: bool = False  # It has other modifiers, which only stay right on their own curve.

    @classmethod
    def straight(cls, times: Floats, values: Floats) -> Keys:
        """Keys joined by straight lines."""
        slopes = np.diff(values) / np.diff(times)
        points = bezier_points(times, values, slopes, slopes)
        return cls(points, {"interpolation": np.full(len(times), LINEAR, np.int32)})

    @property
    def times(self) -> Floats:
        """The frame of each key."""
        return self.points[0, :, 0]

    @property
    def values(self) -> Floats:
        """The value of each key."""
        return self.points[0, :, 1]

    def detail(self, name: str) -> NDArray[Any]:
        """One of DETAILS."""
        dtype, default = DETAILS[name]
        return (
            self.details[name] if name in self.details else np.full(len(self.times), default, dtype)
        )

    def is_flat(self) -> bool:
        """Whether the curve has one value at all times."""
        return not self.modified and bool((self.points[..., 1] == self.values[0]).all())

    def has_automatic_handles(self) -> bool:
        """Whether Blender would recalculate any handle after an edit."""
        return any(name in self.details and self.details[name].any() for name in HANDLE_TYPES)

    def frozen(self) -> Keys:
        """The same curve, with handles that stay where they are."""
        details = {name: kept for name, kept in self.details.items() if name not in HANDLE_TYPES}
        return replace(self, details=details)

    def reversible(self, since: float) -> Keys:
        """The same curve, whose segments that end after `since` keep their shape when mirrored.

        A mirrored segment takes the interpolation of the key at its other end. So lines get handles
        along them, and a line that follows a Bézier becomes one.
        """
        kinds, points = np.array(self.detail("interpolation")), np.array(self.points)
        later = (self.times[1:] > since) & (np.diff(self.times) > 0)
        lines = np.flatnonzero(later & (kinds[:-1] == LINEAR))
        along = Keys.straight(self.times, self.values).points
        points[2, lines] = along[2, lines]
        points[1, lines + 1] = along[1, lines + 1]
        after_curve = later & (kinds[:-1] == BEZIER) & (kinds[1:] == LINEAR)
        kinds[1:][after_curve] = BEZIER
        frozen = self.frozen()
        return replace(frozen, points=points, details=frozen.details | {"interpolation": kinds})

    def where(self, mask: Bools) -> Keys:
        """Some of the keys."""
        details = {name: values[mask] for name, values in self.details.items()}
        return replace(self, points=self.points[:, mask], details=details)

    def with_key_at(self, time: float) -> Keys | None:
        """The same curve with a key at `time`. None where a key would change its shape."""
        times, old = self.times, self.frozen()
        after = int(np.searchsorted(times, time))
        if after < len(times) and times[after] == time:
            return old
        before = max(after - 1, 0)
        order = np.insert(np.arange(len(times)), after, before)
        points, details = old.points[:, order], {name: old.detail(name)[order] for name in DETAILS}
        outside = after in (0, len(times))
        kind = self.detail("interpolation")[before]
        if self.linear_ends if outside else kind > BEZIER:
            return None
        if outside or kind != BEZIER:
            held = outside or kind == CONSTANT
            value = self.values[before] if held else np.interp(time, times, self.values)
            points[:, after] = [(time + aside, value) for aside in (0, -1 / 3, 1 / 3)]
            if outside and kind != CONSTANT:
                details["interpolation"][before] = LINEAR
        else:
            controls = old.points[[0, 2, 1, 0], [before, before, after, after]]
            cut = _cut_bezier(controls, time)
            points[[2, 1, 0, 2, 1], [before, after, after, after, after + 1]] = cut
        return replace(old, points=points, details=details)

    def followed_by(self, later: Keys) -> Keys:
        """These keys, then those."""
        details = {
            name: np.concatenate([self.detail(name), later.detail(name)]) for name in DETAILS
        }
        return Keys(np.concatenate([self.points, later.points], axis=1), details)

    def timed_like(self, other: Keys) -> bool:
        """Whether both interpolate alike, so that a sum of their keys is the sum of the curves."""
        if not np.array_equal(self.times, other.times) or self.modified or other.modified:
            return False
        kinds = self.detail("interpolation")
        curved, eased = kinds[:-1] == BEZIER, kinds[:-1] > BEZIER
        gap = np.abs(self.points[..., 0] - other.points[..., 0]) > _SAME_TIME * (
            1 + np.abs(self.times)
        )
        return (
            (self.linear_ends, self.cycles) == (other.linear_ends, other.cycles)
            and np.array_equal(kinds[:-1], other.detail("interpolation")[:-1])
            and not (kinds[:-1] == ELASTIC).any()
            and not (curved & (gap[2, :-1] | gap[1, 1:])).any()
            and all(
                (self.detail(n) == other.detail(n))[:-1][eased].all() for n in ("easing", "back")
            )
        )


def _cut_bezier(controls: Floats, time: float) -> Floats:
    """De Casteljau: the five inner control points of the two halves of a segment (4, 2)."""
    span = controls[3, 0] - controls[0, 0]
    for handle, key in ((1, 0), (2, 3)):  # Blender shortens a handle that passes the other key.
        arm = controls[handle] - controls[key]
        controls[handle] = controls[key] + arm * span / max(abs(arm[0]), span)
    t, step = 0.5, 0.25
    while step > FLOAT64_ROUNDING:
        three = controls[:-1] + t * np.diff(controls, axis=0)
        two = three[:-1] + t * np.diff(three, axis=0)
        point = two[0] + t * (two[1] - two[0])
        t, step = t + (step if point[0] < time else -step), step / 2
    return np.array([three[0], two[0], (time, point[1]), two[1], three[2]])


def weighted_sum(curves: Sequence[Keys], weights: Sequence[float], offset: float) -> Keys:
    """Σ weight · curve + offset, for curves that are timed alike. The first lends all else."""
    points = np.array(curves[0].points)
    points[..., 1] = offset + sum(
        w * keys.points[..., 1] for keys, w in zip(curves, weights, strict=True)
    )
    return replace(curves[0], points=points)


def bezier_points(times: Floats, values: Floats, leaving: Floats, arriving: Floats) -> Floats:
    """(..., 3, keys, 2) through `values` (..., keys), with each segment's slopes (..., keys − 1).

    Handles at a third of the way make each segment a cubic in time. The outer two are level.
    """
    thirds = np.diff(times) / 3
    outer = thirds[[0, -1]] if len(thirds) else np.ones(2)
    # Blender stores frames in float32: find each handle's height from the frame it will really get.
    left = (times - np.concatenate([outer[:1], thirds])).astype(np.float32)
    right = (times + np.concatenate([thirds, outer[1:]])).astype(np.float32)
    points = np.empty((*values.shape[:-1], 3, len(times), 2))
    points[..., 0] = np.stack([times, left, right])
    points[..., 1] = values[..., None, :]
    points[..., 1, 1:, 1] += arriving * (left - times)[1:]
    points[..., 2, :-1, 1] += leaving * (right - times)[:-1]
    return points
