import atexit
import os
import sys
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
os.environ["XDG_STATE_HOME"] = _profile.name


def pytest_sessionfinish(session):
    # The bpy package of Blender 4 shuts down when Python frees it, and crashes at exit if Python
    # never does. Whether pytest lets go of it depends on which tests were collected.
    def leave():
        _profile.cleanup()
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(session.exitstatus)

    if "bpy" in sys.modules and sys.modules["bpy"].app.version < (5, 0):
        atexit.register(leave)


@pytest.fixture(scope="session")
def extension_zip(tmp_path_factory):
    from support.packaging import build_zip

    return build_zip(tmp_path_factory.mktemp("dist"))


@pytest.fixture(scope="session")
def application(extension_zip, tmp_path_factory):
    """The Blender application, and a profile that has the built zip installed."""
    from support import application

    blender = application.find()
    if not blender:
        pytest.skip(application.MISSING)
    variables = os.environ | {"BLENDER_USER_RESOURCES": str(tmp_path_factory.mktemp("profile"))}
    application.install(blender, extension_zip, variables)
    return blender, variables


@pytest.fixture
def panel(scene):
    """The panel's settings, with the add-on registered."""
    import rotate_about_point

    rotate_about_point.register()
    yield scene.rotate_about_point
    rotate_about_point.unregister()


@pytest.fixture
def scene():
    """An empty file, with the preferences that tests rely on."""
    import bpy

    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.context.preferences.edit.use_keyframe_insert_available = False
    return bpy.context.scene
