"""What Blender draws, as points in the world."""

import math

import bpy
import numpy as np

from commands import reopen, save


def drawn(name):
    """The vertices of an object and its instances, or the tips of its axes."""
    found = []
    for instance in bpy.context.evaluated_depsgraph_get().object_instances:
        source = instance.object
        if (instance.parent or source).original.name == name:
            is_mesh = source.type == "MESH"
            points = [v.co[:] for v in source.data.vertices] if is_mesh else np.eye(4, 3).tolist()
            if is_mesh or not source.is_instancer:
                found += [np.array(instance.matrix_world, float) @ (*p, 1) for p in points]
    return np.array(found)


def film(names, frames=(1, 7, 12.5, 20)):
    """By name and frame. The current frame comes back."""
    scene, shots = bpy.context.scene, {}
    current = scene.frame_current
    for frame in frames:
        scene.frame_set(math.floor(frame), subframe=frame % 1)
        shots |= {(name, frame): drawn(name) for name in names}
    scene.frame_set(current)
    return shots


def assert_drawn(before, motion, folder=None, tolerance=2e-4):
    """Each shot is now `motion(frame)` times what it was; with a `folder`, after reopening too."""
    names, frames = (list(dict.fromkeys(keys)) for keys in zip(*before, strict=True))
    for (name, frame), points in film(names, frames).items():
        assert np.abs(points - before[name, frame] @ motion(frame).T).max() < tolerance, (
            name,
            frame,
        )
    if folder:
        reopen(save(folder / "drawn.blend"))
        assert_drawn(before, motion, None, tolerance)
