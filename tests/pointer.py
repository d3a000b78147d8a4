"""A viewport, a mouse and a keyboard for the tool, without a window."""

import sys
from contextlib import contextmanager
from types import SimpleNamespace

import bpy
import numpy as np
from mathutils import Matrix, Vector

from rotate_about_point.ui.tool.gesture import Gesture
from rotate_about_point.ui.tool.picking import pick
from rotate_about_point.ui.tool.view import View
from scenes import add

SIZE = np.array([1000.0, 1000.0])
# 50 pixels a unit, with the origin in the middle.
FROM_ABOVE = View(np.diag([0.1, 0.1, -0.01, 1]), SIZE)
_LENS = np.array([[2, 0, 0, 0], [0, 2, 0, 0], [0, 0, -1.00002, -0.02], [0, 0, -1, 0]])


def view_from(eye, at=(0, 0, 0), **settings):
    """In perspective."""
    facing = (Vector(eye) - Vector(at)).to_track_quat("Z", "Y")
    camera = np.array(Matrix.LocRotScale(eye, facing, None), float)
    return View(_LENS @ np.linalg.inv(camera), SIZE, **settings)


def pixel(view, place):
    return view.project(np.array([*place, 0.0][:3], float)).round()


def picked(place, view=FROM_ABOVE, **options):
    """The kind, the pivot and the axis of what a click on a point of the world would take."""
    found = pick(bpy.context, view, pixel(view, place), **options)
    axis = None if not found or found.axis is None else tuple(found.axis.round(4).tolist())
    return found and (found.kind, tuple(found.point.round(4).tolist()), axis)


def event_of(kind, unicode="", mouse=(0, 0), ctrl=False, shift=False):
    x, y = mouse
    return SimpleNamespace(
        type=kind, unicode=unicode, mouse_region_x=x, mouse_region_y=y, ctrl=ctrl, shift=shift
    )


class Hand:
    """Sends a gesture what the tool's operator does. `shown` is what would be drawn."""

    def __init__(self, view):
        self.view, self.gesture, self.mouse = view, Gesture(bpy.context), (0, 0)

    def move(self, place, **held):
        self.mouse = pixel(self.view, place)
        event = event_of("MOUSEMOVE", mouse=self.mouse, **held)
        self.shown = self.gesture.update(bpy.context, self.view, event)

    def press(self, kind, unicode="", **held):
        event = event_of(kind, unicode, self.mouse, **held)
        if not self.gesture.type_in(event):
            self.gesture.press(bpy.context, self.view, event)
        self.shown = self.gesture.update(bpy.context, self.view, event)

    def click(self, place, **held):
        self.move(place, **held)
        self.press("LEFTMOUSE", **held)

    def type(self, text):
        for character in text:
            self.press(character.upper(), character)


def mesh(name, vertices, edges=(), faces=(), **settings):
    data = bpy.data.meshes.new(name)
    data.from_pydata(vertices, edges, faces)
    return add(name, **{"location": (0, 0, 0)} | settings, data=data)


def box(name, low, high, **settings):
    """Its origin is far out of the way."""
    away = np.array([0, 0, -50])
    xs, ys, zs = zip(low - away, high - away, strict=True)
    faces = (0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)
    corners = [(x, y, z) for x in xs for y in ys for z in zs]
    return mesh(name, corners, faces=faces, location=away, **settings)


def scatter(source, side):
    """Nodes that put an object on each point of a grid around the origin, 2 apart."""
    tree = bpy.data.node_groups.new("Scatter", "GeometryNodeTree")
    for way in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")
    grid, info, place = (
        tree.nodes.new(f"GeometryNode{name}")
        for name in ("MeshGrid", "ObjectInfo", "InstanceOnPoints")
    )
    for socket, value in zip(grid.inputs, (2 * side - 2, 2 * side - 2, side, side), strict=True):
        socket.default_value = value
    info.inputs["Object"].default_value, info.inputs["As Instance"].default_value = source, True
    tree.links.new(grid.outputs["Mesh"], place.inputs["Points"])
    tree.links.new(info.outputs["Geometry"], place.inputs["Instance"])
    tree.links.new(place.outputs[0], tree.nodes.new("NodeGroupOutput").inputs[0])
    field = mesh("Field", [])
    field.modifiers.new("Scatter", "NODES").node_group = tree
    source.hide_set(True)
    return field


@contextmanager
def counting_walks():
    """Lists the add-on's functions that run and that can read Blender's instances."""
    walks = []

    def note(frame, event, _):
        names = {"object_instances", "instances_pointcloud"}
        is_walk = event == "call" and not names.isdisjoint(frame.f_code.co_names)
        if is_walk and "rotate_about_point" in frame.f_code.co_filename:
            walks.append(frame.f_code.co_name)

    sys.setprofile(note)
    try:
        yield walks
    finally:
        sys.setprofile(None)
