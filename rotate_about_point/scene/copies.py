"""Copies an assembly several times, so that each copy's parts point at one another."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, cast

import bpy
from bpy.types import ID, Camera, Collection, DriverTarget, Modifier, Object

from .data import links, versions
from .data.access import Item, Struct, editable, present
from .report import Report
from .turning import Request, turn_over_time


def copy_and_turn(request: Request, count: int, *, linked: bool) -> Report:
    """Make `count` copies of the request's objects; copy k takes k times the turn."""
    originals = cast(list[Object], request.items)
    homes = _collections(originals)
    assembly = set(originals)
    wired = [obj for obj in originals if _points_into(obj, assembly)]
    factors: dict[Item, float] = {}
    new_data: list[ID] = []
    for obj in originals:
        if not linked and obj.mode == "EDIT":
            obj.update_from_editmode()
    try:
        for k in range(1, count + 1):
            twins: dict[Any, Any] = {}
            for obj in originals:
                twins[obj] = twin = present(obj.copy())
                factors[twin] = k
                if not linked and obj.data and obj.type != "EMPTY":
                    if obj.data not in twins:
                        twins[obj.data] = obj.data.copy()
                        new_data.append(twins[obj.data])
                    twin.data = twins[obj.data]
                for collection in homes[obj]:
                    if not twin.rigid_body or twin.name not in collection.objects:
                        collection.objects.link(twin)
            for obj in wired if linked else originals:
                _rewire(twins[obj], twins, own_data=not linked)
        copies = cast(list[Object], list(factors))
        report = turn_over_time(
            replace(request, items=copies, factors=factors), None, simulated=True
        )
    except BaseException:
        bpy.data.batch_remove([*factors, *new_data])
        raise
    in_view = set(bpy.context.view_layer.objects if bpy.context.view_layer else ())
    for twin in in_view.intersection(copies):
        twin.select_set(True)
    return replace(report, created=copies)


def _collections(objects: list[Object]) -> dict[Object, list[Collection]]:
    """The collections that each object's copies join. Linked ones take no new objects."""
    found: dict[Object, list[Collection]] = {obj: [] for obj in objects}
    scenes = [scene.collection for scene in bpy.data.scenes if editable(scene)]
    for collection in (*bpy.data.collections, *scenes):
        if collection and not (collection.library or collection.override_library):
            for obj in found.keys() & collection.objects:
                found[obj].append(collection)
    assert bpy.context.scene
    return {obj: homes or [bpy.context.scene.collection] for obj, homes in found.items()}


def _parts(obj: Object, own_data: bool) -> Iterator[Struct]:
    yield from links.linking_parts(obj)
    if own_data and obj.data and obj.type != "EMPTY":
        yield obj.data
        if isinstance(obj.data, Camera):
            yield present(obj.data.dof)


def _driver_targets(obj: Object, own_data: bool) -> Iterator[DriverTarget]:
    owners = (obj, obj.data, getattr(obj.data, "shape_keys", None)) if own_data else (obj,)
    for owner in owners:
        if data := getattr(owner, "animation_data", None):
            yield from links.driver_targets(data.drivers)


def _node_inputs(obj: Object) -> Iterator[tuple[Modifier, str, Object]]:
    for modifier in obj.modifiers:
        for name, value in versions.node_inputs(modifier):
            if isinstance(value, bpy.types.Object):
                yield modifier, name, value


def _points_into(obj: Object, assembly: set[Object]) -> bool:
    targets: list[ID | None] = [obj.parent, *(value for _, _, value in _node_inputs(obj))]
    targets += [target for part in _parts(obj, False) for _, target in links.pointers(part)]
    targets += [target.id for target in _driver_targets(obj, False)]
    return not assembly.isdisjoint(targets)


def _rewire(twin: Object, twins: dict[Any, Any], *, own_data: bool) -> None:
    if twin.parent in twins:
        _repoint(twin, "parent", twins[twin.parent], ("parent_type", "matrix_parent_inverse"))
    for part in _parts(twin, own_data):
        for name, target in list(links.pointers(part)):
            if target in twins:
                _repoint(
                    part, name, twins[target], ("subtarget", "matrix_inverse", "inverse_matrix")
                )
    for modifier, name, value in list(_node_inputs(twin)):
        if value in twins:
            versions.set_node_input(modifier, name, twins[value])
    for source in _driver_targets(twin, own_data):
        if source.id in twins:
            source.id = twins[source.id]


def _repoint(part: Struct, name: str, target: Object, related: tuple[str, ...]) -> None:
    """Set a pointer, and put back the `related` settings that Blender resets with it."""
    values = {key: getattr(part, key) for key in related if hasattr(part, key)}
    values = {
        key: value.copy() if hasattr(value, "copy") else value for key, value in values.items()
    }
    setattr(part, name, target)
    for key, value in values.items():
        if getattr(part, key) != value:
            setattr(part, key, value)
