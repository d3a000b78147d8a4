"""glTF and GLB: the turn goes into the root nodes, or into a new parent above animated ones."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import compress
from pathlib import Path

import numpy as np

from ...maths import rotations
from ...maths.arrays import Floats, numbers
from ...maths.matrices import affine, transform
from ...maths.precision import FLOAT64_ROUNDING, whole_if_near
from .gltf_container import Container, Json
from .gltf_meshes import Unmeasurable, points_of
from .model import FROM_Y_UP, Model, box_of, in_axes
from .sides import Sides

_POINTER = re.compile(r"/nodes/(\d+)/(\w+)")
_MOST_LANDMARKS = 50
_CORNERS = np.vstack([np.zeros(3), np.eye(3)])


class Gltf(Model):
    """Its buffers and images are never changed, so they may be compressed in any way."""

    has_transforms = True

    def __init__(self, path: Path) -> None:
        self._container = Container(path)
        self._json = self._container.json
        with _as_layout_error():
            self._nodes: list[Json] = self._json.get("nodes", [])
            self._parents = self._find_parents()
            self._keyed = self._find_keyed()
            joints = {joint for skin in self._json.get("skins", ()) for joint in skin["joints"]}
            named = (index for index in range(len(self._nodes)) if index not in joints)
            self.names = [str(self._nodes[index].get("name", f"Node_{index}")) for index in named]
            self._roots = list(filter(self._takes_the_turn, range(len(self._nodes))))
        if not self._nodes:
            raise ValueError("It holds nothing")

    def box(self, matrix: Floats) -> Floats | None:
        try:
            with _as_layout_error():
                return box_of(self._shown_points(matrix @ FROM_Y_UP))
        except Unmeasurable:
            return None

    def landmarks(self) -> Floats:
        with _as_layout_error():
            ends = [i for i, node in enumerate(self._nodes) if not node.get("children")]
            moved = [index for index in ends if not _is_only_skinned(self._nodes[index])]
            worlds = [FROM_Y_UP @ self._world(index) for index in moved[:_MOST_LANDMARKS]]
        return transform(np.reshape(worlds, (-1, 1, 4, 4)), _CORNERS[None]).reshape(-1, 3)

    def write(self, matrix: Floats, target: Path, sides: Sides) -> list[str]:
        motion = in_axes(matrix, FROM_Y_UP)
        with _as_layout_error():
            self._container.check_buffers()
            # Keys would undo a turn in the node itself.
            keyed = [i for i in self._roots if self._keyed.get(i, set()) - {"scale", "weights"}]
            free = [self._nodes[index] for index in set(self._roots).difference(keyed)]
            for node in (*free, *self._new_parents(keyed)):
                _turn(node, motion)
            self._container.write(target, sides)
        return []

    def _find_parents(self) -> dict[int, int]:
        parents: dict[int, int] = {}
        for index, node in enumerate(self._nodes):
            for child in node.get("children", ()):
                if (
                    child not in range(len(self._nodes))
                    or parents.setdefault(child, index) != index
                ):
                    raise ValueError(f"Node {index} has the child {child}, which it cannot have")
        for index, node in enumerate(self._nodes):  # A level of detail stands where its node does.
            for other in node.get("extensions", {}).get("MSFT_lod", {}).get("ids", ()):
                if index in parents:
                    parents.setdefault(other, parents[index])
        return parents

    def _find_keyed(self) -> dict[int, set[str]]:
        """By node, the properties that any clip animates."""
        keyed: dict[int, set[str]] = {}
        for animation in self._json.get("animations", ()):
            for target in (channel["target"] for channel in animation.get("channels", ())):
                pointer = target.get("extensions", {}).get("KHR_animation_pointer", {})
                if match := _POINTER.fullmatch(pointer.get("pointer", "")):
                    keyed.setdefault(int(match[1]), set()).add(match[2])
                elif "node" in target:
                    keyed.setdefault(target["node"], set()).add(target["path"])
        return keyed

    def _takes_the_turn(self, index: int) -> bool:
        return index not in self._parents and not _is_only_skinned(self._nodes[index])

    def _new_parents(self, roots: list[int]) -> list[Json]:
        """One for all the roots that are in the same scenes."""
        scenes: list[Json] = self._json.get("scenes", [])
        members = [set(scene.get("nodes", ())) for scene in scenes]
        families: dict[tuple[bool, ...], list[int]] = {}
        for root in roots:
            families.setdefault(tuple(root in listed for listed in members), []).append(root)
        parents = []
        for places, children in families.items():
            for scene in compress(scenes, places):
                adopted = dict.fromkeys(children, len(self._nodes))
                scene["nodes"] = list(dict.fromkeys(adopted.get(i, i) for i in scene["nodes"]))
            parents.append({"name": "Turn", "children": children})
            self._nodes.append(parents[-1])
        return parents

    def _line_of(self, index: int) -> list[int]:
        """A node, and all above it."""
        line = [index]
        while line[-1] in self._parents:
            line.append(self._parents[line[-1]])
            if len(line) > len(self._nodes):
                raise ValueError(f"Node {line[-1]} is its own ancestor")
        return line

    def _world(self, index: int) -> Floats:
        world = np.eye(4)
        for place in self._line_of(index):
            world = _local(self._nodes[place]) @ world
        return world

    def _shown_points(self, placing: Floats) -> Iterator[Floats]:
        """Of the scene that opens, mesh by mesh."""
        scenes = self._json.get("scenes")
        roots = scenes[self._json.get("scene", 0)].get("nodes", ()) if scenes else self._roots
        todo = [(index, placing, False) for index in dict.fromkeys(roots)]
        for index, above, is_moving in todo:
            if len(todo) > 2 * len(self._nodes):
                raise ValueError(f"Node {index} is its own ancestor")
            node = self._nodes[index]
            world, moves = above @ _local(node), is_moving or index in self._keyed
            todo += [(child, world, moves) for child in node.get("children", ())]
            if "mesh" in node and moves:
                raise Unmeasurable
            if "mesh" in node:
                yield from points_of(node, world, self._container)


@contextmanager
def _as_layout_error() -> Iterator[None]:
    """JSON can have anything anywhere."""
    try:
        yield
    except KeyError as error:
        raise ValueError(f"Its JSON lacks {error} where glTF needs it") from None
    except (TypeError, IndexError, AttributeError, OverflowError) as error:
        raise ValueError(f"Its JSON is not laid out as glTF: {error}") from None


def _is_only_skinned(node: Json) -> bool:
    """The transform of a skinned mesh counts for nothing. Its joints place it."""
    return "skin" in node and not node.get("children") and "camera" not in node


def _local(node: Json) -> Floats:
    if "matrix" in node:
        return numbers(node["matrix"], "matrix", (16,)).reshape(4, 4).T
    linear = rotations.matrix_from_axis_angle(
        *rotations.axis_angle_from_quaternion(_rotation(node))
    )
    scale = numbers(node.get("scale", (1, 1, 1)), "scale", (3,))
    return affine(linear * scale, numbers(node.get("translation", (0, 0, 0)), "translation", (3,)))


def _rotation(node: Json) -> Floats:
    """As a unit quaternion with w first. glTF has it last."""
    quaternion = np.roll(numbers(node.get("rotation", (0, 0, 0, 1)), "rotation", (4,)), 1)
    length = np.linalg.norm(quaternion)
    return np.asarray(quaternion / length if length else np.eye(4)[0])


def _turn(node: Json, motion: Floats) -> None:
    turned = motion @ _local(node) + 0.0
    if "matrix" in node:
        node["matrix"] = turned.T.ravel().tolist()
        return
    by = rotations.quaternion_from_matrix(motion[:3, :3])
    quaternion = whole_if_near(rotations.quaternion_product(by, _rotation(node)), FLOAT64_ROUNDING)
    node["rotation"] = (np.roll(quaternion, -1).clip(-1, 1) + 0.0).tolist()
    if "translation" in node or turned[:3, 3].any():
        node["translation"] = turned[:3, 3].tolist()
