"""Turns a model that keeps its format by editing the file. Blender is asked only if need be."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Protocol

import numpy as np

from ..maths.arrays import Floats
from ..maths.matrices import affine, transform
from ..options import Settings
from ..options.turn import turn_at
from .formats.model import Model, NeedsBlender
from .formats.names import EDITORS, NEED_LIBRARIES, format_of
from .formats.sides import Sides
from .job import saving
from .messages import Order, Paths, Result

_TOLERANCE = 1e-5  # As a share of the coordinates.
_OF_ORIGINS = ("MEDIAN", "BOUNDS")  # A file without transforms has its origins at zero.


class Blender(Protocol):
    """What `blender/processing.py` does for an edit."""

    def expose_libraries(self) -> None: ...

    def look(self, order: Order, paths: Paths, result: Result) -> Floats: ...


def obstacle(order: Order, source: Path, kind: str) -> str | None:
    """Why a model has to go through Blender, as far as the flags tell."""
    settings = Settings(**order.settings)
    reasons = {
        "its format changes": format_of(source) != kind,
        "copies are made": order.operation == "COPY",
        "the turn is animated": order.operation == "ANIMATE",
        "only some of its objects turn": order.patterns or order.collections or order.excluded,
        "a scene is chosen": order.scene,
        "each object has a turn of its own": settings.pivot == "INDIVIDUAL",
        "orientations are kept": settings.keep_orientation,
        "a hinge is asked for": settings.hinge == "ALWAYS",
    }
    return next((reason for reason, holds in reasons.items() if holds), None)


def edit(
    order: Order, paths: Paths, working: Path, result: Result, blender: Callable[[], Blender]
) -> None:
    """Write the turned file to `working`, and check it. Raises NeedsBlender and ValueError."""
    source, settings = Path(paths.source), Settings(**order.settings)
    if reason := obstacle(order, source, paths.format):
        raise NeedsBlender(reason)
    if paths.format in NEED_LIBRARIES:
        blender().expose_libraries()
    model = _read(source, paths.format)
    if settings.apply and model.has_transforms:
        raise NeedsBlender("the turn is to go into its geometry")
    matrix = _matrix(model, settings)
    if matrix is None:
        matrix = _asked_of_blender(blender(), order, paths, result)
    elif paths.picture:
        try:
            blender().look(order, paths, result)
        except ValueError as error:
            result.notes.append(f"There is no picture of it. {error}")

    output = Path(paths.output) if paths.output else None
    sides = Sides(source, output, saving.sides_of(working), paths.libraries)
    # Some formats go by the name, and a file is checked among its side files.
    staged = saving.sides_of(working) / (output or source).name
    saving.make_folder(staged.parent)
    expected = transform(matrix, model.landmarks())
    notes = model.write(matrix, staged, sides)
    result.turned = model.names
    del model  # A large file is not held twice.
    _check(_read(staged, paths.format).landmarks(), expected, matrix)
    saving.move(staged, working)
    result.status = "ok"
    result.matrix = matrix.tolist()
    result.notes += [*notes, *dict.fromkeys(sides.notes)]


def _read(path: Path, kind: str) -> Model:
    with path.open("rb") as file:
        if not file.read(1):
            raise ValueError("The file is empty")
    module, name = EDITORS[kind]
    reader: Callable[[Path], Model] = getattr(
        import_module(f".formats.{module}", __package__), name
    )
    try:
        return reader(path)
    except ValueError as error:
        raise ValueError(f"It cannot be read as {kind}: {error}") from None


def _matrix(model: Model, settings: Settings) -> Floats | None:
    """None if only Blender can tell where the pivot or the lowest point is."""
    pivot = np.array(settings.pivot_point if settings.pivot == "POINT" else (0.0, 0.0, 0.0))
    if settings.pivot in ("CENTER", "GROUND"):
        if (box := model.box(np.eye(4))) is None:
            return None
        pivot = box.mean(axis=0)
        pivot[2] = box[0, 2] if settings.pivot == "GROUND" else pivot[2]
    elif settings.pivot == "OBJECT" or (model.has_transforms and settings.pivot in _OF_ORIGINS):
        return None
    matrix = np.array(turn_at(settings, affine(np.eye(3), pivot)).matrix)
    if settings.on_floor:
        if (box := model.box(matrix)) is None:
            return None
        matrix[2, 3] -= box[0, 2]
    return matrix


def _asked_of_blender(blender: Blender, order: Order, paths: Paths, result: Result) -> Floats:
    try:
        return blender.look(order, paths, result)
    except ValueError as error:
        raise ValueError(f"Only Blender can measure it for this turn. {error}") from None


def _check(found: Floats, expected: Floats, matrix: Floats) -> None:
    size = max(np.abs(np.nan_to_num(expected)).max(initial=0.0), np.abs(matrix[:3, 3]).max())
    is_right = found.shape == expected.shape and np.allclose(
        found, expected, rtol=0, atol=_TOLERANCE * size, equal_nan=True
    )
    if not is_right:
        raise ValueError("Not written, because the edited file does not read back as turned")
