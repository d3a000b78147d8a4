"""Takes hinges off objects and bones: first so that it can be undone, and then for good."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from typing import cast

import bpy
from bpy.types import ID, Constraint, Object

from ..data.access import Item, editable, owner_of, present
from ..data.actions import holders
from ..data.hinges import Parts, inside_of, side_of, spaces_of, with_bones


def has_hinge(item: Item) -> bool:
    """Whether any of its constraints belongs to one."""
    return any(map(side_of, item.constraints))


def is_from_library(item: Item) -> bool:
    """Whether one of its hinges would be back when the file is opened again."""
    owner = owner_of(item)
    if not editable(owner):
        return True
    if not owner.override_library:
        return False
    original = cast(Object, owner.override_library.reference)
    return any(has_hinge(other) for other in with_bones(original) if _is_same(other, item))


def _is_same(one: Item, other: Item) -> bool:
    return type(one) is type(other) and (isinstance(one, Object) or one.name == other.name)


class Stripped:
    """The items are as they would be without hinges, until `undo` is closed."""

    def __init__(self, items: Sequence[Item], undo: ExitStack) -> None:
        self._undo = undo
        self._empties = {empty for item in items for empty in Parts.of(item).empties}
        self._constraints: list[tuple[Item, Constraint]] = []
        for item in items:
            for constraint in item.constraints:
                if side_of(constraint):
                    self._constraints.append((item, constraint))
                    self._set(constraint, mute=True, target=None)  # Keys could switch it on again.
                elif spaces := spaces_of(constraint):
                    inside = inside_of(spaces[-1])
                    kind = "CUSTOM" if inside else "WORLD"
                    self._set(constraint, target_space=kind, space_object=inside)

    def delete(self) -> None:
        """Delete the constraints, and the empties and actions that nothing else uses."""
        for item, constraint in self._constraints:
            was_active = constraint.active
            item.constraints.remove(constraint)
            if was_active and item.constraints:
                item.constraints[-1].active = True
        unused = _unused(self._empties)
        actions = {present(holder.action) for empty in unused for holder in holders(empty)}
        bpy.data.batch_remove(list(unused))
        bpy.data.batch_remove(
            [action for action in actions if editable(action) and not action.users]
        )

    def _set(self, constraint: Constraint, **settings: object) -> None:
        for name, value in settings.items():
            self._undo.callback(setattr, constraint, name, getattr(constraint, name))
            setattr(constraint, name, value)


def _unused(empties: set[Object]) -> set[Object]:
    """Those that only scenes, collections and one another point at."""
    users: dict[ID, set[ID]] = bpy.data.user_map(subset=list(empties))
    unused = set(filter(editable, empties))

    def is_needed(empty: Object) -> bool:
        others = users[empty].difference(unused)
        return any(user.id_type not in ("SCENE", "COLLECTION") for user in others)

    while needed := set(filter(is_needed, unused)):
        unused -= needed
    return unused
