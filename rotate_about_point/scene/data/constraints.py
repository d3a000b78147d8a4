"""What a constraint stack does to the space that its owner's channels live in."""

from dataclasses import dataclass

from bpy.types import (
    ActionConstraint,
    ChildOfConstraint,
    Constraint,
    CopyTransformsConstraint,
    Object,
)

from .access import Item, owner_of
from .actions import moves_channel

# These multiply their owner's matrix from the left, as a parent does.
_PARENT_LIKE = {"CHILD_OF", "ARMATURE", "FOLLOW_PATH", "OBJECT_SOLVER"}
_AIMING = {"TRACK_TO", "DAMPED_TRACK", "LOCKED_TRACK"}
# While one of these alters the result, no other channel values would get past it.
_FIRM = {
    *_AIMING,
    *("STRETCH_TO", "IK", "SPLINE_IK"),
    *("LIMIT_LOCATION", "LIMIT_ROTATION", "LIMIT_SCALE", "LIMIT_DISTANCE"),
}


@dataclass(frozen=True)
class Stack:
    """The constraints that are ever on. Sorting them is only a first guess: all is verified."""

    parent_like: list[Constraint]
    others: list[Constraint]

    @classmethod
    def of(cls, owner: Item) -> "Stack":
        """Sort the constraints of an object or a pose bone."""
        stack = cls([], [])
        for constraint in owner.constraints:
            if not constraint.mute or is_switched(owner, constraint):
                (stack.parent_like if _acts_as_parent(constraint) else stack.others).append(
                    constraint
                )
        return stack

    @property
    def firm(self) -> bool:
        """Whether the others can only overrule the channels, never add to them."""
        return all(constraint.type in _FIRM for constraint in self.others)

    @property
    def aims_at(self) -> Object | None:
        """The last target, if all that the others do is aim."""
        if self.others and all(constraint.type in _AIMING for constraint in self.others):
            return getattr(self.others[-1], "target", None)
        return None

    @property
    def appends(self) -> bool:
        """Whether one of the others acts as if it were a child of the channels."""
        return any(getattr(other, "mix_mode", "").startswith("AFTER") for other in self.others)

    @property
    def names(self) -> list[str]:
        """The constraints most likely to decide where the owner ends."""
        return [constraint.name for constraint in self.others or self.parent_like]

    @property
    def target(self) -> Object | None:
        """The object that the whole stack follows, if there is one."""
        acting = [constraint for constraint in self.parent_like if constraint.influence == 1]
        return getattr(acting[-1], "target", None) if acting else None

    @property
    def child_of(self) -> ChildOfConstraint | None:
        """The Child Of that acts first, whose inverse matrix can stand in for a parent inverse."""
        acting = [constraint for constraint in self.parent_like if constraint.influence == 1]
        return acting[0] if acting and isinstance(acting[0], ChildOfConstraint) else None


def is_switched(owner: Item, constraint: Constraint) -> bool:
    """Whether keys or drivers turn it on and off, or fade it."""
    paths = tuple(map(constraint.path_from_id, ("enabled", "mute", "influence")))
    return moves_channel(owner_of(owner), paths)


def _acts_as_parent(constraint: Constraint) -> bool:
    if 0 < constraint.influence < 1:
        return False
    if isinstance(constraint, ChildOfConstraint):
        return constraint.use_location_x and constraint.use_location_y and constraint.use_location_z
    if isinstance(constraint, CopyTransformsConstraint | ActionConstraint):
        return constraint.mix_mode in ("BEFORE_FULL", "BEFORE")
    return constraint.type in _PARENT_LIKE
