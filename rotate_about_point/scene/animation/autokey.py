"""Keys a turn at the current frame, as far as Blender's Auto Keying settings ask for it."""

from __future__ import annotations

import bpy
import numpy as np
from bpy.types import KeyingSet, Object

from ...maths.arrays import Bools
from ..data.access import owner_of, present
from ..data.versions import curves_of
from ..members.base import Members, properties
from .edits import GROUP, Edits

_SAME_FRAME = 0.01  # Blender replaces a key that is this close.


def auto_key(members: Members, changed: Bools, edits: Edits) -> Bools:
    """Key the properties that have `changed` (rows, 7). Return the channels that got a key."""
    scene = members.evaluation.scene
    tools, preferences = scene.tool_settings, present(bpy.context.preferences).edit
    replace_only = tools.auto_keying_mode == "REPLACE_KEYS"
    existing_only = replace_only or preferences.use_keyframe_insert_available
    keying_set = scene.keying_sets_all.active if tools.use_keyframe_insert_keyingset else None
    if keying_set:
        keying_set.refresh()

    keyed = np.zeros_like(changed)
    for row in np.flatnonzero(changed.any(axis=1)).tolist():
        member = members.items[row]
        owner = owner_of(member)
        for name, columns in properties(members.modes[row]):
            path = member.path_from_id(name)
            if preferences.use_auto_keyframe_insert_needed and not changed[row, columns].any():
                continue
            if keying_set and not _lists(keying_set, owner, path):
                continue
            every = range(columns.stop - columns.start)
            frame = scene.frame_current_final if replace_only else None
            indices = [i for i in every if not existing_only or _exists(owner, path, i, frame)]
            if not indices:
                continue
            if not (owner.animation_data and owner.animation_data.use_tweak_mode):
                edits.active(owner)
            for index in every:
                edits.remember(owner, present(owner.animation_data), path, index)
            for index in indices:
                keyed[row, columns.start + index] = member.keyframe_insert(
                    name,
                    index=index,
                    frame=scene.frame_current_final,
                    group=GROUP if member == owner else member.name,
                    options={"INSERTKEY_CYCLE_AWARE"} if tools.use_keyframe_cycle_aware else set(),
                    keytype=tools.keyframe_type,
                )
    return keyed


def _lists(keying_set: KeyingSet, owner: Object, path: str) -> bool:
    """Whether a keying set covers a property. A built-in one covers it on any object."""
    if keying_set.is_path_absolute:
        return any(entry.id == owner and entry.data_path == path for entry in keying_set.paths)
    kind = path.rpartition(".")[2][:3]  # "loc" or "rot"
    return any(entry.data_path.rpartition(".")[2].startswith(kind) for entry in keying_set.paths)


def _exists(owner: Object, path: str, index: int, frame: float | None) -> bool:
    """Whether a channel has an unlocked curve, with a key at `frame` if that is given."""
    data = owner.animation_data
    collection = curves_of(data) if data else None
    curve = collection.find(path, index=index) if collection else None
    if not curve or curve.lock or frame is None:
        return bool(curve and not curve.lock)
    time = present(data).nla_tweak_strip_time_to_scene(frame, invert=True)
    return any(abs(key.co[0] - time) < _SAME_FRAME for key in curve.keyframe_points)
