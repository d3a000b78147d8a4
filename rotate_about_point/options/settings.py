"""The options. Files store them by name, and each section of the panel shows them in this order."""

from dataclasses import dataclass
from typing import Any

from . import choices
from .declaration import OPERATIONS, Call, Flag, Row, declared_in, option
from .turn import TurnSettings

_OBJECTS = ("OBJECT",)
_OBJECTS_AND_BONES = ("OBJECT", "POSE")
_ELEMENTS = ("EDIT_MESH", "EDIT_CURVE", "EDIT_SURFACE", "EDIT_LATTICE", "EDIT_ARMATURE")


@dataclass(frozen=True)
class Settings(TurnSettings):
    """A value for each option."""

    keys: str = option(
        "KEEP",
        "Keys",
        "Choose what happens to animation",
        Row("OPTIONS", modes=_OBJECTS_AND_BONES),
        choices=choices.KEYS,
        calls=("ROTATE",),
        flag=Flag("turn existing animation too", default="TURN"),
    )
    hinge: str = option(
        "NEVER",
        "Hinge",
        "Choose when to add a hinge",
        Row("OPTIONS", modes=_OBJECTS_AND_BONES),
        choices=choices.HINGES,
        calls=("ROTATE", "ANIMATE"),
        flag=Flag("turn by a constraint"),
    )
    assembly: bool = option(
        False,
        "Assembly",
        "Also take the children, and helpers such as mirror planes, rigs and cutters",
        Row("OPTIONS", "Include", modes=_OBJECTS),
        flag=Flag("also take children, and helpers such as cutters", "what"),
    )
    keep_orientation: bool = option(
        False,
        "Keep Orientation",
        "Move only the origins, like the cars of a Ferris wheel",
        Row("OPTIONS", "Keep", modes=_OBJECTS_AND_BONES),
        flag=Flag("move only origins"),
    )
    keep_children: bool = option(
        False,
        "Keep Children",
        "Leave unselected children where they are",
        Row("OPTIONS", "Keep", modes=_OBJECTS_AND_BONES),
        calls=("ROTATE", "ANIMATE"),
        flag=Flag("leave other children where they are"),
    )
    on_floor: bool = option(
        False,
        "On Floor",
        "Move the turned objects up or down, until their lowest point is on the floor",
        Row("OPTIONS", "Then", modes=_OBJECTS),
        calls=("ROTATE",),
        flag=Flag("then stand it on the floor, at z = 0"),
    )
    apply: bool = option(
        False,
        "Apply",
        "Put the turn into the mesh or other data, and leave the rotation as it is",
        Row("OPTIONS", "Then", modes=_OBJECTS),
        calls=("ROTATE",),
        flag=Flag("put the turn into the data, and leave rotations as they are"),
    )
    use_tool_settings: bool = option(
        False,
        "Edit Mode Settings",
        "Follow mirror editing, clipping, proportional editing and auto merge, as Rotate does",
        Row("OPTIONS", "Edit Mode", modes=_ELEMENTS),
        calls=("ROTATE",),
        in_api=False,
        panel_default=True,
    )
    ignore_locks: bool = option(
        False,
        "Ignore Locks",
        "Change locked channels too",
        Row("OPTIONS", "Checks"),
        calls=("ROTATE", "ANIMATE", "ROTATE_ELEMENTS"),
        flag=Flag("change locked channels too", ignored_by=("COPY",)),
    )
    # The command's --strict is about writing a file, and never reaches the API.
    strict: bool = option(
        False,
        "Strict",
        "Change nothing unless everything can turn exactly",
        Row("OPTIONS", "Checks"),
        calls=(*OPERATIONS, "ROTATE_ELEMENTS"),
    )

    # A hard minimum would turn a script's 0 into 1 without a word.
    count: int = option(
        3,
        "Count",
        "Make this many copies",
        Row("COPIES"),
        calls=("COPY",),
        display={"soft_min": 1, "soft_max": 100},
    )
    spread: bool = option(
        False,
        "Spread",
        "Spread the copies over the angle, instead of stepping by it",
        Row("COPIES"),
        calls=("COPY",),
        in_api=False,
        flag=Flag("take the angle as the total, not the step between copies"),
    )
    linked: bool = option(
        True,
        "Linked",
        "Share the original's mesh or other data",
        Row("COPIES"),
        calls=("COPY",),
        flag=Flag("copies share data"),
    )

    start: int = option(
        1, "Start", "Start the turn on this frame", Row("ANIMATE"), calls=("ANIMATE",)
    )
    end: int = option(
        25, "End", "Finish the turn on this frame", Row("ANIMATE"), calls=("ANIMATE",)
    )
    easing: str = option(
        "LINEAR",
        "Easing",
        "Choose how the speed changes",
        Row("ANIMATE"),
        choices=choices.EASINGS,
        calls=("ANIMATE",),
        flag=Flag(),
    )
    follow_pivot: bool = option(
        False,
        "Follow Pivot",
        "Let the pivot ride with the pivot object, or else with the parent or the object itself",
        Row("ANIMATE"),
        calls=("ANIMATE",),
        in_api=False,
        flag=Flag("let an animated pivot ride with its object, or with the parent", "pivot"),
        panel_default=True,
    )


OPTIONS = declared_in(Settings)


def api_arguments(settings: Settings, call: Call) -> dict[str, Any]:
    """The settings that an API function takes by name."""
    taken = (each for each in OPTIONS.values() if each.in_api and call in each.calls)
    return {each.name: getattr(settings, each.name) for each in taken}
