"""What the command needs of a model file whose format it can edit."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ...maths.arrays import Floats
from .sides import Sides

# Blender's axes from those of a file that has Y up.
FROM_Y_UP = np.array([(1, 0, 0, 0), (0, 0, -1, 0), (0, 1, 0, 0), (0, 0, 0, 1)], np.float64)


class NeedsBlender(Exception):
    """A sound file that cannot be edited. The message ends "It went through Blender, because"."""


class Model(ABC):
    """One file. All points and matrices are in Blender's axes and units, as if it were imported."""

    has_transforms = False  # Whether it places its geometry by matrices, which --apply would undo.
    names: list[str]  # Of the objects in it, for the result.

    @abstractmethod
    def __init__(self, path: Path) -> None:
        """Read it. Raises NeedsBlender, or ValueError with the cause and, for text, the line."""

    def object_names(self) -> list[str]:
        """Before it is written. Empty if they are not known by then."""
        return self.names

    @abstractmethod
    def box(self, matrix: Floats) -> Floats | None:
        """(2, 3): the lowest and highest corner after a 4x4. None if only Blender can tell."""

    @abstractmethod
    def landmarks(self) -> Floats:
        """(points, 3): a few that move with it, in an order that turning keeps, to check it by.

        The side files may not be there.
        """

    @abstractmethod
    def write(self, matrix: Floats, target: Path, sides: Sides) -> list[str]:
        """Write it turned by a rigid 4x4, and otherwise whole. Call it last. Return notes."""


def in_axes(matrix: Floats, blender_from_file: Floats) -> Floats:
    """A motion in Blender's axes and units, as it is in a file's."""
    return np.asarray(np.linalg.inv(blender_from_file) @ matrix @ blender_from_file + 0.0)


def box_of(parts: Iterable[Floats]) -> Floats | None:
    """(2, 3) round some (points, 3), less any that are not finite. None if there are none."""
    corners = []
    for points in parts:
        if not np.isfinite(points).all():
            points = points[np.isfinite(points).all(axis=1)]
        if len(points):  # numpy reduces whole columns much faster than short rows.
            corners += [
                [column.min() for column in points.T],
                [column.max() for column in points.T],
            ]
    return np.array([np.min(corners, axis=0), np.max(corners, axis=0)]) if corners else None
