"""What is worth knowing about a turn that worked."""

from .faults import ASSEMBLY, FOLLOW, SPREAD, quoted

UNSHARED = "It shared its action, so it now has a copy of its own."
KEYED_ANEW = "Its curves could not keep their shape, so it is keyed anew to fit every frame."
ADDED = "It was already keyed to move in these frames, and the turn is added to that motion."
TAKEN_ALONG = "It stood still, so it now travels with the pivot."
PIVOT_MOVES = (
    f"It moves, but the turn stays about where it is at the start. To go with it, {FOLLOW}."
)
PLAYED = (
    "It needs the scene itself to play, so simulation caches that are not baked may have changed."
)
INSTANCER = "Its collection turned too, so it is placed to make its instances turn only once."
WORLD_AXES = "Its shape changes, because a modifier uses the world's axes, and those stay."
GRAVITY = "Its simulation will come out differently, because gravity does not turn with it."
PARTICLES = "Its particles can come out differently, because gravity and the world's axes stay."
REPLAY = "It shows the old simulation until you play that again from its first frame."
RETARGETED = "Its constraints now see their targets as before the turn, through a custom space."
STACKED = f"A whole lap puts every copy on the original. To make a ring, {SPREAD}."
NOT_INSTANCED = "Its copies are kept out of its collection, since every instance would show them."


def helpers_stayed(names: list[str]) -> str:
    """For a mirror plane, lattice, rig or cutter."""
    return (
        f"Its shape changes, because {quoted(names)} did not turn with it. To take all, {ASSEMBLY}."
    )


def surroundings_stayed(names: list[str]) -> str:
    """For colliders and force fields."""
    return f"Its simulation can come out differently, because {quoted(names)} did not turn with it."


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
    return f"Its copies still use the original {quoted(names)}, through data that they share."
