"""What is worth knowing about a turn that worked."""

from .faults import quoted
from .remedies import ASSEMBLY, FOLLOW, SPREAD, Remedy, ending
from .report import Note

UNSHARED = "It shared its action, so it now has a copy of its own."
OWN_HINGE = "It shared its hinge with something that does not turn alike, so it now has its own."
KEYED_ANEW = "Its curves could not keep their shape, so it is keyed anew to fit every frame."
ADDED = "It was already keyed to move in these frames, and the turn is added to that motion."
TAKEN_ALONG = "It stood still, so it now travels with the pivot."
PLAYED = (
    "It needs the scene itself to play, so simulation caches that are not baked may have changed."
)
CUTS_THE_CORNER = (
    "Auto Keying has keyed where it ends, so between its keys it will cut the corner. "
    "To keep it on its arc, undo this and use Animate."
)
UNHINGED = "No hinge could give it this motion, so its own channels or keys have turned instead."
NO_HINGE = "It has no hinge."
INSTANCER = "Its collection turned too, so it is placed to make its instances turn only once."
GRAVITY = "Its simulation will come out differently, because gravity does not turn with it."
PARTICLES = "Its particles can come out differently, because gravity and the world's axes stay."
REPLAY = "It shows the old simulation until you play that again from its first frame."
RETARGETED = "Its constraints now see their targets as before the turn, through a custom space."
NOT_INSTANCED = "Its copies are kept out of its collection, since every instance would show them."


def pivot_moves(name: str) -> Note:
    """For a pivot that is not followed."""
    text = "It moves, but the turn stays about where it is at the start. To go with it"
    return _advising(name, text, FOLLOW)


def stacked(name: str) -> Note:
    """For copies that are a whole lap apart."""
    return _advising(name, "A whole lap puts every copy on the original. To make a ring", SPREAD)


def helpers_stayed(name: str, change: str, helpers: list[str], *, assembly: bool) -> Note:
    """For a mirror plane, lattice, rig or cutter, in a call with or without `assembly`."""
    text = f"Its {change} changes, because {quoted(helpers)} did not turn with it."
    return Note(name, text) if assembly else _advising(name, f"{text} To take all", ASSEMBLY)


def world_axes(change: str) -> str:
    """For a shape or a child's place that changes, though no helper has stayed."""
    return f"Its {change} changes, because a modifier or constraint uses the world's axes."


def helpers_hinged(names: list[str]) -> str:
    """For the rest of an assembly, when one part loses its hinge."""
    return f"Its shape changes, because {quoted(names)} still has a hinge. Remove that too."


def surroundings_stayed(names: list[str]) -> str:
    """For colliders and force fields."""
    return f"Its simulation can come out differently, because {quoted(names)} did not turn with it."


def other_actions(names: list[str]) -> str:
    """For a rig's clips that are not playing."""
    return (
        f"Its other actions did not turn: {quoted(names)}. "
        "Assign each and turn it too. Actions that are stashed in the NLA turn by themselves."
    )


def baked_in_part(first: float, last: float) -> str:
    """For a hinge that never stops."""
    return f"Its motion has no end, so it is baked from frame {first:g} to {last:g} only."


def off_the_floor(height: float) -> str:
    """For a shape that depends on where it is."""
    return f"Its shape changes as it rises, and its lowest point ended at Z = {height:.4g}."


def shares_data(name: str) -> str:
    """For the second user of a mesh in Edit Mode."""
    return f'It shares its data with "{name}", which was turned once.'


def in_other_scenes(names: list[str]) -> str:
    """For an object that scenes share."""
    return f"It is also in the scene {quoted(names)}, and has turned there too."


def handlers_skipped(names: list[str]) -> str:
    """For scripts that run on each frame."""
    return (
        f"Frames were read without running {quoted(names)}, so any motion from there is left out."
    )


def still_points_at(names: list[str]) -> str:
    """For a pointer that could not be given to a copy."""
    return (
        f"Its copies still use the original {quoted(names)}, through data that they share. "
        "With Linked off they get their own data, but not their own node groups."
    )


def shared_collection(name: str) -> str:
    """For a collection of cutters, or the like."""
    return (
        f'It and its copies all use the collection "{name}", which the copied helpers have joined. '
        "Where they overlap, each shapes the others, and the original too."
    )


def _advising(name: str, text: str, remedy: Remedy) -> Note:
    return Note(name, f"{text}, {ending(remedy)}", dict(remedy))
