"""A pivot that travels with an object or a bone."""

from __future__ import annotations

import numpy as np
from bpy.types import Object

from ...maths.arrays import Bools, Floats
from ...maths.goal import Goal
from ...maths.matrices import affine, invert, largest, nearest_rotation
from ...maths.precision import FLOAT32_ROUNDING
from ..data.access import Item, owner_of
from ..data.playback import Playback
from ..data.table import Table


def worlds_of(item: Item, frames: Floats, playback: Playback) -> Floats:
    """(frames, 1, 4, 4) of one object or bone."""
    tracks = [(Table([owner_of(item)]), "matrix_world", 16)]
    if not isinstance(item, Object):
        tracks.append((Table([item]), "matrix", 16))
    playback.include([item])
    recording = playback.record(frames, tracks)
    owner, *bone = (table.matrices(name, recording) for table, name, _ in tracks)
    return owner @ bone[0] if bone else owner


def stand_still(worlds: Floats) -> Bools:
    """Which rows of (frames, rows, 4, 4) never move."""
    rounding = FLOAT32_ROUNDING * largest(worlds[0], 2)
    return np.asarray((largest(worlds - worlds[0], 2) <= rounding).all(axis=0))


def following(
    goal: Goal, followed: Floats, worlds: Floats, start: int, *, with_axis: bool
) -> tuple[Goal, Bools]:
    """The goal for a pivot that goes with `followed`, and the still rows that it takes along.

    `start` is the index of the frame for which the turn is given.
    """
    linear = nearest_rotation(followed[..., :3, :3]) if with_axis else np.eye(3)
    rigid = affine(linear, followed[..., :3, 3])
    motion = rigid @ invert(rigid[start])[0]
    motion[: start + 1] = np.eye(4)
    if stand_still(rigid[start:])[0]:
        return goal, np.zeros(worlds.shape[1], bool)
    taken = stand_still(worlds[start:]) & goal.factors.any(axis=0)
    along = np.where(taken[:, None, None], motion, np.eye(4)) if taken.any() else None
    return goal.following(motion, along), taken
