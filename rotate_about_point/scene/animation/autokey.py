"""Keys a turn at the current frame, as far as Blender's Auto Keying settings ask for it."""

from __future__ import annotations

import math
from itertools import pairwise

import bpy
import numpy as np
from bpy.types import FCurve, Keyframe, KeyingSet, Object

from ...maths.arrays import Bools
from ...maths.precision import NOISE
from ..data.access import Item, owner_of, present
from ..data.versions import curves_of
from ..members.base import Members, properties
from .edits import Edits, group_of

_SAME_FRAME = 0.01  # Blender replaces a key that is this close.


def auto_key(members: Members, changed: Bools, edits: Edits) -> tuple[Bools, Bools]:
    """Key the properties that have `changed` (rows, 7).

    Return the channels that got a key, and those of them that a curve modifier displaces.
    """
    scene = members.evaluation.scene
    tools, preferences = scene.tool_settings, present(bpy.context.preferences).edit
    replace_only = tools.auto_keying_mode == "REPLACE_KEYS"
    existing_only = replace_only or preferences.use_keyframe_insert_available
    keying_set = scene.keying_sets_all.active if tools.use_keyframe_insert_keyingset else None

    keyed, displaced = np.zeros_like(changed), np.zeros_like(changed)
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
                edits.remember(member, present(owner.animation_data), path, index)
            for index in indices:
                keyed[row, columns.start + index] = member.keyframe_insert(
                    name,
                    index=index,
                    frame=scene.frame_current_final,
                    group=group_of(member),
                    options={"INSERTKEY_CYCLE_AWARE"} if tools.use_keyframe_cycle_aware else set(),
                    keytype=tools.keyframe_type,
                )
                displaced[row, columns.start + index] = _is_displaced(
                    owner, path, index, scene.frame_current_final
                )
    return keyed, displaced & keyed


def is_interpolated(item: Item, frame: float) -> bool:
    """Whether its location goes gradually to or from the key at a frame, from another value."""
    owner = owner_of(item)
    for index in range(3):
        curve = _curve(owner, item.path_from_id("location"), index)
        key = _key_at(owner, curve, frame) if curve else None
        for one, other in pairwise(curve.keyframe_points) if curve and key else ():
            is_gradual = one.interpolation != "CONSTANT" and one.co[1] != other.co[1]
            if key in (one, other) and is_gradual and other.co[0] - one.co[0] > 1:
                return True
    return False


def _lists(keying_set: KeyingSet, owner: Object, path: str) -> bool:
    """Whether a keying set covers a property. A built-in one covers it on any object."""
    if keying_set.is_path_absolute:
        return any(entry.id == owner and entry.data_path == path for entry in keying_set.paths)
    # Its paths are only known for a selection, but its name says what they would be.
    kind, name = path.rpartition(".")[2][:3].title(), keying_set.bl_idname  # "Loc" or "Rot"
    if "Available" in name:
        return any(_curve(owner, path, index) for index in range(4))
    if keying_set.bl_idname.startswith("WholeCharacter"):
        return path.startswith("pose.")
    listed = (entry.data_path.rpartition(".")[2].title() for entry in keying_set.paths)
    return "Delta" not in name and (kind in name or any(e.startswith(kind) for e in listed))


def _curve(owner: Object, path: str, index: int) -> FCurve | None:
    collection = curves_of(owner.animation_data) if owner.animation_data else None
    return collection.find(path, index=index) if collection else None


def _key_at(owner: Object, curve: FCurve, frame: float) -> Keyframe | None:
    time = present(owner.animation_data).nla_tweak_strip_time_to_scene(frame, invert=True)
    return next((key for key in curve.keyframe_points if abs(key.co[0] - time) < _SAME_FRAME), None)


def _exists(owner: Object, path: str, index: int, frame: float | None) -> bool:
    """Whether a channel has an unlocked curve, with a key at `frame` if that is given."""
    curve = _curve(owner, path, index)
    return bool(curve and not curve.lock and (frame is None or _key_at(owner, curve, frame)))


def _is_displaced(owner: Object, path: str, index: int, frame: float) -> bool:
    curve = _curve(owner, path, index)
    if not (curve and curve.modifiers and (key := _key_at(owner, curve, frame))):
        return False
    return not math.isclose(curve.evaluate(key.co[0]), key.co[1], rel_tol=NOISE, abs_tol=NOISE)
