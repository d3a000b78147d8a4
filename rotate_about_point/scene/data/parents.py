"""What an object or a bone hangs from, and what hangs from it."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple, cast

import bpy
from bpy.types import Curve, Object

from .access import Item, owner_of
from .constraints import Stack, is_switched

_PLAIN_PARENTS = ("OBJECT", "ARMATURE", "LATTICE")
_SETTINGS = ("parent_type", "parent_bone", "parent_vertices")


class Mount(NamedTuple):
    """The settings with which an empty hangs from the same thing as some object or bone."""

    parent: Object
    kind: str = "OBJECT"
    bone: str = ""
    vertices: tuple[int, ...] = (0, 0, 0)

    @classmethod
    def of(cls, item: Item) -> Mount | None:
        """None for what lives in the world."""
        if isinstance(item, Object) and item.parent and item.parent_type.startswith("VERTEX"):
            return cls(
                item.parent, item.parent_type, "", tuple(cast(list[int], item.parent_vertices))
            )
        parent = parent_of(item)
        if parent is None:
            return None
        if isinstance(parent, Object):
            return cls(parent)
        return cls(owner_of(parent), "BONE", parent.name)

    @property
    def is_plain(self) -> bool:
        """Whether a child's space is simply the parent's matrix."""
        return self.kind == "OBJECT" and not is_path(self.parent)

    def hang(self, empty: Object) -> None:
        """Parent an empty in this way."""
        empty.parent = self.parent
        for name, value in zip(_SETTINGS, self[1:], strict=True):
            setattr(empty, name, value)


def parent_of(item: Item) -> Item | None:
    """Its parent object or bone, a root bone's armature, or else a lasting Child Of's target."""
    if not isinstance(item, Object):
        return item.parent or owner_of(item)
    if item.parent:
        return _bone_or_object(item.parent, item.parent_bone if item.parent_type == "BONE" else "")
    child_of = Stack.of(item).child_of if item.constraints else None
    if child_of and child_of.target and not is_switched(item, child_of):
        return _bone_or_object(child_of.target, child_of.subtarget)
    return None


def ancestors(item: Item) -> Iterator[Item]:
    """From the parent upward. Constraints can form a loop, which ends the walk."""
    seen = {item}
    parent = parent_of(item)
    while parent is not None and parent not in seen:
        yield parent
        seen.add(parent)
        parent = parent_of(parent)


def ancestor_among(item: Item, among: Container[Item]) -> Item | None:
    """The nearest one."""
    return next((parent for parent in ancestors(item) if parent in among), None)


def children_of(items: Sequence[Item]) -> list[Item]:
    """The children of some objects or bones that are not among them."""
    parents = set(items)
    others: Iterable[Item] = bpy.data.objects
    if not isinstance(items[0], Object):
        others = (child for bone in items for child in bone.children)
    return [item for item in others if item.parent in parents and item not in parents]


def children_by_parent() -> dict[Object | None, list[Object]]:
    """Of the whole file, since `Object.children` looks through all of it each time."""
    children: dict[Object | None, list[Object]] = {}
    for obj in filter(attrgetter("parent"), bpy.data.objects):
        if obj.users:
            children.setdefault(obj.parent, []).append(obj)
    return children


def descendants_of(objects: Iterable[Object]) -> list[Object]:
    """All that hang from some objects, and are not among them."""
    given = dict.fromkeys(objects)
    if len(given) == len(bpy.data.objects):
        return []
    children = children_by_parent()
    found = [child for parent in children if parent in given for child in children[parent]]
    found = [child for child in found if child not in given]
    for obj in found:
        found += (child for child in children.get(obj, ()) if child not in given)
    return found


def has_special_parent(obj: Object) -> bool:
    """Whether it hangs from a bone, vertices or a path rather than from its parent's matrix."""
    return obj.parent is not None and (obj.parent_type not in _PLAIN_PARENTS or is_path(obj.parent))


def is_path(obj: Object) -> bool:
    """Whether its children travel along it."""
    return obj.type == "CURVE" and cast(Curve, obj.data).use_path


def _bone_or_object(obj: Object, bone: str) -> Item:
    found = obj.pose.bones.get(bone) if bone and obj.pose else None
    return found or obj
