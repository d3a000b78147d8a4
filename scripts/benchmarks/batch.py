"""The command on files of 20 objects, start-up included."""

import shutil
import tempfile
from pathlib import Path

import bpy

from . import ways
from .processes import COMMAND, run
from .timing import Rows, duration, quiet

# The peer: a new Blender for each file, which does only the one-liner.
_ONE_FILE = """
import sys, bpy, mathutils
bpy.ops.wm.open_mainfile(filepath=sys.argv[1])
for obj in bpy.data.objects:
    obj.matrix_world = mathutils.Matrix.Rotation(0.7, 4, "Z") @ obj.matrix_world
bpy.ops.wm.save_as_mainfile(filepath=sys.argv[2])
"""


def rows() -> Rows:
    """Memory is that of the largest process, where the system reports it."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        with quiet():
            ways.scatter(20)
            bpy.ops.wm.save_as_mainfile(filepath=str(folder / "scene.blend"), compress=False)
        files = [folder / "in" / f"{index:04}.blend" for index in range(1000)]
        files[0].parent.mkdir()
        for path in files:
            shutil.copy(folder / "scene.blend", path)

        alone = [run(_ONE_FILE, path, folder / path.name) for path in files[:100]]
        each = sum(seconds for seconds, _ in alone) / len(alone)
        yield _row(100, "Blender once per file", 100 * each, alone[0][1], each)
        for count, jobs in ((100, 1), (100, 2), (1000, 1), (1000, 2)):
            flags = f"--all --angle 40 --jobs {jobs} --output-dir".split()
            seconds, memory = run(COMMAND, *files[:count], *flags, folder / f"{count}-{jobs}")
            yield _row(count, f"`--jobs {jobs}`", seconds, memory, each)


def _row(count: int, way: str, seconds: float, memory: str, each: float) -> dict[str, str]:
    return {
        "Files": f"{count:,}",
        "Way": way,
        "Time": duration(seconds),
        "Faster by": f"{each * count / seconds:.1f}×",
        "Peak memory": memory,
    }
