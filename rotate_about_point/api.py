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
from .scene import over_time as _over_time
from .scene import request as _request
from .scene import turning as _turning
from .scene.edit_mode import elements as _elements
from .scene.picture import inputs as _inputs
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
_Items = _Objects | _abc.Iterable[_bpy.types.PoseBone]
_Turns = _turn.Turn | _abc.Sequence[_turn.Turn]
_Progress = _abc.Callable[[float], None] | None
_HINGES = _typing.get_args(_request.HingeMode)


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
) -> Report:
    """Turn objects, or pose bones, so that each ends at `turn.matrix @ matrix_world`.

    Args:
        objects: Objects, or else pose bones, in any order. They may be hidden.
        turn: The `Turn` to apply, or a sequence with one for each of `objects`.
        keep_orientation: Move only the origins, like the cars of a Ferris wheel.
        keep_children: Leave children that are not listed where they are.
        keys: "KEEP" leaves keys alone and follows Auto Keying. "TURN" turns the whole animation.
        ignore_locks: Change locked channels too.
        strict: Change nothing unless everything can turn exactly.
        progress: Is called with numbers from 0 to 1 while keys are turned.
        assembly: Also take the objects' children, and the helpers that their modifiers use.
        hinge: "NEEDED" turns by a constraint what channels cannot hold, "ALWAYS" turns all so.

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
    _check_choice("keys", keys, ("KEEP", "TURN"))
    _check_choice("hinge", hinge, _HINGES)
    items, turns = _checked(objects, turn, bones=True, assembly=assembly)
    if not items:
        return Report()
    request = _request.Request(
        items, turns, keep_orientation, ignore_locks, strict, progress, hinge, assembly=assembly
    )
    if keep_children:
        request = request.with_children(_inputs.children_of(items), 0)
    return (
        _turning.turn_now(request) if keys == "KEEP" else _over_time.turn_over_time(request, None)
    )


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
    count = _whole("count", count)
    items, turns = _checked(objects, turn, assembly=assembly)
    _limits.check_copies(count, len(items))
    if not items:
        return Report()
    # Locks guard where the originals stand, and those do not move.
    request = _request.Request(
        items, turns, keep_orientation, True, strict, progress, call="COPY", assembly=assembly
    )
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
    follow: _bpy.types.Object | _bpy.types.PoseBone | None = None,
    follow_axis: bool = True,
) -> Report:
    """Key the turn from frame `start` to frame `end`, on top of any motion that is there.

    Args:
        objects, turn: As for `rotate`.
        start, end: Whole frames. Nothing turns before `start`, and all is done from `end` on.
        easing: "LINEAR", "SMOOTH", "EASE_IN" or "EASE_OUT".
        follow: An object or pose bone that the pivot travels with. `turn` is as at `start`.
        follow_axis: Let the axis tilt with `follow`, and not only travel with its origin.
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
    _check_choice("easing", easing, _timing.EASINGS)
    start, end = _whole("start", start), _whole("end", end)
    _limits.check_frames(start, end)
    _check_choice("hinge", hinge, _HINGES)
    items, turns = _checked(objects, turn, bones=True, assembly=assembly)
    if follow is not None:
        (follow,) = _existing([follow], "follow", bones=True)
    if not items:
        return Report()
    request = _request.Request(
        items,
        turns,
        keep_orientation,
        ignore_locks,
        strict,
        progress,
        hinge,
        follow,
        follow_axis,
        call="ANIMATE",
        assembly=assembly,
    )
    if keep_children:
        request = request.with_children(_inputs.children_of(items), 0)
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
    items, _ = _checked(objects, turn)
    return _elements.turn_elements(items, turn, ignore_locks=ignore_locks, strict=strict)


def _checked(
    objects: _typing.Any, turn: _typing.Any, *, bones: bool = False, assembly: bool = False
) -> tuple[list[_typing.Any], list[_turn.Turn]]:
    """The objects without repeats, and one turn or one for each, once all are known to be good."""
    shared = not isinstance(turn, _abc.Iterable) or isinstance(turn, str)
    turns = [turn] if shared else list(turn)
    if wrong := [kind for kind in set(map(type, turns)) if not issubclass(kind, _turn.Turn)]:
        raise TypeError(f"turn: expected a Turn, or one for each object, got {wrong[0].__name__}")
    single = isinstance(objects, str | _bpy.types.bpy_struct) or not isinstance(
        objects, _abc.Iterable
    )
    given = _existing([objects] if single else list(objects), "objects", bones=bones)
    if not shared and len(turns) != len(given):
        raise ValueError(
            f"turn: expected {len(given)} turns, one for each object, got {len(turns)}"
        )
    items = list(dict.fromkeys(given))
    assembly = assembly and any(isinstance(item, _bpy.types.Object) for item in items[:1])
    if not assembly and (shared or len(items) == len(given)):
        return items, turns
    own: dict[object, _turn.Turn] = {}
    for item, its_turn in zip(given, turns * len(given) if shared else turns, strict=True):
        if own.setdefault(item, its_turn) != its_turn:
            raise ValueError(f'turn: expected one turn for "{item.name}", got two that differ')
    leaders = _inputs.assembly_of(items) if assembly else {item: item for item in items}
    return list(leaders), turns if shared else [own[leader] for leader in leaders.values()]


def _existing(items: list[_typing.Any], name: str, *, bones: bool) -> list[_typing.Any]:
    kinds = set(map(type, items))
    if bones and kinds == {_bpy.types.PoseBone}:
        return items
    if wrong := kinds - {_bpy.types.Object}:
        expected = "objects, or else pose bones" if bones else "objects"
        raise TypeError(f"{name}: expected {expected}, got {wrong.pop().__name__}")
    try:
        if any(map(_operator.attrgetter("is_evaluated"), items)):
            return [obj.original for obj in items]
    except ReferenceError:
        raise ValueError(f"{name}: expected existing objects, got one that was deleted") from None
    return items


def _check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise ValueError(f"{name}: expected {' or '.join(choices)}, got {value!r}")


def _whole(name: str, value: object) -> int:
    if not isinstance(value, _numbers.Real) or float(value % 1) != 0:
        raise ValueError(f"{name}: expected a whole number, got {value!r}")
    return int(float(value))
