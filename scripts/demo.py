"""Installs the extension in a throw-away Blender profile, and swings a door about its hinge."""

import argparse
import math
from pathlib import Path
from typing import Any

from support import environments

SIZE = 480


def demo(folder: Path) -> None:
    """Write the zip, door.blend and before-and-after.png."""
    import bpy
    import numpy as np

    from support import packaging, sets

    packaging.install_zip(packaging.build_zip(folder))
    bpy.ops.wm.read_homefile(use_empty=True)
    door = sets.doorway()
    sets.add_camera_and_sun((3, -4.6, 2.6), (0, -0.2, 1))
    start, before = door.matrix_world.copy(), render(folder)

    operators: Any = bpy.ops.object
    operators.rotate_about_point(pivot_object="Hinge", axis="Z", angle=math.radians(-90))

    picture: Any = bpy.data.images.new("Before and After", 2 * SIZE, SIZE)
    picture.pixels.foreach_set(np.concatenate([before, render(folder)], axis=1).ravel())
    picture.save(filepath=str(folder / "before-and-after.png"))
    bpy.data.images.remove(picture)
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "door.blend"))
    print("\nThe door turned -90 degrees about Z through the hinge at (-0.5, 0, 1). Its matrix is")
    print("M @ the old one, where M = T(P) @ R @ T(-P) =")
    print(np.array(door.matrix_world @ start.inverted(), float).round(6) + 0.0)
    print(f"Scene:   {folder / 'door.blend'}\nPicture: {folder / 'before-and-after.png'}")


def render(folder: Path) -> Any:
    """The camera's view as (y, x, rgba). Cycles needs no graphics card or display."""
    import bpy
    import numpy as np

    scene: Any = bpy.context.scene
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 24, False
    scene.render.resolution_x = scene.render.resolution_y = SIZE
    bpy.ops.render.render()
    path = folder / "view.png"
    bpy.data.images["Render Result"].save_render(str(path))
    image: Any = bpy.data.images.load(str(path))
    pixels = np.array(image.pixels[:], np.float32).reshape(SIZE, SIZE, 4)
    bpy.data.images.remove(image)
    path.unlink()
    return pixels


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--output", type=Path, default=environments.ROOT / "dist/demo", metavar="DIR"
    )
    options = parser.parse_args()
    environments.enter()
    demo(options.output.resolve())
