"""Finds few Bézier keys for curves that are known at many times.

All channels of a property share their key times and the lengths of their handles, so the keys stand
in columns. A stretch that one segment cannot hold is split, until all are within the tolerance.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bools, Floats, Ints
from ..matrices import largest
from .keys import BEZIER, LINEAR, Keys, bezier_points

# How good a place for a key each time is. A split takes the best that is within its stretch.
NEVER, ANY, WHOLE_FRAME, OLD_KEY = range(4)

_PICKED = np.linspace(0, 1, 12)[1:-1]  # A segment is fitted to these samples, and checked on all.
# With fewer samples inside it, a curve could meet them all and still swing wide in between.
_FOR_A_CURVE, _FOR_HANDLE_LENGTHS = 3, 7
_ROUNDS, _DAMPING, _LONGEST_STEP, _SHORTEST, _LONGEST = 2, 1e-4, 0.08, 0.15, 0.5
_ORDER = 5  # The error of a fitted segment grows about as this power of its length.
_MOST_PARTS = 4
_HOPELESS = 1000  # No handle lengths make an error this many times smaller.
_TINY = 1e-300


@dataclass(frozen=True)
class Fit:
    """The keys of one property."""

    points: Floats  # (channels, 3, keys, 2), as in `Keys`
    kinds: NDArray[np.int32]  # (keys,): the interpolation of each

    def keys(self, channel: int) -> Keys:
        """One channel's curve."""
        return Keys(self.points[channel], {"interpolation": self.kinds.copy()})

    def combined(self, weights: Floats, offsets: Floats) -> Fit:
        """The keys of the channels weights · these channels + offsets."""
        points = np.repeat(self.points[:1], len(weights), axis=0)
        points[..., 1] = np.einsum("ij,jkl->ikl", weights, self.points[..., 1])
        points[..., 1] += offsets[:, None, None]
        return Fit(points, self.kinds)


def ranks_of(times: Floats, old_keys: Floats | None = None) -> Ints:
    """The rank of times that may all take a key."""
    ranks = np.where(times % 1 == 0, WHOLE_FRAME, ANY)
    return ranks if old_keys is None else np.where(np.isin(times, old_keys), OLD_KEY, ranks)


def thinned(
    times: Floats, values: Floats, tolerance: Floats, ranks: Ints, kept: Bools | None = None
) -> list[Fit]:
    """Keys for each row of `values` (rows, times, channels), within its `tolerance` (rows,).

    The ends always get a key, and so do the times that are `kept` (rows, times).
    """
    if len(times) == 1:
        level = bezier_points(times, values.swapaxes(1, 2), np.zeros(0), np.zeros(0))
        return [Fit(points, np.full(1, BEZIER, np.int32)) for points in level]
    keyed = np.zeros(values.shape[:2], bool) if kept is None else np.array(kept)
    keyed[:, [0, -1]] = True
    rows, places = np.nonzero(keyed)
    inner = rows[:-1] == rows[1:]
    rows, first, last = rows[:-1][inner], places[:-1][inner], places[1:][inner]
    possible = np.cumsum(ranks > NEVER)
    done = []
    while len(rows):
        lengths, heights, straight, excess = _segments(times, values, rows, first, last, tolerance)
        good = ~(excess > 1) | (possible[last - 1] == possible[first])
        done.append([array[good] for array in (rows, first, last, lengths, heights, straight)])
        rows, first, last = _split(
            rows[~good], first[~good], last[~good], excess[~good], times, ranks
        )

    rows, first, last, lengths, heights, straight = map(np.concatenate, zip(*done, strict=True))
    order = np.lexsort((first, rows))
    rows, first, last, straight = rows[order], first[order], last[order], straight[order]
    ends = np.stack([first, last])
    points = _points(times[ends], values[rows, ends], lengths[order], heights[order], rows)
    # A row has one key more than it has segments.
    stops = np.cumsum(np.bincount(rows))
    straight = np.insert(straight, stops, straight[stops - 1])
    bounds = [0, *(stops + 1 + np.arange(len(stops))).tolist()]
    # Mirrored, a segment takes the interpolation of its other end, so both must be Bézier.
    after_line = np.roll(straight, 1)
    after_line[bounds[:-1]] = True
    kinds = np.where(straight & after_line, LINEAR, BEZIER).astype(np.int32)
    return [Fit(points[:, :, a:b], kinds[a:b]) for a, b in pairwise(bounds)]


