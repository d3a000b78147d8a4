"""The triangles of all that a scene shows, in the world."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from bpy.types import Depsgraph, Mesh, Object

from ...maths.arrays import Floats, Ints
from ...maths.matrices import transform
from ..data import meshes
from ..data.access import present


class Surface(NamedTuple):
    """An object, or one of its instances. One without geometry has no points."""

    owner: Object
    world: Floats
    points: Floats  # (points, 3), in the world
    triangles: Ints  # (triangles, 3) of indices


def surfaces(graph: Depsgraph) -> Iterator[Surface]:
    """Blender lists the mesh of a curve or a text as an instance, so meshes are all there is."""
    known: dict[int, tuple[Floats, Ints]] = {}
    nothing = np.zeros((0, 3)), np.zeros((0, 3), np.intp)
    for instance in graph.object_instances:
        source = present(instance.object)
        points, triangles = nothing
        if isinstance(source.data, Mesh) and instance.show_self:
            if (address := source.data.as_pointer()) not in known:
                known[address] = meshes.positions(source.data), meshes.triangles(source.data)
            points, triangles = known[address]
        world = np.array(instance.matrix_world, np.float64)
        owner = present((instance.parent or source).original)
        yield Surface(owner, world, transform(world, points), triangles)
