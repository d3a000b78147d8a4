"""What a model file has that Blender's scene has no place for, read from the file itself."""

from __future__ import annotations

import re
from pathlib import Path

from ..formats import usd_text
from ..formats.gltf_container import Container
from ..formats.names import format_of
from .usd_layout import usd_if_any

Features = dict[str, set[str]]  # By kind of thing, their names.

# These only say how something is stored, or are compared in another way.
_STORAGE = re.compile("draco|meshopt|quantization|webp|basisu|lights_punctual|variants|instancing")
_PLY_PROPERTY = re.compile(r"^\s*property\s+(\S+)\s.*?(\S+)\s*$", re.MULTILINE | re.IGNORECASE)
_PLY_FACES = re.compile(r"element\s+face\s+[1-9]", re.IGNORECASE)
_PLY_COLORS = ("red", "green", "blue", "alpha")
_PLY_NORMALS = {"nx", "ny", "nz"}
_PLY_KNOWN = {"x", "y", "z", "s", "t", *_PLY_COLORS}
_PLY_KNOWN |= {"vertex_index", "vertex_indices", "vertex1", "vertex2"}
_VARIANT_SET = re.compile(r'variantSet\s+"([^"]+)"')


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
    scenes = dict(enumerate(document.get("scenes", ())))
    scenes.pop(document.get("scene", 0), None)
    return {
        "other scenes": {
            str(scene.get("name", f"scene {number}"))
            for number, scene in scenes.items()
            if scene.get("nodes")
        },
        "copyright": {str(line) for line in [document["asset"].get("copyright")] if line},
        "extras": extras - {"targetNames"},  # Those are the names of its shape keys.
        "extensions": {n for n in document.get("extensionsUsed", ()) if not _STORAGE.search(n)},
        "material variants": {str(variant.get("name")) for variant in variants},
    }


def _of_usd(path: Path) -> Features:
    """Without USD's library, only the layers that are text can be searched."""
    if pxr := usd_if_any():
        stage = pxr.Usd.Stage.Open(str(usd_text.readable(path)))
        names = {name for prim in stage.Traverse() for name in prim.GetVariantSets().GetNames()}
    else:
        texts = (text.decode(errors="replace") for text in usd_text.layers_of(path).values())
        names = {name for text in texts for name in _VARIANT_SET.findall(text)}
    return {"variants": names}


def _of_ply(path: Path) -> Features:
    with path.open("rb") as file:
        header = file.read(65536).partition(b"end_header")[0].decode(errors="replace")
    kinds = {name: kind for kind, name in _PLY_PROPERTY.findall(header)}
    known = _PLY_KNOWN | _PLY_NORMALS if _PLY_FACES.search(header) else _PLY_KNOWN
    return {
        "properties": set(kinds) - known,
        "number types": {  # Blender holds them all as 32-bit floats.
            f"{name} as {kind}"
            for name, kind in kinds.items()
            if kind.lower() not in ("float", "float32", "list") and name not in _PLY_COLORS
        },
    }
