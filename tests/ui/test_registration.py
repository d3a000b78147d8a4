import os
import shutil
import subprocess
import sys

import bpy
import pytest

import rotate_about_point
from commands import ROOT
from rotate_about_point import ui
from rotate_about_point.ui.properties import settings_of
from scenes import add

# What files hold. These never change: a new value gets a new number.
STORED_ENUMS = {
    "pivot": [
        "CURSOR",
        "OBJECT",
        "POINT",
        "ACTIVE",
        "MEDIAN",
        "BOUNDS",
        "INDIVIDUAL",
        "CENTER",
        "GROUND",
    ],
    "orientation": ["GLOBAL", "PIVOT"],
    "rotation": ["AXIS_ANGLE", "EULER", "QUATERNION", "ALIGN"],
    "axis": ["X", "Y", "Z", "CUSTOM"],
    "euler_order": ["XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX"],
    "keys": ["KEEP", "TURN"],
    "easing": ["LINEAR", "SMOOTH", "EASE_IN", "EASE_OUT"],
    "hinge": ["NEVER", "NEEDED", "ALWAYS"],
}
STORED_VALUES = {
    **dict.fromkeys(("pivot_point", "axis_vector", "euler", "align_from", "align_to"), (1, 2, 3)),
    **dict.fromkeys(("keep_orientation", "keep_children", "ignore_locks", "strict"), True),
    **{"quaternion": (1, 2, 3, 4), "angle": 12.5, "slide": -2, "count": 7, "start": -3, "end": 9},
    **{"spread": True, "linked": False, "assembly": True, "follow_pivot": False},
    **{name: values[-1] for name, values in STORED_ENUMS.items()},
}


def footprint():
    menu = bpy.types.VIEW3D_MT_transform_object
    return (
        dir(bpy.types),
        dir(bpy.ops.object),
        bpy.types.Scene.bl_rna.properties.keys(),
        bpy.types.WindowManager.bl_rna.properties.keys(),
        list(menu._dyn_ui_initialize()),
        list(bpy.app.handlers.load_post),
        repr(bpy.types.VIEW3D_PT_tools_active._tools).count("rotate_about_point.tool"),
    )


def test_enabling_and_disabling_leaves_nothing_behind(scene):
    before = footprint()
    for _ in range(2):
        rotate_about_point.register()
        during = footprint()
        rotate_about_point.unregister()
        assert all(old != new for old, new in zip(before, during, strict=True))
        assert footprint() == before


RELOAD = """
import os, bpy, addon_utils

def entries():
    ends = "", "_object", "_armature"
    menus = [getattr(bpy.types, f"VIEW3D_MT_transform{end}") for end in ends]
    drawn = [draw.__module__ for menu in menus for draw in menu._dyn_ui_initialize()]
    return drawn.count("rotate_about_point.ui.panels")

addon_utils.enable("rotate_about_point", default_set=True)
before = entries()
bpy.utils.load_scripts(reload_scripts=True)
print("Entries:", before, entries(), bpy.ops.object.rotate_about_point(), flush=True)
addon_utils.disable("rotate_about_point")
os._exit(0)  # After a reload, Blender 4's package hangs as it exits, with no add-on too.
"""


def run_python(script, **variables):
    command = [sys.executable, "-P", "-c", script]
    variables = os.environ | variables
    return subprocess.run(command, env=variables, capture_output=True, text=True, timeout=120)


def test_the_menu_entries_survive_reload_scripts(tmp_path):
    (tmp_path / "addons").mkdir()
    shutil.copytree(ROOT / "rotate_about_point", tmp_path / "addons/rotate_about_point")
    done = run_python(RELOAD, BLENDER_USER_SCRIPTS=str(tmp_path), PYTHONPATH="")
    assert "Entries: 3 3 {'FINISHED'}" in done.stdout, done.stderr


def test_python_exits_cleanly_after_unregister():
    script = (
        "import bpy, rotate_about_point as addon; addon.register();"
        "bpy.context.scene.rotate_about_point.angle = 1;"
        "bpy.ops.object.rotate_about_point(); addon.unregister()"
    )
    done = run_python(script, PYTHONPATH=str(ROOT))
    assert done.returncode == 0, done.stderr


def test_enums_keep_their_numbers(panel):
    for name, values in (
        STORED_ENUMS | {"animate_with": ["KEYS", "HINGE"], "outlined": ["RING", "COPIES"]}
    ).items():
        items = panel.bl_rna.properties[name].enum_items
        assert [items[value].value for value in values] == list(range(len(values)))


def test_settings_survive_saving_without_the_add_on(panel, tmp_path):
    for name, value in STORED_VALUES.items():
        setattr(panel, name, value)
    panel.pivot_object, panel.show_preview = add("Hinge"), False
    rotate_about_point.unregister()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    rotate_about_point.register()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))
    panel = bpy.context.scene.rotate_about_point
    assert vars(settings_of(panel)).items() >= (STORED_VALUES | {"pivot_object": "Hinge"}).items()
    assert not panel.show_preview


@pytest.mark.usefixtures("panel")
def test_every_control_has_a_tooltip():
    controls = list(bpy.context.scene.rotate_about_point.bl_rna.properties)[2:]
    controls += [item for control in controls for item in getattr(control, "enum_items", ())]
    for operator in ui._CLASSES:
        if issubclass(operator, bpy.types.Operator):
            group, name = operator.bl_idname.split(".")
            controls.append(getattr(getattr(bpy.ops, group), name).get_rna_type())
    vague = [
        c.identifier for c in controls if len(c.description.split()) < 3 or "\n" in c.description
    ]
    assert len(controls) > 60
    assert vague == []
