"""Builds the extension with Blender's own builder, and installs it into the bpy module."""

import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import bpy

from .environments import ROOT


def build_zip(folder: Path) -> Path:
    """Write the zip into `folder`, validate it, and return its path."""
    manifest = ROOT / "blender_manifest.toml"
    facts = tomllib.loads(manifest.read_text(encoding="utf-8"))
    archive = folder / f"{facts['id']}-{facts['version']}.zip"
    folder.mkdir(parents=True, exist_ok=True)
    tools = Path(bpy.utils.resource_path("LOCAL"), "scripts", "addons_core", "bl_pkg")
    builder = [sys.executable, str(tools / "cli" / "blender_ext.py")]
    with tempfile.TemporaryDirectory() as temporary:
        # Blender wants the manifest beside __init__.py.
        stage = shutil.copytree(ROOT / facts["id"], Path(temporary, "stage"))
        for path in (manifest, ROOT / "LICENSE"):
            shutil.copy(path, stage)
        archive.unlink(missing_ok=True)
        subprocess.check_call(
            [*builder, "build", "--source-dir", stage, "--output-filepath", archive]
        )
        # On 4.2 `build` exits with 0 even if the layout is invalid.
        subprocess.check_call([*builder, "validate", archive])
    return archive


def install_zip(archive: Path) -> None:
    """Install and enable it in the running Blender's profile."""
    bpy.ops.extensions.package_install_files(
        filepath=str(archive), repo="user_default", enable_on_install=True
    )
