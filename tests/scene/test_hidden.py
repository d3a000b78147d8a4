import bpy
import pytest

import oracle
from rotate_about_point import api
from scenes import TILTED, assert_at, constrain, tilted, worlds

pytestmark = pytest.mark.usefixtures("scene")


def conceal(how, objects):
    """Put objects where Blender does not evaluate them."""
    scene, layer = bpy.context.scene, bpy.context.view_layer
    group = bpy.data.collections.new("Group")
    home = bpy.data.scenes.new("Other") if how == "other scene" else scene
    if how != "no scene":
        home.collection.children.link(group)
    group.use_fake_user = True
    for obj in objects:
        scene.collection.objects.unlink(obj)
        group.objects.link(obj)
        obj.hide_viewport = how == "disabled"
        if how == "hidden":
            obj.hide_set(True)
    group.hide_viewport = how == "disabled collection"
    if how == "excluded":
        layer.layer_collection.children["Group"].exclude = True


HIDING = ["hidden", "disabled", "disabled collection", "excluded", "other scene", "no scene"]


@pytest.mark.parametrize("how", HIDING)
@pytest.mark.parametrize("count", [1, 30])
def test_objects_that_blender_does_not_evaluate(how, count, tmp_path):
    parent, seen = tilted("Parent"), tilted("Seen")
    objects = [tilted(f"Child {i}", parent=parent) for i in range(count)]
    constrain(objects[0], "CHILD_OF", tilted("Target"), set_inverse_pending=False)
    names = [obj.name for obj in (*objects, *[seen] * (count > 1))]
    before = worlds([bpy.data.objects[name] for name in names])
    conceal(how, [parent, *objects])
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "hidden.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "hidden.blend"))

    def visibility():
        return {
            o.name: (o.visible_get(), o.hide_viewport, o.users_collection) for o in bpy.data.objects
        }

    objects, was = [bpy.data.objects[name] for name in names], visibility()
    assert api.rotate(objects, TILTED).problems == []
    assert visibility() == was
    for obj in objects:
        obj.hide_viewport = False
        if obj.name != "Seen":
            bpy.context.scene.collection.objects.link(obj)
    assert_at(worlds(objects), [oracle.target(TILTED, w) for w in before])
