"""The command on files of 20 objects, start-up included."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import bpy

from . import ways
from .timing import Rows, duration, quiet

_COMMAND = "import sys; from rotate_about_point.batch.command import main; sys.exit(main())"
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

        alone = [_run(_ONE_FILE, path, folder / path.name) for path in files[:100]]
        each = sum(seconds for seconds, _ in alone) / len(alone)
        yield _row(100, "Blender once per file", 100 * each, alone[0][1], each)
        for count, jobs in ((100, 1), (100, 2), (1000, 1), (1000, 2)):
            flags = f"--all --angle 40 --jobs {jobs} --output-dir".split()
            seconds, memory = _run(_COMMAND, *files[:count], *flags, folder / f"{count}-{jobs}")
            yield _row(count, f"`--jobs {jobs}`", seconds, memory, each)


def _row(count: int, way: str, seconds: float, memory: str, each: float) -> dict[str, str]:
    return {
        "Files": f"{count:,}",
        "Way": way,
        "Time": duration(seconds),
        "Faster by": f"{each * count / seconds:.1f}×",
        "Peak memory": memory,
    }


def _run(script: str, *arguments: object) -> tuple[float, str]:
    # A process is born with its parent's peak, so a small go-between starts it and measures it.
    measure = (
        "import sys, subprocess, resource; "
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
        "peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss; "
        "print(peak // 1024 ** (1 + (sys.platform == 'darwin')), 'MiB')"
    )
    command = [sys.executable, "-c", script, *map(str, arguments)]
    measured = os.name == "posix"
    started = time.perf_counter()
    output = subprocess.check_output(
        [sys.executable, "-c", measure, *command] if measured else command,
        stderr=subprocess.DEVNULL,
        text=True,
    )
    return time.perf_counter() - started, output.strip() if measured else ""
