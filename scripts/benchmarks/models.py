"""The command on glTF files of 20 objects, start-up included, and what a picture adds."""

import shutil
import tempfile
from pathlib import Path

from support.blender import operators

from . import ways
from .processes import COMMAND, run
from .timing import Rows, duration, quiet


def rows() -> Rows:
    """Each file is edited, and read again to be checked. Only a picture needs Blender."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        with quiet():
            ways.scatter(20)
            operators.export_scene.gltf(filepath=str(folder / "model.glb"))
        files = [shutil.copy(folder / "model.glb", folder / f"{n}.glb") for n in range(1000)]
        for count, pictures in ((100, False), (1000, False), (100, True)):
            output = folder / f"{count}-{pictures}"
            flags = ["--angle", 40, "--output-dir", output, *["--pictures", output] * pictures]
            seconds, memory = run(COMMAND, *files[:count], *flags)
            yield {
                "Files": f"{count:,}",
                "`--pictures`": "yes" if pictures else "no",
                "Time per file": duration(seconds / count),
                "Peak memory": memory,
            }
