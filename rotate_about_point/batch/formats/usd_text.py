"""USD reads only UTF-8 text with no byte order mark and no CR line ends. Editors save others."""

import codecs
import os
import re
import tempfile
from pathlib import Path

from .text import as_plain_utf8, wide_encoding

_ASSET = re.compile(rb"@([^@\r\n]+)@")
_LAYERS = (".usd", ".usda")


def is_odd(path: Path) -> bool:
    """Whether it is text that USD would refuse as it is."""
    start = _start_of(path)
    is_marked = start.startswith(codecs.BOM_UTF8) or wide_encoding(start)
    return bool(is_marked or re.match(rb"#usda[^\n]*\r[^\r\n]", start))


def layers_of(root: Path) -> dict[Path, bytes]:
    """As plain UTF-8, the text layers that a file leads to through text, and itself."""
    paths = [root.resolve()]
    layers = {}
    for path in paths:
        if is_odd(path) or _start_of(path).startswith(b"#usda"):
            layers[path] = as_plain_utf8(path.read_bytes())
            names = {
                os.fsdecode(name) for name in _ASSET.findall(layers[path]) if b"\0" not in name
            }
            used = {(path.parent / n).resolve() for n in names if n.lower().endswith(_LAYERS)}
            paths += filter(os.path.isfile, used.difference(paths))
    return layers


def readable(root: Path) -> Path:
    """The file itself, or a stand-in for reading, whose paths lead where the file's own do.

    The stand-in is in the worker's temporary folder, which the command removes.
    """
    layers = layers_of(root)
    if not any(map(is_odd, layers)):
        return root
    folder = Path(tempfile.mkdtemp())
    copies = {path: folder / str(number) / path.name for number, path in enumerate(layers)}
    for path, text in layers.items():
        copies[path].parent.mkdir()
        copies[path].write_bytes(_anchored(text, path.parent, copies))
    return copies[root.resolve()]


def _anchored(text: bytes, home: Path, copies: dict[Path, Path]) -> bytes:
    def anchor(asset: re.Match[bytes]) -> bytes:
        path = home / os.fsdecode(asset[1])
        if b'"' in asset[1] or not os.path.isdir(path.parent):
            return asset[0]
        return b"@%s@" % os.fsencode(copies.get(path.resolve(), path).as_posix())

    return _ASSET.sub(anchor, text)


def _start_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(64)
