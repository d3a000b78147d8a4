"""FBX: the turn goes into one Null above the roots, so no curve and no skin has to change."""

from __future__ import annotations

import math
import os
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path, PureWindowsPath

import numpy as np

from ...maths.arrays import Floats, numbers
from ...maths.matrices import affine, transform
from ...maths.precision import FLOAT64_ROUNDING, whole_if_near
from ...maths.rotations import matrix_from_axis_angle
from .fbx_records import MAGIC, Binary, Record
from .fbx_text import Text
from .model import Model, NeedsBlender, in_axes
from .sides import Sides

_OLDEST = 7100  # Before it, objects have no ids.
_NAME = b"Turn"
_SCENE = 0  # The id of the parent of all roots.
_MOVE, _ROTATE = b"Lcl Translation", b"Lcl Rotation"
_PLAIN = {_MOVE, _ROTATE, b"Lcl Scaling", b"DefaultAttributeIndex", b"InheritType"}
_CORNERS = np.vstack([np.zeros(3), np.eye(3)])


class Fbx(Model):
    """Binary or ASCII, of version 7.1 or later."""

    has_transforms = True

    def __init__(self, path: Path) -> None:
        self._file = open_file(path)
        with _as_layout_error():
            if self._file.version < _OLDEST:
                raise NeedsBlender(f"FBX {self._file.version} is too old to be edited")
            root = self._file.root
            self._objects, self._links = root.first(b"Objects"), root.first(b"Connections")
            self._models = {model.values[0]: model for model in self._objects.all(b"Model")}
            self._axes = _blender_from_file(root.first(b"GlobalSettings"))
            self.names = [_name_of(m) for m in self._models.values() if m.values[2] != b"LimbNode"]
            if not self._links_to(_SCENE):
                raise ValueError("It holds nothing, or is cut short before its connections")
            self._null = self._find_null()

    def box(self, matrix: Floats) -> Floats | None:
        return None

    def landmarks(self) -> Floats:
        with _as_layout_error():
            links = self._links_to(self._null.values[0] if self._null else _SCENE)
            places = [_vector(self._models[link.values[1]], _MOVE) + _CORNERS for link in links]
            above = _placing_of(self._null) if self._null else np.eye(4)
        return transform(self._axes @ above, np.reshape(places, (-1, 3)))

    def write(self, matrix: Floats, target: Path, sides: Sides) -> list[str]:
        with _as_layout_error():
            null = self._null or self._add_null()
            _place(null, in_axes(matrix, self._axes) @ _placing_of(null))
            self._bring_textures(sides)
            self._file.write(target)
        return []

    def _links_to(self, parent: int) -> list[Record]:
        """From the models that are its children."""
        links = (link for link in self._links.children if link.values[0] == b"OO")
        return [c for c in links if c.values[2] == parent and c.values[1] in self._models]

    def _find_null(self) -> Record | None:
        """The one that an earlier turn added, unless it has been given keys or pivots since."""
        first, *others = self._links_to(_SCENE)
        model = self._models[first.values[1]]
        is_keyed = any(c.values[:3:2] == [b"OP", model.values[0]] for c in self._links.children)
        is_ours = _name_of(model) == _NAME.decode() and model.values[2] == b"Null"
        is_plain = set(model.properties()) <= _PLAIN and not is_keyed
        is_unscaled = model.properties().get(b"Lcl Scaling", [1, 1, 1]) == [1, 1, 1]
        has_parts = is_ours and is_plain and is_unscaled and model.all(b"Properties70")
        return model if has_parts and not others else None

    def _add_null(self) -> Record:
        index = Record(b"P", [b"DefaultAttributeIndex", b"int", b"Integer", b"", 0], "SSSSI")
        parts = [Record(b"Version", [232], "I"), Record(b"Properties70", children=[index])]
        null = self._add(b"Model", b"Null", parts)
        attribute = self._add(b"NodeAttribute", b"Null", [Record(b"TypeFlags", [b"Null"], "S")])
        for link in self._links_to(_SCENE):
            link.values[2] = null.values[0]
        for child, parent in ((null, _SCENE), (attribute, null.values[0])):
            self._links.children.insert(0, Record(b"C", [b"OO", child.values[0], parent], "SLL"))
        self._bind(null)
        return null

    def _bind(self, null: Record) -> None:
        """The skins were bound with the Null at rest. Blender misplaces them unless it is told."""
        poses = [pose for pose in self._objects.all(b"Pose") if pose.values[2] == b"BindPose"]
        if not poses and any(d.values[2] == b"Cluster" for d in self._objects.all(b"Deformer")):
            kind = [Record(b"Type", [b"BindPose"], "S"), Record(b"Version", [100], "I")]
            poses = [self._add(b"Pose", b"BindPose", [*kind, Record(b"NbPoseNodes", [0], "I")])]
        rest = Record(b"Matrix", [array("d", np.eye(4).flat)], "d")
        for pose in poses:
            node = Record(b"Node", [null.values[0]], "L")
            pose.children.append(Record(b"PoseNode", children=[node, rest]))
            _count_one_more(pose, b"NbPoseNodes")

    def _add(self, name: bytes, kind: bytes, parts: list[Record]) -> Record:
        """An object, which the file's definitions must count."""
        documents = self._file.root.first(b"Documents").children
        taken = {record.values[0] for record in self._objects.children + documents if record.values}
        free = next(number for number in count(1_000_000) if number not in taken)
        self._objects.children.append(
            Record(name, [free, _NAME + b"\0\1" + name, kind], "LSS", parts)
        )
        definitions = self._file.root.first(b"Definitions")
        _count_one_more(definitions, b"Count")
        if listed := [entry for entry in definitions.all(b"ObjectType") if entry.values == [name]]:
            _count_one_more(listed[0], b"Count")
        else:
            one = Record(b"Count", [1], "I")
            definitions.children.append(Record(b"ObjectType", [name], "S", [one]))
        return self._objects.children[-1]

    def _bring_textures(self, sides: Sides) -> None:
        videos = self._objects.all(b"Video")
        embedded = [video for video in videos if any(video.first(b"Content").values)]
        inside = [video.first(b"RelativeFilename").values for video in embedded]
        for record in videos + self._objects.all(b"Texture"):
            relative = record.first(b"RelativeFilename")
            if not any(relative.values) or relative.values in inside:
                continue
            name = os.fsdecode(relative.values[0])
            full = record.first(b"FileName").values + record.first(b"Filename").values
            beside = PureWindowsPath(name).name  # Where importers look next.
            if not sides.find(name) and sides.find(beside):
                sides.bring(beside)
            elif sides.find(name) or not any(os.path.isfile(os.fsdecode(path)) for path in full):
                relative.values[0] = os.fsencode(sides.bring(name))


