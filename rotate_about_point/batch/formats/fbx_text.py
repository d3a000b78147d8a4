"""An ASCII FBX file. Each record that is not changed keeps its own text."""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .fbx_records import MAGIC, Record
from .text import as_plain_utf8

_STRING = rb'"[^"]*"'
_GAP = re.compile(rb"(?:\xef\xbb\xbf|\s+|;[^\r\n]*)*")
# A name and its values, which go on in the next line after a comma or before one.
_HEAD = re.compile(rb'([\w|]+):((?:"[^"]*"|,\s*|[^"{};,\r\n]+|[\r\n]\s*(?=,))*)(\{?)')
_ARRAY_END = re.compile(rb"[^{}]*\}")
_VALUE = re.compile(_STRING + rb"|[^,\s]+")
_TEXTURE = re.compile(rb'(RelativeFilename:\s*")([^"]+)')
_DEEPEST = 64


@dataclass
class _Written(Record):
    """A record, with the text that it was read from."""

    gap: bytes = b""  # The blanks and comments before it.
    head: bytes = b""
    tail: bytes = b""  # Up to its closing brace, if it has one.
    original: list[Any] = field(default_factory=list)


class Text:
    """Arrays are not read: their records have no values."""

    def __init__(self, path: Path) -> None:
        data = as_plain_utf8(path.read_bytes())  # Importers read nothing else.
        if b"FBXHeaderExtension" not in data[:65536]:
            raise ValueError("It starts as neither a binary nor an ASCII FBX file")
        self._line_end = b"\r\n" if b"\r\n" in data[:1000] else b"\n"
        self.root: Record = _parsed(data)
        stated = self.root.first(b"FBXHeaderExtension").first(b"FBXVersion").values
        if not stated:
            raise ValueError("Its header has no FBXVersion, so it is damaged or cut short")
        self.version = stated[0]

    def write(self, target: Path) -> None:
        """With the records as they are now."""
        with target.open("wb") as file:
            file.writelines(self._parts(self.root, -1))

    def _parts(self, record: Record, depth: int) -> Iterator[bytes]:
        if isinstance(record, _Written):
            is_same = record.values == record.original
            gap, tail = record.gap, record.tail
            head = record.head if is_same else _head_of(record, opens=bool(tail))
        else:
            gap = self._line_end + b"\t" * depth
            tail = gap + b"}" if record.children else b""
            head = _head_of(record, opens=bool(tail))
        yield gap + head
        for child in record.children:
            yield from self._parts(child, depth + 1)
        yield tail


def readable(path: Path) -> Path:
    """The file itself, or if an importer would refuse its encoding, a stand-in.

    That is in the worker's temporary folder, which the command removes.
    """
    raw = path.read_bytes()
    if raw.startswith(MAGIC) or (plain := as_plain_utf8(raw)) == raw:
        return path
    copy = Path(tempfile.mkdtemp(), path.name)

    def anchor(match: re.Match[bytes]) -> bytes:
        texture = path.parent / os.fsdecode(match[2]).replace("\\", "/")
        is_near = texture.drive == copy.drive
        return match[1] + os.fsencode(os.path.relpath(texture, copy.parent) if is_near else texture)

    copy.write_bytes(_TEXTURE.sub(anchor, plain))
    return copy


def _parsed(data: bytes) -> Record:
    root = _Written(b"")
    opened, at = [root], 0
    while True:
        start = gap.end() if (gap := _GAP.match(data, at)) else at
        if start == len(data):
            if len(opened) > 1:
                raise ValueError(f"It is cut short, inside {opened[1].name.decode()}")
            root.tail = data[at:]
            return root
        if data[start : start + 1] == b"}" and len(opened) > 1:
            opened.pop().tail = data[at : start + 1]
            at = start + 1
            continue
        match = _HEAD.match(data, start)
        if not match or len(opened) > _DEEPEST:
            line = data.count(b"\n", 0, start) + 1
            raise ValueError(f"Line {line} is damaged or cut short")
        record = _Written(match[1], gap=data[at:start])
        opened[-1].children.append(record)
        at = match.end()
        if match[2].lstrip().startswith(b"*") and (array := _ARRAY_END.match(data, at)):
            at = array.end()
        else:
            record.values = [_value_of(word) for word in _VALUE.findall(match[2])]
            record.original = list(record.values)
            opened += [record] if match[3] else []
        record.head = data[start:at]


def _value_of(word: bytes) -> object:
    for kind in (int, float):
        try:
            return kind(word)
        except ValueError:
            continue
    return word.strip(b'"')


def _head_of(record: Record, *, opens: bool) -> bytes:
    if record.types == "d":
        (items,) = record.values
        return b"%s: *%d { a: %s }" % (record.name, len(items), b",".join(map(_word_of, items)))
    words = b", ".join(map(_word_of, record.values))
    return record.name + b": " + words + (b" {" if opens else b"")


def _word_of(value: object) -> bytes:
    if isinstance(value, bytes):  # A binary file has an object's name first, and then its class.
        return b'"%s"' % b"::".join(reversed(value.split(b"\0\1")))
    return repr(value).encode()
