"""Says which flag, or what about a file, needs Blender. Each reason goes on from "because"."""

import unicodedata
from fnmatch import fnmatchcase
from pathlib import Path

from ..options import Settings
from .formats.model import Model
from .formats.names import BLEND, NEED_LIBRARIES, WITH_MOTION, format_of
from .messages import Order

# What Blender calls the only scene and the only collection of an imported STL, OBJ or PLY file.
_SCENE = "Scene"
_COLLECTION = "Scene Collection"
PICTURE = "--pictures draws it"


def to_import(order: Order, source: Path, kind: str) -> str | None:
    """Why a model cannot be edited, as far as the flags tell."""
    settings = Settings(**order.settings)
    reasons: dict[str, object] = {
        "its format changes": format_of(source) != kind,
        "--copies adds objects": order.operation == "COPY",
        "--frames animates the turn": order.operation == "ANIMATE",
    }
    if kind in WITH_MOTION:  # In the other formats, all objects have one origin and no parts.
        reasons |= {
            "--scene picks one of its scenes": order.scene,
            "--collection picks some of its objects": order.collections,
            "--exclude may leave out some of its objects": order.excluded,
            "--pivot individual gives each object its own turn": settings.pivot == "INDIVIDUAL",
            "--keep-orientation moves each object in its own way": settings.keep_orientation,
            "--hinge always adds a hinge": settings.hinge == "ALWAYS",
            "--apply puts the turn into its geometry": settings.apply,
        }
    return next((reason for reason, holds in reasons.items() if holds), None)


def to_choose(order: Order, model: Model) -> str | None:
    """None if the flags choose the whole model."""
    if order.scene not in (None, _SCENE):
        return "--scene names a scene"
    if set(order.collections) - {_COLLECTION}:
        return "--collection names a collection"
    if not (order.patterns or order.excluded):
        return None
    names = set(map(composed, model.object_names()))
    if any(_matching(pattern, names) for pattern in order.excluded):
        return "--exclude leaves out some of its objects"
    chosen = [_matching(pattern, names) for pattern in order.patterns]
    is_whole = not chosen or order.collections or set().union(*chosen) == names
    return None if is_whole and all(chosen) else "--objects does not pick all of its objects"


def to_open(source: Path) -> str | None:
    """Why a file cannot even be read without Blender."""
    kind = format_of(source) or BLEND
    if kind == BLEND:
        return "it is a .blend file"
    return f"{kind.upper()} is read with Blender's libraries" if kind in NEED_LIBRARIES else None


def to_measure(settings: Settings) -> str:
    """Why a model that is edited is also imported."""
    if settings.pivot == "OBJECT":
        return "--pivot-object has to find an object in it"
    flag = f"--pivot {settings.pivot.lower()}"
    if settings.pivot in ("MEDIAN", "BOUNDS"):
        return f"{flag} has to find the origins of its objects"
    flag = flag if settings.pivot in ("CENTER", "GROUND") else "--on-floor"
    return f"{flag} has to measure meshes that are animated, skinned or compressed"


def composed(text: str) -> str:
    """An accent may be one character in a file, and two from the shell."""
    return unicodedata.normalize("NFC", text)


def _matching(pattern: str, names: set[str]) -> set[str]:
    """An exact name wins over a pattern."""
    pattern = composed(pattern)
    return names & {pattern} or {name for name in names if fnmatchcase(name, pattern)}
