"""Reads and writes models with Blender's own importers and exporters."""

import math
from importlib import import_module
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Mesh

from ...scene.data.access import animation_of, present
from ...scene.data.actions import holders
from ...scene.data.unkeyed import all_data
from ..formats import fbx, fbx_text, usd_text
from ..formats.names import BLEND, format_of
from . import usd_layout
from .blend_file import disk_hint
from .blender_output import messages_of

Options = dict[str, Any]

_GLTF = {"use_visible": True, "use_active_scene": True, "export_extras": True}
_GLTF |= dict.fromkeys(("export_cameras", "export_lights", "export_attributes"), True)
_GLTF |= dict.fromkeys(("use_mesh_edges", "use_mesh_vertices"), True)
_VIEWPORT = {"evaluation_mode": "DAG_EVAL_VIEWPORT"}
_IMPORTERS: dict[str, tuple[str, Options]] = {
    "glb": ("import_scene.gltf", {"disable_bone_shape": True}),
    "gltf": ("import_scene.gltf", {"disable_bone_shape": True}),
    "fbx": ("import_scene.fbx", {"anim_offset": 0.0}),
    "obj": ("wm.obj_import", {}),
    "stl": ("wm.stl_import", {}),
    "ply": ("wm.ply_import", {}),
    "usd": ("wm.usd_import", {}),
}
_EXPORTERS: dict[str, tuple[str, Options]] = {
    "glb": ("export_scene.gltf", {"export_format": "GLB", **_GLTF}),
    "gltf": ("export_scene.gltf", {"export_format": "GLTF_SEPARATE", **_GLTF}),
    "fbx": (
        "export_scene.fbx",
        {"use_visible": True, "add_leaf_bones": False, "use_custom_props": True}
        | {"path_mode": "COPY", "embed_textures": True, "bake_anim_simplify_factor": 0.0},
    ),
    "obj": ("wm.obj_export", {"path_mode": "COPY", "export_colors": True}),
    "stl": ("wm.stl_export", _VIEWPORT),
    "ply": ("wm.ply_export", _VIEWPORT),
    "usd": ("wm.usd_export", {"evaluation_mode": "VIEWPORT", "export_subdivision": "TESSELLATE"}),
}


def read(path: Path) -> list[str]:
    """Import a model into an empty file. Return Blender's warnings."""
    kind = present(format_of(path))
    with path.open("rb") as file:
        if not file.read(1):
            raise ValueError("The file is empty")
    bpy.ops.wm.read_homefile(use_empty=True)
    name, options = _IMPORTERS[kind]
    if kind in ("usd", "fbx"):
        path = (usd_text if kind == "usd" else fbx_text).readable(path)
    if kind == "fbx" and (rarity := fbx.text_or_old(path)):
        if "fbx_import" not in dir(bpy.ops.wm):
            raise ValueError(f"It is {rarity}, which only Blender 4.5 and later can import")
        name = "wm.fbx_import"
    messages, error = _call(name, path, options)
    objects = bpy.data.objects
    if error or not any(
        len(obj.data.vertices) if isinstance(obj.data, Mesh) else 1 for obj in objects
    ):
        raise ValueError(
            f"It cannot be read as {kind}: {error or ' '.join(messages) or 'It holds nothing'}"
        )
    fit_frame_range()
    if bpy.data.actions or bpy.data.cache_files:  # A clip that starts at time zero is on frame 0.
        scene = present(bpy.context.scene)
        scene.frame_set(scene.frame_start)
    return messages


def fit_frame_range() -> None:
    """A model has no frame range of its own, and some exporters write only the scene's."""
    scene = present(bpy.context.scene)
    if ends := [frame for action in bpy.data.actions for frame in action.frame_range[:]]:
        scene.frame_start, scene.frame_end = math.floor(min(ends)), math.ceil(max(ends))


