"""Names what a model lost on its way through Blender, by comparing the source with the output."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Material, Mesh, Node, Object

from ...scene.data.access import animation_of, present
from ...scene.data.unkeyed import all_data
from ..formats.motion import PointModel
from ..formats.names import format_of
from ..formats.ply import Ply
from ..formats.reading import read_model
from .file_features import features_of

Contents = dict[str, list[str]]  # By kind of thing, a name for each. Formats rename, so they count.
_ONE = [""]
_MOST_NAMES = 5
_NO_SHAPE = ("ARMATURE", "CAMERA", "LIGHT", "LATTICE", "SPEAKER", "LIGHT_PROBE")


def contents(source: Path | None = None) -> Contents:
    """Of the open file, which was read from `source`."""
    scene = present(bpy.context.scene)
    shown = [obj for obj in scene.objects if obj.visible_get()]
    meshes = [obj.data for obj in shown if isinstance(obj.data, Mesh)]
    shaped = [obj for obj in shown if obj.data and obj.type not in _NO_SHAPE]
    materials = {material for obj in shown for material in _materials_of(obj)}
    playing = {keys.action for data in all_data() if (keys := animation_of(data))}
    types = {obj.type for obj in shown}
    has_skins = any(m.type == "ARMATURE" for obj in shown for m in obj.modifiers)
    has_lines = any(map(_has_lines, meshes)) or any(map(_is_wire, shown))
    has_points = "POINTCLOUD" in types or any(mesh.vertices and not mesh.edges for mesh in meshes)
    shapes = [mesh.shape_keys.key_blocks for mesh in meshes if mesh.shape_keys]
    found = {
        "animation": _ONE * bool(bpy.data.actions or bpy.data.cache_files),
        "other clips": [action.name for action in bpy.data.actions if action not in playing],
        "rigs": _ONE * ("ARMATURE" in types),
        "skins": _ONE * has_skins,
        "shape keys": sorted({block.name for blocks in shapes for block in list(blocks)[1:]}),
        "cameras": [obj.name for obj in shown if obj.type == "CAMERA"],
        "lights": [obj.name for obj in shown if obj.type == "LIGHT"],
        "separate objects": _ONE * (len(shaped) > 1),
        "materials": sorted(material.name for material in materials),
        "textures": sorted({use for material in materials for use in _textures_of(material)}),
        "UV maps": max((list(m.uv_layers.keys()) for m in meshes), key=len, default=[]),
        "vertex colors": max(
            (list(m.color_attributes.keys()) for m in meshes), key=len, default=[]
        ),
        "lines": _ONE * has_lines,
        "points": _ONE * has_points,
        "other scenes": [s.name for s in bpy.data.scenes if s != scene and s.objects],
        "hidden objects": [obj.name for obj in scene.objects if obj.data and not obj.visible_get()],
    }
    if source and format_of(source) in ("glb", "gltf") and features_of(source)["other scenes"]:
        # The importer may hide their objects. `lost_from_file` names those scenes.
        found |= {"other scenes": [], "hidden objects": []}
    return found


def lost_from_scene(before: Contents) -> list[str]:
    """What the open file has less of."""
    lost = []
    for kind, now in contents().items():
        missing = len(before[kind]) - len(now)
        gone = [name for name in before[kind] if name and name not in now]
        if missing > 0:
            is_known = len(gone) == missing or not now
            lost.append(_listed(kind, gone if is_known else [f"{missing} of {len(before[kind])}"]))
    return lost


def lost_from_file(source: Path, output: Path | None) -> list[str]:
    """What Blender's scene does not show. The output is open, and None if it is a .blend file."""
    kept = features_of(output) if output else {}
    carried = set(_own_names())
    lost = []
    for kind, names in features_of(source).items():
        gone = names - kept.get(kind, set()) - carried
        if not output:  # The importer keeps these in the materials.
            gone = {name for name in gone if not name.startswith(("KHR_materials", "KHR_texture"))}
            gone = set() if kind in ("material variants", "other scenes") else gone
        if gone:
            lost.append(_listed(kind, sorted(gone)))
    return lost


def spoiled(source: Path, output: Path | None, *, applied: bool) -> str | None:
    """A sentence on what Blender gets wrong unseen. The output is None if it is a .blend file."""
    kind = format_of(source)
    if kind not in ("stl", "obj", "ply"):
        return None
    with suppress(ValueError):  # Blender has read it all the same.
        model = read_model(source, kind)
        if isinstance(model, PointModel) and (error := model.error_in_float32()):
            return (
                f"It is so far from the origin that Blender's 32-bit numbers move its points by up "
                f"to {error:.2g}. Only a file that keeps its format and is edited keeps them"
            )
        if isinstance(model, Ply) and (names := model.directed()):
            if output and format_of(output) == "ply":
                names = Ply(output).directed()
            elif not applied or (output and format_of(output) != "usd"):
                return None
            if names:
                return f"Blender does not turn its {_listed('properties', names)}"
    return None


def _listed(kind: str, names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return f"{kind} ({', '.join(names[:_MOST_NAMES])}{more})" if names else kind


def _own_names() -> Iterator[str]:
    """Of the custom properties and attributes, which is where importers put what they can."""
    for data in all_data():
        yield from (key.rpartition(":")[2] for key in data.keys())  # noqa: SIM118
    for mesh in bpy.data.meshes:
        yield from mesh.attributes.keys()


def _materials_of(obj: Object) -> list[Material]:
    """Exporters leave out those that no face uses."""
    slots = [slot.material for slot in obj.material_slots]
    if isinstance(obj.data, Mesh) and len(slots) > 1:
        indices = np.zeros(len(obj.data.polygons), np.int32)
        obj.data.polygons.foreach_get("material_index", indices)
        slots = [slots[index] for index in np.unique(indices.clip(0, len(slots) - 1))]
    return [material for material in slots if material]


def _textures_of(material: Material) -> Iterator[str]:
    """By what they are for, since exporters merge and split images."""
    for node in material.node_tree.nodes if material.node_tree else ():
        if any(socket.type == "SHADER" and socket.is_linked for socket in node.outputs):
            for socket in node.inputs:
                feeding = [link.from_node for link in socket.links or ()]
                if socket.type != "SHADER" and _shows_image(feeding):
                    yield f"{socket.name} of {material.name}"


def _shows_image(nodes: list[Node | None]) -> bool:
    for node in nodes:
        if getattr(node, "image", None):
            return True
        links = [link for socket in present(node).inputs for link in socket.links or ()]
        nodes += {link.from_node for link in links}.difference(nodes)
    return False


def _has_lines(mesh: Mesh) -> bool:
    loose = np.zeros(len(mesh.edges), bool)
    mesh.edges.foreach_get("is_loose", loose)
    return bool(loose.any())


def _is_wire(obj: Object) -> bool:
    """A curve that has no surface."""
    if obj.type != "CURVE":
        return obj.type == "CURVES"
    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    mesh = evaluated.to_mesh()
    is_wire = bool(mesh and mesh.edges and not mesh.polygons)
    evaluated.to_mesh_clear()
    return is_wire
