import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import zipfile

import numpy as np
import pytest

from commands import QUARTER, ROOT, door_in, doorway, run, save
from support import environments

VERSION = tomllib.loads((ROOT / "blender_manifest.toml").read_text())["version"]
USE_THE_ZIP = """
import sys, bpy
from support.packaging import install_zip
install_zip(sys.argv[1])
bpy.ops.wm.open_mainfile(filepath=sys.argv[2])
bpy.ops.object.rotate_about_point(pivot_object="Hinge")
from bl_ext.user_default.rotate_about_point import Turn, api
api.rotate([bpy.data.objects["Door"]], Turn((0, 0, 0), "Z", 0, slide=5), strict=True)
bpy.ops.wm.save_mainfile()
assert "rotate_about_point" not in sys.modules
"""


def call(*command, cwd, **variables):
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"} | variables
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_zip_holds_the_package_and_nothing_else(extension_zip):
    package = ROOT / "rotate_about_point"
    sources = {path.relative_to(package).as_posix() for path in package.rglob("*.py")}
    with zipfile.ZipFile(extension_zip) as archive:
        names = {name for name in archive.namelist() if not name.endswith("/")}
    assert names == sources | {"blender_manifest.toml", "LICENSE", "py.typed", "ui/tool/icon.dat"}
    assert extension_zip.name == f"rotate_about_point-{VERSION}.zip"


def test_the_installed_zip_turns_a_file(extension_zip, tmp_path):
    doorway()
    path = save(tmp_path / "door.blend")
    variables = {"PYTHONPATH": str(ROOT / "scripts"), "BLENDER_USER_RESOURCES": str(tmp_path)}
    call(sys.executable, "-c", USE_THE_ZIP, extension_zip, path, cwd=tmp_path, **variables)
    assert door_in(path) == (1, 1, 5)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_installs_it_with_numpy_alone(source, tmp_path):
    copy, programs = tmp_path / "copy", tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "dist", "__pycache__"))
    call(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    if source == "wheel":
        call(programs / "pip", "wheel", "--no-deps", copy, cwd=tmp_path)
        target = next(tmp_path.glob(f"rotate_about_point-{VERSION}-*.whl"))
    else:
        author = "-c", "user.name=Test", "-c", "user.email=test@example.invalid"
        for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
            call("git", *author, *words, cwd=copy)
        target = f"git+{copy.as_uri()}"
    call(programs / "pip", "install", target, cwd=tmp_path)

    script = "import rotate_about_point as r; print(r.Turn((1, 0, 0), 'Z', 0, 3).apply((2, 0, 1)))"
    assert call(programs / "python", "-c", script, cwd=tmp_path) == "[2. 0. 4.]\n"
    options = {"command": [programs / "rotate-about-point"], "cwd": tmp_path}
    (tmp_path / "a.obj").write_text("v 0 0 0\nv 4 0 0\nv 4 2 0\nf 1 2 3\n")
    upside_down = "--pivot", "center", "--axis", "y", "--angle", "180", "--output", "b.obj"
    assert run("a.obj", *upside_down, env=os.environ | {"PYTHONPATH": ""}, **options)[0] == 0
    assert np.loadtxt(tmp_path / "b.obj", usecols=(1, 2), max_rows=3).tolist()[0] == [4, 2]
    doorway()
    arguments = save(tmp_path / "a.blend"), *QUARTER, "--in-place"
    status, _, err = run(*arguments, env=os.environ | {"PYTHONPATH": ""}, **options)
    assert (status, "pip install bpy" in err) == (2, True)
    run(*arguments, env=os.environ | {"PYTHONPATH": sysconfig.get_path("platlib")}, **options)
    assert door_in(tmp_path / "a.blend") == (1, 1, 0)


def test_the_demo_swings_a_door(tmp_path):
    out = call(sys.executable, ROOT / "scripts/demo.py", "--output", tmp_path, cwd=tmp_path)
    assert "[[ 0.   1.   0.  -0.5]\n [-1.   0.   0.  -0.5]" in out
    assert door_in(tmp_path / "door.blend") == (-0.5, -0.5, 1)
    assert (tmp_path / "before-and-after.png").read_bytes().startswith(b"\x89PNG")


def test_a_blender_that_no_python_fits_is_a_failure(monkeypatch, capsys):
    monkeypatch.setitem(environments.BLENDERS, "9.9", environments.Recipe("bpy-9.9", ("3.99",), ()))
    assert environments.run_with_bpy(["-c", "pass"], "9.9") == 1
    assert "needs Python 3.99" in capsys.readouterr().err
