"""USD's own Python library, which comes with Blender 4.5 and later."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from .model import NeedsBlender

_PARTS = ("Gf", "Sdf", "Tf", "Usd", "UsdGeom", "UsdUtils")


def library() -> Any:
    """The package `pxr`. Raises NeedsBlender."""
    try:
        for part in _PARTS:
            import_module(f"pxr.{part}")
    except ImportError:
        raise NeedsBlender("editing USD needs Blender 4.5 or later") from None
    return import_module("pxr")


@contextmanager
def as_value_error() -> Iterator[None]:
    """USD's errors, less the places in its own source code."""
    failure = library().Tf.ErrorException
    try:
        yield
    except failure as error:
        causes = [getattr(part, "commentary", str(part)) for part in error.args]
        raise ValueError(re.sub(r"\s+", " ", causes[0]).strip()) from None
    except UnicodeDecodeError:  # USD quoted the damaged bytes in its message.
        raise ValueError("It has bytes that are not UTF-8 text") from None
