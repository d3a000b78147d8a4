"""Each option, declared once for the operators, the panel, the command and the API. No bpy."""

from .declaration import Call, Flag, Operation, Option, Section
from .settings import OPTIONS, Settings, api_arguments
from .turn import TurnSettings

__all__ = [
    "OPTIONS",
    "Call",
    "Flag",
    "Operation",
    "Option",
    "Section",
    "Settings",
    "TurnSettings",
    "api_arguments",
]
