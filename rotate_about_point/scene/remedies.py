"""The options that a problem or a note may advise, and how to say them."""

from collections.abc import Mapping

from ..options import OPTIONS, Call

Remedy = Mapping[str, str | bool]  # Options that help when they are all given.

UNLOCK: Remedy = {"ignore_locks": True}
TURN_KEYS: Remedy = {"keys": "TURN"}
HINGE: Remedy = {"hinge": "NEEDED"}
ASSEMBLY: Remedy = {"assembly": True}
FOLLOW: Remedy = {"follow_pivot": True}
SPREAD: Remedy = {"spread": True}


def is_taken_by(remedy: Remedy, call: Call) -> bool:
    """Whether a call has all of a remedy's options."""
    return all(call in OPTIONS[name].calls for name in remedy)


def in_words(remedy: Remedy) -> str:
    """As the panel has it, such as "use Ignore Locks and set Hinge to Needed"."""
    steps = []
    for name, value in remedy.items():
        option = OPTIONS[name]
        if option.is_switch:
            steps.append(f"use {option.label}")
        else:
            choice = option.choices[option.values.index(str(value))]
            steps.append(f"set {option.label} to {choice.label}")
    return " and ".join(steps)


def ending(remedy: Remedy) -> str:
    """The last words of every message that has this remedy."""
    return f"{in_words(remedy)}."


def as_text(remedy: Remedy) -> str:
    """For a button to carry, such as "ignore_locks hinge=NEEDED"."""
    return " ".join(name if value is True else f"{name}={value}" for name, value in remedy.items())


def parsed(text: str) -> Remedy:
    """The reverse of `as_text`. A name alone stands for its usual value. Raises ValueError."""
    usual = {**UNLOCK, **TURN_KEYS, **HINGE, **ASSEMBLY, **FOLLOW, **SPREAD}
    remedy = {}
    for part in text.split():
        name, _, value = part.partition("=")
        if name not in usual or (value and value not in OPTIONS[name].values):
            raise ValueError(f'There is no remedy "{part}"')
        remedy[name] = value or usual[name]
    return remedy