def _points(times: Floats, values: Floats, lengths: Floats, heights: Floats, rows: Ints) -> Floats:
    """The keys of all rows, one row after another.

    A segment has two ends in `times` and `values`, and its handles' lengths and heights above its
    chord.
    """
    spans, rises = times[1] - times[0], values[1] - values[0]
    before = np.arange(len(rows)) + rows
    points = np.empty((values.shape[-1], 3, before[-1] + 2, 2))
    for end, (keys, outward) in enumerate(((before, -1), (before + 1, 1))):
        points[:, :, keys, 0], points[:, :, keys, 1] = times[end], values[end].T[:, None]
        points[:, 1 + end, keys, 0] += outward * spans / 3  # Stays only at the ends of a row.
    for end, (keys, inward) in enumerate(((before, 1), (before + 1, -1))):
        share = inward * lengths[:, end]
        points[:, 2 - end, keys, 0] = times[end] + share * spans
        points[:, 2 - end, keys, 1] += (heights[:, end] + share[:, None] * rises).T
    return points


def _segments(
    times: Floats, values: Floats, rows: Ints, first: Ints, last: Ints, tolerance: Floats
) -> tuple[Floats, Floats, Bools, Floats]:
    """Each stretch's handle lengths and heights, if it is a line, and its error over tolerance."""
    inside, spans = last - first - 1, times[last] - times[first]
    start, rise = values[rows, first], values[rows, last] - values[rows, first]

    def off_chord(at: Ints, places: Ints) -> tuple[Floats, Floats]:
        share = (times[places] - times[first[at]]) / spans[at]
        return share, values[rows[at], places] - start[at] - share[..., None] * rise[at]

    picked = first[:, None] + np.round(_PICKED * (inside[:, None] + 1)).astype(np.intp)
    share, bulge = off_chord(np.arange(len(rows))[:, None], picked)
    allowed = tolerance[rows]
    straight = (largest(bulge, 2) <= allowed / 2) | (inside < _FOR_A_CURVE)
    bulge[straight] = 0.0

    lengths = np.full((len(rows), 2), 1 / 3)
    error = largest(_heights(share, bulge, lengths)[1], 2)
    hopeful = (error > allowed / 2) & (error < _HOPELESS * allowed)
    if len(at := np.flatnonzero(hopeful & (inside >= _FOR_HANDLE_LENGTHS))):
        lengths[at] = _handle_lengths(share[at], bulge[at], error[at])
    # Blender adds up the handles' frames in float32, which is exact on this grid.
    reach = np.maximum(np.abs(times[first]), np.abs(times[last])).astype(np.float32)
    step = np.spacing(reach).astype(np.float64)
    grid = (np.where(spans > 128 * step, 8 * step, step) / spans)[:, None]
    lengths = np.round(lengths / grid) * grid
    heights, left_over = _heights(share, bulge, lengths)

    error = largest(left_over, 2)
    if len(at := np.flatnonzero((error <= allowed) & (inside > 0))):
        starts = np.cumsum(inside[at]) - inside[at]
        each = np.repeat(at, inside[at])
        places = first[each] + 1 + np.arange(len(each)) - np.repeat(starts, inside[at])
        share, bulge = off_chord(each, places)
        weights = _weights(_parameters(share[:, None], lengths[each]))
        error[at] = np.maximum.reduceat(largest(bulge - (weights @ heights[each])[:, 0]), starts)
    return lengths, heights, straight, error / np.maximum(allowed, _TINY)


def _weights(t: Floats) -> Floats:
    """(..., 2): how much the two handles count at a Bézier's parameters."""
    both = 3 * t * (1 - t)
    return np.stack([both * (1 - t), both * t], axis=-1)


