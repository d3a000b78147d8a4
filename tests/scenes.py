"""Builds scenes in a real Blender, and reads what it evaluates."""

import math

import bpy
import numpy as np
from mathutils import Euler

import oracle
from rotate_about_point import Turn, api

MODES = ["XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX", "QUATERNION", "AXIS_ANGLE"]
QUARTER = Turn((1, 0, 0), "Z", math.pi / 2)
TILTED = Turn((1, -2, 0.5), (1, 2, 3), 0.7)
CHANNELS = (
    *("location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle", "scale"),
    *("delta_location", "delta_rotation_euler", "delta_rotation_quaternion", "delta_scale"),
)


def add(name="Object", location=(2, 0, 0), rotation=(0, 0, 0), mode="XYZ", data=None, **settings):
    obj = bpy.data.objects.new(name, data)
    bpy.context.collection.objects.link(obj)
    obj.location = location
    set_rotation(obj, mode, rotation)
    for key, value in settings.items():
        setattr(obj, key, value)
    return obj


def tilted(name="Object", **settings):
    return add(name, **{"location": (2, 1, -3), "rotation": (0.3, -0.8, 1.9)} | settings)


def set_rotation(item, mode, angles):
    item.rotation_mode = mode
    quaternion = Euler(angles).to_quaternion()
    if mode == "QUATERNION":
        item.rotation_quaternion = quaternion
    elif mode == "AXIS_ANGLE":
        item.rotation_axis_angle = (quaternion.angle, *quaternion.axis)
    else:
        item.rotation_euler = angles


def rotation_path(item):
    mode = item.rotation_mode
    return "rotation_euler" if len(mode) == 3 else f"rotation_{mode.lower()}"


def cube(name="Cube"):
    mesh = bpy.data.meshes.new(name)
    corners = [(x, y, z) for x in (-0.5, 0.5) for y in (-0.5, 0.5) for z in (-0.5, 0.5)]
    faces = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
    mesh.from_pydata(corners, [], faces)
    return mesh


def rig(name="Rig", connected=False, **settings):
    """Three bones in a chain: Root, Middle and Tip."""
    obj = tilted(name, data=bpy.data.armatures.new(name), **settings)
    select(obj)
    bpy.ops.object.mode_set(mode="EDIT")
    joints, parent = [(0, 0, 0), (0.2, 0.1, 1), (1, 0.3, 1.5), (1.5, 1, 1.6)], None
    for index, label in enumerate(["Root", "Middle", "Tip"]):
        bone = obj.data.edit_bones.new(label)
        bone.head, bone.tail, bone.roll = joints[index], joints[index + 1], 0.4 * index
        bone.parent, bone.use_connect, parent = parent, connected and index > 0, bone
    bpy.ops.object.mode_set(mode="OBJECT")
    return obj


def constrain(owner, kind, target=None, **settings):
    constraint = owner.constraints.new(kind)
    for key, value in (({"target": target} if target else {}) | settings).items():
        setattr(constraint, key, value)
    return constraint


def drive(obj, path, index, expression):
    driver = obj.driver_add(path, index).driver
    driver.expression = expression
    return driver


def key(item, path, values):
    for frame, value in values.items():
        setattr(item, path, value)
        item.keyframe_insert(path, frame=frame)
    bpy.context.scene.frame_set(bpy.context.scene.frame_current)


def wander(obj, seed=0, frames=(1, 8, 20)):
    """Key the location and the rotation."""
    random = np.random.default_rng(seed)
    for frame in frames:
        obj.location = random.uniform(-3, 3, 3)
        set_rotation(obj, obj.rotation_mode, random.uniform(-1, 1, 3))
        obj.keyframe_insert("location", frame=frame)
        obj.keyframe_insert(rotation_path(obj), frame=frame)
    bpy.context.scene.frame_set(bpy.context.scene.frame_current)
    return obj


def push_down(obj, start=1, **settings):
    data = obj.animation_data
    strip = data.nla_tracks.new().strips.new("Strip", start, data.action)
    data.action = None
    for name, value in settings.items():
        setattr(strip, name, value)
    return strip


def share_action(obj, donor):
    obj.animation_data_create().action = donor.animation_data.action
    if bpy.app.version >= (4, 4):
        obj.animation_data.action_slot = donor.animation_data.action_slot


def action_curves(action):
    if bpy.app.version < (4, 4):
        return list(action.fcurves)
    bags = [bag for layer in action.layers for strip in layer.strips for bag in strip.channelbags]
    return [curve for bag in bags for curve in bag.fcurves]


def curves(obj):
    return {(c.data_path, c.array_index): c for c in action_curves(obj.animation_data.action)}


def key_times(obj):
    return {key.co.x for curve in curves(obj).values() for key in curve.keyframe_points}


