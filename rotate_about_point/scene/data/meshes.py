"""Reads a mesh, or other geometry with points, into arrays."""

import numpy as np
from bpy.types import Mesh

from ...maths.arrays import Floats, Ints


def positions(data: object) -> Floats:
    """(points, 3) of a mesh, a point cloud or hair curves. Other data has none."""
    attributes = getattr(data, "attributes", None)
    if isinstance(data, Mesh):
        points, name = data.vertices, "co"
    elif attributes is not None and "position" in attributes:
        points, name = attributes["position"].data, "vector"
    else:
        return np.zeros((0, 3))
    values = np.empty((len(points), 3), np.float32)
    points.foreach_get(name, values.ravel())
    return values.astype(np.float64)


def edges(mesh: Mesh) -> Ints:
    """(edges, 2) of vertex indices."""
    indices = np.empty((len(mesh.edges), 2), np.int32)
    mesh.edges.foreach_get("vertices", indices.ravel())
    return indices.astype(np.intp)


def triangles(mesh: Mesh) -> Ints:
    """(triangles, 3) of vertex indices."""
    indices = np.empty((len(mesh.loop_triangles), 3), np.int32)
    mesh.loop_triangles.foreach_get("vertices", indices.ravel())
    return indices.astype(np.intp)
