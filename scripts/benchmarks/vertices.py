"""Turning a grid in Edit Mode, normals included. The ratio is our time over Rotate's."""

from support.blender import operators

from . import ways
from .timing import Rows, duration, race


def rows() -> Rows:
    """All of it selected, and then half."""
    ways.clear()
    mesh = operators.mesh
    mesh.primitive_grid_add(x_subdivisions=999, y_subdivisions=999, rotation=(0.3, 0.2, 0.1))
    operators.object.mode_set(mode="EDIT")
    for share in (1.0, 0.5):
        mesh.select_all(action="DESELECT")
        mesh.select_random(ratio=share)
        ours, theirs = race(ways.ours, ways.blenders, rounds=6)
        yield {
            "Vertices": "1,000,000",
            "Selected": f"{share:.0%}",
            "Ours": duration(ours),
            "Rotate": duration(theirs),
            "Ratio": f"{ours / theirs:.2f}",
        }
