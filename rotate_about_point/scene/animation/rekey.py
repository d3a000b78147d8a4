"""Writes new keys into an object's active action, from some frame on, keeping those before it."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from bpy.types import FCurve, Object

from ...maths.animation.keys import LINEAR, Keys
from ...maths.arrays import Floats
from ..data.access import present
from ..data.actions import plays
from ..data.versions import curves_of
from ..members.base import properties
from . import curves
from .edits import Edits
from .remap import Inexact


def rekey(
    obj: Object, mode: int, columns: dict[int, Keys], edits: Edits, *, keep_earlier: bool
) -> None:
    """Give channels, by their column in a pose, new keys."""
    if not columns:
        return
    holder = edits.active(obj)
    collection = present(curves_of(holder))
    for name, span in properties(mode):
        changes = {}
        for column in columns.keys() & range(span.start, span.stop):
            keys, curve = columns[column], collection.find(name, index=column - span.start)
            if curve and not curve.is_empty:
                old = curves.read(curve)
                if old.modified or not plays(curve) or (old.cycles and not old.is_flat()):
                    raise Inexact
                keys = _spliced(curve, old, keys) if keep_earlier else keys
            changes[column - span.start] = keys
        edits.replace(obj, holder, name, dict(sorted(changes.items())))


def baked(times: Floats, values: Floats, linear_ends: bool) -> Keys:
    """A key at every time, less those inside a stretch where nothing changes."""
    moves = np.diff(values.astype(np.float32)) != 0
    needed = np.append(moves, linear_ends) | np.insert(moves, 0, True)
    return replace(Keys.straight(times[needed], values[needed]), linear_ends=linear_ends)


def _spliced(curve: FCurve, old: Keys, new: Keys) -> Keys:
    """The old curve up to the first new key, then the new keys."""
    start = new.times[0]
    earlier = old.frozen().where(old.times < start)
    if not len(earlier.times):
        return new
    if (old.times == start).any():
        points = np.array(new.points)
        joint = old.points[:, old.times == start][:, 0]
        points[1, 0] = joint[1] + points[0, 0] - joint[0]
        return earlier.followed_by(replace(new, points=points))

    # The cut falls inside a segment, whose shape depended on a key that is now gone.
    earlier.details["interpolation"][-1] = LINEAR
    frames = np.arange(math.floor(earlier.times[-1]) + 1, start)
    values = np.array([curve.evaluate(frame) for frame in (*frames.tolist(), start)])
    if len(frames) and (values != earlier.values[-1]).any():
        earlier = earlier.followed_by(Keys.straight(frames, values[:-1]))
    return earlier.followed_by(new)
