"""Takes the screenshots in docs/images, in the Blender application."""

import argparse
import os
import sys

from support import application, environments

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--application", metavar="PATH", default="blender")
    os.environ[application.VARIABLE] = parser.parse_args().application
    blender = application.find() or sys.exit("error: give Blender 4.2 or newer with --application")
    environments.enter()
    from support.packaging import build_zip

    root, variables = environments.ROOT, dict(os.environ)
    application.install(blender, build_zip(root / "dist"), variables)
    script, folder = root / "scripts/support/shots.py", root / "docs/images"
    folder.mkdir(exist_ok=True)
    output = application.run_in_window(blender, script, [str(folder)], variables).stdout
    print(output)
    sys.exit(int("Traceback" in output))
