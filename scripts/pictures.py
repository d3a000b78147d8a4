"""Takes the pictures in docs/images, in the Blender application."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from support import application, environments
from support.packaging import build_zip

_WIDTH = 860
_FILM_BOX = (0, 50, 1000, 760)  # The part of the viewport in which the tool is at work.
_POINTER = ((0, 0), (0, 22), (6, 17), (10, 25), (13, 23), (10, 16), (16, 16))


def publish(shots: Path, folder: Path) -> None:
    """Make the screenshots small, and join the tool's frames into a GIF."""
    from PIL import Image, ImageDraw

    frames, times = [], []
    for path in sorted(shots.glob("*.png")):
        image = Image.open(path).convert("RGB")
        if path.name.startswith("frame"):
            milliseconds, x, y = map(int, path.stem.split()[2:])
            # The virtual screen has no pointer of its own.
            ImageDraw.Draw(image).polygon([(x + a, y + b) for a, b in _POINTER], "white", "black")
            # The default method spends its colours on the large greys, and tints the thin lines.
            frames.append(image.crop(_FILM_BOX).quantize(method=Image.Quantize.FASTOCTREE))
            times.append(milliseconds)
        else:
            image.thumbnail((_WIDTH, _WIDTH), Image.Resampling.LANCZOS)
            image.quantize(method=Image.Quantize.FASTOCTREE).save(folder / path.name, optimize=True)
    frames[0].save(
        folder / "tool.gif", save_all=True, append_images=frames[1:], duration=times, loop=0
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--application", metavar="PATH", default="blender")
    os.environ[application.VARIABLE] = parser.parse_args().application
    blender = application.find() or sys.exit("error: give Blender 4.2 or newer with --application")
    environments.enter()
    root, variables = environments.ROOT, dict(os.environ)
    application.install(blender, build_zip(root / "dist"), variables)
    with tempfile.TemporaryDirectory() as shots:
        script = root / "scripts/support/shots.py"
        output = application.run_in_window(blender, script, [shots], variables).stdout
        if "Traceback" in output:
            sys.exit(output)
        publish(Path(shots), root / "docs/images")
