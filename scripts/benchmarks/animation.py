"""Keying an arc, against a loop that sets `matrix_world` and calls `keyframe_insert`."""

from functools import partial

from mathutils import Matrix

from support.blender import context, operators, scene, view_layer

from . import ways
from .timing import Rows, duration, race

_ANGLE = 6.0


def rows() -> Rows:
    """Twice the objects, and twice the frames, show how each grows."""
    cases = (200, 250, False), (400, 250, False), (200, 500, False), (200, 250, True)
    for count, frames, moving in cases:
        ours, theirs = race(
            partial(_ours, frames),
            partial(_loop, frames, moving),
            rounds=5,
            prepare=partial(_prepare, count, frames, moving),
        )
        yield {
            "Objects × frames": f"{count} × {frames}",
            "Before": "moving" if moving else "still",
            "Ours": duration(ours),
            "Loop": duration(theirs),
            "Faster by": f"{theirs / ours:.1f}×",
        }


def _prepare(count: int, frames: int, moving: bool) -> None:
    objects = ways.scatter(count)
    for frame in (frames, 1) if moving else ():
        for obj in objects:
            obj.location.x += 1
            obj.keyframe_insert("location", frame=frame)


def _ours(frames: int) -> None:
    operators.object.animate_about_point(pivot_point=ways.PIVOT, angle=_ANGLE, start=1, end=frames)


def _loop(frames: int, moving: bool) -> None:
    objects = context.selected_objects

    def worlds(frame: int) -> list[Matrix]:
        scene().frame_set(frame)
        return [obj.matrix_world.copy() for obj in objects]

    before = [worlds(1 + frame) for frame in range(frames)] if moving else [worlds(1)] * frames
    there = Matrix.Translation(ways.PIVOT)
    for frame in range(frames):
        turn = there @ Matrix.Rotation(_ANGLE * frame / (frames - 1), 4, "Z") @ there.inverted()
        for obj, world in zip(objects, before[frame], strict=True):
            obj.matrix_world = turn @ world
            obj.keyframe_insert("location", frame=1 + frame)
            obj.keyframe_insert("rotation_euler", frame=1 + frame)
    view_layer().update()
