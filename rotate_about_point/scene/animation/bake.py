"""Makes keys for motion that is only known frame by frame."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...maths import channels
from ...maths.animation.keys import Keys
from ...maths.animation.steps import thinned_with_steps
from ...maths.animation.thinning import ranks_of
from ...maths.matrices import largest
from ...maths.pose import LOCATION, ROTATION
from ...maths.precision import FLOAT32_STEP, NOISE
from ..data.access import Item, owner_of
from ..data.actions import playing_curves, strips
from ..solve.pose_writer import Change
from .arcs import whole_quaternion
from .schedule import Schedule

_PATHS = ("location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle")


@dataclass(frozen=True)
class Extent:
    """Which frames of a schedule a bake has to cover, and how."""

    first: int
    last: int
    linear_ends: bool
    keeps_earlier: bool

    @classmethod
    def of(cls, item: Item, schedule: Schedule) -> tuple[Extent, list[float]]:
        """Also returns the frames of the item's own keys."""
        owner, paths = owner_of(item), tuple(map(item.path_from_id, _PATHS))
        own = [curve for curve in playing_curves(owner) if curve.data_path in paths]
        linear_ends = any(curve.extrapolation == "LINEAR" for curve in own)
        first, last = np.flatnonzero(schedule.keyable)[[0, -1]].tolist()
        # An action hides the strips under it at all times, so it has to repeat their motion.
        # A strip may let go just past its ends, and a slope goes on from the outer segments.
        if linear_ends or any(strips(owner, playing=True)):
            wider = max(first - 1, 0), min(last + 1, len(schedule.frames) - 1)
            return cls(*wider, linear_ends, False), []
        if schedule.timing:
            first = int(np.searchsorted(schedule.frames, schedule.timing.start))
        frames = [key.co[0] for curve in own for key in curve.keyframe_points]
        return cls(first, last, False, schedule.timing is not None), frames


def baked_keys(
    change: Change, schedule: Schedule, extent: Extent, own_keys: list[list[float]], *, thin: bool
) -> list[dict[int, Keys]]:
    """For each row of `change`, keys by column. Frames that had one of its `own_keys` keep one."""
    chosen, modes = slice(extent.first, extent.last + 1), change.pose.modes
    times, old, values = (
        schedule.frames[chosen],
        change.pose.values,
        np.array(change.values[chosen]),
    )
    shift = np.abs(change.values - old).max(axis=0)
    values[..., ROTATION] = channels.unwound(modes, values[..., ROTATION])
    reach = largest(values[..., LOCATION]).max(axis=0)
    changed = np.zeros(shift.shape, bool)
    changed[:, LOCATION] = shift[:, LOCATION] > FLOAT32_STEP * reach[:, None]
    turns = np.abs(values - old[chosen])[..., ROTATION].max(axis=0) > NOISE / 4
    for place in np.flatnonzero(shift[:, ROTATION].any(axis=1)).tolist():
        changed[place, ROTATION][whole_quaternion(modes[place], turns[place])] = True

    kept = np.array([np.isin(times, frames) for frames in own_keys])
    if schedule.timing:
        kept |= np.isin(times, (schedule.timing.start, schedule.timing.end))
    if extent.linear_ends or not thin:
        kept[:, [1, -2] if thin else slice(None)] = True
    scale = largest(change.space.world_from_local[..., :3, :3], 2).max(axis=0)
    ranks = ranks_of(times, schedule.old_keys)
    found: list[dict[int, Keys]] = [{} for _ in modes]
    for span, tolerance in (
        (LOCATION, NOISE / 2 * change.size.min(axis=0) / scale),
        (ROTATION, NOISE / 4),
    ):
        places = np.flatnonzero(changed[:, span].any(axis=1))
        if not len(places):
            continue
        used = span.start + np.flatnonzero(changed[:, span].any(axis=0))
        samples = (values[..., used] * changed[:, used]).swapaxes(0, 1)
        allowed = tolerance + FLOAT32_STEP * np.abs(samples).max(axis=(1, 2))
        fits = thinned_with_steps(
            times, samples[places], allowed[places], ranks, kept[places], schedule.steps
        )
        for place, fit in zip(places.tolist(), fits, strict=True):
            for channel, column in enumerate(used.tolist()):
                if changed[place, column]:
                    keys = fit.keys(channel)
                    found[place][column] = replace(keys, linear_ends=extent.linear_ends)
    return found
