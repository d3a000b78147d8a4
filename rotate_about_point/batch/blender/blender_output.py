"""Hears the warnings and errors of Blender's operators, which Python is only partly told of."""

import os
import re
import sys
import tempfile
from collections.abc import Callable

_REPORT = re.compile(r"^(?:Warning|Error): (.+)$", re.MULTILINE)


def messages_of(operator: Callable[[], object]) -> tuple[list[str], str | None]:
    """Run an operator. Return all its messages, and its error if it raised one."""
    error = None
    with tempfile.TemporaryFile() as log:
        sys.stdout.flush()
        saved = os.dup(1)
        os.dup2(log.fileno(), 1)
        try:
            operator()
        except RuntimeError as raised:
            # The cause is the last line of an add-on's traceback, before Blender's "Location:".
            lines = [line for line in str(raised).splitlines() if line and "Location: " not in line]
            error = (lines[-1] if lines else "Blender gave no reason").removeprefix("Error: ")
        finally:
            sys.stdout.flush()
            os.dup2(saved, 1)
            os.close(saved)
        log.seek(0)
        found = _REPORT.findall(log.read().decode("utf-8", "replace"))
    return list(dict.fromkeys(text.strip() for text in [*found, *filter(None, [error])])), error
