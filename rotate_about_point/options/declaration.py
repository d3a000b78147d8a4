"""What there is to say about an option."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeVar

from .choices import Choice

Operation = Literal["ROTATE", "COPY", "ANIMATE"]
# In Edit Mode, the Rotate operator calls `api.rotate_elements`.
Call = Operation | Literal["ROTATE_ELEMENTS", "BAKE"]
# The first two are always in view, and the others are subpanels.
Section = Literal["PIVOT", "ROTATION", "OPTIONS", "COPIES", "ANIMATE"]

OPERATIONS: tuple[Operation, ...] = ("ROTATE", "COPY", "ANIMATE")
_T = TypeVar("_T")


@dataclass(frozen=True)
class Row:
    """An option's place in the panel and in Adjust Last Operation."""

    section: Section
    heading: str = ""  # Switches that have the same heading stand together.
    expand: bool = False  # Show the choices as buttons instead of a menu.
    modes: tuple[str, ...] = ()  # If there are any, it is grey in Blender's other modes,
    pivots: tuple[str, ...] = ()  # or with other pivots.


@dataclass(frozen=True)
class Flag:
    """An option on the command line, as `--its-name`. It is refused where no call takes it."""

    help: str = ""
    group: Literal["what", "pivot", "rotation", "how"] = "how"  # Its paragraph in `--help`.
    metavar: str | None = None  # For a number.
    default: str | None = None  # Where the command's differs. It changes the name of the journal.
    needs: tuple[str, ...] = ()  # Other flags, by their names in Python.
    conflicts: tuple[str, ...] = ()
    ignored_by: tuple[Operation, ...] = ()  # These do not take it, but do not refuse it either.


@dataclass(frozen=True)
class Option:
    """One setting. Its kind is that of its default: a switch, number, vector, name or choice."""

    name: str
    default: Any
    label: str
    tooltip: str
    row: Row
    choices: tuple[Choice, ...] = ()
    calls: tuple[Call, ...] = OPERATIONS  # Their operators have it.
    in_api: bool = True  # Their API functions take it by name. If not, `jobs` acts on it.
    flag: Flag | None = (
        None  # Without one, `batch/asking/flags.py` may spell it in a way of its own.
    )
    implies: Mapping[str, str] = field(default_factory=dict)  # The modes in which it counts.
    panel_default: Any = None  # Where the panel's differs.
    display: Mapping[str, object] = field(default_factory=dict)  # More arguments for `bpy.props`.

    @property
    def is_switch(self) -> bool:
        """Whether it is on or off."""
        return isinstance(self.default, bool)

    @property
    def usual(self) -> Any:
        """Its default in the panel."""
        return self.default if self.panel_default is None else self.panel_default

    @property
    def values(self) -> tuple[str, ...]:
        """Those of its choices."""
        return tuple(choice.value for choice in self.choices)


def option(default: _T, label: str, tooltip: str, row: Row, **details: Any) -> _T:
    """A field of a dataclass. `details` are the other fields of `Option`."""
    metadata = {"label": label, "tooltip": tooltip, "row": row, **details}
    return field(default=default, metadata=metadata)


def declared_in(settings: type) -> dict[str, Option]:
    """The options of such a dataclass, by name and in order."""
    return {
        each.name: Option(each.name, each.default, **each.metadata) for each in fields(settings)
    }
