"""Times a whole process, and reads its peak memory where the system reports it."""

import os
import subprocess
import sys
import time
from typing import NamedTuple

COMMAND = "import sys; from rotate_about_point.batch.command import main; sys.exit(main())"
# A process is born with its parent's peak, so a small go-between starts it and measures it.
_GO_BETWEEN = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
peak = used.ru_maxrss // 1024 ** (1 + (sys.platform == "darwin"))
print(time.perf_counter() - started, used.ru_utime + used.ru_stime, peak)
"""


class Cost(NamedTuple):
    seconds: float
    processor_seconds: float
    memory: str  # Of the largest process.


def measure(python: str, script: str, *arguments: object) -> Cost:
    """What a Python script takes. Windows tells only the time on the clock."""
    command = [python, "-c", script, *map(str, arguments)]
    if os.name != "posix":
        started = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        return Cost(time.perf_counter() - started, float("nan"), "")
    seconds, processor_seconds, peak = subprocess.check_output(
        [sys.executable, "-c", _GO_BETWEEN, *command], stderr=subprocess.DEVNULL, text=True
    ).split()
    return Cost(float(seconds), float(processor_seconds), f"{peak} MiB")


def run(script: str, *arguments: object) -> tuple[float, str]:
    """The seconds and the memory, in this Python."""
    cost = measure(sys.executable, script, *arguments)
    return cost.seconds, cost.memory
