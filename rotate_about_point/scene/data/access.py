"""Names for Blender's types, and accessors for what its type stubs leave open."""

from typing import TypeAlias, TypeVar, cast

import bpy
from bpy.types import (
    ID,
    AnimData,
    Armature,
    Depsgraph,
    LayerObjects,
    NlaStrip,
    Object,
    PoseBone,
    ViewLayer,
    bpy_struct,
)

Item = Object | PoseBone  # What has transform channels.
Holder = AnimData | NlaStrip  # What has an action assigned.
Struct: TypeAlias = "bpy_struct[object]"  # Any part of Blender's data.

_T = TypeVar("_T")


def present(value: _T | None) -> _T:
    """A value that the stubs call optional, but that Blender always has at this point."""
    assert value is not None
    return value


def owner_of(item: Item) -> Object:
    """An object itself, or the armature object of a pose bone."""
    return cast(Object, item.id_data)


def label(item: Item) -> str:
    """A name for reports. A linked object that has a namesake gets its library's name too."""
    if isinstance(item, Object) and item.library:
        has_namesake = bpy.data.objects[item.name] != item
        return item.name_full if has_namesake else item.name
    return item.name


def evaluated(item: Item, graph: Depsgraph) -> Item:
    """An object or a pose bone as a dependency graph has evaluated it."""
    owner = owner_of(item).evaluated_get(graph)
    return owner if isinstance(item, Object) else present(owner.pose).bones[item.name]


def locks_of(item: Item) -> list[bool]:
    """Those of the location and then of the rotation, for X, Y and Z."""
    return [*cast(list[bool], item.lock_location), *cast(list[bool], item.lock_rotation)]


def armature_of(obj: Object) -> Armature:
    """The data of an armature object."""
    return cast(Armature, obj.data)


def objects_in(layer: ViewLayer) -> LayerObjects:
    """Those that were linked since its last update too."""
    layer.objects.active  # noqa: B018 (asking for this makes the layer notice new objects)
    return layer.objects


def animation_of(data: ID) -> AnimData | None:
    """The animation data of any data-block. Some kinds cannot have any."""
    return getattr(data, "animation_data", None)


def editable(data: ID) -> bool:
    """Whether changes to a data-block would be saved with this file."""
    override = data.override_library
    return data.library is None and not (override and override.is_system_override)
