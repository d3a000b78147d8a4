"""Keeps values that were set but not yet keyed, which Blender resets when it evaluates keys."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import Any

import bpy
from bpy.types import ID

from .access import animation_of
from .actions import playing_curves

Channel = tuple[str, int]  # A curve's data path and array index.


class AnimatedValues:
    """The present value of every property that a data-block's curves set."""

    def __init__(self, owner: ID) -> None:
        self._owner = owner
        self._values: dict[Channel, object] = {}
        for curve in playing_curves(owner):
            channel = curve.data_path, curve.array_index
            with suppress(ValueError, IndexError):  # A curve may outlive its property.
                self._values[channel] = self._read(*channel)

    def put_back(self, but: Collection[Channel] = ()) -> bool:
        """Set those that have changed since. Say if there were any."""
        changed = [
            (channel, value)
            for channel, value in self._values.items()
            if channel not in but and self._read(*channel) != value
        ]
        for channel, value in changed:
            self._write(*channel, value)
        return bool(changed)

    def _read(self, path: str, index: int) -> object:
        value = self._resolve(path)
        return value[index] if _is_array(value) else value

    def _write(self, path: str, index: int, value: object) -> None:
        if _is_array(array := self._resolve(path)):
            array[index] = value
        elif path.endswith('"]'):
            part, _, name = path[:-2].rpartition('["')
            self._resolve(part)[bpy.utils.unescape_identifier(name)] = value
        else:
            part, _, name = path.rpartition(".")
            setattr(self._resolve(part), name, value)
        if path.endswith('"]'):  # Setting a custom property tags nothing.
            self._owner.update_tag()

    def _resolve(self, path: str) -> Any:
        return self._owner.path_resolve(path) if path else self._owner


def all_data() -> Iterator[ID]:
    """Every data-block in the file."""
    for prop in bpy.data.bl_rna.properties:
        if prop.type == "COLLECTION" and prop.identifier != "all_ids":
            yield from getattr(bpy.data, prop.identifier)


def all_animated_values() -> list[AnimatedValues]:
    """Of the whole file, with the node trees that live inside materials and the like."""
    owners = {owner for data in all_data() for owner in (data, getattr(data, "node_tree", None))}
    return [AnimatedValues(owner) for owner in owners if owner and animation_of(owner)]


def _is_array(value: object) -> bool:
    return hasattr(value, "__len__") and not isinstance(value, str)
