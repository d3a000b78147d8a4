"""Keys for motion that jumps, as it does where a stepped key ends."""

from __future__ import annotations

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..matrices import largest
from .keys import CONSTANT
from .thinning import Fit, thinned

# A jump is held for this long before its key. Blender's editors would merge much closer keys.
JUMP = 1 / 64
_STEEPER = 4  # A jump is this many times steeper than the motion on either side of it.


def around(steps: Floats) -> Floats:
    """The times that have to be sampled, for jumps that may come at `steps`."""
    return np.concatenate([steps - JUMP, steps])


def thinned_with_steps(
    times: Floats, values: Floats, tolerance: Floats, ranks: Ints, kept: Bools, steps: Floats
) -> list[Fit]:
    """As `thinned`. What jumps at one of `steps` still does, and what held still is stepped."""
    ends = np.flatnonzero(np.isin(times[1:], steps))  # As indices of the intervals that they end.
    if not len(ends):
        return thinned(times, values, tolerance, ranks, kept)
    rises = largest(np.diff(values, axis=1))
    slopes = np.pad(rises / np.diff(times), ((0, 0), (1, 1)))
    beside = np.maximum(slopes[:, ends], slopes[:, ends + 2])
    jumps = (rises[:, ends] > tolerance[:, None]) & (slopes[:, ends + 1] > _STEEPER * beside)
    kept = np.array(kept)
    kept[:, ends] |= jumps
    kept[:, ends + 1] |= jumps
    fits = thinned(times, values, tolerance, ranks, kept)
    return [
        _stepped(fit, times[ends[own]], steps, allowed)
        for fit, own, allowed in zip(fits, jumps, tolerance.tolist(), strict=True)
    ]


def _stepped(fit: Fit, before_jumps: Floats, steps: Floats, tolerance: float) -> Fit:
    times, heights = fit.points[0, 0, :, 0], fit.points[..., 1]
    # Each segment's right handle, end and left handle, against its start.
    others = np.stack([heights[:, 2, :-1], heights[:, 0, 1:], heights[:, 1, 1:]])
    is_level = np.abs(others - heights[:, 0, :-1]).max(axis=(0, 1)) <= tolerance
    jumps = np.isin(times, before_jumps)
    held = is_level & (jumps | np.isin(times, steps))[1:]
    kinds = np.array(fit.kinds)
    kinds[jumps] = CONSTANT
    kinds[:-1][held] = CONSTANT
    if kinds[-2] == CONSTANT:
        kinds[-1] = CONSTANT
    needed = np.ones(len(times), bool)
    needed[1:] = ~(held & jumps[1:])  # The key before it can hold up to the jump.
    return Fit(fit.points[:, :, needed], kinds[needed])
