"""Tells what makes a driver's value change over time, beside the keys of its targets."""

import keyword
import math
import re

from bpy.types import DriverTarget, FCurve, Scene

from ..data import links
from ..data.access import present
from ..data.actions import setting_curves

_RESTLESS_NAMES = {"frame", "self", "noise"}
_PLAIN_NAMES = {
    *dir(math),
    *keyword.kwlist,
    *_RESTLESS_NAMES,
    *("abs", "min", "max", "int", "float", "round", "sum", "clamp", "lerp", "smoothstep"),
}
# The end of a data path, such as .location[0] or ["size"].
_LAST_PROPERTY = re.compile(r'(\.?\w+|\["([^"\\]|\\.)*"\])(\[\d+\])*$')


def reads_scene(curve: FCurve) -> bool:
    """Whether a driver reads something that changes only while the user's own scene plays."""
    driver = present(curve.driver)
    # An expression that names more than its variables and plain maths could read anything.
    if not driver.is_simple_expression and _free_names(curve) - _PLAIN_NAMES:
        return True
    if any(variable.type == "CONTEXT_PROP" for variable in driver.variables):
        return True
    return any(map(_changes_with_scene, links.driver_targets([curve])))


def may_read_clock(curve: FCurve) -> bool:
    """Whether it may change while its targets stand still. Most of a rig's drivers do not."""
    if _free_names(curve) & _RESTLESS_NAMES:
        return True
    return not all(map(_stays_inside, links.driver_targets([curve])))


def _free_names(curve: FCurve) -> set[str]:
    driver = present(curve.driver)
    if driver.type != "SCRIPTED":
        return set()
    names = set(re.findall(r"(?<![\w.])[A-Za-z_]\w*", driver.expression))
    return names.difference(driver.variables.keys())


def _changes_with_scene(target: DriverTarget) -> bool:
    """Whether a driver's target is a scene's frame, or a property that the scene animates."""
    if not isinstance(target.id, Scene):
        return False
    # The same property may be spelled name or ["name"], and with an index after it.
    animated = [curve.data_path.strip('["]') for curve in setting_curves(target.id)]
    return target.data_path.lstrip('["').startswith(("frame_", *animated))


def _stays_inside(target: DriverTarget) -> bool:
    """Whether its path ends in the target or its data, and not in something with other keys."""
    owner = present(target.id)
    path = _LAST_PROPERTY.sub("", target.data_path)
    try:
        holder = owner.path_resolve(path) if path else owner
    except ValueError:
        return False
    return getattr(holder, "id_data", False) in (owner, getattr(owner, "data", owner))
