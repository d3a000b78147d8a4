"""The file formats that the command reads and writes."""

from pathlib import Path

BLEND = "blend"
WITH_MOTION = ("glb", "gltf", "fbx", "usd")
# The module and the `Model` that edit a format.
EDITORS = {
    "glb": ("gltf", "Gltf"),
    "gltf": ("gltf", "Gltf"),
    "fbx": ("fbx", "Fbx"),
    "obj": ("obj", "Obj"),
    "stl": ("stl", "Stl"),
    "ply": ("ply", "Ply"),
    "usd": ("usd", "Usd"),
}
NEED_LIBRARIES = ("usd", "fbx")  # Their editors use libraries that come with Blender.
FORMATS = (BLEND, *EDITORS)
_BY_SUFFIX = {f".{name}": name for name in FORMATS} | dict.fromkeys(
    (".usda", ".usdc", ".usdz"), "usd"
)


def format_of(path: Path) -> str | None:
    """The format that a file's name stands for."""
    return _BY_SUFFIX.get(path.suffix.lower())
