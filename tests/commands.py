"""Makes .blend files, and runs the command on them as a user would."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import bpy
import pytest

from scenes import add, select

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-P", "-c"]
COMMAND.append("import sys; from rotate_about_point.batch.command import main; sys.exit(main())")
QUARTER = ["--pivot-object", "Hinge", "--angle", "90"]


def doorway():
    """The base case: a selected Door at (2, 0, 0), and a Hinge at (1, 0, 0)."""
    bpy.ops.wm.read_homefile(use_empty=True)
    add("Hinge", (1, 0, 0))
    select(door := add("Door"))
    return door


def save(path, compress=False):
    path = Path(path).absolute()
    path.parent.mkdir(parents=True, exist_ok=True)
    bpy.ops.wm.save_as_mainfile(filepath=str(path), compress=compress, relative_remap=False)
    return path


def reopen(path):
    bpy.ops.wm.open_mainfile(filepath=str(Path(path).absolute()), use_scripts=False)
    return bpy.data.objects


def door_in(path):
    return reopen(path)["Door"].location[:]


def start(*arguments, command=COMMAND, **options):
    options.setdefault("env", os.environ | {"PYTHONPATH": str(ROOT)})
    pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
    line = [*command, *arguments, "--json"]
    return subprocess.Popen(line, text=True, errors="replace", **pipes, **options)


def finish(process):
    """The exit status, the results by input, and standard error."""
    out, err = process.communicate(timeout=300)
    assert "Traceback" not in err
    results = [json.loads(line) for line in out.splitlines()]
    for result in results:
        for key in filter(result.get, ("input", "output", "picture")):
            result[key] = portable(result[key])
    return process.returncode, {result["input"]: result for result in results}, err


def portable(text):
    """With the slashes that the tests write."""
    return text.replace(os.sep, "/")


def link(name, target):
    """Make a symbolic link, or skip the test: Windows needs a privilege for it."""
    with suppress(OSError):
        Path(name).symlink_to(target, target_is_directory=os.path.isdir(target))
    if not Path(name).is_symlink():
        pytest.skip("No symbolic link can be made here")


def run(*arguments, **options):
    return finish(start(*arguments, **options))


def files(folder="."):
    """The bytes of everything in a folder, hidden files too."""
    return {
        path.as_posix(): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()
    }
