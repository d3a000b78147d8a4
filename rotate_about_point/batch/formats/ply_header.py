"""The header of a PLY file: what its rows hold."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from .materials import bring
from .sides import Sides
from .text import LINE, Text, readable

_TYPES = {
    **dict.fromkeys(("char", "int8"), "i1"),
    **dict.fromkeys(("uchar", "uint8"), "u1"),
    **dict.fromkeys(("short", "int16"), "i2"),
    **dict.fromkeys(("ushort", "uint16"), "u2"),
    **dict.fromkeys(("int", "int32"), "i4"),
    **dict.fromkeys(("uint", "uint32"), "u4"),
    **dict.fromkeys(("float", "float32"), "f4"),
    **dict.fromkeys(("double", "float64"), "f8"),
    "int64": "i8",
    "uint64": "u8",
    "float16": "f2",
}
_BYTE_ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}
_END = re.compile(rb"[\r\n][ \t]*end_header[ \t]*(\r\n|\n|\r|\Z)", re.I)
_TEXTURE = re.compile(rb"(\s*comment\s+TextureFile\s+)(\S.*)", re.I)
_TYPE = re.compile(rb"(\s*\S+\s+)\S+")


@dataclass(frozen=True)
class Property:
    name: str  # In lower case.
    kind: np.dtype[np.generic]
    count_kind: np.dtype[np.generic] | None  # Only a list has one.
    place: int  # Of its line in the header.


@dataclass
class Element:
    name: str
    count: int
    properties: list[Property] = field(default_factory=list)


class Header:
    """`end` is where the rows start in `text.data`."""

    def __init__(self, text: Text) -> None:
        self._text = text
        if not re.match(rb"\s*ply\s", text.data, re.I):
            raise ValueError('It does not start with "ply"')
        if not (end := _END.search(text.data)):
            raise ValueError('It is cut short: its header has no "end_header"')
        self.elements: list[Element] = []
        self._order = ""
        for line in LINE.finditer(text.data, 0, end.start()):
            try:
                self._read(readable(line[0]).lower().split(), line.start())
            except (KeyError, IndexError, ValueError):
                cause = f'holds "{readable(line[0][:60])}", which a header cannot have there'
                raise text.error(line.start(), cause) from None
        if not self._order:
            raise ValueError("Its header does not say whether it is text or binary")
        self.is_text = self._order == "="
        self.end = end.end()
        if not self.is_text and end[1] == b"\r\n" and b"\n" not in text.data[: end.start() + 1]:
            self.end -= 1  # Its lines end in CR alone, so the LF is data.

    def kind(self, name: str) -> np.dtype[np.generic]:
        """The number type that PLY calls so."""
        return np.dtype(self._order + _TYPES[name])

    def edited(self, widened: dict[Property, str], sides: Sides) -> bytes:
        """With new types for some properties. Its textures are brought along."""
        types = {prop.place: name.encode() for prop, name in widened.items()}

        def edit(line: re.Match[bytes]) -> bytes:
            if line.start() in types:
                return _TYPE.sub(rb"\1" + types[line.start()], line[0], count=1)
            if match := _TEXTURE.match(line[0]):
                name = match[2].rstrip()
                return match[1] + bring(name, sides) + match[2][len(name) :]
            return line[0]

        return LINE.sub(edit, self._text.data[: self.end])

    def _read(self, words: list[str], place: int) -> None:
        """Lines that start with other words are comments, as other readers take them."""
        match words:
            case ["format", name, *_] if not self._order:
                self._order = _BYTE_ORDERS[name]
            case ["element", name, count] if count.isdigit():
                self.elements.append(Element(name, int(count)))
            case ["property", "list", count, kind, name] if self.kind(count).kind in "iu":
                self._add(Property(name, self.kind(kind), self.kind(count), place))
            case ["property", kind, name, *_]:
                self._add(Property(name, self.kind(kind), None, place))
            case ["format" | "element" | "property", *_]:
                raise ValueError

    def _add(self, prop: Property) -> None:
        if not self._order:
            raise ValueError
        self.elements[-1].properties.append(prop)
