import os
import signal
from pathlib import Path

import bpy
import pytest

from commands import QUARTER, door_in, finish, run, start

pytestmark = pytest.mark.application
MAKE = """
import bpy
cube = bpy.data.objects["Cube"]
cube.name, cube.location = "Door", (2, 0, 0)
bpy.data.objects["Light"].location = 1, 0, 0
bpy.data.objects["Light"].name = "Hinge"
bpy.ops.wm.save_as_mainfile(filepath={!r})
"""


@pytest.fixture
def inside(application, tmp_path):
    """Options for `run`. The application makes the file, since it may be older than bpy."""
    blender, variables = application
    Path("in").mkdir()
    script = MAKE.format(str(tmp_path / "in/é a.blend"))
    start(command=[blender, "-b", "--python-expr", script, "--"], env=variables).communicate()
    return {"command": [blender, "-c", "rotate_about_point"], "env": variables}


def test_blender_runs_the_same_program(inside):
    Path("in/bad.blend").write_text("no")
    status, results, _ = run("in", *QUARTER, "--axis", "-z", "--output-dir", "out", **inside)
    assert status == 1
    assert [result["status"] for result in results.values()] == ["failed", "ok"]
    assert door_in("out/é a.blend") == (1, -1, 0)
    assert bpy.context.selected_objects == [bpy.data.objects["Door"]]
    assert run("in", *QUARTER, **inside)[:2] == (2, {})
    assert "examples:" in start("--help", **inside).communicate()[0]


def test_ctrl_c_stops_it(inside):
    os.mkfifo("in/a.blend")
    process = start("in", *QUARTER, "--dry-run", **inside)
    with open("in/a.blend", "wb"):
        process.send_signal(signal.SIGINT)
        assert finish(process)[0] == 130
