"""Runs the tests on the real bpy package. Other arguments go to pytest."""

import argparse
import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

from support import application, environments

_AT_ONCE = 2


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
    versions = known if options.all else options.blender or [None]
    # What runs in the application does not depend on the bpy package, so it runs once.
    everything = ["-m", "pytest", "-q", "-rfEs", *rest]
    headless = ["-m", "pytest", "-q", "-rfEs", "-m", "not application", *rest]
    lines = [everything if blender else headless] + [headless] * (len(versions) - 1)
    if len(versions) == 1:
        statuses = [environments.run_with_bpy(lines[0], versions[0])]
    else:
        with ThreadPoolExecutor(_AT_ONCE) as threads:
            statuses = list(threads.map(_run_quietly, lines, versions))
    if not blender:
        print(application.MISSING)
    for version, status in zip(versions, statuses):
        if version:
            print(f"Blender {version}: {'FAILED' if status else 'passed'}")
    return int(any(statuses))


def _run_quietly(arguments: list[str], version: str | None) -> int:
    """Print its output in one piece, when it ends."""
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        status = environments.run_with_bpy(arguments, version, log)
        log.seek(0)
        print(f"Blender {version}:\n{log.read()}", flush=True)
    return status


if __name__ == "__main__":
    sys.exit(main())
