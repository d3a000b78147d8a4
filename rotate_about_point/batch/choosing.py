"""Finds the scene and the objects that the command's flags name."""

import difflib
import unicodedata
from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import TypeVar

import bpy
from bpy.types import ID, Object, Scene, ViewLayer

from .messages import Order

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


def choose_objects(order: Order, scene: Scene, view_layer: ViewLayer) -> list[Object]:
    """Each object once."""
    objects = list(scene.objects) if order.everything else []
    for pattern in order.patterns:
        objects += named(f'object in scene "{scene.name}"', pattern, scene.objects, glob=True)
    for name in order.collections:
        for collection in named("collection", name, (*bpy.data.collections, scene.collection)):
            objects += collection.all_objects
    if not (order.everything or order.patterns or order.collections):
        objects = list(view_layer.objects.selected)
        if not objects:
            raise ValueError("Nothing is selected in it. Use --objects, --collection or --all")
    if not objects:
        raise ValueError(f"There is no object in {', '.join(order.collections) or scene.name}")
    return list(dict.fromkeys(objects))


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)
