"""The root layer of a USD file or package, and the files that it names."""

from __future__ import annotations

import glob
import posixpath
import shutil
import tempfile
import zipfile
import zlib
from pathlib import Path
from typing import Any

from .model import NeedsBlender
from .sides import Sides
from .text import as_plain_utf8
from .usd_library import library
from .usd_text import is_odd

_LAYERS = (".usd", ".usda", ".usdc")
_TILE = "<UDIM>"


class RootLayer:
    """`layer` is a copy that USD's cache knows nothing of, so it is free to be changed."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._members = _members_of(path) if path.suffix.lower() == ".usdz" else []
        self.layer = _open(f"{path}[{self._members[0]}]") if self._members else _open_file(path)
        self._is_text = self._head() == b"#usda"

    def write(self, target: Path, sides: Sides) -> None:
        """As text, as binary or as a package, by the suffix."""
        if target.suffix.lower() == ".usdz":
            with tempfile.TemporaryDirectory() as folder:
                if self._members:
                    self._repack(target, Path(folder))
                else:
                    self._pack(target, Path(folder), sides)
            return
        if self._members[1:]:
            raise NeedsBlender("the files in its package are to be taken out")
        _bring_all(self.layer, "", self._path.parent, sides, set())
        _export(self.layer, target, as_text=self._is_text)

    def _head(self) -> bytes:
        if not self._members:
            return _head_of(self._path)
        with zipfile.ZipFile(self._path) as package, package.open(self._members[0]) as file:
            return file.read(5)

    def _repack(self, target: Path, folder: Path) -> None:
        """USD's own writer aligns the members as the format asks."""
        pxr = library()
        writer = getattr(pxr.Sdf, "ZipFileWriter", None) or pxr.Usd.ZipFileWriter
        file = folder / f"member{Path(self._members[0]).suffix}"
        _export(self.layer, file, as_text=self._is_text)
        with zipfile.ZipFile(self._path) as old, writer.CreateNew(str(target)) as new:
            new.AddFile(str(file), self._members[0])
            for name in self._members[1:]:
                with old.open(name) as member, file.open("wb") as copy:
                    shutil.copyfileobj(member, copy)
                new.AddFile(str(file), name)

    def _pack(self, target: Path, folder: Path, sides: Sides) -> None:
        root = folder / f"{target.stem}.usdc"
        gathered = Sides(self._path, root, folder)
        _bring_all(self.layer, "", self._path.parent, gathered, set())
        sides.notes += gathered.notes
        _export(self.layer, root, as_text=False)
        if not library().UsdUtils.CreateNewUsdzPackage(str(root), str(target)):
            raise ValueError(f"USD cannot make a package of it. {' '.join(gathered.notes)}")


def _members_of(path: Path) -> list[str]:
    try:
        with zipfile.ZipFile(path) as package:
            if damaged := package.testzip():
                raise ValueError(f"The file {damaged} in its package is damaged")
            names = [member.filename for member in package.infolist() if not member.is_dir()]
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise ValueError(f"Its package is damaged or cut short: {error}") from None
    if not names or not names[0].lower().endswith(_LAYERS):
        raise ValueError("Its package does not start with a USD layer")
    return names


def _head_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return b"#usda" if is_odd(path) else file.read(5)


def _open_file(path: Path) -> Any:
    if not is_odd(path):
        return _open(str(path))
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, path.name)
        plain.write_bytes(as_plain_utf8(path.read_bytes()))
        return _open(str(plain))


def _open(name: str) -> Any:
    if not (layer := library().Sdf.Layer.OpenAsAnonymous(name)):
        raise ValueError("It is neither USD text nor binary USD")
    return layer


def _export(layer: Any, target: Path, *, as_text: bool) -> None:
    """Only a .usd file can be either."""
    kind = {"format": "usda" if as_text else "usdc"} if target.suffix.lower() == ".usd" else {}
    if not layer.Export(str(target), args=kind):
        raise ValueError(f"USD cannot write {target.name}")


def _bring_all(layer: Any, within: str, home: Path, sides: Sides, seen: set[str]) -> bool:
    """Have all that a layer names come along. Say if a path in the layer had to change."""
    changed = []

    def renamed(asset: str) -> str:
        name, bracket, member = asset.partition("[") if asset.endswith("]") else (asset, "", "")
        brought = _bring(name, within, home, sides, seen)
        if brought != name:
            changed.append(name)
        return brought + bracket + member

    offsets = list(layer.subLayerOffsets)
    library().UsdUtils.ModifyAssetPaths(layer, renamed, keepEmptyPathsInArrays=True)
    for index, offset in enumerate(offsets):  # A sublayer that is renamed loses its offset.
        if layer.subLayerOffsets[index] != offset:
            layer.subLayerOffsets[index] = offset
    return bool(changed)


def _bring(name: str, within: str, home: Path, sides: Sides, seen: set[str]) -> str:
    relative = posixpath.normpath(posixpath.join(posixpath.dirname(within), name))
    if _TILE in name:
        pattern = glob.escape(name).replace(_TILE, "1[0-9][0-9][0-9]")
        tiles = glob.glob(pattern, root_dir=home / posixpath.dirname(within))
        brought = [sides.bring(Path(tile).as_posix(), within) for tile in tiles or [name]]
        if posixpath.dirname(brought[0]) == posixpath.dirname(name):
            return name
        return posixpath.join(posixpath.dirname(brought[0]), posixpath.basename(name))
    path, content = sides.find(name, within), None
    if path and sides.would_copy(name, within) and name.lower().endswith(_LAYERS):
        if relative in seen:
            return name
        seen.add(relative)
        layer = _open_file(path)
        if _bring_all(layer, relative, home, sides, seen) or is_odd(path):
            with tempfile.TemporaryDirectory() as folder:
                _export(layer, copy := Path(folder, path.name), as_text=_head_of(path) == b"#usda")
                content = copy.read_bytes()
    return sides.bring(name, within, content)
