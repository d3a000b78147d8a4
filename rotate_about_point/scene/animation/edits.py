"""Edits curves so that no other user of them notices, and can take every edit back."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import ExitStack
from typing import TYPE_CHECKING

import bpy
import numpy as np
from bpy.types import Action, AnimData, FCurve, Object

from ...maths.animation.keys import Keys
from ...maths.precision import FLOAT32_ROUNDING
from ..data import versions
from ..data.access import Holder, Item, editable, owner_of, present
from ..data.actions import holders
from ..data.evaluation import Evaluation
from ..data.unkeyed import AnimatedValues, Channel
from . import curves

if TYPE_CHECKING:
    from bpy.types import ActionSlot


def group_of(item: Item) -> str:
    """The channel group in which Blender puts an object's or a bone's keys."""
    return "Object Transforms" if isinstance(item, Object) else item.name


class Edits:
    """A journal of changes to animation, by the object or bone that they are for.

    A change to the action itself is the armature's, and lasts while any of its bones needs it.
    """

    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation = evaluation
        self._undo: dict[Item, ExitStack] = {}
        self._shared: dict[tuple[Action, ActionSlot | None], bool] = {}
        self._copies: dict[Object, dict[Action, Action]] = {}
        self._values: dict[Object, AnimatedValues] = {}
        self._replaced: dict[Item, set[Channel]] = {}

    def unshared(self) -> list[Object]:
        """The objects that were given their own copy of an action."""
        return list(self._copies)

    def active(self, owner: Object) -> AnimData:
        """The object's animation data, with an action of its own that can take new curves."""
        undo = self._journal(owner)
        if not owner.animation_data:
            owner.animation_data_create()
            undo.callback(owner.animation_data_clear)
        data = present(owner.animation_data)
        if data.action:
            self.claim(owner, data)
        else:
            action = data.action = bpy.data.actions.new(f"{owner.name}Action")
            self._shared[action, None] = False
            undo.callback(self._discard, data, action, None, None)
        if slot := versions.add_slot(data, owner):
            self._shared[present(data.action), slot] = False
            undo.callback(present(data.action).slots.remove, slot)
        return data

    def claim(self, owner: Object, holder: Holder) -> None:
        """Swap a holder's action for a copy if others play the same curves, or it is linked."""
        action, slot = present(holder.action), versions.slot_of(holder)
        if (action, slot) not in self._shared:
            # Decided once, so the last of several users does not edit what the rest may return to.
            uses = sum(other.action == action for other in holders(owner))
            alone = action.users - action.use_fake_user <= uses
            private = alone or versions.slot_is_private(holder, owner)
            self._shared[action, slot] = not (private and editable(action))
        if self._shared[action, slot]:
            copies = self._copies.setdefault(owner, {})
            if action not in copies:
                copies[action] = present(action.copy())
            copy = copies[action]
            self._journal(owner).callback(self._discard, holder, copy, action, slot)
            versions.assign(holder, copy, slot)

    def remember(self, item: Item, holder: Holder, path: str, index: int) -> FCurve | None:
        """Note how a curve stands, or that it does not exist, before a change. Return it."""
        collection = present(versions.curves_of(holder))
        curve = collection.find(path, index=index)
        before = curves.read(curve) if curve else None

        def put_back() -> None:
            current = collection.find(path, index=index)
            if before is not None:
                curves.write(present(current), before)
            elif current:
                collection.remove(current)
            present(holder.action).update_tag()

        self._journal(item).callback(put_back)
        return curve

    def replace(self, item: Item, holder: Holder, path: str, changes: dict[int, Keys]) -> None:
        """Give the curves of one property new keys, by index. The holder must be claimed."""
        for index, keys in changes.items():
            curve = self.remember(item, holder, path, index)
            curve = curve or versions.add_curve(holder, path, index, group_of(item))
            self._replaced.setdefault(item, set()).add((path, index))
            curves.write(curve, keys)
            if keys.has_automatic_handles():
                # They stay automatic only if Blender would put them where they are.
                curve.update()
                moved = curves.read(curve).points
                if not np.allclose(moved, keys.points, FLOAT32_ROUNDING, FLOAT32_ROUNDING):
                    keys = keys.frozen()
                curves.write(curve, keys)
        present(holder.action).update_tag()

    def revert(self, item: Item) -> None:
        """Take back every edit of one object or bone."""
        if item not in self._undo:
            return
        owner = owner_of(item)
        self._journal(item).close()
        del self._undo[item]
        self._replaced.pop(item, None)
        if item == owner:
            self._copies.pop(owner, None)
        elif not any(other != owner == owner_of(other) for other in self._undo):
            self.revert(owner)

    def revert_all(self, items: Collection[Item] | None = None) -> None:
        """Take back the edits of some items, or everything, and settle."""
        edited = (
            [item for item in items if item in self._undo] if items and self._undo else self._undo
        )
        for item in sorted(edited, key=lambda item: isinstance(item, Object)):
            self.revert(item)
        self.settle()

    def settle(self) -> None:
        """Let replaced curves set their channels, and keep all else that was not yet keyed."""
        if not self._values:
            return
        replaced: dict[Object, set[Channel]] = {}
        for item, channels in self._replaced.items():
            replaced.setdefault(owner_of(item), set()).update(channels)
        for owner in replaced:
            owner.update_tag(refresh={"TIME"})
        self._evaluation.update()
        values, self._values = self._values, {}
        if sum(kept.put_back(replaced.get(owner, ())) for owner, kept in values.items()):
            self._evaluation.update()

    def _journal(self, item: Item) -> ExitStack:
        if (owner := owner_of(item)) not in self._values:
            self._values[owner] = AnimatedValues(owner)
        if item not in self._undo:
            self._undo[item] = ExitStack()
        return self._undo[item]

    def _discard(
        self, holder: Holder, ours: Action, original: Action | None, slot: ActionSlot | None
    ) -> None:
        versions.assign(holder, original, slot)
        if not ours.users:
            self._shared = {key: value for key, value in self._shared.items() if key[0] != ours}
            bpy.data.actions.remove(ours)
