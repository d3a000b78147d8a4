"""The Python API. It needs bpy, but no selection, window or registration.

Every function returns a `Report`. With `strict=True` any problem raises `TurnError` instead, and
after any exception the scene is as it was.
"""

import numbers as _numbers
import operator as _operator
import typing as _typing
from collections import abc as _abc

import bpy as _bpy

from .maths import limits as _limits
from .maths import turn as _turn
from .maths.animation import timing as _timing
from .maths.limits import MAX_COPIES, MAX_KEYS
from .scene import copies as _copies
from .scene import turning as _turning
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
    "copy",
    "rotate",
    "rotate_elements",
]

_Objects = _abc.Iterable[_bpy.types.Object]
_Progress = _abc.Callable[[float], None] | None


def rotate(
    objects: _Objects | _abc.Iterable[_bpy.types.PoseBone],
    turn: _turn.Turn,
    *,
    keep_orientation: bool = False,
    keep_children: bool = False,
    keys: _turning.KeysMode = "KEEP",
    ignore_locks: bool = False,
    strict: bool = False,
    progress: _Progress = None,
) -> Report:
    """Turn objects, or pose bones, so that each ends at `turn.matrix @ matrix_world`.

    Args:
        objects: Objects, or else pose bones, in any order. They may be hidden.
        turn: The `Turn` to apply.
        keep_orientation: Move only the origins, like the cars of a Ferris wheel.
        keep_children: Leave children that are not listed where they are.
        keys: "KEEP" leaves keys alone and follows Auto Keying. "TURN" turns the whole animation.
        ignore_locks: Change locked channels too.
        strict: Change nothing unless everything can turn exactly.
        progress: Is called with numbers from 0 to 1 while keys are turned.

    Returns:
        A `Report`. Each of `objects` is in its `turned`, or is named in its `problems`.

    Raises:
        TurnError: With `strict`, if there is a problem. Its `report` lists them.
        TypeError, ValueError: For a bad argument, before anything changes.

    Example:
        >>> door = bpy.data.objects["Door"]
        >>> report = api.rotate([door], Turn(pivot=(1, 0, 0), axis="Z", angle=math.pi / 2))
        >>> door.location[:], report.problems
        ((1.0, 1.0, 0.0), [])
    """
    _check_choice("keys", keys, ("KEEP", "TURN"))
    items = _checked(objects, turn, bones=True)
    if not items:
        return Report()
    if keys == "TURN" and isinstance(items[0], _bpy.types.PoseBone):
        raise ValueError(
            "keys: expected KEEP for bones, got TURN: turn the armature object instead"
        )
    staying = dict.fromkeys(_other_children(items) if keep_children else (), 0.0)
    request = _turning.Request(
        [*items, *staying], turn, staying, keep_orientation, ignore_locks, strict, progress
    )
    return _turning.turn_now(request) if keys == "KEEP" else _turning.turn_over_time(request, None)


def copy(
    objects: _Objects,
    turn: _turn.Turn,
    count: int,
    *,
    linked: bool = True,
    keep_orientation: bool = False,
    strict: bool = False,
    progress: _Progress = None,
) -> Report:
    """Copy objects `count` times; copy k stands at `turn.scaled(k)`, and the originals stay.

    Args:
        objects: They are copied together, so that each copy's parts point at one another.
        turn: The `Turn` from one copy to the next.
        count: How many copies to make of each object.
        linked: Share the originals' meshes and other data.
        keep_orientation, strict, progress: As for `rotate`.

    Returns:
        A `Report`, whose `created` lists the new objects copy by copy.

    Raises:
        As `rotate` does, and ValueError for more than `MAX_COPIES` new objects.

    Example:
        >>> report = api.copy([bpy.data.objects["Door"]], Turn((1, 0, 0), "Z", math.pi / 2), 2)
        >>> [door.location[:] for door in report.created]
        [(1.0, 1.0, 0.0), (0.0, 0.0, 0.0)]
    """
    count = _whole("count", count)
    items = _checked(objects, turn)
    _limits.check_copies(count, len(items))
    if not items:
        return Report()
    # Locks guard where the originals stand, and those do not move.
    request = _turning.Request(items, turn, {}, keep_orientation, True, strict, progress)
    return _copies.copy_and_turn(request, count, linked=linked)


def animate(
    objects: _Objects,
    turn: _turn.Turn,
    start: int,
    end: int,
    *,
    easing: _timing.Easing = "LINEAR",
    keep_orientation: bool = False,
    ignore_locks: bool = False,
    strict: bool = False,
    progress: _Progress = None,
) -> Report:
    """Key the turn from frame `start` to frame `end`, on top of any motion that is there.

    Args:
        objects, turn: As for `rotate`.
        start, end: Whole frames. Nothing turns before `start`, and all is done from `end` on.
        easing: "LINEAR" or "SMOOTH".
        keep_orientation, ignore_locks, strict, progress: As for `rotate`.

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
    _check_choice("easing", easing, _timing.EASINGS)
    start, end = _whole("start", start), _whole("end", end)
    _limits.check_frames(start, end)
    items = _checked(objects, turn)
    if not items:
        return Report()
    request = _turning.Request(items, turn, {}, keep_orientation, ignore_locks, strict, progress)
    return _turning.turn_over_time(request, _timing.Timing(start, end, easing))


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
    items = _checked(objects, turn)
    return _elements.turn_elements(items, turn, ignore_locks=ignore_locks, strict=strict)


def _checked(objects: _typing.Any, turn: object, *, bones: bool = False) -> list[_typing.Any]:
    """The objects as a list without repeats, once the common arguments are known to be good."""
    if not isinstance(turn, _turn.Turn):
        raise TypeError(f"turn: expected a Turn, got {type(turn).__name__}")
    single = isinstance(objects, str) or not isinstance(objects, _abc.Iterable)
    items = [objects] if single or isinstance(objects, _bpy.types.bpy_struct) else list(objects)
    kinds = set(map(type, items))
    if bones and kinds == {_bpy.types.PoseBone}:
        return list(dict.fromkeys(items))
    if wrong := kinds - {_bpy.types.Object}:
        expected = "objects, or else pose bones" if bones else "objects"
        raise TypeError(f"objects: expected {expected}, got {wrong.pop().__name__}")
    try:
        if any(map(_operator.attrgetter("is_evaluated"), items)):
            items = [obj.original for obj in items]
    except ReferenceError:
        raise ValueError("objects: expected existing objects, got one that was deleted") from None
    return list(dict.fromkeys(items))


def _other_children(items: list[_typing.Any]) -> list[_typing.Any]:
    asked = set(items)
    if isinstance(items[0], _bpy.types.PoseBone):
        return [child for bone in items for child in bone.children if child not in asked]
    return [obj for obj in _bpy.data.objects if obj.parent in asked and obj not in asked]


def _check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise ValueError(f"{name}: expected {' or '.join(choices)}, got {value!r}")


def _whole(name: str, value: object) -> int:
    if not isinstance(value, _numbers.Real) or float(value % 1) != 0:
        raise ValueError(f"{name}: expected a whole number, got {value!r}")
    return int(float(value))
