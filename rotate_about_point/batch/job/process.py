"""A long-lived worker, as the command sees it. One that crashes or hangs is replaced."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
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


class WorkerProcess:
    """Starts when it is first asked. One thread asks; any thread may `stop` it."""

    def __init__(self, blender: str | None) -> None:
        """`blender` is the application to run, or None for this Python's bpy module."""
        application = ["--background", "--factory-startup", "--disable-autoexec", "--python-expr"]
        # -P: a bpy.py in the folder of the input files must not be taken for Blender.
        self._command = (
            [blender, *application, _START] if blender else [sys.executable, "-P", "-c", _START]
        )
        self._scratch = tempfile.TemporaryDirectory(
            prefix="rotate-about-point-", ignore_cleanup_errors=True
        )
        self._log = Path(self._scratch.name, "log")
        self._process: subprocess.Popen[bytes] | None = None
        self._lock, self._stopped = threading.Lock(), False

    def ask(self, message: object, timeout: float | None) -> Any:
        """Send a message and return the answer. Blender's start does not count as time."""
        if not (self._process and self._process.poll() is None):
            self._start()
        process, expired = self._process, threading.Event()
        assert process and process.stdin
        self._log.write_bytes(b"")

        def expire() -> None:
            expired.set()
            process.kill()

        timer = threading.Timer(min(timeout or 0, threading.TIMEOUT_MAX), expire)
        if timeout:
            timer.start()
        try:
            with suppress(OSError):  # Its end shows as a missing answer.
                process.stdin.write(json.dumps(message).encode() + b"\n")
                process.stdin.flush()
            return self._receive("Blender crashed")
        except WorkerLost:
            if expired.is_set():
                raise WorkerLost(f"Timed out after {timeout:g} seconds") from None
            raise
        finally:
            timer.cancel()
            if expired.is_set():
                process.wait()

    def stop(self) -> None:
        """End the process at once, and start no other. It holds nothing that needs saving."""
        with self._lock:
            self._stopped = True
            if self._process:
                self._process.kill()

    def close(self) -> None:
        """Stop, and tidy up. No thread may be asking."""
        self.stop()
        self._reap()
        self._scratch.cleanup()

    def _start(self) -> None:
        self._reap()
        # Blender's temporary files and crash logs go where they will be removed.
        variables = os.environ | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), self._scratch.name)
        with self._lock, self._log.open("ab") as log:
            if self._stopped:
                raise WorkerLost("Interrupted")
            self._process = subprocess.Popen(
                self._command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env=variables,
            )
        self._receive("Blender did not start")

    def _receive(self, failure: str) -> Any:
        assert self._process and self._process.stdout
        for line in self._process.stdout:
            if line.startswith(MARK.encode()) and line.endswith(b"\n"):
                return json.loads(line[len(MARK) :])
        status = self._process.wait()
        cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        last_words = self._log.read_text("utf-8", "replace").strip().rpartition("\n")[2]
        raise WorkerLost(f"{failure} ({cause}). {last_words[:300]}".strip())

    def _reap(self) -> None:
        if self._process:
            with suppress(OSError), self._process:
                pass
