"""PLY, text and binary: meshes, point clouds and Gaussian splats."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np

from ...maths import rotations
from ...maths.arrays import Floats
from . import harmonics
from .motion import Motion, PointModel
from .ply_header import Element, Header, Property
from .ply_rows import BinaryRows, Group, TextRows
from .sides import Sides
from .text import Text

# What comes before x, y and z in the names. `view_p` and the axes belong to a camera.
_POINTS = ("", "view_p")
_DIRECTIONS = ("n", "normal", "normal_", "tangent_", "velocity_", "x_axis", "y_axis", "z_axis")
_DEGREES = {9: 1, 24: 2, 45: 3}  # Of a splat's harmonics, by how many it has.


class Ply(PointModel):
    """Properties are known by their names, in whichever element they are."""

    def __init__(self, path: Path) -> None:
        self.names = [path.stem]
        self._text = Text(path.read_bytes())
        self._header = Header(self._text)
        self._rows = (TextRows if self._header.is_text else BinaryRows)(self._text, self._header)
        filled = [element for element in self._header.elements if element.count]
        if not filled:
            raise ValueError("It holds nothing")
        if any(_find(element, ["packed_position"]) for element in filled):
            raise ValueError("Its splats are compressed. Save them as plain PLY")
        placed = [element for element in filled if _find(element, _xyz(""))]
        if not placed:
            raise ValueError("It has no points with x, y and z")
        self._vertices = next((e for e in placed if e.name == "vertex"), placed[0])

    def points(self) -> Iterator[Floats]:
        return self._rows.values(self._vertices, _find(self._vertices, _xyz("")))

    def directed(self) -> list[str]:
        """The properties that have to turn with it, other than its points and a mesh's normals."""
        elements = [element for element in self._header.elements if element.count]
        has_faces = any(element.name == "face" for element in elements)
        groups = [group for element in elements for group in _groups(element, np.eye(4))]
        names = [prop.name for group in groups for prop in group.properties]
        return [name for name in names if name not in _xyz("") + _xyz("n") * has_faces]

    def write(self, matrix: Floats, target: Path, sides: Sides) -> list[str]:
        groups: list[Group] = []
        notes = list(self._rows.notes)
        for element in (element for element in self._header.elements if element.count):
            own = list(_groups(element, matrix))
            groups += own
            notes += _notes(element, own)
        widened: dict[Property, str] = {}
        for group in groups:
            if kind := self._wider_type(group, matrix):
                wider = [prop for prop in group.properties if prop.kind != self._header.kind(kind)]
                widened |= dict.fromkeys(wider, kind)
                names = ", ".join(prop.name for prop in wider)
                notes.append(f"The type of {names} is now {kind}, to hold the turned values")
        kinds = {prop: self._header.kind(kind) for prop, kind in widened.items()}
        header = self._header.edited(widened, sides)
        self._text.write(target, chain([header], self._rows.edited(groups, kinds)))
        return notes

    def _wider_type(self, group: Group, matrix: Floats) -> str | None:
        """None if the types that it has will do."""
        kinds = [prop.kind for prop in group.properties]
        if all(kind.kind == "f" for kind in kinds):
            is_narrow = group.properties[0].name == "x" and min(k.itemsize for k in kinds) < 8
            return "double" if is_narrow and self.outgrows_float32(matrix) else None
        whole = [index for index, kind in enumerate(kinds) if kind.kind != "f"]
        fits = True
        fits_int = len(whole) == len(kinds)
        for values in self._rows.values(group.element, group.properties):
            moved = group.motion.moved_for_text(values)
            for index in whole:
                fits &= _fits(moved[index], kinds[index])
                fits_int &= _fits(moved[index], self._header.kind("int"))
        return None if fits else "int" if fits_int else "double"


def _fits(values: Floats, kind: np.dtype[np.generic]) -> bool:
    limits = np.iinfo(kind.name)
    is_whole = (values == np.rint(values)).all()
    return bool(is_whole and limits.min <= float(values.min()) <= float(values.max()) <= limits.max)


def _xyz(prefix: str) -> list[str]:
    return [prefix + axis for axis in "xyz"]


def _find(element: Element, names: list[str]) -> list[Property]:
    """All of these, or none."""
    scalars = [prop for prop in element.properties if prop.count_kind is None]
    found = [[prop for prop in scalars if prop.name == name] for name in names]
    if not all(found):
        return []
    if twice := [same[0].name for same in found if len(same) > 1]:
        raise ValueError(f"Its element {element.name} has the property {twice[0]} twice")
    return [same[0] for same in found]


def _groups(element: Element, matrix: Floats) -> Iterator[Group]:
    rotation = matrix[:3, :3]
    for prefix in _POINTS:
        if found := _find(element, _xyz(prefix)):
            yield Group(element, found, Motion.of_points(matrix))
    for prefix in _DIRECTIONS:
        found = _find(element, _xyz(prefix))
        if found and all(prop.kind.kind != "u" for prop in found):  # Unsigned ones are in a code.
            yield Group(element, found, Motion(rotation))
    if found := _find(element, [f"rot_{index}" for index in range(4)]):
        by = np.tile(rotations.quaternion_from_matrix(rotation), (4, 1))
        yield Group(element, found, Motion(rotations.quaternion_product(by, np.eye(4)).T))
    count = sum(prop.name.startswith("f_rest_") for prop in element.properties)
    rest = _find(element, [f"f_rest_{index}" for index in range(count)])
    for degree in range(1, _DEGREES.get(len(rest), 0) + 1):
        motion = Motion(harmonics.turning(rotation, degree))
        for color in range(3):  # All those of red come first.
            start = color * count // 3 + degree**2 - 1
            yield Group(element, rest[start : start + 2 * degree + 1], motion)


def _notes(element: Element, groups: list[Group]) -> Iterator[str]:
    """On what may have a direction, and is not turned."""
    turned = {prop for group in groups for prop in group.properties}
    left = [prop.name for prop in element.properties if prop not in turned]
    prefixes = [name[:-1] for name in left if name.endswith("x")]
    doubtful = [", ".join(_xyz(prefix)) for prefix in prefixes if set(_xyz(prefix)) <= set(left)]
    doubtful += [name for name in left if name in ("normal", "normals", "tangent")]
    if any(name.startswith("f_rest_") for name in left):
        doubtful.append("f_rest_*")
    for names in doubtful:
        yield f"Not turned, because their meaning is not known: {names} of each {element.name}"
