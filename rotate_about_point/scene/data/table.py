"""Reads and writes one property of many objects or bones at once, as arrays."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress
from operator import attrgetter, methodcaller
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import EnumProperty, Object
from numpy.typing import NDArray

from ...maths.arrays import Floats, Ints
from .access import Item

# `foreach_get` visits every object in the file, but about this many times faster than Python.
_BULK_GAIN = 20


class ObjectOrder:
    """The order of `bpy.data.objects`, which `foreach_get` follows.

    Any handler may add or rename an object, so the order is checked again after each `expire`.
    """

    def __init__(self) -> None:
        self._read: dict[str, NDArray[Any]] = {}
        self._objects: list[Object] = []
        self._position: dict[Item, int] = {}
        self._identities = np.zeros(0, np.int32)
        self._checked = False

    @property
    def objects(self) -> list[Object]:
        """Every object in the file: the same list for as long as the order holds."""
        if not self._checked:
            identities = np.empty(len(bpy.data.objects), np.int32)
            bpy.data.objects.foreach_get("session_uid", identities)
            if not np.array_equal(identities, self._identities):
                self._objects = cast(list[Object], bpy.data.objects.values())
                self._identities, self._position = identities, {}
            self._checked = True
        return self._objects

    def positions(self, objects: Sequence[Item]) -> Ints | slice:
        """Where `objects` stand in that order."""
        if objects == self.objects:
            return slice(None)
        self._position = self._position or {obj: at for at, obj in enumerate(self.objects)}
        return np.fromiter(map(self._position.__getitem__, objects), np.intp, len(objects))

    def favours_bulk(self, count: int) -> bool:
        """Whether visiting all objects at once beats visiting `count` of them one by one."""
        return count > _BULK_GAIN and count * _BULK_GAIN > len(self.objects)

    def read(self, name: str, width: int, dtype: type) -> NDArray[Any]:
        """(objects, width) of one property. Each visit is slow, so the result is kept."""
        if name not in self._read:
            values: NDArray[Any] = np.empty((len(self.objects), width), dtype)
            bpy.data.objects.foreach_get(name, values.ravel())
            self._read[name] = values
        return self._read[name]

    def expire(self, name: str | None = None) -> None:
        """Call after setting a property, or with no name after other code may have run."""
        self._checked &= name is not None
        self._read = {key: kept for key, kept in self._read.items() if name not in (None, key)}


@dataclass(frozen=True)
class Recording:
    """Properties on several frames. One that was not recorded keeps its present value."""

    frames: int = 1
    values: dict[tuple[Table, str], NDArray[np.float32]] = field(default_factory=dict)

    def at(self, places: Ints) -> Recording:
        """Some of the frames."""
        return Recording(len(places), {key: array[places] for key, array in self.values.items()})


NOW = Recording()


class Table:
    """Rows of objects, or of bones if there is no `order`."""

    def __init__(self, items: Sequence[Item], order: ObjectOrder | None = None) -> None:
        self.items = items
        self._order = order
        self._found: tuple[list[Object], Ints | slice] | None = None
        self._untagged = np.zeros(len(items), bool)

    def take(self, rows: Ints) -> Table:
        """A table of some rows."""
        part = Table(list(map(self.items.__getitem__, rows.tolist())), self._order)
        if self._found:
            objects, positions = self._found
            part._found = objects, rows if isinstance(positions, slice) else positions[rows]
        return part

    def floats(self, name: str, width: int, when: Recording = NOW) -> Floats:
        """(frames, rows, width) of a vector property."""
        if (self, name) in when.values:
            return when.values[self, name].astype(np.float64)
        values = self.read(name, width, np.float32).astype(np.float64)[None]
        return values if when.frames == 1 else np.repeat(values, when.frames, axis=0)

    def flags(self, name: str, width: int = 1) -> NDArray[np.bool_]:
        """(rows, width) of a boolean property."""
        return self.read(name, width, np.bool_)

    def matrices(self, name: str, when: Recording = NOW) -> Floats:
        """(frames, rows, 4, 4) of a matrix property."""
        return self.floats(name, 16, when).reshape(when.frames, -1, 4, 4).swapaxes(-1, -2)

    def enums(self, name: str) -> Ints:
        """(rows,) of Blender's numbers for an enum property."""
        if self._bulk(len(self.items)):
            return self.read(name, 1, np.int32)[:, 0].astype(np.intp)
        props = [cast(EnumProperty, item.bl_rna.properties[name]) for item in self.items[:1]]
        numbers = {option.identifier: option.value for prop in props for option in prop.enum_items}
        # A value that no longer applies, such as Bone without an armature, has no name.
        return np.array([numbers.get(getattr(item, name), -1) for item in self.items], np.intp)

    def write(self, name: str, rows: Ints, values: Floats) -> None:
        """Set a vector property of some rows. Blender notices after `tag`."""
        if self._bulk(len(rows)):
            everything, positions = self._read_all(name, values.shape[1], np.float32)
            everything[rows if isinstance(positions, slice) else positions[rows]] = values
            bpy.data.objects.foreach_set(name, everything.ravel())
            self._untagged[rows] = True
            # Only an ordinary assignment makes open editors redraw.
            rows, values = rows[:1], values[:1]
        for row, value in zip(rows.tolist(), values.tolist(), strict=True):
            setattr(self.items[row], name, value)
        if self._order:
            self._order.expire(name)

    def tag(self) -> None:
        """Mark the rows written in bulk for evaluation, which `foreach_set` does not do."""
        # Without `refresh`, geometry is evaluated again too.
        tag = methodcaller("update_tag", refresh={"OBJECT"})
        deque(map(tag, compress(self.items, self._untagged.tolist())), maxlen=0)
        self._untagged[:] = False

    def _bulk(self, count: int) -> bool:
        return self._order is not None and self._order.favours_bulk(count)

    def read(self, name: str, width: int, dtype: type) -> NDArray[Any]:
        """(rows, width) as `foreach_get` gives it: a matrix comes column by column."""
        if self._bulk(len(self.items)):
            everything, positions = self._read_all(name, width, dtype)
            return everything if isinstance(positions, slice) else everything.take(positions, 0)
        values = list(map(attrgetter(name), self.items))
        if width == 16:
            values = [column for matrix in values for column in matrix.col]
        return np.array([v[:] for v in values] if width > 1 else values, dtype).reshape(-1, width)

    def _read_all(self, name: str, width: int, dtype: type) -> tuple[NDArray[Any], Ints | slice]:
        assert self._order is not None
        objects = self._order.objects
        if self._found is None or self._found[0] is not objects:
            self._found = objects, self._order.positions(self.items)
        return self._order.read(name, width, dtype), self._found[1]


Track = tuple[Table, str, int]  # A property to record, and its width.
