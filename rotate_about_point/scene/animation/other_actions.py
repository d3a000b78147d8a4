"""Finds a rig's other clips, which a turn of its whole animation does not reach."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import bpy
from bpy.types import Action, Object

from .. import notes
from ..data.access import Item, owner_of, present
from ..data.actions import holders
from ..data.versions import curves_by_slot
from ..report import Note

_CHANNELS = ("location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle")
_BONE = re.compile(r'pose\.bones\["((?:[^"\\]|\\.)*)"\]')


def notes_on_other_actions(changed: Sequence[Item]) -> Iterator[Note]:
    """For each rig whose idle actions key one of the objects or bones that were `changed`."""
    paths: dict[Object, set[str]] = {}
    for item in changed:
        if owner_of(item).pose:
            paths.setdefault(owner_of(item), set()).update(map(item.path_from_id, _CHANNELS))
    if not paths:
        return
    rigs = (obj for obj in bpy.data.objects if obj.pose)
    playing = {holder.action for rig in rigs for holder in holders(rig)}
    idle = [action for action in bpy.data.actions if action not in playing]
    for rig, turned in paths.items():
        if names := [action.name for action in idle if _would_undo(action, rig, turned)]:
            yield Note(rig.name, notes.other_actions(names))


def _would_undo(action: Action, rig: Object, turned: set[str]) -> bool:
    """Whether an action was made for a rig's bones, and keys one of the `turned` properties."""
    for curves in curves_by_slot(action):
        keyed = {curve.data_path for curve in curves}
        if not keyed.isdisjoint(turned):
            named = {bpy.utils.unescape_identifier(m[1]) for m in map(_BONE.match, keyed) if m}
            known = [name for name in named if name in present(rig.pose).bones]
            if 2 * len(known) > len(named):  # It may still key bones that were deleted.
                return True
    return False
