"""Edits an object's curves so that no other user of them notices, and can take every edit back."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import bpy
import numpy as np
from bpy.types import Action, AnimData, FCurve, Object

from ...maths.precision import FLOAT32_ROUNDING
from ..data.access import Holder, editable, present

if TYPE_CHECKING:
    from bpy.types import ActionSlot

from ...maths.animation.keys import Keys
from ..data import versions
from ..data.actions import holders
from . import curves

GROUP = "Object Transforms"  # Where Blender puts an object's own keys.


class Edits:
    """A journal of changes to animation, by the object that owns it."""

    def __init__(self) -> None:
        self._undo: dict[Object, list[Callable[[], object]]] = {}
        self._shared: dict[tuple[Action, ActionSlot | None], bool] = {}
        self._copies: dict[Object, dict[Action, Action]] = {}

    def owners(self) -> list[Object]:
        """The objects whose animation has been changed."""
        return list(self._undo)

    def was_unshared(self, owner: Object) -> bool:
        """Whether an object was given its own copy of an action."""
        return bool(self._copies.get(owner))

    def active(self, owner: Object) -> AnimData:
        """The object's animation data, with an action of its own that can take new curves."""
        undo = self._undo.setdefault(owner, [])
        if not owner.animation_data:
            owner.animation_data_create()
            undo.append(owner.animation_data_clear)
        data = present(owner.animation_data)
        if data.action:
            self.claim(owner, data)
        else:
            action = data.action = bpy.data.actions.new(f"{owner.name}Action")
            self._shared[action, None] = False
            undo.append(lambda: self._discard(data, action, None, None))
        if slot := versions.add_slot(data, owner):
            self._shared[present(data.action), slot] = False
            undo.append(lambda: present(data.action).slots.remove(slot))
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
            self._undo.setdefault(owner, []).append(
                lambda: self._discard(holder, copy, action, slot)
            )
            versions.assign(holder, copy, slot)

    def remember(self, owner: Object, holder: Holder, path: str, index: int) -> FCurve | None:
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

        self._undo.setdefault(owner, []).append(put_back)
        return curve

    def replace(self, owner: Object, holder: Holder, path: str, changes: dict[int, Keys]) -> None:
        """Give the curves of one property new keys, by index. The holder must be claimed."""
        for index, keys in changes.items():
            curve = self.remember(owner, holder, path, index)
            curve = curve or versions.add_curve(holder, path, index, GROUP)
            curves.write(curve, keys)
            if keys.has_automatic_handles():
                # They stay automatic only if Blender would put them where they are.
                curve.update()
                if not np.allclose(
                    curves.read(curve).points,
                    keys.points,
                    rtol=FLOAT32_ROUNDING,
                    atol=FLOAT32_ROUNDING,
                ):
                    keys = keys.frozen()
                curves.write(curve, keys)
        present(holder.action).update_tag()

    def revert(self, owner: Object) -> None:
        """Take back every edit of one object."""
        undo = self._undo.pop(owner, [])
        self._copies.pop(owner, None)
        while undo:
            undo.pop()()

    def _discard(
        self, holder: Holder, ours: Action, original: Action | None, slot: ActionSlot | None
    ) -> None:
        versions.assign(holder, original, slot)
        if not ours.users:
            self._shared = {key: value for key, value in self._shared.items() if key[0] != ours}
            bpy.data.actions.remove(ours)
