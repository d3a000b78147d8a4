"""Keying an arc, against a loop that sets `matrix_world` and calls `keyframe_insert`."""

from functools import partial

from mathutils import Matrix

from rotate_about_point.scene.data.versions import curves_of
from support.blender import context, operators, present, scene, view_layer

from . import ways
from .timing import Rows, Way, duration, race

_ANGLE = 6.0


def rows() -> Rows:
    """Twice the objects, and twice the frames, show how each grows. Keys are per object."""
    cases = (200, 250, False), (400, 250, False), (200, 500, False), (200, 250, True)
    for count, frames, moving in cases:
        ours, loop = partial(_ours, frames), partial(_loop, frames, moving)
        prepare = partial(_prepare, count, frames, moving)
        our_time, loop_time = race(ours, loop, rounds=3, prepare=prepare)
        yield {
            "Objects × frames": f"{count} × {frames}",
            "Before": "moving" if moving else "still",
            "Ours": duration(our_time),
            "Loop": duration(loop_time),
            "Faster by": f"{loop_time / our_time:.1f}×",
            "Our keys": f"{_keys_left_by(ours, prepare) / count:.0f}",
            "Loop's keys": f"{_keys_left_by(loop, prepare) / count:.0f}",
        }


def _keys_left_by(way: Way, prepare: Way) -> int:
    race(way, rounds=1, prepare=prepare)
    data = (present(obj.animation_data) for obj in context.selected_objects)
    return sum(len(curve.keyframe_points) for one in data for curve in curves_of(one) or ())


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
