"""What a turn did, and what it could not do."""

from dataclasses import dataclass, field
from typing import Any, Literal

from bpy.types import Object, PoseBone

Reason = Literal[
    "LOCKED", "LINKED", "DRIVEN", "DEGENERATE", "CONSTRAINED", "ANIMATED", "NOT_APPLIED"
]


@dataclass(frozen=True)
class Problem:
    """Something that did not end where it should, and what to do about it.

    `remedy` has the options with which the same call would turn it, or is empty.
    """

    name: str
    reason: Reason
    message: str
    remedy: dict[str, Any] = field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class Note:
    """Something worth knowing about a turn that worked, and the options that would avoid it."""

    name: str
    message: str
    remedy: dict[str, Any] = field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class Report:
    """Everything that was asked to turn is either in `turned` or named in `problems`."""

    turned: list[Object | PoseBone] = field(default_factory=list)
    created: list[Object] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


class TurnError(RuntimeError):
    """A strict turn met a problem, and changed nothing. `report` has the problems."""

    def __init__(self, report: Report) -> None:
        super().__init__(f"Nothing was changed: {summary(report.problems)}")
        self.report = report


def summary(problems: list[Problem]) -> str:
    """One line that names the first few problems."""
    if len(problems) == 1:
        return f"{problems[0].name} ({problems[0].reason}): {problems[0].message}"
    names = first_few([f"{problem.name} ({problem.reason})" for problem in problems])
    return f"{len(problems)} problems: {names}"


def first_few(names: list[str]) -> str:
    """Such as "A, B, C and 4 more"."""
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")
