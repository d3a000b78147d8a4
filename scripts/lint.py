"""Runs ruff on all code, and a strict type check on the source."""

import subprocess
import sys

from support import environments

if __name__ == "__main__":
    try:
        python = str(environments.prepare(environments.LINT))
    except environments.Unavailable as error:
        sys.exit(f"error: {error}")
    checks = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"])
    statuses = [subprocess.call([python, "-m", *check], cwd=environments.ROOT) for check in checks]
    sys.exit(int(any(statuses)))
