"""A scene full of things that are easy to disturb."""

import bpy

from scenes import add, cube, key, rig, select, share_action, tilted, wander


def overridden(folder):
    """A parent and a child, as editable overrides of a library in `folder`. Needs an empty file."""
    asset = bpy.data.collections.new("Asset")
    parent = add("Parent", data=cube())
    for obj in (parent, add("Child", data=cube(), parent=parent)):
        obj.users_collection[0].objects.unlink(obj)
        asset.objects.link(obj)
    bpy.data.libraries.write(str(folder / "asset.blend"), {asset})
    bpy.data.batch_remove([asset, *bpy.data.objects, *bpy.data.meshes])
    with bpy.data.libraries.load(str(folder / "asset.blend"), link=True) as (_, wanted):
        wanted.collections = ["Asset"]
    scene, layer = bpy.context.scene, bpy.context.view_layer
    (linked,) = wanted.collections
    scene.collection.children.link(linked)
    made = linked.override_hierarchy_create(scene, layer, do_fully_editable=True)
    if linked in scene.collection.children[:]:
        scene.collection.children.unlink(linked)
    return list(made.objects)


def busy_scene(folder):
    """Saved as busy.blend, with a disk cache, and then given values that are not keyed."""
    scene = bpy.context.scene
    scene.frame_end = 20
    overridden(folder)
    camera, second = (add(name, data=bpy.data.cameras.new(name)) for name in ("Camera", "Second"))
    key(camera.data, "lens", {1: 20, 20: 80})
    scene.timeline_markers.new("One", frame=1).camera = camera
    scene.timeline_markers.new("Two", frame=9).camera = second
    face = add("Face", data=cube())
    shape = [face.shape_key_add() for _ in range(2)][1]
    key(shape, "value", {1: 0, 20: 1})
    actor = wander(rig("Actor"))
    bone = actor.pose.bones["Tip"]
    key(bone, "location", {1: (0, 0, 0), 20: (1, 1, 1)})
    mover = wander(add("Mover"), 2)
    key(mover, "scale", {1: (1, 1, 1), 20: (2, 2, 2)})
    mover["mood"] = 0.0
    for frame in (1, 20):
        mover.keyframe_insert('["mood"]', frame=frame)
    sharer = add("Sharer")
    share_action(sharer, mover)
    tilted("Still")
    cloth = add("Cloth", data=cube())
    cache = cloth.modifiers.new("Cloth", "CLOTH").point_cache
    select()
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "busy.blend"))
    cache.use_disk_cache = True
    for frame in (*range(1, 13), 5):
        scene.frame_set(frame)
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "busy.blend"))

    camera.data.lens, shape.value, bone.location, scene.camera = 35, 0.9, (3, 2, 1), second
    mover.scale, mover["mood"], sharer.location = (3, 3, 3), 7.0, (7, 8, 9)
    bpy.context.view_layer.update()
    return [actor, mover, bpy.data.objects["Still"]]
