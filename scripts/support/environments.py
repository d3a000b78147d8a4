"""Sets up the virtual environments in .venvs/. Runs on any Python 3.8 or newer."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NamedTuple

from . import libraries

ROOT = Path(__file__).resolve().parents[2]
HOME = ROOT / ".venvs"

_ENTERED = "ROTATE_ABOUT_POINT_ENTERED"
_TOOLS = ("pytest>=8", "hypothesis>=6.100", "scipy>=1.11", "pillow>=10")


class Recipe(NamedTuple):
    """What an environment holds. Each bpy wheel fits exactly one Python."""

    name: str
    pythons: tuple[str, ...]
    packages: tuple[str, ...]


# Newest first. The 4.2 wheel accepts any numpy, but the application ships 1.24.
BLENDERS = {
    "5.3": Recipe("bpy-5.3", ("3.13",), ("bpy==5.3.*", *_TOOLS)),
    "5.2": Recipe("bpy-5.2", ("3.13",), ("bpy==5.2.*", *_TOOLS)),
    "4.5": Recipe("bpy-4.5", ("3.11",), ("bpy==4.5.*", *_TOOLS)),
    "4.2": Recipe("bpy-4.2", ("3.11",), ("bpy==4.2.*", "numpy==1.24.*", *_TOOLS)),
}
LINT = Recipe(
    "lint",
    ("3.11", "3.13", "3.12"),
    ("ruff==0.17.*", "mypy==2.5.*", "fake-bpy-module==20261026", "numpy==2.4.*", "pillow>=10"),
)
# The benchmark's peer for model files. The command runs there too, as it does without bpy.
TRIMESH = Recipe("trimesh", ("3.13", "3.12", "3.11"), ("trimesh>=4", "pillow>=10"))


class Unavailable(Exception):
    """An environment cannot be made here. The message says what to do."""


def prepare(recipe: Recipe) -> Path:
    """Return the environment's Python, making the environment first if need be."""
    folder = HOME / recipe.name
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp, wanted = folder / "installed.txt", "\n".join(recipe.packages)
    if python.exists() and stamp.exists() and stamp.read_text() == wanted:
        return python
    base = _find_python(recipe)
    if base is None:
        raise Unavailable(
            f"{recipe.name} needs Python {' or '.join(recipe.pythons)}. "
            "Install it, and put it on the PATH."
        )
    print(f"Setting up {folder}; this happens once.", file=sys.stderr, flush=True)
    if subprocess.call([base, "-m", "venv", "--clear", str(folder)]):
        raise Unavailable(f"{base} cannot make environments. On Debian, install python3-venv.")
    install = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*install, *recipe.packages]):
        raise Unavailable(f"pip could not install {', '.join(recipe.packages)}.")
    stamp.write_text(wanted)
    return python


def default_version() -> str:
    """The newest Blender for which this machine has a Python."""
    for version, recipe in BLENDERS.items():
        if (HOME / recipe.name / "installed.txt").exists() or _find_python(recipe):
            return version
    raise Unavailable(
        "No Python here fits Blender's bpy package. Install Python 3.13, or 3.11 for the "
        "versions before 5.1, and put it on the PATH."
    )


@contextmanager
def throwaway_profile() -> Iterator[dict[str, str]]:
    """Environment variables under which Blender cannot see or change the user's own profile."""
    with tempfile.TemporaryDirectory(prefix="blender-profile-") as profile:
        variables = {k: v for k, v in os.environ.items() if not k.startswith("BLENDER_USER_")}
        yield {**variables, "BLENDER_USER_RESOURCES": profile}


def python_with_bpy(version: str | None) -> Path:
    """One in which bpy can be loaded. Raises Unavailable."""
    ours = [(HOME / recipe.name).resolve() for recipe in BLENDERS.values()]
    inside = version is None and Path(sys.prefix).resolve() in ours
    python = Path(sys.executable) if inside else prepare(BLENDERS[version or default_version()])
    for module in python.parents[1].glob("lib/*/site-packages/bpy/__init__.so"):
        if names := libraries.missing(module):
            raise Unavailable(libraries.advice(names))
    return python


def run_with_bpy(
    arguments: list[str], version: str | None = None, log: IO[str] | None = None
) -> int:
    """Run Python with bpy in a throw-away profile, and return its exit status."""
    try:
        python = python_with_bpy(version)
    except Unavailable as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    with throwaway_profile() as variables:
        variables["PYTHONPATH"] = str(ROOT)
        return subprocess.call([str(python), *arguments], env=variables, stdout=log, stderr=log)


def enter(version: str | None = None) -> None:
    """Start the running script again with bpy. Returns only in that second run."""
    if not os.environ.pop(_ENTERED, None):
        os.environ[_ENTERED] = "1"
        sys.exit(run_with_bpy(sys.argv, version))


def _find_python(recipe: Recipe) -> str | None:
    probe = "import sys; print('%d.%d' % sys.version_info[:2], sys.executable)"
    for version in recipe.pythons:
        for command in _candidates(version):
            answer = subprocess.run([*command, "-c", probe], capture_output=True, text=True).stdout
            if answer.startswith(f"{version} "):
                return answer.split(" ", 1)[1].strip()
    return None


def _candidates(version: str) -> Iterator[list[str]]:
    yield [sys.executable]
    if found := shutil.which(f"python{version}"):
        yield [found]
    if launcher := shutil.which("py"):
        yield [launcher, f"-{version}"]
    # pyenv and uv keep their Pythons off the PATH.
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv")) / "versions"
    uv = Path.home() / ".local/share/uv/python"
    for folder in (*pyenv.glob(f"{version}.*"), *uv.glob(f"cpython-{version}.*")):
        if (folder / "bin/python3").exists():
            yield [str(folder / "bin/python3")]
