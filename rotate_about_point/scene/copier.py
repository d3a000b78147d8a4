"""Copies objects together, so that the copies point at one another."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack
from typing import Any, TypeVar, cast

import bpy
from bpy.types import ID, Material, MaterialSlot, Object

from .data import links, versions
from .data.access import Struct, animation_of, present
from .data.actions import holders
from .data.dependencies import Dependencies
from .homes import Homes

_Data = TypeVar("_Data", bound=ID)
Twins = dict[Any, Any]  # By object or data-block, its copy.


class Copier:
    """Closing `undo` deletes all that it has made."""

    def __init__(
        self,
        originals: list[Object],
        undo: ExitStack,
        *,
        linked: bool = True,
        own_keys: Collection[Object] = (),
    ) -> None:
        """Copies share actions, but for those of `own_keys`. If `linked`, they share data too."""
        self._originals = originals
        self._linked = linked
        self._own_keys = own_keys
        self._made: list[ID] = []
        undo.callback(bpy.data.batch_remove, self._made)
        assembly = set(originals)
        self._wired = [obj for obj in originals if not assembly.isdisjoint(_pointed_at([obj]))]
        self._decals = _decals(originals) if len(originals) > 1 else []
        for obj in originals:
            if not linked and obj.mode == "EDIT":
                obj.update_from_editmode()

    def copy_all(self, homes: Homes) -> Twins:
        """Make one more copy of each."""
        twins: Twins = {}
        for obj in self._originals:
            twin = self._twin(obj, twins)
            if not self._linked and obj.data and obj.type != "EMPTY":
                twin.data = self._twin(obj.data, twins)
            for holder in holders(twin) if obj in self._own_keys else ():
                action = self._twin(present(holder.action), twins)
                versions.assign(holder, action, versions.slot_of(holder))
            homes.link(obj, twin)
        for obj in self._wired if self._linked else self._originals:
            rewire(_owned(twins[obj], own_data=not self._linked), twins)
        for obj, index, material in self._decals:
            self._give_material(twins[obj].material_slots[index], material, twins)
        return twins

    def _give_material(self, slot: MaterialSlot, original: Material, twins: Twins) -> None:
        """A copy of the material, whose textures are placed by the copied objects."""
        if self._linked:
            slot.link = "OBJECT"
        material = slot.material = self._twin(original, twins)
        for node in present(material.node_tree).nodes:
            repoint(node, twins)

    def _twin(self, data: _Data, twins: Twins) -> _Data:
        if data not in twins:
            twin = present(data.copy())
            # The copy of an override is one too, and Blender would drop it when the file is opened.
            twins[data] = twin.make_local(clear_liboverride=True) if twin.override_library else twin
            self._made.append(twins[data])
        return cast(_Data, twins[data])


def rewire(owners: Sequence[ID], twins: Twins) -> None:
    """Make some data-blocks point at the copies instead of the originals."""
    for part in [part for owner in owners for part in links.parts(owner)]:
        repoint(part, twins)
    for source in _drivers(owners):
        if source.id in twins:
            source.id = twins[source.id]


def repoint(part: Struct, twins: Twins) -> None:
    """The same for the pointers of one constraint, or the like."""
    for name, target in list(links.pointers(part)):
        if target in twins:
            links.set_pointer(part, name, twins[target])


def _decals(objects: list[Object]) -> list[tuple[Object, int, Material]]:
    """The slots whose materials are placed by one of the objects, outside any node group."""
    dependencies, among = Dependencies(), set(objects)
    found = []
    for obj in objects:
        for index, slot in enumerate(obj.material_slots):
            if material := slot.material:
                own = (x for x in dependencies.material(material) if x.target in among)
                if any(link.part.id_data == material.node_tree for link in own):
                    found.append((obj, index, material))
    return found


def _owned(obj: Object, *, own_data: bool) -> list[ID]:
    data = [obj.data, getattr(obj.data, "shape_keys", None)] if obj.type != "EMPTY" else []
    return [obj, *filter(None, data if own_data else ())]


def _drivers(owners: Sequence[ID]) -> Iterator[bpy.types.DriverTarget]:
    for data in filter(None, map(animation_of, owners)):
        yield from links.driver_targets(data.drivers)


def _pointed_at(owners: Sequence[ID]) -> list[ID | None]:
    objects = [target for owner in owners for target in links.targets(owner)]
    return [*objects, *(target.id for target in _drivers(owners))]
