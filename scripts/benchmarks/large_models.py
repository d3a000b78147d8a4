"""The command on one large model, beside trimesh's load, transform and export, with start-up."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from support import environments

from .processes import COMMAND, Cost, measure
from .timing import Rows, duration

_KINDS = ("stl", "ply", "glb", "obj")
_ROUNDS = 5
_MAKE = """
import sys, trimesh
sections = int(sys.argv[1]) // 1000
ring = trimesh.creation.torus(3, 1, major_sections=sections, minor_sections=500)
for path in sys.argv[2:]:
    ring.export(path)
"""
_PEER = """
import math, sys, trimesh
model = trimesh.load(sys.argv[1], process=False)
turn = trimesh.transformations.rotation_matrix(math.radians(40), (2, -1, 2), (1, 2, 3))
model.apply_transform(turn)
model.export(sys.argv[2])
"""
_FLAGS = ("--angle", 40, "--axis", "2,-1,2", "--pivot", "1,2,3", "--overwrite", "--output")


def rows() -> Rows:
    """trimesh does not merge vertices here, which it would by default, and more slowly."""
    python = str(environments.prepare(environments.TRIMESH))
    for count in (100_000, 1_000_000):
        with tempfile.TemporaryDirectory() as folder:
            sources = [Path(folder, f"ring.{kind}") for kind in _KINDS]
            subprocess.run([python, "-c", _MAKE, str(count), *sources], check=True)
            command = _installed(python, Path(folder))
            for source in sources:
                ours, peer = _race(python, command, source)
                yield {
                    "Triangles": f"{count:,}",
                    "Format": source.suffix[1:].upper(),
                    "Ours": duration(ours.seconds),
                    "trimesh": duration(peer.seconds),
                    "Faster by": f"{peer.seconds / ours.seconds:.1f}×",
                    "In CPU time": f"{peer.processor_seconds / ours.processor_seconds:.1f}×",
                    "Our memory": ours.memory,
                    "trimesh's": peer.memory,
                }


def _installed(python: str, folder: Path) -> str:
    """A script that runs the command from compiled files, as pip leaves both it and trimesh."""
    name = "rotate_about_point"
    shutil.copytree(environments.ROOT / name, folder / name)
    subprocess.run([python, "-m", "compileall", "-q", folder / name], check=True)
    return f"import sys; sys.path.insert(0, {str(folder)!r}); {COMMAND}"


def _race(python: str, command: str, source: Path) -> tuple[Cost, Cost]:
    """The median run of each, taking turns."""
    ours, peers = [], []
    for _ in range(_ROUNDS):
        ours.append(measure(python, command, source, *_FLAGS, source.with_stem("ours")))
        peers.append(measure(python, _PEER, source, source.with_stem("peer")))
    return sorted(ours)[_ROUNDS // 2], sorted(peers)[_ROUNDS // 2]
