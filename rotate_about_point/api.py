"""The Python API. It needs bpy, but no selection, window or registration.

Every function returns a `Report`. With `strict=True` any problem raises `TurnError` instead, and
after any exception the scene is as it was.
"""

from collections import abc as _abc

import bpy as _bpy

from .maths import limits as _limits
from .maths import turn as _turn
from .maths.animation import timing as _timing
from .maths.limits import MAX_COPIES, MAX_KEYS
from .options import OPTIONS as _OPTIONS
from .scene import arguments as _arguments
from .scene import at_once as _at_once
from .scene import copies as _copies
from .scene import over_time as _over_time
from .scene import request as _request
from .scene import unhinging as _unhinging
from .scene.edit_mode import elements as _elements
from .scene.report import Note, Problem, Report, TurnError

__all__ = [
    "MAX_COPIES",
    "MAX_KEYS",
    "Note",
    "Problem",
    "Report",
    "TurnError",
    "animate",
    "bake_hinges",
    "copy",
    "remove_hinges",
    "rotate",
    "rotate_elements",
]

_Objects = _abc.Iterable[_bpy.types.Object]
_Items = _Objects | _abc.Iterable[_bpy.types.PoseBone]
_Turns = _turn.Turn | _abc.Sequence[_turn.Turn]
_Progress = _abc.Callable[[float], None] | None


def rotate(
    objects: _Items,
    turn: _Turns,
    *,
    keep_orientation: bool = False,
    keep_children: bool = False,
    keys: _request.KeysMode = "KEEP",
    ignore_locks: bool = False,
    strict: bool = False,
    progress: _Progress = None,
    assembly: bool = False,
    hinge: _request.HingeMode = "NEVER",
    on_floor: bool = False,
    apply: bool = False,
) -> Report:
    """Turn objects, or pose bones, so that each ends at `turn.matrix @ matrix_world`.

    Args:
        objects: Objects, or else pose bones, in any order. They may be hidden.
        turn: The `Turn` to apply, or a sequence with one for each of `objects`.
        keep_orientation: Move only the origins, like the cars of a Ferris wheel.
        keep_children: Leave children that are not listed where they are.
        keys: "KEEP" leaves keys alone and follows Auto Keying. "TURN" turns the whole animation.
            "WITH_PARENT" does too, about a pivot and an axis that ride with each one's parent.
        ignore_locks: Change locked channels too.
        strict: Change nothing unless everything can turn exactly.
        progress: Is called with numbers from 0 to 1 as the work goes on.
        assembly: Also take the objects' children, and the helpers that their picture needs.
        hinge: "NEEDED" turns by a constraint what channels cannot hold, "ALWAYS" turns all so.
        on_floor: Then move the objects together along Z, until their lowest point is at Z = 0.
        apply: Put the turn into the objects' data, and leave their rotation and scale as they are.

    Returns:
        A `Report`. Each of `objects` is in its `turned`, or is named in its `problems`.
        With a hinge, `created[0]` is that empty.

    Raises:
        TurnError: With `strict`, if there is a problem. Its `report` lists them.
        TypeError, ValueError: For a bad argument, before anything changes.

    Example:
        >>> door = bpy.data.objects["Door"]
        >>> report = api.rotate([door], Turn(pivot=(1, 0, 0), axis="Z", angle=math.pi / 2))
        >>> door.location[:], report.problems
        ((1.0, 1.0, 0.0), [])
    """
    _arguments.check_choice("keys", keys, _OPTIONS["keys"].values)
    _arguments.check_choice("hinge", hinge, _OPTIONS["hinge"].values)
    request = _arguments.request_for(
        objects,
        turn,
        keep_orientation=keep_orientation,
        keep_children=keep_children,
        ignore_locks=ignore_locks,
        strict=strict,
        progress=progress,
        assembly=assembly,
        hinge=hinge,
        on_floor=on_floor,
        apply=apply,
        follow="PARENT" if keys == "WITH_PARENT" else None,
    )
    if not request.items:
        return Report()
    if keys == "KEEP":
        return _at_once.turn_now(request)
    return _over_time.turn_over_time(request, None)


def copy(
    objects: _Objects,
    turn: _Turns,
    count: int,
    *,
    linked: bool = True,
    keep_orientation: bool = False,
    strict: bool = False,
    progress: _Progress = None,
    assembly: bool = False,
) -> Report:
    """Copy objects `count` times; copy k stands at `turn.scaled(k)`, and the originals stay.

    Args:
        objects: They are copied together, so that each copy's parts point at one another.
        turn: The `Turn` from one copy to the next, or one for each of `objects`.
        count: How many copies to make of each object.
        linked: Share the originals' meshes and other data.
        keep_orientation, strict, progress, assembly: As for `rotate`.

    Returns:
        A `Report`, whose `created` lists the new objects copy by copy.

    Raises:
        As `rotate` does, and ValueError for more than `MAX_COPIES` new objects.

    Example:
        >>> report = api.copy([bpy.data.objects["Door"]], Turn((1, 0, 0), "Z", math.pi / 2), 2)
        >>> [door.location[:] for door in report.created]
        [(1.0, 1.0, 0.0), (0.0, 0.0, 0.0)]
    """
    count = _arguments.whole("count", count)
    request = _arguments.request_for(
        objects,
        turn,
        call="COPY",
        keep_orientation=keep_orientation,
        ignore_locks=True,  # Locks guard where the originals stand, and those do not move.
        strict=strict,
        progress=progress,
        assembly=assembly,
    )
    _limits.check_copies(count, len(request.items))
    if not request.items:
        return Report()
    return _copies.copy_and_turn(request, count, linked=linked)


