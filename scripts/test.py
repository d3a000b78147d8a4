"""Runs the tests on the real bpy package. Other arguments go to pytest."""

import argparse
import os
import sys

from support import application, environments


def main() -> int:
    """Return 0 only if every version that was asked for was had, and passed."""
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    known = list(environments.BLENDERS)
    parser.add_argument("--blender", action="append", choices=known, help="a version; may repeat")
    parser.add_argument("--all", action="store_true", help=f"run on {', '.join(known)}")
    parser.add_argument("--application", metavar="PATH", help="Blender, for the tests in a window")
    options, rest = parser.parse_known_args()

    if options.application:
        os.environ[application.VARIABLE] = options.application
    blender = application.find()
    if blender:
        os.environ[application.VARIABLE] = blender
    elif application.VARIABLE in os.environ:
        parser.error(f"{os.environ[application.VARIABLE]} is not Blender 4.2 or newer")

    os.chdir(environments.ROOT)
    outcomes = []
    for index, version in enumerate(known if options.all else options.blender or [None]):
        # What runs in the application does not depend on the bpy package, so it runs once.
        chosen = ["-m", "not application"] if index or not blender else []
        status = environments.run_with_bpy(["-m", "pytest", "-q", "-rfEs", *chosen, *rest], version)
        outcomes.append((version, status))
    if not blender:
        print(application.MISSING)
    for version, status in outcomes:
        if version:
            print(f"Blender {version}: {'FAILED' if status else 'passed'}")
    return int(any(status for _, status in outcomes))


if __name__ == "__main__":
    sys.exit(main())
