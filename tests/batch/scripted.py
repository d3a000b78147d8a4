"""Input files for `scripted_worker.py`."""

import json
from pathlib import Path


def make(name, **script):
    path = Path(f"in/{name}.blend")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"{json.dumps(script)}\n")


def history(folder):
    """What has been added to each file, hidden ones too."""
    return {path.name: path.read_text().splitlines()[1:] for path in Path(folder).iterdir()}
