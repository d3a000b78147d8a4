"""Every reason why something may miss its target, in words that tell an artist what to do."""

from typing import NamedTuple

from ..maths.arrays import Bools
from .report import Reason


class Fault(NamedTuple):
    """A problem that has no name yet."""

    reason: Reason
    message: str


LINKED = Fault("LINKED", "It comes from a library. Make it local, or give it an editable override.")
SIMULATED = Fault(
    "DRIVEN",
    "The rigid body simulation places it. Turn it on the simulation's first frame with no bake "
    "and with keys kept, or bake the simulation to keyframes.",
)
DRIVER_REACTS = Fault(
    "DRIVEN", "One of its drivers reacts to the turn and moves it again. Mute that driver."
)
NOT_FINITE = Fault(
    "DEGENERATE",
    "Its transform is NaN or infinite, or would be after the turn. Check it and its parents.",
)
COLLAPSED = Fault(
    "DEGENERATE", "Its parent has zero scale. Give the parent a size, or turn the parent instead."
)
FLAT = Fault(
    "DEGENERATE", "It has zero scale, so its elements have no room to turn. Give it a size."
)
SHEARED = Fault(
    "DEGENERATE",
    "The uneven scale that it inherits would shear it. Even out that scale, or turn the parent.",
)
UNREACHABLE = Fault(
    "DEGENERATE",
    "Blender does not place it where its channels say. Look for extreme values in its "
    "transform and its parents', or for a script that moves it.",
)
CONNECTED = Fault(
    "LOCKED", "It is connected to its parent. Turn it about its head, or turn the parent too."
)
RESTING = Fault("LOCKED", "Its armature is in Rest Position. Switch it to Pose Position.")
LOCKED_SHAPE = Fault("LOCKED", "Its active shape key is locked. Unlock it, or use Ignore Locks.")
LOCKED_BONE = Fault("LOCKED", "The bone is locked. Unlock it, or use Ignore Locks.")
PLANAR = Fault("CONSTRAINED", "A 2D curve cannot leave its plane. Set its shape to 3D.")
UNDONE = Fault(
    "ANIMATED",
    "Its keys will undo the turn at the next frame change. Insert a keyframe, switch on "
    "Auto Keying, or set Keys to Turn.",
)
CARRIER_UNDONE = Fault(
    "ANIMATED",
    "It follows something whose keys will undo the turn at the next frame change. "
    "Keyframe that, or set Keys to Turn.",
)
SHEARED_OVER_TIME = Fault(
    "ANIMATED",
    "Keys cannot hold the shear that its parent's uneven scale causes. Apply the parent's scale.",
)
NOT_KEYABLE = Fault(
    "ANIMATED",
    "Keys cannot hold its turned motion exactly, as happens with endless cycles, curve modifiers, "
    "muted curves and blended actions. Bake its action, or turn an empty that is its parent.",
)
TWEAKING = Fault("ANIMATED", "An NLA strip is being edited. Leave Tweak Mode first.")

_CHANNELS = [f"Location {axis}" for axis in "XYZ"] + [f"Rotation {axis}" for axis in "WXYZ"]


def locked(channels: Bools) -> Fault:
    """For a mask of the seven channels."""
    return Fault(
        "LOCKED", f"The turn must change locked {_names(channels)}. Unlock it, or use Ignore Locks."
    )


def driven(channels: Bools) -> Fault:
    """For a mask of the seven channels."""
    return Fault(
        "DRIVEN", f"A driver sets {_names(channels)}. Remove the driver, or turn a parent instead."
    )


def constrained(names: list[str]) -> Fault:
    """For the names of the constraints that act on it."""
    listed = ", ".join(f'"{name}"' for name in names)
    return Fault(
        "CONSTRAINED",
        f"Its channels turned, but a constraint has the last word ({listed}). "
        "Disable the constraint, or turn its target too.",
    )


def _names(channels: Bools) -> str:
    return ", ".join(name for name, used in zip(_CHANNELS, channels, strict=True) if used)
