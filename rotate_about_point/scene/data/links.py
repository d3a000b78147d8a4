"""Finds the places where an object points at other objects."""

from collections.abc import Iterable, Iterator
from functools import cache

from bpy.types import BlenderRNA, DriverTarget, FCurve, Object, PointerProperty

from .access import Item, Struct, present


def linking_parts(obj: Object) -> Iterator[Struct]:
    """The constraints and modifiers of an object and its bones, and their lists of targets."""
    yield from constraint_parts(obj)
    if obj.pose:
        for bone in obj.pose.bones:
            yield bone
            yield from constraint_parts(bone)
    for modifier in obj.modifiers:
        yield modifier
        yield from getattr(modifier, "projectors", ())


def constraint_parts(owner: Item) -> Iterator[Struct]:
    """The constraints of an object or bone, and the targets of its Armature constraints."""
    for constraint in owner.constraints:
        yield constraint
        yield from getattr(constraint, "targets", ())


def pointers(part: Struct) -> Iterator[tuple[str, Object]]:
    """The names and values of a part's properties that point at an object."""
    for name in _pointer_names(part.bl_rna):
        if target := getattr(part, name):
            yield name, target


def driver_targets(curves: Iterable[FCurve]) -> Iterator[DriverTarget]:
    """The variable targets of some drivers that point at a data-block."""
    for curve in curves:
        for variable in present(curve.driver).variables:
            yield from (target for target in variable.targets if target.id)


@cache
def _pointer_names(kind: BlenderRNA) -> tuple[str, ...]:
    return tuple(
        prop.identifier
        for prop in kind.properties
        if isinstance(prop, PointerProperty)
        and present(prop.fixed_type).identifier == "Object"
        and not prop.is_readonly
    )
