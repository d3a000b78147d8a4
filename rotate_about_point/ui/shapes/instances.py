"""Reads what objects instance, once for each change of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from bpy.types import Depsgraph, Object
from numpy.typing import NDArray

from ...maths.arrays import Floats, Ints
from ...scene.data.access import present
from ...scene.picture.pieces import CONVERTED
from .. import memory
from . import lines
from .sources import Source, box_of, with_room

_INSTANCING = ("NODES", "PARTICLE_SYSTEM")


class Placements(NamedTuple):
    """Sources, and the places where they are drawn."""

    sources: list[Source]
    boxes: Floats  # (sources, 6), each in its own space.
    rows: Ints  # The source of each place.
    worlds: Floats  # (places, 4, 4).

    @classmethod
    def joined(cls, parts: Sequence[Placements]) -> Placements:
        """One or more, as one."""
        firsts = np.cumsum([0, *(len(part.sources) for part in parts)])
        return cls(
            [source for part in parts for source in part.sources],
            np.concatenate([part.boxes for part in parts]),
            np.concatenate([part.rows + first for part, first in zip(parts, firsts, strict=False)]),
            np.concatenate([part.worlds for part in parts]),
        )


def instances_of(graph: Depsgraph, objects: list[Object]) -> list[Placements]:
    """Of each that has any."""
    owners = list(filter(_may_instance, objects))
    unread: dict[Object | None, _Reading] = {
        owner: _Reading(owner) for owner in owners if not memory.has(_name(owner))
    }
    count = 0
    for count, instance in enumerate(graph.object_instances if unread else (), 1):
        if (parent := instance.parent) and (reading := unread.get(parent.original)):
            reading.add(graph, present(instance.object), count - 1)
    columns = np.empty((count, 4, 4), np.float32)
    if any(reading.rows for reading in unread.values()):
        graph.object_instances.foreach_get("matrix_world", columns.ravel())

    def placements_of(owner: Object) -> Placements:
        return memory.kept(
            _name(owner), lambda: unread[owner].placements(columns), "CHANGED", [owner]
        )

    return [placements for placements in map(placements_of, owners) if placements.sources]


@dataclass
class _Reading:
    owner: Object
    sources: list[Source] = field(default_factory=list)
    boxes: list[Floats] = field(default_factory=list)
    known: dict[tuple[Object | None, int], int] = field(default_factory=dict)
    rows: list[int] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)  # Among all instances of the scene.

    def add(self, graph: Depsgraph, instanced: Object, number: int) -> None:
        """`instanced` lasts only until Blender hands out the next one."""
        data = instanced.data
        if data is None:
            return
        original = present(instanced.original)
        key = original, data.as_pointer()
        if key not in self.known:
            self.known[key] = len(self.sources)
            if original != self.owner and data == original.evaluated_get(graph).data:
                self.sources.append(Source(original, self.owner))
                self.boxes.append(with_room(box_of(instanced)))
            else:
                made = lines.of_evaluated(instanced)
                self.sources.append(Source(original, self.owner, made))
                self.boxes.append(made.box)
        self.rows.append(self.known[key])
        self.numbers.append(number)

    def placements(self, columns: NDArray[np.float32]) -> Placements:
        """All that was added. `columns` has the matrices of all instances, column by column."""
        return Placements(
            self.sources,
            np.reshape(self.boxes, (-1, 6)),
            np.array(self.rows, np.intp),
            columns[self.numbers].swapaxes(1, 2).astype(np.float64),
        )


def _may_instance(obj: Object) -> bool:
    if obj.is_instancer or obj.type in CONVERTED:
        return True
    return any(modifier.type in _INSTANCING for modifier in obj.modifiers)


def _name(owner: Object) -> tuple[str, int]:
    return "instances", owner.session_uid
