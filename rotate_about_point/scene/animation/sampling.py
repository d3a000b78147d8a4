"""Reads the motion of objects that only their own action moves, from its curves.

Playing a frame costs Blender far more than sampling the curves at that frame does.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import cast

import bpy
import numpy as np
from bpy.types import Action, FCurve, Object
from numpy.typing import NDArray

from ...maths.arrays import Floats
from ..data import versions
from ..data.access import Item, present
from ..data.actions import plays
from ..data.table import Recording
from ..members.base import Members

_NEUTRAL = ("REPLACE", 1.0)  # An action's blending and influence.


def can_sample(members: Members) -> bool:
    """Whether keys alone decide where the members are."""
    return all(map(_stands_alone, members.items))


def sampled(members: Members, frames: Floats) -> Recording:
    """The channels and world matrices on ascending frames."""
    table = members.table
    values = {
        name: np.repeat(table.read(name, width, np.float32)[None], len(frames), axis=0)
        for _, name, width in members.pose_tracks()
    }
    copies: dict[Action, Action] = {}
    sampler = _Sampler(frames)
    try:
        for row, obj in enumerate(members.evaluation.counting(cast(list[Object], members.items))):
            for curve in _copied_curves(obj, copies):
                name, index = curve.data_path, curve.array_index
                if name in values and index < values[name].shape[2] and plays(curve):
                    values[name][:, row, index] = sampler.read(curve)
    finally:
        bpy.data.batch_remove(list(copies.values()))
    when = Recording(len(frames), {(table, name): array for name, array in values.items()})
    worlds = members.pose(when).matrix().astype(np.float32).swapaxes(-1, -2)
    when.values[table, "matrix_world"] = worlds.reshape(len(frames), -1, 16)
    return when


class _Sampler:
    """Has Blender sample the run of whole frames in one call, and the others one by one."""

    def __init__(self, frames: Floats) -> None:
        whole = frames[frames % 1 == 0]
        run = whole[:-1][np.diff(whole) == 1]
        self._first, self._last = (int(run[0]), int(run[-1]) + 1) if len(run) else (0, 1)
        self._inside = (frames % 1 == 0) & (frames >= self._first) & (frames <= self._last)
        self._places = 2 * (frames[self._inside].astype(np.intp) - self._first) + 1
        self._others: list[float] = frames[~self._inside].tolist()
        self._known: dict[FCurve, NDArray[np.float32]] = {}

    def read(self, curve: FCurve) -> NDArray[np.float32]:
        """This destroys the curve's keys, so the result is kept for its other users."""
        if curve not in self._known:
            values = self._known[curve] = np.empty(len(self._inside), np.float32)
            values[~self._inside] = list(map(curve.evaluate, self._others))
            if not curve.keyframe_points:  # It has only modifiers or samples.
                frames = range(self._first, self._last + 1)
                points = np.ravel([(frame, curve.evaluate(frame)) for frame in frames])
            else:
                curve.convert_to_samples(self._first, self._last + 1)
                points = np.empty(2 * len(curve.sampled_points), np.float32)
                curve.sampled_points.foreach_get("co", points)
            values[self._inside] = points[self._places]
        return self._known[curve]


def _stands_alone(item: Item) -> bool:
    if not isinstance(item, Object) or item.parent or item.constraints or item.rigid_body:
        return False
    data = item.animation_data
    if not data:
        return True
    if data.drivers or data.nla_tracks:
        return False
    curves = versions.curves_of(data)
    plain = (data.action_blend_type, data.action_influence) == _NEUTRAL
    return plain and not (curves and curves.find("rotation_mode"))


def _copied_curves(obj: Object, copies: dict[Action, Action]) -> Iterator[FCurve]:
    if (data := obj.animation_data) and (action := data.action):
        if action not in copies:
            copies[action] = present(action.copy())
        yield from versions.curves_in(copies[action], versions.slot_of(data)) or ()
