"""Finds the scene and the objects that the command's flags name."""

import difflib
import unicodedata
from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import TypeVar

import bpy
from bpy.types import ID, Object, Scene, ViewLayer

from ...scene.picture.assembly import assembly_of, only_instanced
from ...scene.report import first_few
from ..messages import Order

_Named = TypeVar("_Named", bound=ID)


def named(kind: str, name: str, items: Iterable[_Named], *, glob: bool = False) -> list[_Named]:
    """Those with exactly this name, or else those that match it as a pattern. At least one."""
    items = list(items)
    found = [item for item in items if name in (item.name, item.name_full)]
    # An accent may be one character in the file and two from the shell.
    wanted, names = _composed(name), [(_composed(item.name), item) for item in items]
    found = found or [item for text, item in names if text == wanted]
    found = found or [item for text, item in names if glob and fnmatchcase(text, wanted)]
    if found:
        return found
    folded = {text.casefold(): text for text, _ in names}
    nearest = difflib.get_close_matches(wanted.casefold().strip("*"), folded, cutoff=0)
    listed = ", ".join(f'"{folded[text]}"' for text in nearest)
    raise ValueError(f'No {kind} matches "{name}"' + (f". Nearest: {listed}" if listed else ""))


def choose_objects(
    order: Order, scene: Scene, view_layer: ViewLayer, *, all_by_default: bool, notes: list[str]
) -> list[Object]:
    """Each object once."""
    objects: list[Object] = []
    by_name = order.patterns or order.collections
    if order.everything or (all_by_default and not by_name):
        sources = only_instanced(scene)
        objects = [obj for obj in scene.objects if obj not in sources]
        if sources:
            listed = first_few(sorted(obj.name for obj in sources))
            notes.append(f"Left in place, since only their instances are seen: {listed}")
    elif not by_name and not (objects := list(view_layer.objects.selected)):
        raise ValueError("Nothing is selected in it. Use --objects, --collection or --all")
    for pattern in order.patterns:
        objects += named(f'object in scene "{scene.name}"', pattern, scene.objects, glob=True)
    for name in order.collections:
        for collection in named("collection", name, (*bpy.data.collections, scene.collection)):
            objects += collection.all_objects
    if not objects:
        raise ValueError(f"There is no object in {', '.join(order.collections) or scene.name}")
    if order.settings.get("assembly"):
        objects = list(assembly_of(objects, for_copies=order.operation == "COPY"))
    kept = [obj for obj in dict.fromkeys(objects) if not matches(obj, order.excluded)]
    if not kept:
        raise ValueError("--exclude leaves no object to turn")
    return kept


def matches(obj: Object, patterns: Iterable[str]) -> bool:
    """Whether one of the patterns is an object's name, or fits it."""
    names = _composed(obj.name), _composed(obj.name_full)
    return any(text in names or fnmatchcase(names[0], text) for text in map(_composed, patterns))


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)
