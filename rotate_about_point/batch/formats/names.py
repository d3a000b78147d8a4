"""The file formats that the command reads and writes."""

from pathlib import Path

BLEND = "blend"
# What each of the others can hold, beside the shape of its meshes.
_SURFACE, _SCENE = {"materials", "UV maps", "separate objects"}, {"animation", "rigs", "cameras"}
HOLDS = {
    "glb": _SURFACE | _SCENE | {"lights", "vertex colors"},
    "gltf": _SURFACE | _SCENE | {"lights", "vertex colors"},
    "fbx": _SURFACE | _SCENE | {"lights", "vertex colors"},
    "obj": _SURFACE | {"vertex colors"},
    "stl": set(),
    "ply": {"UV maps", "vertex colors"},
    "usd": _SURFACE | _SCENE | {"lights", "vertex colors"},
}
# The module and the `Model` that edit a format.
EDITORS = {
    "glb": ("gltf", "Gltf"),
    "gltf": ("gltf", "Gltf"),
    "fbx": ("fbx", "Fbx"),
    "obj": ("obj", "Obj"),
    "ply": ("ply", "Ply"),
    "stl": ("stl", "Stl"),
    "usd": ("usd", "Usd"),
}
NEED_LIBRARIES = ("usd", "fbx")  # Their editors use libraries that come with Blender.
FORMATS = (BLEND, *HOLDS)
_BY_SUFFIX = {f".{name}": name for name in FORMATS} | dict.fromkeys(
    (".usda", ".usdc", ".usdz"), "usd"
)


def format_of(path: Path) -> str | None:
    """The format that a file's name stands for."""
    return _BY_SUFFIX.get(path.suffix.lower())
