"""An angle that is typed, as in Blender's Rotate: a number, or after = an expression."""

from __future__ import annotations

import ast
import math
import operator
import re
from collections.abc import Callable
from typing import Any

from bpy.types import Event

_NUMBER = "0123456789./"
_STARTS_EXPRESSION = "=*+("
_MOST_CHARACTERS = 64
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_CONSTANTS = {"pi": math.pi, "tau": math.tau, "e": math.e}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: value for name, value in vars(math).items() if name[0] != "_" and callable(value)},
    **{"abs": abs, "int": int, "max": max, "min": min, "round": round},
}
_DEGREES = re.compile(r"(?<=[\d.) ])(°|degrees?|deg|d)(?![\w(])")
_RADIANS = re.compile(r"(?<=[\d.) ])(radians?|rad|r)(?![\w(])")


class Typed:
    """`unit` is the angle that 1 stands for. With `advanced`, any number is an expression."""

    def __init__(self, unit: float = math.radians(1), *, advanced: bool = False) -> None:
        self.text = ""
        self.is_expression = False
        self.angle = 0.0  # While the text is unfinished, the last one that it stood for.
        self.is_valid = True
        self._unit = unit
        self._advanced = advanced

    def __bool__(self) -> bool:
        return bool(self.text) or self.is_expression

    def clear(self) -> None:
        """Give the angle back to the mouse."""
        self.is_expression = False
        self._set("")

    def take(self, event: Event) -> bool:
        """Returns whether the key was part of the angle."""
        character = event.unicode
        if event.type == "BACK_SPACE":
            if event.ctrl or len(self.text) <= 1:
                self.clear()
            else:
                self._set(self.text[:-1])
            return True
        if not character:
            return False
        if character == "," and (not self.is_expression or not re.search(r"\w\(", self.text)):
            character = "."
        starters = _STARTS_EXPRESSION + (f"{_NUMBER}-" if self._advanced else "")
        if not self.is_expression and character in starters:
            self.is_expression = True
            if character == "=" or (character == "*" and not self.text):
                return True
        if self.is_expression or character in _NUMBER:
            self._set(self.text + character)
        elif character == "-":
            self._set(self.text[1:] if self.text.startswith("-") else f"-{self.text}")
        else:
            return False
        return True

    def _set(self, text: str) -> None:
        self.text = text[:_MOST_CHARACTERS]
        try:
            angle = _value(_parsed(self.text, self._unit)) * self._unit
        except (SyntaxError, ValueError, TypeError, ArithmeticError):
            angle = math.nan
        self.is_valid = abs(angle) < 1e30
        if self.is_valid:
            self.angle = angle


def _parsed(text: str, unit: float) -> ast.expr:
    text = _DEGREES.sub(f"*{math.radians(1) / unit!r}", text.strip())
    text = _RADIANS.sub(f"*{1 / unit!r}", text)
    text = re.sub(r"^(-?)/", r"\g<1>1/", text)  # In Blender, /4 is a quarter.
    text = re.sub(r"(?<![\w.])0+(?=\d)", "", text)  # Python refuses 045.
    return ast.parse("0" if text in ("", "-") else text, mode="eval").body


def _value(node: ast.expr) -> float:
    """Only arithmetic. Blender's own reader prints a traceback for each unfinished expression."""
    match node:
        case ast.Constant(value=int() | float() as number):
            return float(number)
        case ast.Name(id=name) if name in _CONSTANTS:
            return _CONSTANTS[name]
        case ast.UnaryOp(op=sign, operand=operand) if type(sign) in _OPERATORS:
            return float(_OPERATORS[type(sign)](_value(operand)))
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATORS:
            return float(_OPERATORS[type(sign)](_value(left), _value(right)))
        case ast.Call(func=ast.Name(id=name), args=arguments) if name in _FUNCTIONS:
            return float(_FUNCTIONS[name](*map(_value, arguments)))
    raise ValueError("It is not arithmetic")
