"""Every stored property of every data-block, for tests that nothing else changes."""

import bpy
import pytest

# Reading every property reads the deprecated ones too.
QUIET = pytest.mark.filterwarnings("ignore::DeprecationWarning")

# What Blender derives or keeps for its interface, rather than what the user has set.
DERIVED = {
    *("rna_type", "original", "session_uid", "is_evaluated", "tag", "preview", "depsgraph"),
    *("matrix_world", "matrix_local", "matrix_basis", "matrix", "matrix_channel", "dimensions"),
    *("bound_box", "execution_time", "error_location", "error_rotation", "is_runtime_data"),
    *("loop_triangles", "loop_triangle_polygons", "info", "is_outdated", "is_valid", "is_dirty"),
    *("all_ids", "window_managers", "screens", "workspaces", "keying_sets_all", "tool_settings"),
    *("is_missing", "is_editable", "is_library_indirect", "use_extra_user", "is_frame_skip"),
    "storage_type",
}
POSED = {"head", "tail", "length"}


def inventory():
    """A flat dictionary from paths to values."""
    bpy.context.view_layer.update()
    found = {}
    for prop in bpy.data.bl_rna.properties:
        if prop.type == "COLLECTION" and prop.identifier not in DERIVED:
            for data in getattr(bpy.data, prop.identifier):
                _walk(data, f"{prop.identifier}/{data.name_full}", found, set())
    return found


def differences(before, after):
    """The paths that differ, came or went."""
    return sorted(key for key in before.keys() | after.keys() if before.get(key) != after.get(key))


def _walk(struct, path, found, above):
    above = above | {struct}
    for prop in struct.bl_rna.properties:
        name = prop.identifier
        if name in DERIVED or (name in POSED and isinstance(struct, bpy.types.PoseBone)):
            continue
        value, here = getattr(struct, name, None), f"{path}/{name}"
        if prop.type == "COLLECTION":
            for index, item in enumerate(value):
                _visit(item, f"{here}/{getattr(item, 'name', '') or index}", found, above)
        else:
            _visit(value, here, found, above)
    if isinstance(struct, bpy.types.ID | bpy.types.PoseBone):
        for name, value in struct.items():
            if isinstance(value, int | float | str | bpy.types.ID):
                _visit(value, f"{path}/[{name}]", found, above)


def _visit(value, path, found, above):
    if isinstance(value, bpy.types.ID) and not value.is_embedded_data:
        found[path] = value.name_full
    elif isinstance(value, bpy.types.bpy_struct):
        # A bone is listed by its armature, and every link between bones would list it again.
        related = path.rpartition("/")[2] in ("parent", "child", "bone") or "/children/" in path
        if related and isinstance(value, bpy.types.Bone | bpy.types.PoseBone):
            found[path] = value.name
        elif value not in above:
            _walk(value, path, found, above)
    else:
        found[path] = repr(_plain(value))


def _plain(value):
    if isinstance(value, set):
        return sorted(value)
    if hasattr(value, "__len__") and not isinstance(value, str | bytes):
        return [_plain(item) for item in value]
    return value
