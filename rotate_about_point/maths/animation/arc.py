"""The true arc of things that were still, as few Bézier keys."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .. import channels
from ..arrays import Bools, Floats, Ints
from ..matrices import largest
from ..precision import FLOAT32_STEP, TOLERANCE
from ..rotations import matrix_from_axis_angle
from .keys import Keys, bezier_points
from .thinning import NEVER, Fit, ranks_of, thinned
from .timing import CLOSEST, STRAY, Timing

# Rotations are sampled this far, in radians, either side of a key. The mean is the value, the
# difference gives the slope, and neither sample sits in a gimbal lock that the key is in.
_ASIDE = 2e-6
# No rotation channel is left to change by more than this over one segment.
_LEAP = 0.5
# How far thinning may move a key: as a share of the radius, or in radians.
_TOLERANCE = TOLERANCE / 4
_QUARTERS = np.arange(4) / 4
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

    def location_keys(self, times: Floats) -> list[Fit]:
        """For each row, keys at some of `times`. One fit of the circle serves them all."""
        fine, ranks = _quartered(times)
        progress = self.timing.progress(fine)
        circle = sweep_factors(self.angle * progress, progress)
        (fit,) = thinned(fine, circle[None], np.array([_TOLERANCE]), ranks)
        return list(map(fit.combined, self.sweep.swapaxes(-1, -2), self.origin))

    def rotation_keys(
        self, times: Floats, travels: Bools, location_times: Floats
    ) -> Iterator[tuple[int, list[Keys]]]:
        """For each row, in any order: the keys of its four channels.

        Those of a row that `travels` stay in step with its location keys.
        """
        rows = np.arange(len(self.modes))
        trials = np.array([[1.0], [2.5], [-4.0]])
        rates = (self._turned(rows, trials) - self.rotation) / trials[..., None]
        steady = largest(rates - rates[0]).max(axis=0) < _SAME_RATE

        # Where one channel takes the whole turn, it simply follows the progress.
        on_the_spot = self.timing.keys(0.0, self.angle)
        in_step = self.timing.keys_in_step(location_times, self.angle)
        for unit, chosen in ((on_the_spot, steady & ~travels), (in_step, steady & travels)):
            points = np.tile(unit.points, (chosen.sum(), 4, 1, 1, 1))
            points[..., 1] *= rates[0, chosen, :, None, None]
            points[..., 1] += self.rotation[chosen, :, None, None]
            for row, own in zip(rows[chosen].tolist(), points, strict=True):
                yield row, [Keys(channel, unit.details) for channel in own]
        if steady.all():
            return
        rows = rows[~steady]
        points, coarse = self._fitted(rows, times)
        racing = coarse.any(axis=0)
        yield from zip(rows[~racing].tolist(), _thinned(times, points[~racing]), strict=True)
        # Near gimbal lock, Euler angles race while the object turns slowly.
        for row, rough in zip(rows[racing].tolist(), coarse.T[racing], strict=True):
            finer = times
            while rough.any():
                finer = np.sort(np.concatenate([finer, (finer[:-1] + finer[1:])[rough] / 2]))
                points, still_coarse = self._fitted(np.array([row]), finer)
                rough = still_coarse[:, 0]
            yield row, _thinned(finer, points)[0]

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


def sweep_factors(angles: Floats, progress: Floats) -> Floats:
    """(..., 3): what the rows of an arc's `sweep` are multiplied by."""
    return np.stack(np.broadcast_arrays(np.cos(angles) - 1, np.sin(angles), progress), axis=-1)


def _quartered(times: Floats) -> tuple[Floats, Ints]:
    """The times with three more between each two, which are only for checking."""
    fine = np.append(times[:-1, None] + np.diff(times)[:, None] * _QUARTERS, times[-1])
    ranks = np.full(len(fine), NEVER)
    ranks[:: len(_QUARTERS)] = ranks_of(times)
    return fine, ranks


def _thinned(times: Floats, points: Floats) -> list[list[Keys]]:
    """Fewer keys for curves (rows, 4, 3, times, 2) whose handles are a third long."""
    if not len(points):
        return []
    keys, left, right = np.moveaxis(points[..., 1], 2, 0)
    t, controls = _QUARTERS, (keys[..., :-1], right[..., :-1], left[..., 1:], keys[..., 1:])
    weights = np.stack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    inner = (np.stack(controls, axis=-1) @ weights).reshape(len(points), 4, -1)
    values = np.concatenate([inner, keys[..., -1:]], axis=-1).swapaxes(1, 2)
    fine, ranks = _quartered(times)
    fits = thinned(fine, values, _TOLERANCE / 2 + FLOAT32_STEP * largest(keys, 2), ranks)
    return [list(map(fit.keys, range(4))) for fit in fits]
