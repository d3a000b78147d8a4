import os
import tempfile

from hypothesis import settings

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")

# Also when pytest is started by hand, Blender must not find the user's profile.
_profile = tempfile.TemporaryDirectory(prefix="blender-profile-")
for name in [name for name in os.environ if name.startswith("BLENDER_USER_")]:
    del os.environ[name]
os.environ["BLENDER_USER_RESOURCES"] = _profile.name
