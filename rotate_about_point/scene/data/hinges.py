"""Finds the hinges that a file has, by how their constraints and empties are joined.

Files store nothing else about them, so these shapes are a format: see docs/developing.md.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress
from operator import attrgetter
from typing import NamedTuple, cast

import bpy
import numpy as np
from bpy.types import Constraint, Object

from .access import Item, present

TRAVEL, FOLLOW, SPACE = "Hinge Travel", "Hinge Follow", "Hinge Space"
_FOLLOW_WITHOUT_REST = "Follow"  # Release 1.1.0 put no Rest above a follower.
_EMPTY = 0  # Blender's number for the type.


class Hinge(NamedTuple):
    """The Z rotation of the `arrow` is the angle, and the `base` stands on the pivot."""

    arrow: Object
    base: Object

    def holders(self) -> list[Object]:
        """The empties that hold it in place: to turn these is to turn the hinge."""
        rest = self._above()[1:]
        return [*rest, self.base]

    def empties(self) -> list[Object]:
        """The arrow, and all that it hangs from."""
        return [self.arrow, self.base, *self._above()]

    def _above(self) -> list[Object]:
        """The follower and its rest, if the pivot follows an object."""
        follower = self.base.parent
        if not (follower and follower.type == "EMPTY" and follower.constraints):
            return []
        name = follower.constraints[0].name
        if name == FOLLOW and follower.parent:
            return [follower, follower.parent]
        return [follower] if name in (FOLLOW, _FOLLOW_WITHOUT_REST) else []


def side_of(constraint: Constraint) -> int:
    """−1 for a constraint that undoes a hinge's turn, +1 for its other ones, and else 0."""
    if constraint.type not in ("COPY_TRANSFORMS", "COPY_ROTATION"):
        return 0
    target, space = target_of(constraint), constraint.space_object
    if not (target and target.type == "EMPTY"):
        return 0
    if not (space and constraint.owner_space == "CUSTOM"):
        return int(constraint.name.startswith(TRAVEL))
    if space.parent == target:
        return -1 if _mix_of(constraint) == "BEFORE_FULL" else 1
    return int(target.parent == space)


def target_of(constraint: Constraint) -> Object | None:
    """Not every kind has one."""
    return getattr(constraint, "target", None)


def own_pointers(constraint: Constraint) -> Sequence[Object | None]:
    """The objects that a constraint points at for a hinge's sake, and not for the artist's."""
    is_gate = present(constraint.id_data).name.startswith(TRAVEL)
    if is_gate or side_of(constraint) or constraint.name.startswith((FOLLOW, SPACE)):
        return [target_of(constraint), constraint.space_object]
    return spaces_of(constraint)


def hinge_of(constraint: Constraint) -> Hinge | None:
    """The hinge whose angle a constraint applies or undoes."""
    side = side_of(constraint)
    if not side or constraint.name.startswith(TRAVEL) or _mix_of(constraint) == "AFTER_FULL":
        return None
    target, space = target_of(constraint), constraint.space_object
    assert target
    assert space
    return Hinge(target, space) if side > 0 else Hinge(space, target)


def hinges_of(item: Item) -> list[Hinge]:
    """Those that turn an object or a bone, from the first to act to the last."""
    turning = (constraint for constraint in item.constraints if side_of(constraint) > 0)
    return list(dict.fromkeys(filter(None, map(hinge_of, turning))))


def spaces_of(constraint: Constraint) -> list[Object]:
    """The empties through which a user's constraint sees its target as unturned."""
    found = []
    space = constraint.space_object if constraint.target_space == "CUSTOM" else None
    while space and space not in found and _is_space(space):
        found.append(space)
        space = inside_of(space)
    return found


def _is_space(obj: Object) -> bool:
    if obj.type != "EMPTY" or not hinges_of(obj):
        return False
    return obj.constraints[0].name == SPACE or obj.name.startswith(SPACE)


def inside_of(space: Object) -> Object | None:
    """The custom space that a hinge's space took the place of."""
    first = space.constraints[0]
    if first.name != SPACE:  # Release 1.1.0 made it the parent.
        return space.parent
    return target_of(first) if first.target_space == "WORLD" else None


class Parts(NamedTuple):
    """All that the hinges of an object or a bone consist of."""

    empties: list[Object]
    holders: list[Object]

    @classmethod
    def of(cls, item: Item) -> Parts:
        """The empties may have hinges themselves, and those count too."""
        found: list[Item] = [item]
        holders: list[Object] = []
        for owner in found:
            for constraint in owner.constraints:
                hinge = hinge_of(constraint)
                holders += hinge.holders() if hinge else ()
                for empty in hinge.empties() if hinge else _other_empties(constraint):
                    if empty and empty not in found:
                        found.append(empty)
        empties = [empty for empty in found[1:] if isinstance(empty, Object)]
        return cls(empties, list(dict.fromkeys(holders)))


def with_bones(obj: Object) -> list[Item]:
    """All that can have a hinge in an object."""
    return [obj, *obj.pose.bones] if obj.pose else [obj]


def hinged_items() -> dict[Item, Parts]:
    """Every object and bone in the file that uses a hinge, apart from the hinges' own empties."""
    types = np.empty(len(bpy.data.objects), np.int32)
    bpy.data.objects.foreach_get("type", types)
    if (types == _EMPTY).sum() < 2:
        return {}
    objects = cast(list[Object], bpy.data.objects.values())
    items: list[Item] = [obj for obj in objects if obj.constraints]
    if bpy.data.armatures:
        empties = list(compress(objects, (types == _EMPTY).tolist()))
        items += [bone for rig in _rigs_that_use(empties) for bone in present(rig.pose).bones]
    found = {item: parts for item in items if (parts := Parts.of(item)).empties}
    inner = {empty for parts in found.values() for empty in parts.empties}
    return {item: parts for item, parts in found.items() if item not in inner}


def _rigs_that_use(empties: list[Object]) -> list[Object]:
    """Asking Blender is much faster than looking through the constraints of every bone."""
    arrows = [empty for empty in empties if empty.parent and empty.parent.type == "EMPTY"]
    if not arrows:
        return []
    users = bpy.data.user_map(subset=arrows, value_types={"OBJECT"}).values()
    rigs = {user for found in users for user in found if isinstance(user, Object) and user.pose}
    return sorted(rigs, key=attrgetter("name_full"))


def _other_empties(constraint: Constraint) -> list[Object | None]:
    if side_of(constraint):
        is_custom = constraint.target_space == "CUSTOM"
        return [target_of(constraint), constraint.space_object if is_custom else None]
    return [*spaces_of(constraint)]


def _mix_of(constraint: Constraint) -> str:
    return getattr(constraint, "mix_mode", "")
