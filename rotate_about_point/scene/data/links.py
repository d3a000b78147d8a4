"""Finds the places where a data-block points at objects and collections."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import TypeVar, cast

from bpy.types import (
    ID,
    Collection,
    CollectionProperty,
    DriverTarget,
    FCurve,
    NodesModifier,
    NodeTree,
    Object,
    PointerProperty,
    PoseBone,
    Property,
)
from bpy.types import Struct as Definition

from . import versions
from .access import Item, Struct, present

_T = TypeVar("_T")

# Of these, only some kinds have pointers, so their own definitions show none.
_STACKS = ("Modifier", "GpencilModifier", "ShaderFx")


def parts(part: Struct, above: tuple[type, ...] = ()) -> Iterator[Struct]:
    """A data-block, constraint or the like, and all inside it that may point at objects."""
    yield part
    above = (*above, type(part))
    for name, is_list in _inner_names(above[-1]):
        value = getattr(part, name, None)
        for inner in value if is_list and value else (value,):
            if inner and type(inner) not in above:  # A bone's parent is not inside that bone.
                yield from parts(inner, above)


def may_point(kind: type) -> bool:
    """Whether a kind of part can have any `pointers`, also inside it."""
    return bool(_pointer_names(kind) or _inner_names(kind))


def pointers(part: Struct) -> Iterator[tuple[str, Object | Collection]]:
    """The names and values of a part's own properties and node inputs that are pointers."""
    kind: type = type(part)
    values = [(name, getattr(part, name, None)) for name in _pointer_names(kind)]
    if isinstance(part, NodesModifier):
        values += versions.node_inputs(part)
    elif isinstance(part, ID | PoseBone):
        values += [(f"[{name}]", value) for name, value in part.items()]
    return ((name, value) for name, value in values if isinstance(value, Object | Collection))


def set_pointer(part: Struct, name: str, target: Object) -> None:
    """Set one of `pointers`, and put back the settings that Blender resets with it.

    One whose settings cannot be put back, as a Grease Pencil layer's parent, is left as it is.
    """
    if name.startswith("["):
        part[name[1:-1]] = target
    elif isinstance(part, NodesModifier):
        versions.set_node_input(part, name, target)
    else:
        related = ["subtarget", "matrix_inverse", "inverse_matrix"]
        related += ("parent_type", "matrix_parent_inverse") if name == "parent" else ()
        values = {key: getattr(part, key) for key in related if hasattr(part, key)}
        if any(map(part.is_property_readonly, values)):
            return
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
def _pointer_names(kind: type) -> list[str]:
    return [prop.identifier for prop in definition_of(kind).properties if _is_pointer(prop)]


@cache
def _inner_names(kind: type) -> list[tuple[str, bool]]:
    """The properties that hold parts which may point, and whether each holds a list of them."""
    definition = definition_of(kind)
    return [
        (prop.identifier, isinstance(prop, CollectionProperty))
        for prop, held in _held(definition)
        if held != definition and _leads_to_pointers(held)
    ]


def definition_of(kind: type) -> Definition:
    """Blender's description of a class's properties."""
    return cast(Definition, cast(Struct, kind).bl_rna)


def _is_pointer(prop: Property) -> bool:
    if not isinstance(prop, PointerProperty) or prop.is_readonly:
        return False
    return present(prop.fixed_type).identifier in ("Object", "Collection")


def _held(definition: Definition) -> Iterator[tuple[Property, Definition]]:
    """The properties whose values belong to a part. What can be set belongs to something else."""
    for prop in definition.properties:
        is_single = isinstance(prop, PointerProperty) and prop.is_readonly
        if (is_single or isinstance(prop, CollectionProperty)) and prop.identifier != "rna_type":
            held = cast(PointerProperty, prop).fixed_type
            if held and not _is_data_block(held):
                yield prop, held


def _is_data_block(definition: Definition) -> bool:
    while definition.base:
        definition = definition.base
    return definition.identifier == "ID"


def _leads_to_pointers(definition: Definition) -> bool:
    found = [definition]
    for outer in found:
        if outer.identifier in _STACKS or any(map(_is_pointer, outer.properties)):
            return True
        found += {inner for _, inner in _held(outer)}.difference(found)
    return False