def open_file(path: Path) -> Binary | Text:
    """All its records. Raises ValueError."""
    with path.open("rb") as file:
        is_binary = file.read(len(MAGIC)) == MAGIC
    return Binary(path) if is_binary else Text(path)


def text_or_old(path: Path) -> str | None:
    """What kind of FBX it is, if Blender's Python importer cannot read that kind."""
    with path.open("rb") as file:
        head = file.read(65536)
    if not head.startswith(MAGIC):
        return "ASCII FBX" if b"FBXHeaderExtension" in head else None
    version = int.from_bytes(head[len(MAGIC) :][:4], "little")
    return f"FBX {version}" if version < _OLDEST else None


@contextmanager
def _as_layout_error() -> Iterator[None]:
    """A record can have any values."""
    try:
        yield
    except (TypeError, IndexError, AttributeError, AssertionError, OverflowError) as error:
        raise ValueError(f"Its records are not laid out as FBX: {error}") from None


def _count_one_more(record: Record, name: bytes) -> None:
    for counter in record.all(name):
        counter.values[0] += 1


def _name_of(model: Record) -> str:
    name: bytes = model.values[1].partition(b"\0\1")[0]
    return name.removeprefix(b"Model::").decode("utf-8", "replace")


def _blender_from_file(settings: Record) -> Floats:
    """Blender's importer takes axes that are not right-handed for its own."""
    values = {name: entry[0] for name, entry in settings.properties().items() if entry}
    right, front, up = (
        np.eye(3)[values.get(name, default)] * np.sign(values.get(name + b"Sign", 1))
        for name, default in ((b"CoordAxis", 0), (b"FrontAxis", 1), (b"UpAxis", 2))
    )
    axes = np.array([right, -front, up])
    centimetres = values.get(b"UnitScaleFactor", 1.0)
    if not 1e-12 < centimetres < 1e12:
        raise ValueError(f"Its UnitScaleFactor is {centimetres}, which is not a length")
    return affine((axes if np.linalg.det(axes) > 0 else np.eye(3)) * centimetres / 100, np.zeros(3))


def _vector(model: Record, name: bytes) -> Floats:
    return numbers(model.properties().get(name, (0, 0, 0)), name.decode(), (3,))


def _about(axis: int, degrees: float) -> Floats:
    return matrix_from_axis_angle(np.eye(3)[axis], np.radians(degrees))


def _placing_of(null: Record) -> Floats:
    x, y, z = _vector(null, _ROTATE)
    return affine(_about(2, z) @ _about(1, y) @ _about(0, x), _vector(null, _MOVE))


def _place(null: Record, matrix: Floats) -> None:
    linear = whole_if_near(matrix[:3, :3], FLOAT64_ROUNDING) + 0.0
    z = math.degrees(math.atan2(linear[1, 0], linear[0, 0]))
    rest = _about(2, -z) @ linear  # Taking Z off first is sound in gimbal lock too.
    y = math.degrees(math.atan2(-rest[2, 0], rest[0, 0]))
    x = math.degrees(math.atan2(-rest[1, 2], rest[1, 1]))
    table = null.first(b"Properties70")
    table.children = [entry for entry in table.children if entry.values[0] not in (_MOVE, _ROTATE)]
    for name, vector in ((_MOVE, matrix[:3, 3]), (_ROTATE, np.array([x, y, z]))):
        values = [name, name, b"", b"A", *(vector + 0.0).tolist()]
        table.children.append(Record(b"P", values, "SSSSDDD"))
