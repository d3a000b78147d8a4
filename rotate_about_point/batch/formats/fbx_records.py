"""The tree of records in an FBX file. A binary one is read and written by Blender's own code."""

from __future__ import annotations

import struct
import zlib
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any

MAGIC = b"Kaydara FBX Binary  \0\x1a\0"
_DEEPEST = 64
_SIZES = {"Z": 1, "B": 1, "C": 1, "Y": 2, "I": 4, "F": 4, "D": 8, "L": 8}
_ITEM_SIZES = {"b": 1, "c": 1, "i": 4, "f": 4, "l": 8, "d": 8}
_BEST_COMPRESSION = 1032  # Of zlib.
_WRITERS = {"Z": "int8", "B": "bool", "C": "char", "Y": "int16", "I": "int32", "L": "int64"}
_WRITERS |= {"F": "float32", "D": "float64", "R": "bytes", "S": "string"}
_WRITERS |= {"b": "bool_array", "c": "byte_array", "i": "int32_array", "l": "int64_array"}
_WRITERS |= {"f": "float32_array", "d": "float64_array"}


@dataclass
class Record:
    """`types` has FBX's letter for each of the values."""

    name: bytes
    values: list[Any] = field(default_factory=list)
    types: str = ""
    children: list[Record] = field(default_factory=list)

    def all(self, name: bytes) -> list[Record]:
        """The children of that name."""
        return [child for child in self.children if child.name == name]

    def first(self, name: bytes) -> Record:
        """The child of that name, or an empty record."""
        return next(iter(self.all(name)), Record(name))

    def properties(self) -> dict[bytes, list[Any]]:
        """The values of each, by its name."""
        return {p.values[0]: p.values[4:] for p in self.first(b"Properties70").children}


class Binary:
    """A binary file."""

    def __init__(self, path: Path) -> None:
        _check_sizes(path.read_bytes())
        try:
            root, self.version = import_module("io_scene_fbx.parse_fbx").parse(str(path))
            self.root = _record_of(root)
        except (zlib.error, AssertionError):
            raise ValueError("One of its arrays of numbers is damaged") from None
        except (OSError, AttributeError, struct.error):
            raise ValueError("One of its records does not end where it claims to") from None

    def write(self, target: Path) -> None:
        """With the records as they are now."""
        encoder = import_module("io_scene_fbx.encode_bin")
        encoder.write(str(target), _encoded(self.root, encoder), self.version)


def _record_of(element: Any) -> Record:
    children = [_record_of(child) for child in element.elems]
    return Record(element.id, element.props, element.props_type.decode(), children)


def _encoded(record: Record, encoder: Any) -> Any:
    element = encoder.FBXElem(record.name)
    for letter, value in zip(record.types, record.values, strict=True):
        getattr(element, f"add_{_WRITERS[letter]}")(value)
    element.elems.extend(_encoded(child, encoder) for child in record.children)
    return element


def _check_sizes(data: bytes) -> None:
    """Blender's parser sets aside as much memory as a file claims to need."""
    at = len(MAGIC) + 4
    is_wide = int.from_bytes(data[len(MAGIC) : at], "little") >= 7500
    header = struct.Struct("<QQQB" if is_wide else "<IIIB")
    ends = [len(data)]  # Of the file, and of the records that are open.
    while ends:
        if at + header.size > ends[-1]:
            raise ValueError(f"It is cut short or damaged at byte {at:,}")
        end, count, length, name_length = header.unpack_from(data, at)
        if end == 0:
            at += header.size
            if ends.pop() != at and ends:
                raise ValueError(f"A record ends too early, at byte {at:,}")
            continue
        if end > len(data):
            raise ValueError(f"It is cut short: it has {len(data):,} of at least {end:,} bytes")
        start = at + header.size + name_length
        if not (name_length and start + length <= end <= ends[-1] and len(ends) < _DEEPEST):
            raise ValueError(f"The record at byte {at:,} is damaged")
        at = start + length
        _check_values(data, start, at, count)
        if at < end:
            ends.append(end)


def _check_values(data: bytes, at: int, end: int, count: int) -> None:
    while count and at < end:
        letter = chr(data[at])
        length = int.from_bytes(data[at + 1 : at + 5], "little")
        if letter in _SIZES:
            size = _SIZES[letter]
        elif letter in "RS":
            size = 4 + length
        elif letter in _ITEM_SIZES:
            stored = int.from_bytes(data[at + 9 : at + 13], "little")
            if length * _ITEM_SIZES[letter] > stored * _BEST_COMPRESSION:
                raise ValueError(f"The array at byte {at:,} claims more numbers than it holds")
            size = 12 + stored
        else:
            raise ValueError(f"The value at byte {at:,} is of no known type")
        at += 1 + size
        count -= 1
    if count or at != end:
        raise ValueError(f"The record that ends at byte {end:,} claims more than it holds")
