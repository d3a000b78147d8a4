"""Moves the numbers of a file that has no transforms, and says how many digits they need.

Values are (components, items), so that numpy works along whole rows.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from ...maths.arrays import Floats
from ...maths.precision import FLOAT32_STEP
from .model import Model, box_of

CHUNK = 16384  # Items at a time. The arrays of so many stay in the processor's cache.
_LANDMARKS = 50
_FEWEST_DECIMALS = 6
_FEWEST_DIGITS = 9  # They tell any two float32 numbers apart.
_MOST_DIGITS = 15  # Beyond them is the noise of float64.
_EXACT_POWERS = 22  # float64 holds the powers of ten up to this one exactly.
_DETAIL = 1e-4  # As a share of the model's size.


class Motion:
    """A linear map and an offset, for points, directions, quaternions or harmonics."""

    def __init__(self, linear: Floats, offset: Floats | None = None) -> None:
        self._linear = linear
        self._offset = np.zeros(len(linear)) if offset is None else offset
        self._only_swaps = bool(np.isin(linear, (-1, 0, 1)).all())

    @classmethod
    def of_points(cls, matrix: Floats) -> Motion:
        return cls(matrix[:3, :3], matrix[:3, 3])

    @classmethod
    def of_directions(cls, matrix: Floats) -> Motion:
        return cls(matrix[:3, :3])

    def moved(self, values: Floats) -> Floats:
        """Items that are not finite, such as the gaps in a scan, stay as they are."""
        result = np.empty(values.shape)
        # A matrix product may round equal points differently, which would open seams.
        with np.errstate(all="ignore"):
            for row, factors, offset in zip(result, self._linear, self._offset, strict=True):
                row[:] = offset + 0.0  # A sum that starts at +0 is never -0.
                for index in np.flatnonzero(factors):
                    row += factors[index] * values[index]
        if not np.isfinite(result).all():
            is_finite = np.isfinite(values).all(axis=0)
            if not np.isfinite(result[:, is_finite]).all():
                raise ValueError("Its numbers are too large to turn")
            result[:, ~is_finite] = values[:, ~is_finite]
        return result

    def moved_for_text(self, values: Floats) -> Floats:
        """Rounded to no fewer decimals than each item had. Equal items come out equal."""
        result = self.moved(values)
        if self._only_swaps and not self._offset.any():
            return result
        is_finite = np.isfinite(values).all(axis=0)
        before = np.where(is_finite, values, 0.0)
        size = np.abs(before).max(axis=0)
        decimals = _decimals(np.maximum(size, np.abs(self._offset).max()), _MOST_DIGITS)
        with np.errstate(all="ignore"):
            if not self._only_swaps:
                fewest = np.maximum(_decimals(size, _FEWEST_DIGITS), _FEWEST_DECIMALS)
                decimals = _decimals_to_keep(before, np.minimum(fewest, decimals), decimals)
            rounded = _rounded(result, decimals)
        for item in np.flatnonzero((decimals < 0) | (decimals > _EXACT_POWERS)):
            rounded[:, item] = [round(float(v), int(decimals[item])) for v in result[:, item]]
        return np.where(is_finite, rounded + 0.0, values)


class PointModel(Model):
    """A file that lists its points where they are."""

    blender_from_file = np.eye(4)

    @abstractmethod
    def points(self) -> Iterator[Floats]:
        """(3, points), some at a time, in the file's axes."""

    def box(self, matrix: Floats) -> Floats | None:
        motion = Motion.of_points(matrix @ self.blender_from_file)
        return box_of(motion.moved(points).T for points in self.points())

    def landmarks(self) -> Floats:
        found = np.empty((3, 0))
        for points in self.points():
            found = np.hstack([found, points[:, np.isfinite(points).all(axis=0)]])
            if found.shape[1] >= _LANDMARKS:
                break
        return Motion.of_points(self.blender_from_file).moved(found[:, :_LANDMARKS]).T

    def error_in_float32(self) -> float:
        """How far its points would move if they were rounded to that, or 0 if it would not show."""
        box = self.box(np.eye(4))
        with np.errstate(all="ignore"):
            errors = [np.abs(points - points.astype(np.float32)) for points in self.points()]
        worst = max((float(e[np.isfinite(e)].max(initial=0.0)) for e in errors), default=0.0)
        return worst if box is not None and 0 < _DETAIL * (box[1] - box[0]).max() < worst else 0.0

    def outgrows_float32(self, matrix: Floats) -> bool:
        """Whether a motion takes it so far away that float32 loses detail that it held before."""
        distance = np.abs(matrix[:3, 3]).max()
        if distance <= 4 * np.abs(self.landmarks()).max(initial=0.0):
            return False  # Most turns are settled without reading all the points.
        box = self.box(np.eye(4))
        if box is None or distance <= 4 * np.abs(box).max():
            return False
        return bool(0 < _DETAIL * (box[1] - box[0]).max() < distance * FLOAT32_STEP / 2)


def _decimals(size: Floats, digits: int) -> Floats:
    """How many give numbers of this size so many digits."""
    return np.asarray(digits - 1 - np.floor(np.log10(np.maximum(size, 1e-290))))


def _rounded(values: Floats, decimals: Floats) -> Floats:
    scale = 10.0**decimals
    return np.asarray(np.rint(values * scale) / scale)


def _decimals_to_keep(values: Floats, fewest: Floats, most: Floats) -> Floats:
    decimals = fewest.copy()
    items = np.flatnonzero(decimals < most)
    while len(items):
        items = items[(_rounded(values[:, items], decimals[items]) != values[:, items]).any(axis=0)]
        decimals[items] += 1
        items = items[decimals[items] < most[items]]
    return decimals
