"""Keying an arc, against a loop that sets `matrix_world` and calls `keyframe_insert`."""

from functools import partial

from mathutils import Matrix

from support.sets import context

from . import ways
from .timing import Rows, duration, race


def rows() -> Rows:
    """Twice the objects, and twice the frames, show how each grows."""
    for count, frames in ((200, 250), (400, 250), (200, 500)):
        ours, theirs = race(
            partial(_ours, frames),
            partial(_loop, frames),
            rounds=5,
            prepare=partial(ways.scatter, count),
        )
        yield {
            "Objects × frames": f"{count} × {frames}",
            "Ours": duration(ours),
            "Loop": duration(theirs),
            "Faster by": f"{theirs / ours:.1f}×",
        }


def _ours(frames: int) -> None:
    ways.operators.object.animate_about_point(
        pivot_point=ways.PIVOT, angle=6.0, start=1, end=frames
    )


def _loop(frames: int) -> None:
    starts = {obj: obj.matrix_world.copy() for obj in context.selected_objects}
    there = Matrix.Translation(ways.PIVOT)
    for frame in range(frames):
        turn = there @ Matrix.Rotation(6.0 * frame / (frames - 1), 4, "Z") @ there.inverted()
        for obj, start in starts.items():
            obj.matrix_world = turn @ start
            obj.keyframe_insert("location", frame=1 + frame)
            obj.keyframe_insert("rotation_euler", frame=1 + frame)
    context.view_layer.update()
