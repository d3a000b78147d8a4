import ast
import re
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
MODULES = sorted((ROOT / "rotate_about_point").glob("*/**/*.py"))
MODULES.append(ROOT / "rotate_about_point/api.py")
BLENDER = {"bpy", "bmesh", "mathutils", "blf", "gpu", "gpu_extras", "bpy_extras"}
MAY_IMPORT = {
    "maths": {"maths", "numpy"},
    "scene": {"maths", "scene", "numpy", "bpy", "bmesh", "mathutils"},
    "api": {"maths", "scene", "bpy"},
    "jobs": {"maths", "scene", "api", "jobs", "numpy", "bpy"},
    "ui": {"maths", "scene", "api", "jobs", "ui", "numpy", *BLENDER},
    "batch": {"maths", "scene", "api", "jobs", "batch", "bpy"},
}


def imports(path):
    package = ".".join(path.relative_to(ROOT).parent.parts)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.split(".")[0]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}".split(".")[1] for alias in node.names)


@pytest.mark.parametrize("path", MODULES, ids=lambda path: str(path.relative_to(ROOT)))
def test_imports_point_one_way(path):
    layer = Path(path.relative_to(ROOT).parts[1]).stem
    assert set(imports(path)) - sys.stdlib_module_names <= MAY_IMPORT[layer]


def test_only_the_documented_names_are_public():
    from rotate_about_point import api

    page = (ROOT / "docs/scripting.md").read_text(encoding="utf-8")
    public = {name for name in vars(api) if not name.startswith("_")}
    assert public == set(api.__all__) == set(re.findall(r"\bapi\.(\w+)", page))


def test_importing_the_package_does_not_import_bpy():
    script = "import sys, rotate_about_point; sys.exit('bpy' in sys.modules)"
    assert subprocess.call([sys.executable, "-c", script], cwd=ROOT) == 0
