"""What the command and its workers tell each other, as lines of JSON."""

from dataclasses import dataclass, field
from typing import Any, Literal

# Starts each of a worker's lines, to tell them from what Blender prints as it starts.
MARK = "@rotate-about-point "


@dataclass(frozen=True)
class Order:
    """What to do in every file."""

    operation: Literal["ROTATE", "COPY", "ANIMATE"]
    settings: dict[str, Any]  # Of `jobs.Settings`.
    scene: str | None
    patterns: list[str]
    collections: list[str]
    everything: bool
    allow_partial: bool


@dataclass
class Result:
    """One line of `--json`."""

    input: str
    output: str | None = None
    status: Literal["ok", "partial", "skipped", "failed"] = "failed"
    turned: list[str] = field(default_factory=list)
    problems: list[dict[str, str]] = field(default_factory=list)
    matrix: list[list[float]] | None = None
    error: str | None = None
    notes: list[str] = field(default_factory=list)

    def fail(self, error: str) -> "Result":
        """Nothing was written, so nothing has turned."""
        self.output, self.status, self.turned, self.error = None, "failed", [], error
        return self
