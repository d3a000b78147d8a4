"""Reads the points of a glTF mesh, to measure it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...maths.arrays import Floats, numbers
from ...maths.matrices import transform
from .gltf_container import Container, Json

_NUMBERS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}


class Unmeasurable(Exception):
    """Where the points are shown depends on more than their numbers and one matrix."""


def points_of(node: Json, world: Floats, container: Container) -> Iterator[Floats]:
    """Points (n, 3) with the same box as a node's mesh has under a 4x4. Raises Unmeasurable."""
    mesh = container.json["meshes"][node["mesh"]]
    is_morphed = any(node.get("weights", mesh.get("weights", ())))
    if "skin" in node or is_morphed or "EXT_mesh_gpu_instancing" in node.get("extensions", ()):
        raise Unmeasurable
    accessors = container.json.get("accessors", ())
    for primitive in mesh["primitives"]:
        if "POSITION" not in primitive["attributes"]:
            continue
        accessor = accessors[primitive["attributes"]["POSITION"]]
        if not _is_plain(accessor, container):
            yield _stated_corners(accessor, world)
            continue
        points = _rows(accessor, 3, container)
        if "indices" in primitive and _is_plain(accessors[primitive["indices"]], container):
            used = np.zeros(len(points), bool)  # Meshes may share their points.
            used[_rows(accessors[primitive["indices"]], 1, container).ravel()] = True
            points = points if used.all() else points[used]
        yield transform(world, _as_floats(points, accessor))


def _is_plain(accessor: Json, container: Container) -> bool:
    """Draco and meshopt keep the numbers elsewhere, compressed."""
    if "bufferView" not in accessor or "sparse" in accessor:
        return False
    return "extensions" not in container.json["bufferViews"][accessor["bufferView"]]


def _stated_corners(accessor: Json, world: Floats) -> Floats:
    """The box that the file states is exact for as long as it stays square to the axes."""
    sizes = np.sort(np.abs(world[:3, :3]), axis=1)
    if "min" not in accessor or (sizes[:, 1] > 1e-6 * sizes[:, 2]).any():
        raise Unmeasurable
    ends = np.array([numbers(accessor[end], end, (3,)) for end in ("min", "max")])
    return transform(world, _as_floats(np.array(list(product(*ends.T))), accessor))


def _rows(accessor: Json, width: int, container: Container) -> NDArray[Any]:
    view = container.json["bufferViews"][accessor["bufferView"]]
    kind, count = np.dtype(_NUMBERS[accessor["componentType"]]), accessor["count"]
    stride = view.get("byteStride") or width * kind.itemsize
    if count < 1 or stride < width * kind.itemsize:
        raise ValueError(f"An accessor has {count} elements, {stride} bytes apart")
    start = view.get("byteOffset", 0) + accessor.get("byteOffset", 0)
    data = container.read(view["buffer"], start, (count - 1) * stride + width * kind.itemsize)
    return np.ndarray((count, width), kind, data, strides=(stride, kind.itemsize))


def _as_floats(points: NDArray[Any], accessor: Json) -> Floats:
    if not accessor.get("normalized"):
        return points.astype(np.float64)
    return np.asarray(np.maximum(points / np.iinfo(_NUMBERS[accessor["componentType"]]).max, -1.0))
