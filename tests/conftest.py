import os
import tempfile

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")

# Also when pytest is started by hand, Blender must not find the user's profile.
_profile = tempfile.TemporaryDirectory(prefix="blender-profile-")
for name in [name for name in os.environ if name.startswith("BLENDER_USER_")]:
    del os.environ[name]
os.environ["BLENDER_USER_RESOURCES"] = _profile.name


@pytest.fixture
def scene():
    """An empty file, with the preferences that tests rely on."""
    import bpy

    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.context.preferences.edit.use_keyframe_insert_available = False
    return bpy.context.scene
