"""The command line. Only its worker processes need bpy."""

import os
import sys
from pathlib import Path

_commands: list[object] = []


def register() -> None:
    """Add `blender -c rotate_about_point`."""
    import bpy

    _commands.append(bpy.utils.register_cli_command("rotate_about_point", _run_in_blender))


def unregister() -> None:
    """Remove it again."""
    import bpy

    bpy.utils.unregister_cli_command(_commands.pop())


def _run_in_blender(argv: list[str]) -> int:
    import bpy

    from .command import main

    package = __name__.rpartition(".")[0]
    is_extension = package.startswith("bl_ext.")
    folder = Path(bpy.utils.extension_path_user(package)) if is_extension else None
    status = main(argv, blender=bpy.app.binary_path, extension_folder=folder)
    sys.stdout.flush()
    os.dup2(2, 1)  # Whatever Blender prints as it quits is not a result.
    return status
