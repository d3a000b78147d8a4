"""What a model file has that Blender's scene has no place for, read from the file itself."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from ..formats.gltf_container import Container
from ..formats.names import format_of
from .usd_layout import usd_if_any

Features = dict[str, set[str]]  # By kind of thing, their names.

# These only say how something is stored, or are compared in another way.
_STORAGE = re.compile("draco|meshopt|quantization|webp|basisu|lights_punctual|variants|instancing")
_PLY_PROPERTY = re.compile(r"^\s*property\s.*?(\S+)\s*$", re.MULTILINE | re.IGNORECASE)
_PLY_KNOWN = {"x", "y", "z", "nx", "ny", "nz", "s", "t", "red", "green", "blue", "alpha"}
_PLY_KNOWN |= {"vertex_index", "vertex_indices", "vertex1", "vertex2"}
_VARIANT_SET = re.compile(r'variantSet\s+"([^"]+)"')
_LAYER = re.compile(r"@([^@\n]+\.usda?)@", re.IGNORECASE)


def features_of(path: Path) -> Features:
    """Nothing for a format that has no such things."""
    readers = {"glb": _of_gltf, "gltf": _of_gltf, "usd": _of_usd, "ply": _of_ply}
    reader = readers.get(format_of(path) or "")
    return reader(path) if reader else {}


def _of_gltf(path: Path) -> Features:
    document = Container(path).json
    variants = document.get("extensions", {}).get("KHR_materials_variants", {}).get("variants", ())
    extras: set[str] = set()
    todo: list[object] = [document]
    for part in todo:
        if isinstance(part, dict):
            own = part.get("extras") or {}
            extras.update(own if isinstance(own, dict) else ["unnamed"])
            todo += [inner for key, inner in part.items() if key != "extras"]
        elif isinstance(part, list):
            todo += [inner for inner in part if isinstance(inner, dict)]
    return {
        "copyright": {str(line) for line in [document["asset"].get("copyright")] if line},
        "extras": extras - {"targetNames"},  # Those are the names of its shape keys.
        "extensions": {n for n in document.get("extensionsUsed", ()) if not _STORAGE.search(n)},
        "material variants": {str(variant.get("name")) for variant in variants},
    }


def _of_usd(path: Path) -> Features:
    """Without USD's library, only the layers that are text can be searched."""
    if pxr := usd_if_any():
        stage = pxr.Usd.Stage.Open(str(path))
        names = {name for prim in stage.Traverse() for name in prim.GetVariantSets().GetNames()}
    else:
        names = {name for text in _text_layers(path) for name in _VARIANT_SET.findall(text)}
    return {"variants": names}


def _text_layers(root: Path) -> Iterator[str]:
    paths = [root.resolve()]
    for path in paths:
        data = path.read_bytes()
        if data.startswith(b"#usda"):
            text = data.decode(errors="replace")
            named = {(path.parent / name).resolve() for name in _LAYER.findall(text)}
            paths += [layer for layer in named.difference(paths) if layer.is_file()]
            yield text


def _of_ply(path: Path) -> Features:
    with path.open("rb") as file:
        header = file.read(65536).partition(b"end_header")[0].decode(errors="replace")
    return {"properties": set(_PLY_PROPERTY.findall(header)) - _PLY_KNOWN}
