"""What the command and its workers tell each other, as lines of JSON."""

from dataclasses import dataclass, field
from typing import Any, Literal

from ..options import Operation

# Starts each of a worker's lines, to tell them from what Blender prints as it starts.
MARK = "@rotate-about-point "


def without_bpy(subject: str, reason: str) -> str:
    """The error for a file that needs Blender where there is none."""
    return (
        f"{subject} needs Blender, because {reason}. Install Blender's Python module with "
        "`pip install bpy`, which needs Python 3.13, or 3.11 before Blender 5.1. "
        "Or install the extension in Blender, and run `blender -c rotate_about_point`."
    )


@dataclass(frozen=True)
class Order:
    """What to do in every file."""

    operation: Operation
    settings: dict[str, Any]  # Of `options.Settings`.
    scene: str | None
    patterns: list[str]
    collections: list[str]
    everything: bool
    excluded: list[str]
    frame: int | None
    allow_partial: bool


@dataclass(frozen=True)
class Paths:
    """Where one file comes from and goes. All are absolute."""

    source: str
    format: str  # Of the output.
    output: str | None  # Only its name and folder are the worker's business,
    temporary: str | None  # because the worker writes this.
    picture: str | None
    libraries: list[str]  # The files that this job turns, which the source may link.


@dataclass
class Result:
    """One line of `--json`."""

    input: str
    output: str | None = None
    status: Literal["ok", "partial", "skipped", "failed"] = "failed"
    turned: list[str] = field(default_factory=list)
    problems: list[dict[str, Any]] = field(default_factory=list)
    matrix: list[list[float]] | None = None
    error: str | None = None
    notes: list[str] = field(default_factory=list)
    picture: str | None = None

    def fail(self, error: str) -> "Result":
        """Nothing was written, so nothing has turned."""
        self.output, self.status, self.turned, self.error = None, "failed", [], error
        return self
