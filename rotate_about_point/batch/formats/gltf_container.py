"""The JSON of a glTF or GLB file, and the bytes that it points at."""

from __future__ import annotations

import base64
import json
import shutil
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO
from urllib.parse import quote, unquote

from .sides import Sides

Json = dict[str, Any]

_HEADER = struct.Struct("<4sII")
_CHUNK = struct.Struct("<I4s")


class Container:
    """Only the JSON is read at once. All else in a GLB file is copied byte for byte."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._sides = Sides(path, None, path.parent)
        self._rest: range | None = None  # Of a GLB file: where the chunks after the JSON are.
        self._binary = range(0)
        self._decoded: dict[int, bytes] = {}
        with path.open("rb") as file:
            is_binary = file.read(4) == b"glTF"
            file.seek(0)
            text = self._read_chunks(file) if is_binary else file.read()
        self._is_indented = b"\n" in text[:200].rstrip()
        self.json = _parsed(text)

    def read(self, buffer: int, start: int, length: int) -> bytes:
        """A part of a buffer."""
        uri = self.json["buffers"][buffer].get("uri")
        if start < 0 or length < 0 or start + length > self._size_of(buffer):
            raise ValueError(f"An accessor reaches past the end of buffer {buffer}")
        if uri and uri.startswith("data:"):
            return self._decoded[buffer][start : start + length]
        with (self._file_of(uri) if uri else self._path).open("rb") as file:
            file.seek(start if uri else self._binary.start + start)
            return file.read(length)

    def check_buffers(self) -> None:
        """Raise ValueError for one that is missing or cut short."""
        for index, buffer in enumerate(self.json.get("buffers", ())):
            is_stand_in = "uri" not in buffer and "extensions" in buffer  # As meshopt has.
            if not is_stand_in and (size := self._size_of(index)) < buffer["byteLength"]:
                raise ValueError(
                    f"Buffer {index} is cut short, at {size:,} of {buffer['byteLength']:,} bytes"
                )

    def write(self, target: Path, sides: Sides) -> None:
        """With the JSON as it is now."""
        for part in _with_uris(self.json):
            name = self._name_of(part["uri"])
            if (brought := sides.bring(name)) != name:
                part["uri"] = quote(brought)
        layout: Json = {"indent": 2} if self._is_indented else {"separators": (",", ":")}
        # Half a surrogate pair becomes the same escape that it was read from.
        text = json.dumps(self.json, ensure_ascii=False, **layout).encode(
            "utf-8", "backslashreplace"
        )
        if self._rest is None:
            target.write_bytes(text)
            return
        text += b" " * (-len(text) % 4)
        length = _HEADER.size + _CHUNK.size + len(text) + len(self._rest)
        if length >= 2**32:
            raise ValueError("It would grow past the 4 GB that a GLB file can hold")
        with self._path.open("rb") as old, target.open("wb") as new:
            new.write(_HEADER.pack(b"glTF", 2, length) + _CHUNK.pack(len(text), b"JSON") + text)
            old.seek(self._rest.start)
            shutil.copyfileobj(old, new, 1 << 20)

    def _read_chunks(self, file: BinaryIO) -> bytes:
        size = self._path.stat().st_size
        if size < _HEADER.size + _CHUNK.size:
            raise ValueError("It is cut short inside its header")
        _, version, length = _HEADER.unpack(file.read(_HEADER.size))
        if version != 2:
            raise ValueError(f"It is glTF {version}, and only glTF 2 is known")
        if length > size:
            raise ValueError(f"It is cut short: it has {size:,} of {length:,} bytes")
        text_length, kind = _CHUNK.unpack(file.read(_CHUNK.size))
        if kind != b"JSON" or file.tell() + text_length > length:
            raise ValueError("Its first chunk is not whole JSON")
        text = file.read(text_length)
        self._rest = range(file.tell(), length)
        if len(self._rest) >= _CHUNK.size:
            binary_length, kind = _CHUNK.unpack(file.read(_CHUNK.size))
            if file.tell() + binary_length > length:
                raise ValueError("Its second chunk claims more bytes than the file has")
            if kind.startswith(b"BIN"):
                self._binary = range(file.tell(), file.tell() + binary_length)
        return text.rstrip(b"\0")

    def _size_of(self, buffer: int) -> int:
        uri = self.json["buffers"][buffer].get("uri")
        if not uri:
            return len(self._binary)
        if not uri.startswith("data:"):
            return self._file_of(uri).stat().st_size
        if buffer not in self._decoded:
            self._decoded[buffer] = base64.b64decode(uri.partition(",")[2])
        return len(self._decoded[buffer])

    def _name_of(self, uri: str) -> str:
        """Some programs leave a per cent sign as it is."""
        is_literal = "%" in uri and not self._sides.find(unquote(uri)) and self._sides.find(uri)
        return uri if is_literal else unquote(uri)

    def _file_of(self, uri: str) -> Path:
        name = self._name_of(uri)
        path = self._sides.find(name) or Path(name)
        if not (path.is_absolute() and path.is_file()):
            raise ValueError(f"Its buffer {name} is not there")
        return path


def _parsed(text: bytes) -> Json:
    try:
        try:
            document = json.loads(text)
        except UnicodeDecodeError:  # Saved by a Windows editor.
            document = json.loads(text.decode("cp1252", "replace"))
    except json.JSONDecodeError as error:
        raise ValueError(f"Line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise ValueError("Its JSON is nested too deeply") from None
    asset = document.get("asset") if isinstance(document, dict) else None
    version = asset.get("version") if isinstance(asset, dict) else None
    if not str(version).startswith("2"):
        raise ValueError(f"Its asset.version is {version or 'missing'}, and only glTF 2 is known")
    return dict(document)


def _with_uris(document: Json) -> Iterator[Json]:
    """Buffers, images, and whatever an extension keeps in a file."""
    todo: list[object] = [document]
    for part in todo:
        if isinstance(part, dict):
            if isinstance(part.get("uri"), str) and not part["uri"].startswith("data:"):
                yield part
            todo += [inner for key, inner in part.items() if key != "extras"]
        elif isinstance(part, list):
            todo += [inner for inner in part if isinstance(inner, dict)]
