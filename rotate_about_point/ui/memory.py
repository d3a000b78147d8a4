"""Keeps what is slow to read from the scene, until Blender says that it has changed."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import Literal, NamedTuple, TypeVar, cast

import bpy
from bpy.app.handlers import persistent
from bpy.types import ID, Collection, Depsgraph, Scene

# What ends an entry: new geometry for one of its sources, any change of one, or any change at all.
Until = Literal["RESHAPED", "CHANGED", "ANYTHING"]

_MOST_UPDATES = 500  # With more, to forget everything is quicker than to look through them.
_T = TypeVar("_T")


class _Entry(NamedTuple):
    value: object
    given: object
    until: Until
    sources: frozenset[int]


changes = 0  # Goes up whenever the scene changes.
_entries: dict[Hashable, _Entry] = {}
_is_listening = False


def kept(
    name: Hashable,
    read: Callable[[], _T],
    until: Until,
    sources: Iterable[ID] = (),
    *,
    given: object = None,
) -> _T:
    """What `read` returned last time under this name, if that was with the same `given`.

    Have the scene evaluated first, since that is when Blender tells of changes.
    """
    entry = _entries.get(name)
    if entry is None or entry.given != given:
        entry = _Entry(read(), given, until, frozenset(source.session_uid for source in sources))
        if _is_listening:
            _entries[name] = entry
    return cast(_T, entry.value)


def has(name: Hashable) -> bool:
    """Whether something is kept under a name."""
    return name in _entries


@contextmanager
def unnoticed() -> Iterator[None]:
    """For adding something to the file, reading it, and removing it again."""
    global _is_listening
    bpy.context.evaluated_depsgraph_get()  # Hear of the real changes first.
    was_listening = _is_listening
    _is_listening = False
    try:
        yield
    finally:
        bpy.context.evaluated_depsgraph_get()
        _is_listening = was_listening


@persistent  # type: ignore[untyped-decorator]
def forget(*_: object) -> None:
    """Drop everything."""
    global changes
    changes += 1
    _entries.clear()


@persistent  # type: ignore[untyped-decorator]
def _on_update(_: Scene, graph: Depsgraph) -> None:
    global changes
    if not _is_listening or graph.mode != "VIEWPORT":
        return
    changes += 1
    if not _entries:
        return
    changed: set[int] = set()
    reshaped: set[int] = set()
    regrouped = False
    for count, update in enumerate(graph.updates):
        if count > _MOST_UPDATES:
            _entries.clear()
            return
        data = cast(ID, cast(ID, update.id).original)
        regrouped |= isinstance(data, Collection)
        changed.add(data.session_uid)
        if update.is_updated_geometry:
            reshaped.add(data.session_uid)
    for name, entry in list(_entries.items()):
        if entry.until == "RESHAPED":
            is_stale = not entry.sources.isdisjoint(reshaped)
        else:
            is_stale = regrouped or not entry.sources.isdisjoint(changed)
        if is_stale or entry.until == "ANYTHING":
            del _entries[name]


_HANDLERS = (
    ("depsgraph_update_post", _on_update),
    ("frame_change_post", _on_update),
    ("undo_post", forget),
    ("redo_post", forget),
    ("load_post", forget),
)


def register() -> None:
    """Start listening to Blender. Until then nothing is kept."""
    global _is_listening
    for name, handler in _HANDLERS:
        getattr(bpy.app.handlers, name).append(handler)
    _is_listening = True


def unregister() -> None:
    """Stop."""
    global _is_listening
    for name, handler in _HANDLERS:
        getattr(bpy.app.handlers, name).remove(handler)
    _is_listening = False
    forget()
