"""Takes the hinges that are there along when their objects, or the parents of those, are turned.

An object at H·W should end at M·H·W = (M·H·M⁻¹)·M·W, so its hinge has to turn as it does.
"""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import ExitStack
from dataclasses import replace

import numpy as np
from bpy.types import Object

from ...maths.turn import Turn
from .. import notes, pivots
from ..copier import Copier, repoint
from ..data.access import Item, editable, owner_of
from ..data.actions import playing_curves
from ..data.evaluation import Evaluation
from ..data.hinges import Parts, hinged_items
from ..data.parents import Mount, ancestors
from ..homes import Homes
from ..report import Note
from ..request import Request


class HingesAlong:
    """Adds the empties that hold those hinges to a request."""

    def __init__(self, request: Request, evaluation: Evaluation, undo: ExitStack) -> None:
        self.request = request
        self.movers: set[Item] = set()  # The items for whose sake empties turn.
        self.created: list[Object] = []
        self.notes: list[Note] = []
        self._evaluation = evaluation
        self._undo = undo
        turns_at_all = any(turn.angle or turn.slide for turn in request.turns)
        if turns_at_all and (hinged := hinged_items()):
            self._take_along(hinged)

    def _take_along(self, hinged: dict[Item, Parts]) -> None:
        request = self.request
        groups: dict[Hashable, dict[Item, Item]] = {}
        claimed: set[Object] = set()
        for user, parts in hinged.items():
            mover = request.mover_of(user)
            if mover and not (self._gets_another(user, mover, parts) or self._is_posed(mover)):
                groups.setdefault(self._motion_of(mover), {})[user] = mover
            else:
                claimed.update(empty for empty in parts.empties if not request.mover_of(empty))

        followed: dict[Item, Item] = {}
        inner: set[Item] = set()
        for movers in groups.values():
            self._unshare({user: hinged[user] for user in movers}, claimed)
            for user, mover in movers.items():
                parts = Parts.of(user)
                claimed.update(parts.empties)
                inner.update(set(parts.empties).difference(parts.holders))
                followed |= {held: mover for held in parts.holders if self._needs_row(held, mover)}
        self.movers = set(followed.values())
        # The other empties are placed by their parents and constraints.
        self.request = request.with_followers(followed).without(inner)
        if request.keep_orientation and followed:
            self._move_in_parallel(followed)

    def _gets_another(self, user: Item, mover: Item, parts: Parts) -> bool:
        """A new hinge goes round the outside of the old ones, which then stay."""
        request = self.request
        is_listed = any(holder in request.rows for holder in parts.holders)
        return request.hinge == "ALWAYS" and mover == user and not is_listed

    def _is_posed(self, mover: Item) -> bool:
        """Whether keys keep its turn to this frame, while its hinge would turn on all frames."""
        request, owner = self.request, owner_of(mover)
        if not (request.now_only and request.hinge == "NEVER" and owner.animation_data):
            return False
        location, rotation = map(mover.path_from_id, ("location", "rotation_mode"))
        paths = location, rotation.removesuffix("mode")
        return any(curve.data_path.startswith(paths) for curve in playing_curves(owner))

    def _motion_of(self, mover: Item) -> Hashable:
        """Equal for items that are sure to move alike."""
        request = self.request
        leader = request.leader_of(mover)
        rides_with: Hashable = None
        if request.keep_orientation:
            rides_with = mover
        elif request.follow == "SELF" or request.carrier_of(mover):
            rides_with = leader
        elif request.follow == "PARENT":
            rides_with = Mount.of(leader)
        return request.turn_of(mover), request.factor_of(mover), rides_with

    def _needs_row(self, holder: Object, mover: Item) -> bool:
        request = self.request
        if (
            holder in request.rows
        ):  # The caller's own turn for it counts, but Individual's does not.
            return request.nested or not request.factor_of(holder)
        carrier = request.mover_of(holder)
        if not carrier:
            return True
        # Empties are turned before bones, so one that hangs from a turning bone just rides on it.
        if not isinstance(carrier, Object):
            return False
        is_pinned = any(parent.constraints for parent in ancestors(holder) if parent != carrier)
        return is_pinned or self._motion_of(carrier) != self._motion_of(mover)

    def _unshare(self, users: dict[Item, Parts], claimed: set[Object]) -> None:
        """Give some users copies of the empties that others, which move differently, use too."""
        empties = dict.fromkeys(empty for parts in users.values() for empty in parts.empties)
        shared = [empty for empty in empties if empty in claimed]
        own = [empty for empty in empties if empty not in claimed]
        if not shared or not all(editable(owner_of(user)) for user in users):
            return
        self._undo.callback(self._evaluation.order.expire)
        twins = Copier(shared, self._undo, own_keys=shared).copy_all(Homes(shared, beside=True))
        self._evaluation.order.expire()
        back = {twin: original for original, twin in twins.items()}
        constraints = [constraint for item in (*users, *own) for constraint in item.constraints]
        for part in (*constraints, *own):
            self._undo.callback(repoint, part, back)
            repoint(part, twins)
        self.created += [twins[empty] for empty in shared]
        sharers = [user for user, parts in users.items() if not claimed.isdisjoint(parts.empties)]
        self.notes += [Note(user.name, notes.OWN_HINGE) for user in sharers]

    def _move_in_parallel(self, followed: dict[Item, Item]) -> None:
        """With orientations kept, a hinge travels as far as its object, on a circle beside its."""
        request = self.request
        self._evaluation.reveal([owner_of(item) for item in (*followed, *followed.values())])
        self._evaluation.update()
        turns = list(map(request.turn_of, request.items))
        for holder, mover in followed.items():
            apart = (pivots.world_matrix(holder) - pivots.world_matrix(mover))[:3, 3]
            turn = request.turn_of(mover)
            pivot = turn.pivot + np.nan_to_num(apart, posinf=0.0, neginf=0.0)
            turns[request.rows[holder]] = Turn(pivot, turn.axis, turn.angle, turn.slide)
        self.request = replace(request, turns=turns)
