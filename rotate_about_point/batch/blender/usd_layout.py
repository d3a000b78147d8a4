"""The up axis and the unit of a USD file, which Blender's importer does not pass on."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import bpy

from ..formats import usd_library
from ..formats.model import NeedsBlender

_UNIT = re.compile(rb"metersPerUnit\s*=\s*([\d.eE+-]+)")
_TEXT = b"#usda"


class Layout(NamedTuple):
    """`metres` is the length of one unit."""

    up: str
    metres: float


BLENDERS = Layout("Z", 1.0)


def layout_of(path: Path) -> Layout | None:
    """None for a binary file, in a Blender that comes without USD's Python library."""
    if library := usd_if_any():
        stage = library.Usd.Stage.Open(str(path))
        geometry = library.UsdGeom
        return Layout(geometry.GetStageUpAxis(stage), geometry.GetStageMetersPerUnit(stage))
    with path.open("rb") as file:
        head = file.read(65536)
    if not head.startswith(_TEXT):
        return None
    unit = _UNIT.search(head)  # USD's defaults are Y and centimetres.
    return Layout(
        "Z" if re.search(rb'upAxis\s*=\s*"Z"', head) else "Y", float(unit[1]) if unit else 0.01
    )


def keep_unit(path: Path, layout: Layout) -> bool:
    """Before 4.4, Blender passes numbers through and calls them metres. Say if that is mended."""
    if bpy.app.version >= (4, 4, 0) or layout.metres == 1:
        return True
    if (library := usd_if_any()) and path.suffix != ".usdz":
        stage = library.Usd.Stage.Open(str(path))
        library.UsdGeom.SetStageMetersPerUnit(stage, layout.metres)
        stage.Save()
        return True
    if not (text := path.read_bytes()).startswith(_TEXT):
        return False
    path.write_bytes(_UNIT.sub(f"metersPerUnit = {layout.metres}".encode(), text, count=1))
    return True


def usd_if_any() -> Any:
    """The package `pxr`, or None."""
    getattr(bpy.utils, "expose_bundled_modules", lambda: None)()
    try:
        return usd_library.library()
    except NeedsBlender:
        return None
