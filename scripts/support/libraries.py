"""Names the system libraries that bpy lacks on Linux. Runs on any Python 3.8 or newer."""

from __future__ import annotations

import re
import shutil
import subprocess
from pathlib import Path

# Debian names a package after its library, such as libxi6 for libXi.so.6, except for these.
_DEBIAN = {
    "libX11.so.6": "libx11-6",
    "libgcc_s.so.1": "libgcc-s1",
    "libz.so.1": "zlib1g",
}


def missing(module: Path) -> list[str]:
    """Those that a compiled module needs and the system does not have."""
    if not shutil.which("ldd"):
        return []
    listing = subprocess.run(["ldd", str(module)], capture_output=True, text=True).stdout
    return sorted(set(re.findall(r"(\S+) => not found", listing)))


def advice(names: list[str]) -> str:
    """What is missing, and the command that installs it."""
    if shutil.which("dnf"):
        command = "dnf install " + " ".join(f"'{name}()(64bit)'" for name in names)
    else:
        packages = (_DEBIAN.get(name, name.replace(".so.", "").lower()) for name in names)
        command = "apt-get install " + " ".join(packages)
    return (
        f"Blender's bpy package needs system libraries that are not installed: {', '.join(names)}. "
        f"Install them with:\n  sudo {command}"
    )
