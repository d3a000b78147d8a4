"""Times a whole process, and reads its peak memory where the system reports it."""

import os
import subprocess
import sys
import time

COMMAND = "import sys; from rotate_about_point.batch.command import main; sys.exit(main())"


def run(script: str, *arguments: object) -> tuple[float, str]:
    """The seconds that a Python script takes, and the memory of its largest process."""
    # A process is born with its parent's peak, so a small go-between starts it and measures it.
    measure = (
        "import sys, subprocess, resource; "
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
        "peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss; "
        "print(peak // 1024 ** (1 + (sys.platform == 'darwin')), 'MiB')"
    )
    command = [sys.executable, "-c", script, *map(str, arguments)]
    measured = os.name == "posix"
    started = time.perf_counter()
    output = subprocess.check_output(
        [sys.executable, "-c", measure, *command] if measured else command,
        stderr=subprocess.DEVNULL,
        text=True,
    )
    return time.perf_counter() - started, output.strip() if measured else ""
