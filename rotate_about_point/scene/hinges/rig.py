"""Builds the empties of a hinge, and the constraints that make something turn with it.

A base stands on the pivot with its Z along the axis, and the arrow is its child. Copying the
arrow's transform R in the base's space multiplies a matrix by base · R · base⁻¹, which is the turn.
All the empties hang from one, so that they go wherever that does.
"""

from __future__ import annotations

from contextlib import ExitStack
from functools import cached_property
from typing import TYPE_CHECKING, cast

import numpy as np
from bpy.types import Collection, Constraint, Object
from mathutils import Matrix

from ...maths.animation.keys import CONSTANT, Keys
from ...maths.animation.timing import Timing
from ...maths.arrays import Floats
from ...maths.rotations import quaternion_from_axis_angle
from ...maths.turn import Turn
from .. import pivots
from ..animation.edits import Edits
from ..data.access import Item, owner_of, present
from ..data.evaluation import Evaluation
from ..data.hinges import FOLLOW, SPACE, TRAVEL
from ..data.parents import Mount

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import ConstraintTypeItems


class Rig:
    """One turn, as new empties."""

    def __init__(self, timing: Timing | None, evaluation: Evaluation) -> None:
        self._timing = timing
        self._evaluation = evaluation
        self._edits = Edits(evaluation)
        self.empties: list[Object] = []
        self.undo = ExitStack()  # Closing it deletes the empties and their keys.
        self.undo.callback(evaluation.remove, self.empties)
        self.undo.callback(self._edits.revert_all)

    def build(self, turn: Turn) -> None:
        """Add the arrow and its base, in the world."""
        self._arrow = self._empty("Hinge", None)
        self._arrow.empty_display_type = "SINGLE_ARROW"
        self._arrow.empty_display_size = 1.0
        self._base = self._top = self._arrow.parent = self._empty("Hinge Base", None)
        upright = Turn.aligning((0, 0, 0), "Z", turn.axis)
        rotation = quaternion_from_axis_angle(np.array(upright.axis), np.array(upright.angle))
        self._base.location = turn.pivot
        self._base.rotation_mode = "QUATERNION"
        self._base.rotation_quaternion = rotation.tolist()
        for name, value in (("rotation_euler", turn.angle), ("location", turn.slide)):
            if not self._timing:
                getattr(self._arrow, name).z = value
            elif value or name == "rotation_euler":
                self._key(self._arrow, name, 2, self._timing.keys(0.0, value))

    def follow(self, followed: Item, *, with_axis: bool) -> None:
        """Put the base on a follower, and that on a rest: the place where it is at the start."""
        rest = self._top = self._empty("Hinge Rest", None)
        follower = self._follower = self._empty("Hinge Follower", rest)
        bone = "" if isinstance(followed, Object) else followed.name
        for kind in ("COPY_LOCATION", "COPY_ROTATION") if with_axis else ("COPY_LOCATION",):
            _constrain(follower, FOLLOW, kind, target=owner_of(followed), subtarget=bone)
        with pivots.evaluated([follower], present(self._timing).start) as graph:
            at_start = Matrix(pivots.world_matrix(follower, graph).tolist())
        rest.matrix_basis = at_start
        self._base.parent = follower
        self._base.matrix_parent_inverse = at_start.inverted()

    def hang(self, mount: Mount, inverse: Floats) -> None:
        """Hang it all from a parent, which is undone by `inverse` when the turn is given."""
        mount.hang(self._top)
        self._top.matrix_parent_inverse = Matrix(inverse.tolist())

    def move_to(self, collections: list[Collection]) -> None:
        """Take the finished empties out of the scene's own collection."""
        root = self._evaluation.scene.collection
        for empty in self.empties:
            for collection in collections:
                if collection != root:
                    collection.objects.link(empty)
            if root not in collections:
                root.objects.unlink(empty)

    def turn(self, item: Item, *, keep_orientation: bool) -> list[Constraint]:
        """Add constraints that turn an item."""
        added = [_copy(item, "Hinge", self._arrow, self._base)]
        if keep_orientation:
            level = _copy(item, "Hinge Level", self._arrow, self._base, "BEFORE", "COPY_ROTATION")
            setattr(level, "invert_z", True)  # noqa: B010
            added.append(level)
        return added

    def turn_in_place(self, item: Item) -> Constraint:
        """Add a constraint that turns an item about its own origin, wherever that goes."""
        return _copy(item, "Hinge", self._arrow, self._base, "BEFORE_SPLIT")

    def turn_about(self, item: Item, point: Object) -> list[Constraint]:
        """Add constraints that move an item's origin to a `point` of its own, turn, and go back."""
        there = _copy(item, "Hinge Point", point, self._base, "AFTER_FULL")
        turning = self.turn_in_place(item)
        return [there, turning, _copy(item, "Hinge Return", self._base, point, "AFTER_FULL")]

    def turn_back(self, item: Item) -> Constraint:
        """Add a constraint that undoes the turn: seen from the arrow, the base is R⁻¹."""
        return _copy(item, "Hinge Undo", self._base, self._arrow)

    def take_along(self, item: Item, *, only_from_start: bool) -> Constraint:
        """Add a constraint that moves an item as far as the follower has left its rest."""
        return _copy(item, TRAVEL, self._gate if only_from_start else self._follower, self._top)

    def point(self, offset: Floats) -> Object:
        """A new empty whose location is a point in some item's own space."""
        empty = self._empty("Hinge Point", self._base)
        empty.location = offset.tolist()
        return empty

    def space(self, inside: Object | None) -> Object:
        """A new empty that turns: seen from there, whatever else turns has stayed."""
        empty = self._empty(SPACE, self._base)
        if inside:
            _constrain(empty, SPACE, "COPY_TRANSFORMS", target=inside)
        else:  # The base as seen from itself is the world's origin.
            seen = {"target_space": "CUSTOM", "space_object": self._base}
            _constrain(empty, SPACE, "COPY_TRANSFORMS", target=self._base, **seen)
        _copy(empty, "Hinge", self._arrow, self._base)
        return empty

    def discard(self, empty: Object) -> None:
        """Delete a `point` or a `space` again."""
        self.empties.remove(empty)
        self._evaluation.remove([empty])

    @cached_property
    def _gate(self) -> Object:
        """An empty that stays on the rest until the start, and is on the follower from then on."""
        empty = self._empty(TRAVEL, self._top)
        constraint = _constrain(empty, "Travel", "COPY_TRANSFORMS", target=self._follower)
        start = present(self._timing).start
        switch = Keys.straight(np.array([start - 1.0, start]), np.array([0.0, 1.0]))
        switch.details["interpolation"][:] = CONSTANT
        self._key(empty, constraint.path_from_id("influence"), 0, switch)
        return empty

    def _key(self, empty: Object, path: str, index: int, keys: Keys) -> None:
        self._edits.replace(empty, self._edits.active(empty), path, {index: keys})
        empty.update_tag(refresh={"TIME"})

    def _empty(self, name: str, parent: Object | None) -> Object:
        empty = self._evaluation.new_empty(name)
        self.empties.append(empty)
        empty.empty_display_size = 0.1
        empty.parent = parent
        self._evaluation.scene.collection.objects.link(empty)
        return empty


def _copy(
    item: Item,
    name: str,
    target: Object,
    space: Object,
    mix: str = "BEFORE_FULL",
    kind: str = "COPY_TRANSFORMS",
) -> Constraint:
    """Add a constraint that sees both its owner and its target from a `space`."""
    spaces = {"target_space": "CUSTOM", "owner_space": "CUSTOM", "space_object": space}
    return _constrain(item, name, kind, target=target, mix_mode=mix, **spaces)


def _constrain(item: Item, name: str, kind: str, **settings: object) -> Constraint:
    constraint = item.constraints.new(cast("ConstraintTypeItems", kind))
    constraint.name = name
    for key, value in settings.items():
        setattr(constraint, key, value)
    return constraint
