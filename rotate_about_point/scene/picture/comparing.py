"""Compares the shapes of some objects, and the places of some children, before and after."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from typing import Literal

import numpy as np
from bpy.types import Depsgraph, Object

from ...maths.arrays import Floats
from ...maths.matrices import invert
from ..animation.movers import Movers
from ..data.evaluation import Evaluation
from ..data.playback import Playback
from . import drawn

# Gives a graph with some objects in it, on a frame where the turn is complete.
Viewer = Callable[[list[Object]], AbstractContextManager[Depsgraph]]
Aspect = tuple[Object, Literal["shape", "place"]]
_MOST_FRAMES = 8


class Comparison:
    """Reads the scene when it is made. Neither aspect should change on any frame."""

    def __init__(
        self,
        view: Viewer,
        evaluation: Evaluation,
        shaped: list[Object],
        carriers: Mapping[Object, Object],
        over_time: list[Object],
    ) -> None:
        """`carriers` are by child. Some of the objects are compared `over_time` too."""
        self._view = view
        self._shaped = shaped
        self._carriers = carriers
        self._over_time = over_time
        self._playback = Playback(evaluation, in_real_scene=False)
        self._frames = _telling_frames(over_time, evaluation)
        self._before = self._read()

    def outcomes(self, rounding: float) -> dict[Aspect, bool]:
        """Whether each is the same. What is hidden cannot be measured, and is left out."""
        after = self._read() if self._before else {}
        return {
            aspect: drawn.same_shape(points, after[aspect], rounding)
            for aspect, points in self._before.items()
            if aspect in after
        }

    def _read(self) -> dict[Aspect, Floats]:
        objects = [*self._shaped, *self._carriers]
        if not objects:
            return {}
        with self._view(self._with_carriers(objects)) as graph:
            found = self._measure(graph, objects)
        if not self._frames:
            return found
        self._playback.include(self._with_carriers(self._over_time))
        with self._playback.playing() as go_to:
            for frame in self._frames:
                for aspect, points in self._measure(go_to(frame), self._over_time).items():
                    if aspect in found:
                        found[aspect] = np.concatenate([found[aspect], points])
        return found

    def _with_carriers(self, objects: list[Object]) -> list[Object]:
        return [*objects, *filter(None, map(self._carriers.get, objects))]

    def _measure(self, graph: Depsgraph, objects: list[Object]) -> dict[Aspect, Floats]:
        shapes = drawn.shapes(graph, set(self._shaped).intersection(objects))
        found: dict[Aspect, Floats] = {(obj, "shape"): points for obj, points in shapes.items()}
        children = self._carriers.keys() & objects
        for child in drawn.shown_among(graph, children) if children else ():
            carrier_from_world = invert(_world(self._carriers[child], graph))[0]
            found[child, "place"] = drawn.corners(carrier_from_world @ _world(child, graph))
        return found


def _world(obj: Object, graph: Depsgraph) -> Floats:
    return np.array([obj.evaluated_get(graph).matrix_world], np.float64)


def _telling_frames(objects: list[Object], evaluation: Evaluation) -> list[float]:
    """Some frames on which what shapes them has keys, such as a switch from FK to IK."""
    movers = Movers(objects, evaluation.scene, any_constraint=False, drawn=True)
    keys = sorted(set(movers.keys))
    places = np.linspace(0, len(keys) - 1, min(len(keys), _MOST_FRAMES)).round().astype(int)
    return [keys[place] for place in places.tolist()]
