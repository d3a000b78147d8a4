"""Finds the places where a data-block points at objects and collections."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import TypeVar

from bpy.types import (
    ID,
    BlenderRNA,
    Collection,
    DriverTarget,
    FCurve,
    NodesModifier,
    NodeTree,
    Object,
    PointerProperty,
    PoseBone,
)

from . import versions
from .access import Item, Struct, present

_T = TypeVar("_T")

# The properties under which Blender keeps parts that may hold a pointer.
_PARTS = ("pose", "dof", "field", "rigid_body_constraint")
_LISTS = ("bones", "constraints", "modifiers", "particle_systems", "targets", "projectors")


def parts(part: Struct) -> Iterator[Struct]:
    """A data-block, constraint or the like, and all that is inside it, but no other data-block."""
    yield part
    singles, lists = _part_names(part.bl_rna)
    for name in singles:
        if inner := getattr(part, name):
            yield from parts(inner)
    for name in lists:
        for inner in getattr(part, name):
            yield from parts(inner)


def pointers(part: Struct) -> Iterator[tuple[str, Object | Collection]]:
    """The names and values of a part's own properties and node inputs that are pointers."""
    values = [(name, getattr(part, name)) for name in _pointer_names(part.bl_rna)]
    if isinstance(part, NodesModifier):
        values += versions.node_inputs(part)
    elif isinstance(part, ID | PoseBone):
        values += [(f"[{name}]", value) for name, value in part.items()]
    return ((name, value) for name, value in values if isinstance(value, Object | Collection))


def set_pointer(part: Struct, name: str, target: Object) -> None:
    """Set one of `pointers`, and put back the settings that Blender resets with it."""
    if name.startswith("["):
        part[name[1:-1]] = target
    elif isinstance(part, NodesModifier):
        versions.set_node_input(part, name, target)
    else:
        related = ["subtarget", "matrix_inverse", "inverse_matrix"]
        related += ("parent_type", "matrix_parent_inverse") if name == "parent" else ()
        values = {key: getattr(part, key) for key in related if hasattr(part, key)}
        values = {key: v.copy() if hasattr(v, "copy") else v for key, v in values.items()}
        setattr(part, name, target)
        for key, value in values.items():
            if getattr(part, key) != value:
                setattr(part, key, value)


def targets(part: Struct) -> list[Object]:
    """The objects that a part points at, directly or as a collection, also from inside it."""
    return [obj for inner in parts(part) for _, to in pointers(inner) for obj in objects_of(to)]


def objects_of(target: object) -> list[Object]:
    """An object itself, or all that are in a collection."""
    if isinstance(target, Collection):
        return list(target.all_objects)
    return [target] if isinstance(target, Object) else []


def node_trees(tree: NodeTree | None) -> list[NodeTree]:
    """A node group, and all the groups inside it."""
    found = [tree] if tree else []
    for outer in found:
        inner = {getattr(node, "node_tree", None) for node in outer.nodes if not node.mute}
        found += [group for group in inner if group and group not in found]
    return found


def driver_targets(curves: Iterable[FCurve]) -> Iterator[DriverTarget]:
    """The variable targets of some drivers that point at a data-block."""
    for curve in curves:
        for variable in present(curve.driver).variables:
            yield from (target for target in variable.targets if target.id)


def nearest(item: Item | None, among: Mapping[Item, _T]) -> _T | None:
    """The value of an object or bone, or else that of its nearest ancestor that has one."""
    while item is not None and item not in among:
        item = item.parent
    return None if item is None else among[item]


@cache
def _part_names(kind: BlenderRNA) -> tuple[list[str], list[str]]:
    singles, lists = (
        [name for name in names if name in kind.properties] for names in (_PARTS, _LISTS)
    )
    return singles, lists


@cache
def _pointer_names(kind: BlenderRNA) -> tuple[str, ...]:
    return tuple(
        prop.identifier
        for prop in kind.properties
        if isinstance(prop, PointerProperty)
        and present(prop.fixed_type).identifier in ("Object", "Collection")
        and not prop.is_readonly
    )
