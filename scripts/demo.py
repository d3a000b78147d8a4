"""Installs the extension in a throw-away Blender profile, and swings a door about its hinge."""

import argparse
import math
import tempfile
from pathlib import Path

from support import environments

_DEGREES = -90


def demo(folder: Path) -> None:
    """Write the zip, door.blend and before-and-after.png."""
    import bpy
    import numpy as np

    from support import packaging, sets
    from support.blender import operators

    packaging.install_zip(packaging.build_zip(folder))
    bpy.ops.wm.read_homefile(use_empty=True)
    door = sets.doorway()
    start = door.matrix_world.copy()
    draw_picture(folder / "before-and-after.png")

    operators.object.rotate_about_point(
        pivot_object="Hinge", axis="Z", angle=math.radians(_DEGREES)
    )

    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "door.blend"))
    print(f"\nThe door turned {_DEGREES} degrees about Z through the hinge at (-0.5, 0, 1).")
    print("Its matrix is M @ the old one, where M = T(P) @ R @ T(-P) =")
    print(np.array(door.matrix_world @ start.inverted(), float).round(6) + 0.0)
    print(f"Scene:   {folder / 'door.blend'}\nPicture: {folder / 'before-and-after.png'}")


def draw_picture(path: Path) -> None:
    """Have the command try the same turn on the open scene, and draw it."""
    import bpy

    from rotate_about_point.batch.command import main

    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        scene = Path(scratch, "closed.blend")
        bpy.ops.wm.save_as_mainfile(filepath=str(scene), copy=True)
        flags = f"--pivot-object Hinge --angle {_DEGREES} --dry-run --pictures".split()
        if status := main([str(scene), *flags, scratch]):
            raise SystemExit(status)
        Path(f"{scene}.png").replace(path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--output", type=Path, default=environments.ROOT / "dist/demo", metavar="DIR"
    )
    options = parser.parse_args()
    environments.enter()
    demo(options.output.resolve())