def make_cyclic(obj, **settings):
    for curve in action_curves(obj.animation_data.action):
        modifier = curve.modifiers.new("CYCLES")
        for name, value in settings.items():
            setattr(modifier, name, value)
    return obj


def select(*objects):
    bpy.context.view_layer.update()
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)
    bpy.context.view_layer.objects.active = objects[0] if objects else None


def linked_object(folder, name="Linked"):
    path, source = str(folder / "library.blend"), add(name)
    bpy.data.libraries.write(path, {source})
    bpy.data.objects.remove(source)
    with bpy.data.libraries.load(path, link=True) as (_, wanted):
        wanted.objects = [name]
    bpy.context.scene.collection.objects.link(wanted.objects[0])
    return wanted.objects[0]


def worlds(items):
    bpy.context.view_layer.update()
    result = [np.array(item.id_data.matrix_world, float) for item in items]
    return [
        w if i == i.id_data else w @ np.array(i.matrix) for i, w in zip(items, result, strict=True)
    ]


def world(item):
    return worlds([item])[0]


def play(items, frames):
    """(frames, items, 4, 4)."""
    scene, result = bpy.context.scene, []
    current = scene.frame_current
    for frame in frames:
        scene.frame_set(math.floor(frame), subframe=frame % 1)
        result.append(worlds(items))
    scene.frame_set(current)
    return np.array(result)


def channels(obj, names=CHANNELS):
    values = [
        np.array(getattr(obj, name), np.float32).tobytes() for name in names if hasattr(obj, name)
    ]
    return obj.rotation_mode, values, np.array(getattr(obj, "matrix_parent_inverse", 0)).tolist()


def snapshot():
    """All that a failed turn must leave as it was."""

    def keys(curve):
        return [
            (k.co[:], k.handle_left[:], k.handle_right[:], k.interpolation, k.handle_left_type)
            for k in curve.keyframe_points
        ]

    def animation(data):
        return data and [data.action, *(s.action for t in data.nla_tracks for s in t.strips)]

    bpy.context.view_layer.update()
    return {
        "objects": {o.name: (channels(o), animation(o.animation_data)) for o in bpy.data.objects},
        "actions": {
            a.name: {(c.data_path, c.array_index): keys(c) for c in action_curves(a)}
            for a in bpy.data.actions
        },
        "meshes": bpy.data.meshes.keys(),
        "frame": bpy.context.scene.frame_current_final,
    }


def reasons(report):
    return {problem.name: problem.reason for problem in report.problems}


def notes(report):
    """By name, all that the notes say."""
    found = {}
    for note in report.notes:
        found[note.name] = found.get(note.name, "") + note.message
    return found


def motion(turn, start=None, end=None, easing=None):
    """The expected 4x4 on each frame."""

    def at(frame):
        share = 1 if start is None else oracle.progress(frame, start, end, easing)
        return oracle.target(turn, np.eye(4), share)

    return at


def collect(name, *objects, in_scene=True):
    collection = bpy.data.collections.new(name)
    if in_scene:
        bpy.context.scene.collection.children.link(collection)
    for obj in objects:
        obj.users_collection[0].objects.unlink(obj)
        collection.objects.link(obj)
    return collection


def instance(collection, name="Instance", **settings):
    return tilted(name, instance_type="COLLECTION", instance_collection=collection, **settings)


def rigid(obj, **settings):
    select(obj)
    bpy.ops.rigidbody.object_add()
    for name, value in settings.items():
        setattr(obj.rigid_body, name, value)
    return obj


def modify(obj, kind, **settings):
    modifier = obj.modifiers.new(kind.title(), kind)
    for name, value in settings.items():
        setattr(modifier, name, value)
    return obj


def showing(obj, source, space):
    """Geometry Nodes that show another object or a collection."""
    tree = bpy.data.node_groups.new("Show", "GeometryNodeTree")
    tree.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    info = tree.nodes.new(f"GeometryNode{type(source).__name__}Info")
    info.transform_space, info.inputs[0].default_value = space, source
    tree.links.new(info.outputs[-1], tree.nodes.new("NodeGroupOutput").inputs[0])
    return modify(obj, "NODES", node_group=tree)


def assert_at(actual, expected, size=3.0, tolerance=1e-5):
    pairs = zip(np.reshape(actual, (-1, 4, 4)), np.reshape(expected, (-1, 4, 4)), strict=True)
    assert max(oracle.error(a, e, size) for a, e in pairs) <= tolerance


def rotate_exactly(items, turn=TILTED, **options):
    before = worlds(items)
    report = api.rotate(items, turn, **options)
    assert report.problems == []
    assert set(report.turned) == set(items)
    keep = options.get("keep_orientation", False)
    assert_at(worlds(items), [oracle.target(turn, w, keep_orientation=keep) for w in before])
    return report
