"""Reads objects on other frames, in a scene of their own.

`frame_set` on the user's scene would reset unkeyed values, rewrite simulation caches and evaluate
every bystander. A temporary scene evaluates only what its objects depend on, and writes nothing
back, as long as its view layer is never updated. But it shares the caches of simulations, so an
object whose geometry needs one is kept out of it, and is only watched. So is any object with
modifiers, unless running them once costs less than reading many objects one by one on many frames.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from operator import attrgetter

import bpy
import numpy as np
from bpy.types import Constraint, Depsgraph, Object, Scene
from numpy.typing import ArrayLike

from ...maths.arrays import Floats
from .access import Item, evaluated, owner_of, present
from .actions import moves_channel
from .dependencies import Dependencies
from .evaluation import Evaluation
from .simulations import has_cache
from .table import Recording, Table, Track
from .unkeyed import all_animated_values

_SCENE_SETTINGS = ("frame_start", "frame_end", "active_clip", "camera", "gravity", "use_gravity")
_FEW = 20  # Frames, or objects.


class Playback:
    """Lasts as long as its evaluation. Frames are counted as keys count them."""

    def __init__(self, evaluation: Evaluation, *, in_real_scene: bool) -> None:
        """Simulations, and drivers that read the scene, are only right `in_real_scene`."""
        self.in_real_scene, self.played = in_real_scene, False
        self._evaluation = evaluation
        self._scene: Scene | None = None
        self._included: dict[Item, None] = {}
        self._settled: set[Item] = set()  # Those that need nothing more, to be read or drawn.
        self._watched: set[Item] = set()
        self._linked: set[Object] = set()
        self._flickers = False

    def include(self, items: Sequence[Item]) -> None:
        """Have these evaluated on each frame, with all that they depend on."""
        self._included.update(dict.fromkeys(items))

    def record(self, frames: Floats, tracks: Sequence[Track]) -> Recording:
        """Play some frames, and keep the values of some properties."""
        values = [
            np.empty((len(frames), len(table.items), width), np.float32)
            for table, _, width in tracks
        ]
        in_bulk = min(len(frames), len(self._included)) > _FEW
        with self.playing(drawn=in_bulk) as go_to:
            readers: list[Callable[[], ArrayLike]] = []
            for index, frame in enumerate(self._evaluation.counting(frames.tolist())):
                graph = go_to(frame)
                readers = readers or [self._reader(graph, *track) for track in tracks]
                for reader, array in zip(readers, values, strict=True):
                    array[index] = reader()
        recorded = {track[:2]: array for track, array in zip(tracks, values, strict=True)}
        return Recording(len(frames), recorded)

    @contextmanager
    def playing(self, *, drawn: bool = True) -> Iterator[Callable[[float], Depsgraph]]:
        """Yield a function that evaluates a frame: with all that is `drawn`, or at least places."""
        self.played = True
        self._add_waiting(drawn)
        real = self._evaluation.scene
        scene = real if self.in_real_scene else present(self._scene)
        view_layer = self._evaluation.view_layer if self.in_real_scene else scene.view_layers[0]

        def go_to(frame: float) -> Depsgraph:
            frame *= scene.render.frame_map_new / scene.render.frame_map_old
            scene.frame_set(math.floor(frame), subframe=frame - math.floor(frame))
            return present(view_layer.depsgraph)

        with ExitStack() as afterwards:
            for handlers in _frame_handlers():  # They would write to the user's data.
                afterwards.callback(handlers.extend, list(handlers))
                handlers.clear()
            if self.in_real_scene:
                afterwards.callback(self._evaluation.update)
                afterwards.callback(setattr, real, "camera", real.camera)  # Markers switch it.
                for values in all_animated_values():
                    afterwards.callback(values.put_back)
                afterwards.callback(
                    real.frame_set, real.frame_current, subframe=real.frame_subframe
                )
            yield go_to

    def _add_waiting(self, drawn: bool) -> None:
        done = self._settled if drawn else self._settled | self._watched
        items = [item for item in self._included if item not in done]
        objects = list(dict.fromkeys(map(owner_of, items)))
        flickering = {obj for obj in objects if moves_channel(obj, ("hide_viewport",))}
        self._flickers |= bool(flickering)
        if self.in_real_scene:
            self._evaluation.reveal(objects)
            for obj in flickering:
                self._evaluation.probe(obj)
            self._settled.update(items)
            return
        scene = self._scene = self._scene or self._new_scene()
        spared = set() if drawn else set(filter(attrgetter("modifiers"), objects))
        unshown = spared | _reaching_caches([obj for obj in objects if obj not in spared])
        watched = [i for i in items if owner_of(i) in unshown and i not in self._watched]
        self._evaluation.watch(watched, scene)
        self._watched.update(watched)
        self._settled.update(item for item in items if owner_of(item) not in spared)
        for obj in objects:
            if obj not in unshown and obj not in self._linked:
                self._linked.add(obj)
                scene.collection.objects.link(obj)
                if obj.hide_viewport or obj in flickering:
                    self._evaluation.probe(obj, scene)

    def _new_scene(self) -> Scene:
        real, scene = self._evaluation.scene, bpy.data.scenes.new("~playback")
        self._evaluation.adopt(scene)
        for name in _SCENE_SETTINGS:
            setattr(scene, name, getattr(real, name))
        scene.render.fps, scene.render.fps_base = real.render.fps, real.render.fps_base
        return scene

    def _reader(
        self, graph: Depsgraph, table: Table, name: str, width: int
    ) -> Callable[[], ArrayLike]:
        """Reads (rows, width), with matrices column by column."""
        items = table.items
        if not (self._flickers or self.in_real_scene) and items[0] == owner_of(items[0]):
            places: dict[object, int] = {
                obj.original: place for place, obj in enumerate(graph.objects)
            }
            if all(map(places.__contains__, items)):
                rows = np.array([places[item] for item in items])
                everything = np.empty((len(places), width), np.float32)

                def read_in_bulk() -> ArrayLike:
                    graph.objects.foreach_get(name, everything.ravel())
                    return everything.take(rows, axis=0)

                return read_in_bulk
        unique = {item: place for place, item in enumerate(dict.fromkeys(items))}
        rows = np.array([unique[item] for item in items])
        copies = Table([evaluated(item, graph) for item in unique])
        return lambda: copies.read(name, width, np.float32)[rows]


def _reaching_caches(objects: list[Object]) -> set[Object]:
    """Those that Blender cannot show without a simulation: their own, a parent's or a helper's."""
    doubtful = [obj for obj in objects if obj.parent or obj.modifiers or obj.is_instancer]
    if not doubtful or not any(has_cache(obj) for obj in bpy.data.objects if obj.modifiers):
        return set()
    dependencies = Dependencies()
    users: dict[Object, list[Object]] = {obj: [] for obj in doubtful}
    todo = list(doubtful)
    for obj in todo:
        for link in (*dependencies.placing(obj), *dependencies.drawing(obj).links):
            if isinstance(link.part, Constraint):  # Its target is only watched.
                continue
            if link.target not in users:
                todo.append(link.target)
            users.setdefault(link.target, []).append(obj)
    found = list(filter(has_cache, users))
    for obj in found:
        found += users.pop(obj, [])
    return set(found).intersection(doubtful)


def frame_handler_names() -> list[str]:
    """The scripts that run on a frame change, but not during a playback."""
    found = [handler for handlers in _frame_handlers() for handler in handlers]
    add_on = __name__.partition(".scene.")[0]  # Its own handlers move nothing.
    found = [each for each in found if not str(getattr(each, "__module__", "")).startswith(add_on)]
    return [getattr(handler, "__name__", "a script") for handler in found]


def _frame_handlers() -> list[list[Callable[..., None]]]:
    return [bpy.app.handlers.frame_change_pre, bpy.app.handlers.frame_change_post]