def write(path: Path, source: Path, *, constrained: bool) -> list[str]:
    """Export the open file, in the axes and units of `source` if that has the same format.

    Say if objects are `constrained` by a hinge, whose motion must be sampled. Return notes.
    """
    kind, animated = present(format_of(path)), bool(bpy.data.actions or bpy.data.cache_files)
    name, options = _EXPORTERS[kind]
    same, layout = format_of(source) == kind, None
    if kind in ("glb", "gltf"):
        sampled = {"export_animation_mode": "SCENE", "export_anim_scene_split_object": False}
        # The USD importer moves objects by constraints that read a cache file.
        options = options | (sampled if constrained or bpy.data.cache_files else {})
        options |= {"export_texture_dir": f"{path.stem}_textures"}
        options |= {"export_apply": format_of(source) in (BLEND, None)}
    elif kind == "fbx":
        takes = {"bake_anim_use_all_actions": has_spare_actions()}
        options = options | takes | {"bake_anim_use_nla_strips": False, "bake_anim": animated}
        options |= _like_fbx(source) if same else {}
    elif kind == "usd":
        layout = usd_layout.layout_of(usd_text.readable(source)) if same else usd_layout.BLENDERS
        up, metres = layout or usd_layout.BLENDERS
        options = options | {"export_animation": animated, "convert_orientation": up == "Y"}
        options |= {"convert_scene_units": "CUSTOM", "meters_per_unit": metres}
    elif kind == "obj":
        _unpack_images(path)
    elif same:
        with source.open("rb") as file:
            head = file.read(512)
        is_text = b"format ascii" in head or (head.startswith(b"solid") and b"facet" in head)
        options = options | {"ascii_format": is_text}
    messages, error = _call(name, path, options)
    if error or not path.exists():
        cause = error or " ".join(messages) or "Blender gave no reason"
        hint = disk_hint(path.parent, source.stat().st_size)
        raise ValueError(f"Cannot write {kind}: {cause}. {hint}")
    found = [f"Blender said on saving it: {text}" for text in messages]
    if kind == "usd" and not (layout and usd_layout.keep_unit(path, layout)):
        found.append("This Blender cannot keep the unit and up axis of a binary USD file")
    return found


def has_spare_actions() -> bool:
    """If so, each action becomes an FBX take of its own, which starts at time zero."""
    used = sum(len(holders(data)) for data in all_data() if animation_of(data))
    return len(bpy.data.actions) > used


def _call(name: str, path: Path, options: Options) -> tuple[list[str], str | None]:
    """Options that this version of Blender lacks are left out."""
    group, _, verb = name.partition(".")
    operator = getattr(getattr(bpy.ops, group), verb)
    try:
        known = operator.get_rna_type().properties
    except KeyError:
        raise ValueError(f"This build of Blender has no {name}") from None
    given = {key: value for key, value in options.items() if key in known}
    return messages_of(lambda: operator(filepath=str(path), **given))


def _unpack_images(path: Path) -> None:
    """The OBJ exporter copies only images that are files."""
    for image in bpy.data.images:
        if image.packed_file:
            name = bpy.path.clean_name(f"{path.stem}_{image.name}")
            file = path.with_name(f"{name}.{image.file_format.lower()}")
            file.write_bytes(image.packed_file.data)
            image.unpack(method="REMOVE")
            image.filepath = str(file)


def _like_fbx(source: Path) -> Options:
    """The exporter's settings for the axes and unit in a file's header."""
    settings = fbx.open_file(source).root.first(b"GlobalSettings").properties()
    values = {name.decode(): entry[0] for name, entry in settings.items() if entry}
    axes = tuple(
        (values.get(f"{name}Axis", default), values.get(f"{name}AxisSign", 1))
        for name, default in (("Up", 2), ("Front", 1), ("Coord", 0))
    )
    known = import_module("io_scene_fbx.fbx_utils").RIGHT_HAND_AXES
    up, forward = next((pair for pair, code in known.items() if code == axes), ("Z", "Y"))
    centimetres = values.get("UnitScaleFactor", 1.0)
    units = present(bpy.context.scene).unit_settings
    units.system, units.scale_length = "METRIC", 1 / centimetres
    scale = {"apply_scale_options": "FBX_SCALE_CUSTOM", "global_scale": centimetres}
    return {"axis_up": up, "axis_forward": forward, **scale}
