"""A long-lived worker, as the command sees it. One that crashes or hangs is replaced.

Extensions may not use threads, and Windows cannot poll a pipe. So the worker answers in a file,
and whatever waits for it is a generator that yields until the answer is there.
"""

import json
import math
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Generator
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..messages import MARK

_PACKAGE = Path(__file__).resolve().parents[2]
# The worker loads this very package by its path: an extension is not on any search path.
_START = f"""
import importlib, importlib.util, sys
path = {str(_PACKAGE / "__init__.py")!a}
spec = importlib.util.spec_from_file_location("rotate_about_point", path)
sys.modules[spec.name] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules[spec.name])
importlib.import_module("rotate_about_point.batch.worker").serve()
"""


class WorkerLost(Exception):
    """The worker ended without an answer. The message says why."""


def command_line(blender: str | None) -> list[str]:
    """`blender` is the application to run, or None for this Python's bpy module."""
    if blender:
        private = ["--background", "--factory-startup", "--disable-autoexec"]
        return [blender, *private, "--python-expr", _START]
    # -P: a bpy.py in the folder of the input files must not be taken for Blender.
    return [sys.executable, "-P", "-c", _START]


class WorkerProcess:
    """Starts when it is first asked."""

    def __init__(self, blender: str | None) -> None:
        self._command = command_line(blender)
        self._scratch = tempfile.TemporaryDirectory(
            prefix="rotate-about-point-", ignore_cleanup_errors=True
        )
        self._answers = _Tail(Path(self._scratch.name, "answers"))
        self._log = _Tail(Path(self._scratch.name, "log"))
        self._process: subprocess.Popen[bytes] | None = None

    def ask(self, message: object, timeout: float | None) -> Generator[None, None, Any]:
        """Send a message and return the answer. Blender's start does not count as time."""
        if not (self._process and self._process.poll() is None):
            self._start()
            yield from self._receive("Blender did not start", math.inf)
        assert self._process and self._process.stdin
        self._log.skip()
        with suppress(OSError):  # Its end shows as a missing answer.
            self._process.stdin.write(json.dumps(message).encode() + b"\n")
            self._process.stdin.flush()
        return (yield from self._receive("Blender crashed", timeout or math.inf))

    def stop(self) -> None:
        """End the process at once. It holds nothing that needs saving."""
        if self._process:
            with suppress(OSError), self._process:
                self._process.kill()
            self._process.wait()

    def close(self) -> None:
        """Stop, and tidy up."""
        self.stop()
        self._answers.file.close()
        self._log.file.close()
        self._scratch.cleanup()

    def _start(self) -> None:
        self.stop()
        self._answers.skip()
        # Blender's temporary files and crash logs go where they will be removed.
        variables = os.environ | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), self._scratch.name)
        with self._answers.path.open("ab") as answers, self._log.path.open("ab") as log:
            self._process = subprocess.Popen(
                self._command, stdin=subprocess.PIPE, stdout=answers, stderr=log, env=variables
            )

    def _receive(self, failure: str, timeout: float) -> Generator[None, None, Any]:
        assert self._process
        deadline = time.monotonic() + timeout
        while True:
            status = self._process.poll()
            while line := self._answers.line():
                if line.startswith(MARK.encode()):
                    return json.loads(line[len(MARK) :])
            if status is not None:
                break
            if time.monotonic() > deadline:
                self.stop()
                raise WorkerLost(f"Timed out after {timeout:g} seconds")
            yield
        cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        last_words = self._log.file.read().decode("utf-8", "replace").strip().rpartition("\n")[2]
        raise WorkerLost(f"{failure} ({cause}). {last_words[:300]}".strip())


class _Tail:
    """Reads a file that another process is writing."""

    def __init__(self, path: Path) -> None:
        path.touch()
        self.path = path
        self.file = path.open("rb")

    def line(self) -> bytes:
        """The next one, or nothing until it is whole."""
        line = self.file.readline()
        if line.endswith(b"\n"):
            return line
        self.file.seek(-len(line), os.SEEK_CUR)
        return b""

    def skip(self) -> None:
        """All that is there so far."""
        self.file.seek(0, os.SEEK_END)
