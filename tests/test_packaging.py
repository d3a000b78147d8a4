import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import zipfile
from pathlib import Path

import bpy
import numpy as np
import pytest

from commands import QUARTER, ROOT, door_in, doorway, run, save
from support import environments, libraries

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
USE_THE_REPOSITORY = """
import subprocess, sys, tomllib, bpy
from pathlib import Path
source, dist = map(Path, sys.argv[1:])
manifest = source / "blender_manifest.toml"
repositories = bpy.context.preferences.extensions.repos
while repositories:  # So that nothing is fetched from the internet.
    repositories.remove(repositories[0])
repository = repositories.new(name="dist", module="dist", remote_url=(dist / "index.json").as_uri())

def publish():
    subprocess.check_call([sys.executable, source / "scripts/build.py", "--output", dist])
    bpy.ops.extensions.repo_sync_all()

def installed():
    path = Path(repository.directory, "rotate_about_point", manifest.name)
    return tomllib.loads(path.read_text())["version"]

bpy.context.preferences.system.use_online_access = True  # Blender asks for it for a folder too.
publish()
bpy.ops.extensions.package_install(repo_directory=repository.directory, pkg_id="rotate_about_point")
assert bpy.ops.object.rotate_about_point.get_rna_type()
manifest.write_text(manifest.read_text().replace(installed(), "99.0.0"))
publish()
bpy.ops.extensions.package_upgrade_all()
assert installed() == "99.0.0"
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


def test_blenders_own_tools_accept_the_zip_and_would_write_the_same_index(extension_zip, tmp_path):
    scripts = Path(bpy.utils.resource_path("LOCAL"), "scripts")
    tool = sys.executable, scripts / "addons_core/bl_pkg/cli/blender_ext.py"
    tags = scripts / "modules/_bpy_internal/extensions/tags.py"
    call(*tool, "validate", "--valid-tags", tags, extension_zip, cwd=tmp_path)
    shutil.copy(extension_zip, tmp_path)
    call(*tool, "server-generate", "--repo-dir", tmp_path, cwd=tmp_path)
    theirs = json.loads((tmp_path / "index.json").read_text())
    theirs.pop("assetlib_auth_method", None)  # Since 5.3, and only for asset libraries.
    assert json.loads(extension_zip.with_name("index.json").read_text()) == theirs


def test_the_build_needs_only_the_standard_library(extension_zip, tmp_path):
    call(sys.executable, "-S", ROOT / "scripts/build.py", "--output", ".", cwd=tmp_path, PATH="")
    assert (tmp_path / extension_zip.name).read_bytes() == extension_zip.read_bytes()


def test_blender_installs_and_updates_from_the_built_folder(tmp_path):
    source = tmp_path / "source"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "docs", "tests", "dist"))
    arguments = "-c", USE_THE_REPOSITORY, source, tmp_path / "dist"
    call(sys.executable, *arguments, cwd=tmp_path, BLENDER_USER_RESOURCES=str(tmp_path))


def test_the_extension_has_nothing_that_the_platform_forbids():
    forbidden = r"\b(threading|multiprocessing|concurrent|urllib\.request|bl_info|sys\.path)\b"
    sources = (ROOT / "rotate_about_point").rglob("*.py")
    assert [path for path in sources if re.search(forbidden, path.read_text("utf-8"))] == []


@pytest.mark.skipif(not shutil.which("ldd"), reason="needs Linux")
def test_a_missing_system_library_is_named_with_its_package(tmp_path):
    module = Path(shutil.which("ls")).read_bytes().replace(b"libc.so.6\0", b"libQ.so.6\0")
    (tmp_path / "module").write_bytes(module)
    assert libraries.missing(tmp_path / "module") == ["libQ.so.6"]
    said = libraries.advice(["libX11.so.6", "libXi.so.6"])
    assert "apt-get install libx11-6 libxi6" in said or "dnf install 'libX11.so.6" in said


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
