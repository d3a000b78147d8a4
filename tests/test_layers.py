import ast
import re
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "rotate_about_point"
MODULES = sorted(PACKAGE.rglob("*.py"))
SCENE = {"numpy", "bpy", "bmesh", "mathutils"}
INTERFACE = {*SCENE, "blf", "gpu", "gpu_extras", "bpy_extras"}
# From the bottom up. A room may import itself and the rooms of earlier lines, and these libraries.
FLOORS = [
    {"maths": {"numpy"}},
    {"maths.animation": {"numpy"}},
    {"options": {"numpy"}},
    {"scene.report": {"bpy"}, "scene.data": SCENE, "scene.remedies": set()},
    {"scene.faults": set(), "scene.request": SCENE},
    {"scene.notes": set()},
    {"scene.members": SCENE},
    {"scene.solve": SCENE},
    {"scene.animation": SCENE, "scene.edit_mode": SCENE},
    {"scene.picture": SCENE},
    {"scene.pivots": SCENE, "scene.homes": SCENE},
    {"scene.copier": SCENE},
    {"scene.hinges": SCENE, "scene.finishing": SCENE},
    {"scene": SCENE},
    {"api": {"bpy"}},
    {"jobs": {"numpy", "bpy"}},
    {"ui.preferences": INTERFACE, "ui.memory": INTERFACE},
    {"ui.watching": INTERFACE, "ui.shapes": INTERFACE},
    {"ui.properties": INTERFACE},
    {"ui.selection": INTERFACE, "ui.layouts": INTERFACE},
    {"ui.problems": INTERFACE, "ui.preview": INTERFACE, "ui.hand_turn": INTERFACE},
    {"ui.tool": INTERFACE},
    {"ui": INTERFACE, "batch.messages": set(), "batch.formats": {"numpy"}},
    {"batch.job.locks": set(), "batch.needs": set()},
    {"batch.job.saving": set()},
    {"batch.asking": set()},
    {"batch.editing": {"numpy"}, "batch.blender": SCENE},
    {"batch.worker": set()},
    {"batch.job": set()},
    {"batch": {"bpy"}},
    {"": set()},
]
ROOMS = {room: (height, may) for height, floor in enumerate(FLOORS) for room, may in floor.items()}


def room_of(module):
    """The room with the longest name that a module, or a name in one, is inside."""
    inside = module.removeprefix(PACKAGE.name).lstrip(".")
    return max((room for room in ROOMS if not room or f"{inside}.".startswith(f"{room}.")), key=len)


def imports(path):
    package = ".".join(path.relative_to(ROOT).parent.parts)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("path", MODULES, ids=lambda path: str(path.relative_to(PACKAGE)))
def test_imports_point_one_way(path):
    room = room_of(".".join(path.relative_to(ROOT).with_suffix("").parts))
    height, libraries = ROOMS[room]
    for name in imports(path):
        top = name.split(".")[0]
        if top == PACKAGE.name:
            assert room_of(name) == room or ROOMS[room_of(name)][0] < height, name
        else:
            assert top in sys.stdlib_module_names | libraries, name


def test_every_folder_and_top_module_is_a_room():
    places = {path.parent for path in MODULES} | {
        p.with_suffix("") for p in PACKAGE.glob("[!_]*.py")
    }
    assert {".".join(place.relative_to(PACKAGE).parts) for place in places} <= ROOMS.keys()


def test_only_the_documented_names_are_public():
    from rotate_about_point import api

    page = (ROOT / "docs/scripting.md").read_text(encoding="utf-8")
    public = {name for name in vars(api) if not name.startswith("_")}
    assert public == set(api.__all__) == set(re.findall(r"\bapi\.(\w+)", page))


def test_importing_the_package_does_not_import_bpy():
    script = "import sys, rotate_about_point; sys.exit('bpy' in sys.modules)"
    assert subprocess.call([sys.executable, "-c", script], cwd=ROOT) == 0
