"""USD: the turn goes into one transform on each topmost prim, written in the root layer."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...maths.arrays import Floats
from .model import FROM_Y_UP, Model, in_axes
from .sides import Sides
from .usd_files import RootLayer
from .usd_library import as_value_error, library
from .usd_prims import Prims
from .usd_text import readable


class Usd(Model):
    """The layers that it refers to are never changed."""

    has_transforms = True

    def __init__(self, path: Path) -> None:
        self._path = path
        with as_value_error():
            self._root = RootLayer(path)
        self.names = []

    def box(self, matrix: Floats) -> Floats | None:
        return None

    def landmarks(self) -> Floats:
        """None: nothing has a place without the side files, so `write` checks the turn itself."""
        return np.zeros((0, 3))

    def write(self, matrix: Floats, target: Path, sides: Sides) -> list[str]:
        pxr = library()
        with as_value_error():
            path = str(readable(self._path))
            # Blender may still hold these layers as they once were. Windows dates them coarsely.
            if held := pxr.Sdf.Layer.Find(path):
                held.Reload(force=True)
            stage = pxr.Usd.Stage.Open(path)
            stage.Reload()
            is_y_up = pxr.UsdGeom.GetStageUpAxis(stage) == "Y"
            metres = pxr.UsdGeom.GetStageMetersPerUnit(stage)
            if not 0 < metres < np.inf:
                raise ValueError(f"Its metersPerUnit is {metres}, which is not a length")
            axes = (FROM_Y_UP if is_y_up else np.eye(4)) @ np.diag([metres, metres, metres, 1])
            prims = Prims(stage, self._root.layer)
            notes = prims.turn(in_axes(matrix, axes))
            self.names = prims.names
            self._root.write(target, sides)
        return notes
