"""An orbit of 250 frames, with and without a deforming mesh that has nothing to do with it."""

from functools import partial

from rotate_about_point import Turn, api
from support import sets
from support.blender import context, operators, present, view_layer

from . import ways
from .timing import Rows, duration, race


def rows() -> Rows:
    """The mesh has 250,000 vertices and a Wave modifier."""
    for moving in (False, True):
        alone, beside = (
            race(_orbit, rounds=9, prepare=partial(_prepare, moving=moving, heavy=heavy))[0]
            for heavy in (False, True)
        )
        yield {
            "The camera before": "moving" if moving else "still",
            "Alone": duration(alone),
            "With the mesh": duration(beside),
            "Ratio": f"{beside / alone:.2f}",
        }


def _prepare(*, moving: bool, heavy: bool) -> None:
    ways.clear()
    if heavy:
        operators.mesh.primitive_grid_add(x_subdivisions=500, y_subdivisions=500)
        present(context.object).modifiers.new("Wave", "WAVE")
    camera = sets.add("Camera", (5, 0, 1))
    for frame in (250, 1) if moving else ():
        camera.location.z += 1
        camera.keyframe_insert("location", frame=frame)
    sets.select(camera)
    view_layer().update()


def _orbit() -> None:
    api.animate(context.selected_objects, Turn(ways.PIVOT, "Z", 6), 1, 250)
    view_layer().update()