def _parameters(share: Floats, lengths: Floats) -> Floats:
    """Where Béziers with these handle lengths have come a `share` (segments, samples) in time."""
    a, b = 3 * lengths[:, :1], 3 * lengths[:, 1:]
    square, cube, t = 3 - 2 * a - b, a + b - 2, share
    for _ in range(4):  # Newton's method
        t = t - (((cube * t + square) * t + a) * t - share) / ((3 * cube * t + 2 * square) * t + a)
    return t


def _least_squares(basis: Floats, target: Floats, damping: float = 1e-14) -> Floats:
    """(segments, 2, columns), from a basis (segments, samples, 2)."""
    transposed = basis.swapaxes(1, 2)
    normal = transposed @ basis
    ridge = damping * (normal[:, 0, 0] + normal[:, 1, 1]) + _TINY**0.25
    normal += ridge[:, None, None] * np.eye(2)
    volume = normal[:, 0, 0] * normal[:, 1, 1] - normal[:, 0, 1] ** 2
    inverse = normal[:, ::-1, ::-1] * [[1, -1], [-1, 1]] / volume[:, None, None]
    return np.asarray(inverse @ (transposed @ target))


def _heights(share: Floats, bulge: Floats, lengths: Floats) -> tuple[Floats, Floats]:
    """The best handle heights, and what is left of the bulge."""
    weights = _weights(_parameters(share, lengths))
    heights = _least_squares(weights, bulge)
    return heights, bulge - weights @ heights


def _handle_lengths(share: Floats, bulge: Floats, least: Floats) -> Floats:
    """Gauss–Newton on the two lengths, with the heights solved anew each time."""
    best = lengths = np.full((len(share), 2), 1 / 3)
    for _ in range(_ROUNDS + 1):
        t = _parameters(share, lengths)
        weights = _weights(t)
        heights = _least_squares(weights, bulge)
        left_over = bulge - weights @ heights
        error = largest(left_over, 2)
        best, least = np.where((error < least)[:, None], lengths, best), np.fmin(error, least)

        rates = 3 * np.stack([(1 - t) * (1 - 3 * t), t * (2 - 3 * t)], axis=-1)
        pace = 1 + rates @ ((lengths - 1 / 3) * (1, -1))[..., None]
        slope = rates @ heights / pace
        effects = [-slope * weights[..., :1], slope * weights[..., 1:]]
        effects = [effect - weights @ _least_squares(weights, effect) for effect in effects]
        basis = np.stack(effects, axis=-1).reshape(len(share), -1, 2)
        step = _least_squares(basis, left_over.reshape(len(share), -1, 1), _DAMPING)[..., 0]
        step *= _LONGEST_STEP / np.maximum(largest(step), _LONGEST_STEP)[:, None]
        lengths = np.clip(lengths + step, _SHORTEST, _LONGEST)
    return best


def _split(
    rows: Ints, first: Ints, last: Ints, excess: Floats, times: Floats, ranks: Ints
) -> tuple[Ints, Ints, Ints]:
    """Cut each stretch into as many equal parts as its error suggests."""
    parts = np.clip(np.ceil(excess ** (1 / _ORDER)), 2, _MOST_PARTS)
    cuts = []
    for index in range(1, _MOST_PARTS):
        share = np.minimum(index, parts - 1) / parts
        wanted, cut = times[first] + share * (times[last] - times[first]), first
        for rank in (ANY, WHOLE_FRAME, OLD_KEY):
            places = np.flatnonzero(ranks >= rank)
            if len(places):
                middles = (times[places[:-1]] + times[places[1:]]) / 2
                lowest = np.searchsorted(places, first, "right")
                highest = np.searchsorted(places, last) - 1
                nearest = np.clip(np.searchsorted(middles, wanted), lowest, highest)
                cut = np.where(lowest <= highest, places[nearest], cut)
        cuts.append(cut)
    starts, ends = np.concatenate([first, *cuts]), np.concatenate([*cuts, last])
    return np.tile(rows, _MOST_PARTS)[starts < ends], starts[starts < ends], ends[starts < ends]
