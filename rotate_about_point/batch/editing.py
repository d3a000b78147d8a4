"""Turns a model that keeps its format by editing the file. Blender is asked only if need be."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Protocol

import numpy as np

from ..maths.arrays import Floats
from ..maths.matrices import affine, transform
from ..options import Settings
from ..options.turn import turn_at
from . import needs
from .formats.model import Model, NeedsBlender
from .formats.motion import PointModel
from .formats.reading import read_model
from .formats.sides import Sides
from .job import saving
from .messages import Order, Paths, Result

_TOLERANCE = 1e-5  # As a share of the coordinates.
_OF_ORIGINS = ("MEDIAN", "BOUNDS")  # A file without transforms has its origins at zero.


class Blender(Protocol):
    """What `blender/processing.py` does for an edit."""

    def expose_libraries(self) -> None: ...

    def look(self, order: Order, paths: Paths, result: Result) -> Floats: ...


def edit(
    order: Order, paths: Paths, working: Path, result: Result, blender: Callable[[str], Blender]
) -> None:
    """Write the turned file to `working`, and check it. Raises NeedsBlender and ValueError.

    `blender` loads Blender, and is told why.
    """
    source, settings = Path(paths.source), Settings(**order.settings)
    if reason := needs.to_import(order, source, paths.format):
        raise NeedsBlender(reason)
    if reason := needs.to_open(source):
        blender(reason).expose_libraries()
    model = read_model(source, paths.format)
    if reason := needs.to_choose(order, model):
        raise NeedsBlender(reason)
    matrix = _matrix(model, settings)
    if matrix is None:
        matrix = _asked_of_blender(blender(needs.to_measure(settings)), order, paths, result)
    elif paths.picture:
        try:
            blender(needs.PICTURE).look(order, paths, result)
        except ValueError as error:
            result.notes.append(f"There is no picture of it. {error}")

    output = Path(paths.output) if paths.output else None
    sides = Sides(source, output, saving.sides_of(working), paths.libraries)
    # Some formats go by the name, and a file is checked among its side files.
    staged = saving.sides_of(working) / (output or source).name
    saving.make_folder(staged.parent)
    motion = _motion(matrix, settings)
    expected = transform(motion, model.landmarks())
    notes = model.write(motion, staged, sides)
    result.turned = model.names
    del model  # A large file is not held twice.
    _check(read_model(staged, paths.format).landmarks(), expected, motion)
    saving.move(staged, working)
    result.status = "ok"
    result.matrix = matrix.tolist()
    result.notes += [*notes, *dict.fromkeys(sides.notes)]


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
    axes = np.eye(3)
    if settings.pivot == "INDIVIDUAL" and isinstance(model, PointModel):
        axes = model.blender_from_file[:3, :3]  # The importer gives its objects these.
    matrix = np.array(turn_at(settings, affine(axes, pivot)).matrix)
    if settings.on_floor:
        if (box := model.box(_motion(matrix, settings))) is None:
            return None
        matrix[2, 3] -= box[0, 2]
    return matrix


def _motion(matrix: Floats, settings: Settings) -> Floats:
    """What keeps its orientation goes where its origin does, which is at zero."""
    return affine(np.eye(3), matrix[:3, 3]) if settings.keep_orientation else matrix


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
