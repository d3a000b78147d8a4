"""Finds the places where an object points at other objects."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import bpy


def linking_parts(obj: Any) -> Iterator[Any]:
    """The constraints and modifiers of an object and its bones, and their lists of targets."""
    yield from constraint_parts(obj)
    for bone in obj.pose.bones if obj.pose else ():
        yield bone
        yield from constraint_parts(bone)
    for modifier in obj.modifiers:
        yield modifier
        yield from getattr(modifier, "projectors", ())


def constraint_parts(owner: Any) -> Iterator[Any]:
    """The constraints of an object or bone, and the targets of its Armature constraints."""
    for constraint in owner.constraints:
        yield constraint
        yield from getattr(constraint, "targets", ())


def pointers(part: Any) -> Iterator[tuple[str, Any]]:
    """The names and values of a part's properties that point at an object."""
    kind: Any = type(part)
    for name in _pointer_names(kind):
        if target := getattr(part, name):
            yield name, target


def driver_targets(curves: Any) -> Iterator[Any]:
    """The variable targets of some drivers that point at a data-block."""
    for curve in curves:
        for variable in curve.driver.variables:
            yield from (target for target in variable.targets if target.id)


@cache
def _pointer_names(kind: Any) -> tuple[str, ...]:
    return tuple(
        prop.identifier
        for prop in kind.bl_rna.properties
        if prop.type == "POINTER"
        and prop.fixed_type == bpy.types.Object.bl_rna
        and not prop.is_readonly
    )