def animate(
    objects: _Items,
    turn: _Turns,
    start: int,
    end: int,
    *,
    easing: _timing.Easing = "LINEAR",
    keep_orientation: bool = False,
    ignore_locks: bool = False,
    strict: bool = False,
    progress: _Progress = None,
    assembly: bool = False,
    hinge: _request.HingeMode = "NEVER",
    keep_children: bool = False,
    follow: _bpy.types.Object | _bpy.types.PoseBone | _request.FollowMode | None = None,
    follow_axis: bool = True,
) -> Report:
    """Key the turn from frame `start` to frame `end`, on top of any motion that is there.

    Args:
        objects, turn: As for `rotate`.
        start, end: Whole frames. Nothing turns before `start`, and all is done from `end` on.
        easing: "LINEAR", "SMOOTH", "EASE_IN" or "EASE_OUT".
        follow: What the pivot rides with: an object, a pose bone, "PARENT" for each one's own
            parent, or "SELF" for a point of each one itself. `turn` is as at `start`.
        follow_axis: Let the axis tilt with an object or bone that is followed, and not only
            travel with its origin. With "PARENT" and "SELF" it always rides with the parent.
        keep_orientation, keep_children, ignore_locks, strict, progress: As for `rotate`.
        assembly, hinge: As for `rotate`. A hinge gets two keys, at `start` and `end`.

    Returns:
        A `Report`.

    Raises:
        As `rotate` does, and ValueError for work that could take more than `MAX_KEYS` keys.

    Example:
        >>> door = bpy.data.objects["Door"]
        >>> report = api.animate([door], Turn((1, 0, 0), "Z", math.pi), start=1, end=21)
        >>> bpy.context.scene.frame_set(11)
        >>> door.location.to_tuple(3)
        (1.0, 1.0, 0.0)
    """
    _arguments.check_choice("easing", easing, _timing.EASINGS)
    _arguments.check_choice("hinge", hinge, _OPTIONS["hinge"].values)
    start = _arguments.whole("start", start)
    end = _arguments.whole("end", end)
    _limits.check_frames(start, end)
    request = _arguments.request_for(
        objects,
        turn,
        call="ANIMATE",
        keep_orientation=keep_orientation,
        keep_children=keep_children,
        ignore_locks=ignore_locks,
        strict=strict,
        progress=progress,
        assembly=assembly,
        hinge=hinge,
        follow=_arguments.followed(follow),
        follow_axis=follow_axis,
    )
    if not request.items:
        return Report()
    return _over_time.turn_over_time(request, _timing.Timing(start, end, easing))


def rotate_elements(
    objects: _Objects, turn: _turn.Turn, *, ignore_locks: bool = False, strict: bool = False
) -> Report:
    """Turn the selected vertices, curve points or edit bones of objects that are in Edit Mode.

    Args:
        objects: Meshes, curves, surfaces, lattices or armatures that are in Edit Mode.
        turn, ignore_locks, strict: As for `rotate`.

    Returns:
        A `Report`.

    Raises:
        As `rotate` does.

    Example:
        >>> _ = bpy.ops.mesh.primitive_cube_add(enter_editmode=True)
        >>> api.rotate_elements([bpy.context.object], Turn((1, 0, 0), "Z", 0.5)).turned
        [bpy.data.objects['Cube']]
    """
    if not isinstance(turn, _turn.Turn):
        raise TypeError(f"turn: expected a Turn, got {type(turn).__name__}")
    items = list(dict.fromkeys(_arguments.existing(objects, "objects", bones=False)))
    return _elements.turn_elements(items, turn, ignore_locks=ignore_locks, strict=strict)


def bake_hinges(objects: _Items, *, progress: _Progress = None) -> Report:
    """Replace the hinges of objects or pose bones with a few keys that give the same motion.

    Args:
        objects, progress: As for `rotate`.

    Returns:
        A `Report`, whose `turned` lists what was baked. What keys cannot hold keeps its hinge and
        is a problem, and what has no hinge gets a note. Empties that nothing uses are deleted.

    Raises:
        As `animate` does.

    Example:
        >>> door = bpy.data.objects["Door"]
        >>> _ = api.animate([door], Turn((1, 0, 0), "Z", math.pi), 1, 21, hinge="ALWAYS")
        >>> api.bake_hinges([door]).turned, len(door.constraints)
        ([bpy.data.objects['Door']], 0)
    """
    items = list(dict.fromkeys(_arguments.existing(objects, "objects", bones=True)))
    return _unhinging.bake_hinges(items, progress)


def remove_hinges(objects: _Items) -> Report:
    """Take the hinges of objects or pose bones away, and with them their turns.

    Args:
        objects: As for `rotate`.

    Returns:
        A `Report`, whose `turned` lists what lost its hinges. What has no hinge gets a note.
        Empties that nothing uses are deleted.

    Raises:
        TypeError, ValueError: For a bad argument, before anything changes.

    Example:
        >>> door = bpy.data.objects["Door"]
        >>> _ = api.rotate([door], Turn((1, 0, 0), "Z", math.pi), hinge="ALWAYS")
        >>> api.remove_hinges([door]).turned, door.matrix_world.translation[:]
        ([bpy.data.objects['Door']], (2.0, 0.0, 0.0))
    """
    items = list(dict.fromkeys(_arguments.existing(objects, "objects", bones=True)))
    return _unhinging.remove_hinges(items)
