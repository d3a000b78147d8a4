"""Opens a model of any format, and knows what is often saved in place of one."""

import os
import re
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from .model import Model
from .names import EDITORS

_STAND_INS = {
    rb"version \S+git-lfs": "It is a Git LFS pointer, and not the file. Run `git lfs pull`",
    rb"<!doctype html|<html": "It is a web page, and not the file. Download the raw file again",
}


def read_model(path: Path, kind: str) -> Model:
    """Raises NeedsBlender and ValueError."""
    with path.open("rb") as file:
        if not file.read(1):
            raise ValueError("The file is empty")
    module, name = EDITORS[kind]
    reader: Callable[[Path], Model] = getattr(import_module(f".{module}", __package__), name)
    try:
        return reader(path)
    except ValueError as error:
        raise ValueError(f"It cannot be read as {kind}: {error}") from None


def refuse_stand_in(path: Path) -> None:
    """Raise ValueError for what a failed download or checkout has left."""
    if not os.path.isfile(path):
        return
    with path.open("rb") as file:
        start = file.read(1024).removeprefix(b"\xef\xbb\xbf").lstrip()
    for pattern, cause in _STAND_INS.items():
        if re.match(pattern, start, re.IGNORECASE):
            raise ValueError(cause)
