"""The true arc of things that were still, as Bézier keys whose handles are its tangents."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .. import channels
from ..arrays import Bools, Floats, Ints
from ..matrices import largest
from ..rotations import matrix_from_axis_angle
from .keys import bezier_points
from .timing import CLOSEST, STRAY, Timing

# Rotations are sampled this far, in radians, either side of a key. The mean is the value, the
# difference gives the slope, and neither sample sits in a gimbal lock that the key is in.
_ASIDE = 2e-6
# No rotation channel is left to change by more than this over one segment.
_LEAP = 0.5
_SAME_RATE = 1e-9  # Channel rates that differ by less differ only by rounding.


@dataclass(frozen=True)
class Arc:
    """Several rows on one turn, each seen from the space of its own channels."""

    timing: Timing
    angle: float
    origin: Floats  # (rows, 3): the location at the start
    sweep: Floats  # (rows, 3, 3): times cos θ − 1, sin θ and the progress, its rows add the rest
    modes: Ints
    rotation: Floats  # (rows, 4) at the start
    axis: Floats  # (rows, 3)
    protected: Bools  # (rows, 4)

    def locations(self, times: Floats) -> Floats:
        """(rows, 3, times)."""
        progress = self.timing.progress(times)
        angles = self.angle * progress
        weights = np.stack([np.cos(angles) - 1, np.sin(angles), progress])
        return np.asarray(self.origin[..., None] + self.sweep.swapaxes(-1, -2) @ weights)

    def location_points(self, times: Floats) -> Floats:
        """(rows, 3, 3, times, 2): for each row and channel, the points of its keys."""
        angles = self.angle * self.timing.progress(times)
        weights = np.stack(
            [-self.angle * np.sin(angles), self.angle * np.cos(angles), np.ones_like(angles)]
        )
        slopes = self.sweep.swapaxes(-1, -2) @ (weights * self.timing.rate(times))
        return bezier_points(times, self.locations(times), slopes[..., :-1], slopes[..., 1:])

    def rotation_points(self, times: Floats) -> Iterator[tuple[int, Floats]]:
        """For each row, in any order: (4, 3, keys, 2), the points of its four channels."""
        rows = np.arange(len(self.modes))
        trials = np.array([[1.0], [2.5], [-4.0]])
        rates = (self._turned(rows, trials) - self.rotation) / trials[..., None]
        steady = largest(rates - rates[0]).max(axis=0) < _SAME_RATE

        # Where one channel takes the whole turn, it simply follows the progress.
        rate = rates[0, steady, :, None] * self.angle
        values = self.rotation[steady, :, None] + rate * self.timing.progress(times)
        slopes = rate * self.timing.rate(times)
        points = bezier_points(times, values, slopes[..., :-1], slopes[..., 1:])
        yield from zip(rows[steady].tolist(), points, strict=True)

        if not steady.all():
            points, coarse = self._fitted(rows[~steady], times)
            for row, own, rough in zip(rows[~steady].tolist(), points, coarse.T, strict=True):
                # Near gimbal lock, Euler angles race while the object turns slowly.
                finer = times
                while rough.any():
                    finer = np.sort(np.concatenate([finer, (finer[:-1] + finer[1:])[rough] / 2]))
                    refit, still_coarse = self._fitted(np.array([row]), finer)
                    own, rough = refit[0], still_coarse[:, 0]
                yield row, own

    def _turned(self, rows: Ints, angles: Floats) -> Floats:
        return channels.turned(
            self.modes[rows],
            self.rotation[None, rows],
            self.axis[None, rows],
            angles,
            self.protected[rows],
        )

    def _fitted(self, rows: Ints, times: Floats) -> tuple[Floats, Bools]:
        """Points (rows, 4, 3, times, 2), and the segments (times − 1, rows) that need halving."""
        modes, lengths = self.modes[rows], np.diff(times)
        angles = self.angle * self.timing.progress(times)
        aside = np.copysign(_ASIDE, self.angle)
        pairs = (angles[:, None] + (-aside, aside)).reshape(-1, 1)
        samples = channels.unwound(modes, self._turned(rows, pairs))
        values = (samples[0::2] + samples[1::2]) / 2
        speeds = (self.angle * self.timing.rate(times))[:, None, None]
        slopes = (samples[1::2] - samples[0::2]) / (2 * aside) * speeds

        spans = lengths[:, None, None]
        chords = np.diff(values, axis=0) / spans
        # A quaternion may have any length, and never races.
        angular = modes != channels.QUATERNION
        wild = angular & (
            np.maximum(largest(slopes[:-1]), largest(slopes[1:])) * spans[..., 0] > 2 * _LEAP
        )
        leaving = np.where(wild[..., None], chords, slopes[:-1])
        arriving = np.where(wild[..., None], chords, slopes[1:])

        middles = (values[:-1] + values[1:]) / 2 + spans * (leaving - arriving) / 8
        halfway = self.angle * self.timing.progress(times[:-1] + lengths / 2)
        turned = matrix_from_axis_angle(self.axis[None, rows], halfway[:, None])
        true = turned @ channels.to_matrix(modes, self.rotation[None, rows])
        coarse = largest(channels.to_matrix(modes, middles) - true, 2) > STRAY / 2
        coarse |= wild | (angular & (largest(chords * spans) > _LEAP))
        last = (np.moveaxis(array, 0, -1) for array in (values, leaving, arriving))
        return bezier_points(times, *last), coarse & (lengths > CLOSEST)[:, None]
