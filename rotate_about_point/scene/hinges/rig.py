"""The empties of a hinge, and the constraints that make something turn with it.

A base stands on the pivot with its Z along the axis, and the hinge is its child. Copying the
hinge's transform R in the base's space multiplies a matrix by base · R · base⁻¹, which is the turn.
"""

from __future__ import annotations

from contextlib import ExitStack
from functools import cached_property
from typing import TYPE_CHECKING, cast

import numpy as np
from bpy.types import Constraint, Object

from ...maths.animation.keys import CONSTANT, Keys
from ...maths.animation.timing import Timing
from ...maths.rotations import quaternion_from_axis_angle
from ...maths.turn import Turn
from .. import pivots
from ..animation.edits import Edits
from ..data.access import Item, owner_of, present
from ..data.evaluation import Evaluation
from ..request import Request

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import ConstraintTypeItems


class Hinge:
    """One turn, as empties in the scene."""

    def __init__(
        self, turn: Turn, timing: Timing | None, request: Request, evaluation: Evaluation
    ) -> None:
        self._turn, self._timing, self._request = turn, timing, request
        self._evaluation = evaluation
        self._edits = Edits(evaluation)
        self.empties: list[Object] = []
        self.undo = ExitStack()  # Closing it deletes the empties and their keys.
        self.undo.callback(evaluation.remove, self.empties)
        self.undo.callback(self._edits.revert_all)

    def build(self) -> None:
        """Add the empties."""
        turn, timing = self._turn, self._timing
        self._hinge, self._base = self._empty("Hinge"), self._empty("Hinge Base")
        self._hinge.empty_display_type, self._hinge.empty_display_size = "SINGLE_ARROW", 1.0
        upright = Turn.aligning((0, 0, 0), "Z", turn.axis)
        rotation = quaternion_from_axis_angle(np.array(upright.axis), np.array(upright.angle))
        self._base.location, self._base.rotation_mode = turn.pivot, "QUATERNION"
        self._base.rotation_quaternion = rotation.tolist()
        self._hinge.parent = self._base
        for name, value in (("rotation_euler", turn.angle), ("location", turn.slide)):
            if not timing:
                getattr(self._hinge, name).z = value
            elif value or name == "rotation_euler":
                self._key(self._hinge, name, 2, timing.keys(0.0, value))
        if timing and not isinstance(self._request.follow, str | None):
            self._follow(self._request.follow, timing.start)

    def turn(self, item: Item) -> list[Constraint]:
        """Add constraints that turn an item."""
        added = [self._in_space(item, "Hinge", "COPY_TRANSFORMS", self._hinge, self._base)]
        if self._request.keep_orientation:
            added.append(
                self._in_space(item, "Hinge Level", "COPY_ROTATION", self._hinge, self._base)
            )
        return added

    def turn_back(self, item: Item) -> Constraint:
        """Add a constraint that undoes the turn: seen from the hinge, the base is R⁻¹."""
        return self._in_space(item, "Hinge Undo", "COPY_TRANSFORMS", self._base, self._hinge)

    def take_along(self, item: Item) -> Constraint:
        """Add a constraint that moves an item as the pivot does, from the start on."""
        settings = {"target": self._travel, "mix_mode": "BEFORE_FULL"}
        return _constrain(item, "Hinge Travel", "COPY_TRANSFORMS", **settings)

    def space(self, inside: Object | None) -> Object:
        """A new empty that turns: seen from there, whatever else turns has stayed."""
        empty = self._empty("Hinge Space")
        empty.parent = inside
        self._in_space(empty, "Hinge", "COPY_TRANSFORMS", self._hinge, self._base)
        return empty

    def discard(self, space: Object) -> None:
        """Delete a `space` again."""
        self.empties.remove(space)
        self._evaluation.remove([space])

    def _follow(self, follow: Item, start: int) -> None:
        self._follower = follower = self._empty("Hinge Follower")
        bone = "" if isinstance(follow, Object) else follow.name
        kinds = (
            ("COPY_LOCATION", "COPY_ROTATION") if self._request.follow_axis else ("COPY_LOCATION",)
        )
        for kind in kinds:
            _constrain(follower, "Follow", kind, target=owner_of(follow), subtarget=bone)
        with pivots.evaluated([follower], start) as graph:
            matrix = (follower.evaluated_get(graph) if graph else follower).matrix_world
            self._follower_inverse = matrix.inverted()
        self._base.parent, self._base.matrix_parent_inverse = follower, self._follower_inverse

    @cached_property
    def _travel(self) -> Object:
        empty, start = self._empty("Hinge Travel"), present(self._timing).start
        settings = {"inverse_matrix": self._follower_inverse, "set_inverse_pending": False}
        constraint = _constrain(empty, "Travel", "CHILD_OF", target=self._follower, **settings)
        switch = Keys.straight(np.array([start - 1.0, start]), np.array([0.0, 1.0]))
        switch.details["interpolation"][:] = CONSTANT
        self._key(empty, constraint.path_from_id("influence"), 0, switch)
        return empty

    def _key(self, empty: Object, path: str, index: int, keys: Keys) -> None:
        self._edits.replace(empty, self._edits.active(empty), path, {index: keys})
        empty.update_tag(refresh={"TIME"})

    def _empty(self, name: str) -> Object:
        empty = self._evaluation.new_empty(name)
        self.empties.append(empty)
        empty.empty_display_size = 0.1
        self._evaluation.scene.collection.objects.link(empty)
        return empty

    def _in_space(
        self, item: Item, name: str, kind: str, target: Object, space: Object
    ) -> Constraint:
        settings: dict[str, object] = {"mix_mode": "BEFORE_FULL"}
        if kind == "COPY_ROTATION":
            settings = {"mix_mode": "BEFORE", "invert_z": True}
        spaces = {"target_space": "CUSTOM", "owner_space": "CUSTOM", "space_object": space}
        return _constrain(item, name, kind, target=target, **spaces, **settings)


def hinge_part(constraint: Constraint) -> tuple[int, Object | None]:
    """+1 for a constraint that turns by a hinge, −1 for one that undoes it, and its space."""
    target, space = getattr(constraint, "target", None), constraint.space_object
    if not (target and space and constraint.owner_space == "CUSTOM"):
        return 0, None
    return (target.parent == space) - (space.parent == target), space


def _constrain(item: Item, name: str, kind: str, **settings: object) -> Constraint:
    constraint = item.constraints.new(cast("ConstraintTypeItems", kind))
    constraint.name = name
    for key, value in settings.items():
        setattr(constraint, key, value)
    return constraint
