"""Which joints of an armature turn in Edit Mode."""

import bpy
import numpy as np
import pytest

import oracle
from rotate_about_point import api
from scenes import TILTED, reasons, rig, world

pytestmark = pytest.mark.usefixtures("scene")


def edited(connected=False):
    obj = rig(connected=connected)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.armature.select_all(action="DESELECT")
    return obj, *obj.data.edit_bones


def joints(obj):
    ends = [(bone, end) for bone in obj.data.edit_bones for end in ("head", "tail")]
    return {f"{bone.name} {end}": world(obj) @ (*getattr(bone, end), 1) for bone, end in ends}


def turned_joints(obj, **options):
    """The names of those that turned. All others have stayed."""
    before = joints(obj)
    api.rotate_elements([obj], TILTED, **options)
    after = joints(obj)
    moved = {name for name in before if (before[name] != after[name]).any()}
    for name in moved:
        assert np.allclose(after[name], oracle.matrix_of(TILTED) @ before[name], atol=1e-5)
    return moved


@pytest.mark.parametrize("end", ["head", "tail"])
def test_one_end_turns_alone_and_the_roll_stays(end):
    obj, _, middle, _ = edited()
    setattr(middle, f"select_{end}", True)
    assert turned_joints(obj) == {f"Middle {end}"}
    assert middle.roll == pytest.approx(0.4)


def test_a_connected_child_goes_with_the_joint_that_is_selected():
    obj, root, _, _ = edited(connected=True)
    root.select_tail = True
    assert turned_joints(obj) == {"Root tail", "Middle head"}


def test_a_locked_bone_holds_the_joints_that_it_shares():
    obj, _, middle, _ = edited(connected=True)
    bpy.ops.armature.select_all(action="SELECT")
    middle.lock = True
    assert turned_joints(obj) == {"Root head", "Tip tail"}
    assert reasons(api.rotate_elements([obj], TILTED)) == {"Middle": "LOCKED"}
    assert len(turned_joints(obj, ignore_locks=True, strict=True)) == 6


def test_bones_in_a_hidden_collection_stay():
    obj, root, middle, _ = edited()
    bpy.ops.armature.select_all(action="SELECT")
    obj.data.collections.new("Shown").assign(root)
    (hidden := obj.data.collections.new("Hidden")).assign(middle)
    hidden.is_visible = False
    middle.select = True
    assert turned_joints(obj) == {"Root head", "Root tail", "Tip head", "Tip tail"}
