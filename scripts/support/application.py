"""Finds and starts the Blender application, for what the bpy module cannot do."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

MISSING = (
    "No Blender application of 4.2 or newer was found, so the window and `blender -c` "
    "are not tested. Give one with --application PATH."
)
VARIABLE = "BLENDER_APPLICATION"
WIDTH, HEIGHT = 1400, 900


def find() -> str | None:
    """The application named by BLENDER_APPLICATION, or else the one on the PATH."""
    path = shutil.which(os.environ.get(VARIABLE, "blender"))
    if not path:
        return None
    answer = subprocess.run([path, "--version"], stdout=subprocess.PIPE, text=True).stdout
    found = re.search(r"Blender (\d+)\.(\d+)", answer)
    return os.path.abspath(path) if found and (int(found[1]), int(found[2])) >= (4, 2) else None


def install(blender: str, archive: Path, variables: dict[str, str]) -> None:
    """Install and enable the extension in the profile that `variables` name."""
    quiet = (
        "import bpy; bpy.context.preferences.view.show_splash = False; bpy.ops.wm.save_userpref()"
    )
    for arguments in (
        ["--background", "--python-expr", quiet],
        ["-c", "extension", "install-file", "--repo", "user_default", "--enable", str(archive)],
    ):
        subprocess.run([blender, *arguments], env=variables, check=True, stdout=subprocess.DEVNULL)


def run_in_window(
    blender: str, script: Path, arguments: list[str], variables: dict[str, str]
) -> subprocess.CompletedProcess[str]:
    """Run a script that drives the window, on a virtual screen that it can read as a file."""
    folders = [str(Path(__file__).resolve().parent.parent), str(script.parent)]
    window = ["--enable-event-simulate", "--window-geometry", "0", "0", str(WIDTH), str(HEIGHT)]
    python = ["--python-expr", f"import sys; sys.path[:0] = {folders!a}", "--python", str(script)]
    with tempfile.TemporaryDirectory() as scratch:
        server = f"--server-args=-screen 0 {WIDTH}x{HEIGHT}x24 -nocursor -fbdir {scratch}"
        # Blender saves quit.blend in TMPDIR, and must not replace the user's.
        variables = {**variables, "TMPDIR": scratch, "WAYLAND_DISPLAY": ""}
        command = [blender, *window, *python, "--", *arguments]
        return subprocess.run(
            ["xvfb-run", "--auto-servernum", server, "timeout", "900", *command],
            env=variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
