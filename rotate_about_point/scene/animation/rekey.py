"""Writes new keys into the active action, from some frame on, keeping those before it."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from bpy.types import FCurve

from ...maths.animation.keys import CONSTANT, LINEAR, Keys
from ...maths.animation.steps import JUMP
from ...maths.arrays import Floats
from ...maths.precision import TOLERANCE
from ..data.access import Item, owner_of, present
from ..data.actions import plays
from ..data.versions import curves_of
from ..members.base import properties
from . import curves
from .edits import Edits
from .remap import Inexact


def rekey(
    item: Item, mode: int, columns: dict[int, Keys], edits: Edits, joint: Floats | None
) -> None:
    """Give channels, by their column in a pose, new keys.

    Earlier keys are kept if there is a `joint`: the old channels (7,) at the first new key.
    """
    if not columns:
        return
    holder = edits.active(owner_of(item))
    collection = present(curves_of(holder))
    for name, span in properties(mode):
        changes = {
            column - span.start: keys
            for column, keys in sorted(columns.items())
            if span.start <= column < span.stop
        }
        path = item.path_from_id(name)
        found = [collection.find(path, index=index) for index in range(span.stop - span.start)]
        old = {index: curve for index, curve in enumerate(found) if curve and not curve.is_empty}
        for index in changes.keys() & old.keys():
            if old[index].modifiers or old[index].sampled_points or not plays(old[index]):
                keys = curves.read(old[index])
                if keys.modified or not plays(old[index]) or not keys.is_flat():
                    raise Inexact
        if changes and joint is not None:
            start = next(iter(changes.values())).times[0]
            if any(curve.range()[0] < start for curve in old.values()):
                changes = {
                    index: _spliced(old.get(index), joint[span][index], keys)
                    for index, keys in changes.items()
                }
        edits.replace(item, holder, path, changes)


def _spliced(curve: FCurve | None, value: float, new: Keys) -> Keys:
    """The old curve up to the first new key, where it has `value`, then the new keys."""
    start = new.times[0]
    earlier = _until(curve, start) if curve else Keys.straight(new.times[:1], np.array([value]))
    if not math.isclose(new.values[0], value, rel_tol=TOLERANCE, abs_tol=TOLERANCE):
        # In gimbal lock a turn may have to start from other Euler angles for the same rotation.
        earlier.details["interpolation"][-1] = CONSTANT
        new = new.with_key_at(start + JUMP) or new
        return earlier.followed_by(new.where(new.times >= start + JUMP))
    points = np.array(new.points)
    points[1, 0] = earlier.points[1, -1] + points[0, 0] - earlier.points[0, -1]
    before = earlier.where(earlier.times < start)
    joined = before.followed_by(replace(new, points=points))
    # The old curve's last segment may only hold its value up to the start.
    return joined.reversible(since=earlier.times[-3:][0])


def _until(curve: FCurve, time: float) -> Keys:
    """A curve's keys, ending with one at `time`."""
    old = curves.read(curve)
    if cut := old.with_key_at(time):
        return cut.where(cut.times <= time)
    # Part of a Bounce, or the like, is no longer a Bounce.
    earlier = old.frozen().where(old.times < time)
    earlier.details["interpolation"][-1:] = LINEAR
    last = earlier.times[-1] if len(earlier.times) else time
    frames = np.append(np.arange(math.floor(last) + 1, time), time)
    values = np.array([curve.evaluate(frame) for frame in frames.tolist()])
    return earlier.followed_by(Keys.straight(frames, values))
