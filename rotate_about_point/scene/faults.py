"""Every reason why something may miss its target, and what an artist can do about it."""

from dataclasses import dataclass, field, replace

from ..maths.arrays import Bools
from .remedies import HINGE, TURN_KEYS, UNLOCK, Remedy, ending
from .report import Problem, Reason, first_few


@dataclass(frozen=True)
class Fault:
    """A problem that has no name and no message yet."""

    reason: Reason
    cause: str  # Whole sentences.
    by_hand: str  # What the user can do in the scene: a sentence without its full stop.
    remedy: Remedy = field(default_factory=dict)  # Or else the options that would help.

    def hiding(self, other: "Fault") -> "Fault":
        """This fault, where mending it would only uncover another."""
        return replace(self, remedy={**self.remedy, **other.remedy} if self.remedy else {})

    def problem(self, name: str) -> Problem:
        """This fault, of an object or a bone."""
        end = f", or {ending(self.remedy)}" if self.remedy else "."
        return Problem(name, self.reason, f"{self.cause} {self.by_hand}{end}", dict(self.remedy))


LINKED = Fault(
    "LINKED", "It comes from a library.", "Make it local, or give it an editable override"
)
LINKED_HINGE = Fault(
    "LINKED", "Its hinge comes from a library.", "Change it there, or make it local"
)
SIMULATED = Fault(
    "DRIVEN",
    "The rigid body simulation places it.",
    "Turn it on the simulation's first frame",
    TURN_KEYS,
)
SIMULATION_BAKED = Fault("DRIVEN", "The baked rigid body simulation places it.", "Delete the bake")
SIMULATED_OVER_TIME = Fault(
    "DRIVEN",
    "The rigid body simulation places it, and ignores keys.",
    "Tick Animated in its Rigid Body settings, or bake the simulation to keyframes",
)
BAKED = Fault(
    "DRIVEN",
    "Its baked simulation stays where it was.",
    "Delete the bake, and bake again afterwards",
)
DRIVER_REACTS = Fault(
    "DRIVEN", "One of its drivers reacts to the turn and moves it again.", "Mute it", HINGE
)
NOT_FINITE = Fault(
    "DEGENERATE",
    "Its transform is NaN or infinite, or would be after the turn.",
    "Check it and its parents",
)
COLLAPSED = Fault(
    "DEGENERATE", "Its parent has zero scale.", "Give the parent a size, or turn the parent instead"
)
FLAT = Fault(
    "DEGENERATE", "It has zero scale, so its elements have no room to turn.", "Give it a size"
)
SHEARED = Fault(
    "DEGENERATE",
    "The uneven scale that it inherits would shear it.",
    "Even out that scale, turn the parent",
    HINGE,
)
UNREACHABLE = Fault(
    "DEGENERATE",
    "Blender does not place it where its channels say.",
    "Look for extreme values in its transform and its parents', or for a script that moves it",
)
CONNECTED = Fault(
    "LOCKED", "It is connected to its parent.", "Turn it about its head, or turn the parent too"
)
RESTING = Fault("LOCKED", "Its armature is in Rest Position.", "Switch it to Pose Position")
LOCKED_SHAPE = Fault("LOCKED", "Its active shape key is locked.", "Unlock it", UNLOCK)
LOCKED_BONE = Fault("LOCKED", "The bone is locked.", "Unlock it", UNLOCK)
PLANAR = Fault("CONSTRAINED", "A 2D curve cannot leave its plane.", "Set its shape to 3D")
UNDONE = Fault(
    "ANIMATED",
    "Its keys will undo the turn at the next frame change.",
    "Insert a keyframe or switch on Auto Keying",
    HINGE,
)
CARRIER_UNDONE = Fault(
    "ANIMATED",
    "It follows something whose keys will undo the turn at the next frame change.",
    "Keyframe that",
    HINGE,
)
DISPLACED = Fault(
    "ANIMATED", "A curve modifier moves it away from its new key.", "Mute the modifier", HINGE
)
SHEARED_OVER_TIME = Fault(
    "ANIMATED",
    "Keys cannot hold the shear that its parent's uneven scale causes.",
    "Apply the parent's scale",
    HINGE,
)
NOT_KEYABLE = Fault(
    "ANIMATED",
    "Keys cannot hold its turned motion exactly, as happens with endless cycles, curve modifiers, "
    "muted curves and blended actions.",
    "Bake its action",
    HINGE,
)
TWEAKING = Fault("ANIMATED", "An NLA strip is being edited.", "Leave Tweak Mode", HINGE)

_CHANNELS = [f"Location {axis}" for axis in "XYZ"] + [f"Rotation {axis}" for axis in "WXYZ"]


def locked(channels: Bools) -> Fault:
    """For a mask of the seven channels."""
    return Fault("LOCKED", f"The turn must change locked {_names(channels)}.", "Unlock it", UNLOCK)


def driven(channels: Bools) -> Fault:
    """For a mask of the seven channels."""
    return Fault("DRIVEN", f"A driver sets {_names(channels)}.", "Remove the driver", HINGE)


def constrained(names: list[str]) -> Fault:
    """For the names of the constraints that act on it."""
    return Fault(
        "CONSTRAINED",
        f"Its channels turned, but a constraint puts it elsewhere ({quoted(names)}).",
        "Disable the constraint",
        HINGE,
    )


def aimed(constraint: str, target: str) -> Fault:
    """For something that misses only by the way it points."""
    return Fault(
        "CONSTRAINED",
        f'It is in place, and "{constraint}" still aims it at "{target}".',
        "If it should tilt with the turn, disable the constraint",
        HINGE,
    )


def hanging(carrier: str) -> Fault:
    """For something that a simulation moves by way of its parent."""
    return Fault(
        "DRIVEN", f'It hangs from "{carrier}", which a simulation holds.', "Mend that problem first"
    )


def source_turned(names: list[str]) -> Fault:
    """For something that draws other objects where those stand."""
    return Fault(
        "DRIVEN",
        f"It shows instances of {quoted(names)}, which turned too, so they moved twice.",
        "Leave those objects out of the turn",
    )


def library_turned(name: str) -> Fault:
    """For an instance in one file of what the command turns in another."""
    return Fault(
        "DRIVEN",
        f'This job also turns the library "{name}", so its instances from there would move twice.',
        "Turn only one of the two. If the library has turned already, it has a backup",
    )


def despite_hinge(fault: Fault) -> Fault:
    """The same fault, once a hinge has been tried."""
    if fault.remedy != HINGE:
        return fault
    return replace(fault, cause=f"{fault.cause} A hinge did not help.", remedy={})


def not_applied(reason: str) -> Fault:
    """For an object whose data cannot take the turn."""
    cause = f"It turned the ordinary way. The turn is not in its data, because {reason}."
    return Fault("NOT_APPLIED", cause, "Change that first, or turn it without Apply")


def not_baked(fault: Fault) -> Fault:
    """The same fault, where keys were to take the place of a hinge."""
    cause = fault.cause
    if fault.reason == "CONSTRAINED":
        cause = "Keys would not give the same motion, because a constraint also places it."
    by_hand = "Use Object > Animation > Bake Action with Visual Keying and Clear Constraints"
    return Fault(fault.reason, f"{cause} It keeps its hinge.", by_hand)


def quoted(names: list[str]) -> str:
    """The first few names, each in quotes."""
    return first_few([f'"{name}"' for name in names])


def _names(channels: Bools) -> str:
    return ", ".join(name for name, used in zip(_CHANNELS, channels, strict=True) if used)
