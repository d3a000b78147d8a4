"""Builds the extension and its repository's index. Runs on any Python 3.8 or newer."""

from __future__ import annotations

import hashlib
import json
import zipfile
from pathlib import Path
from typing import Any

from .environments import ROOT

_MANIFEST = ROOT / "blender_manifest.toml"
_DATE = (1980, 1, 1, 0, 0, 0)  # With one date, the same source gives the same zip.


def build_zip(folder: Path) -> Path:
    """Write the zip and index.json into `folder`, and return the zip's path."""
    facts = _read_manifest()
    package = ROOT / facts["id"]
    names = (path.relative_to(package) for path in package.rglob("*") if path.is_file())
    members = {
        name.as_posix(): package / name
        for name in names
        if not any(part.startswith((".", "__pycache__")) for part in name.parts)
    }
    members.update({path.name: path for path in (_MANIFEST, ROOT / "LICENSE")})
    archive = folder / f"{facts['id']}-{facts['version']}.zip"
    folder.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(archive, "w") as file:
        for name, path in sorted(members.items()):
            member = zipfile.ZipInfo(name, _DATE)
            member.external_attr = 0o100644 << 16
            file.writestr(member, path.read_bytes(), zipfile.ZIP_DEFLATED)
    _write_index(archive, facts)
    return archive


def install_zip(archive: Path) -> None:
    """Install and enable it in the running Blender's profile."""
    import bpy

    bpy.ops.extensions.package_install_files(
        filepath=str(archive), repo="user_default", enable_on_install=True
    )


def _write_index(archive: Path, facts: dict[str, Any]) -> None:
    """What Blender reads from a folder that is added as a repository."""
    content = archive.read_bytes()
    entry = {
        **facts,
        "archive_url": f"./{archive.name}",
        "archive_size": len(content),
        "archive_hash": f"sha256:{hashlib.sha256(content).hexdigest()}",
    }
    index = {"version": "v1", "blocklist": [], "data": [entry]}
    archive.with_name("index.json").write_text(json.dumps(index, indent=2) + "\n")


def _read_manifest() -> dict[str, Any]:
    """Python has no TOML reader before 3.11, so each value is on one line, and is JSON too."""
    facts: dict[str, Any] = {}
    table = facts
    for line in map(str.strip, _MANIFEST.read_text(encoding="utf-8").splitlines()):
        if line.startswith("["):
            table = facts[line.strip("[]")] = {}
        elif line and not line.startswith("#"):
            key, _, value = line.partition("=")
            table[key.strip()] = json.loads(value)
    return facts
