"""What counts as equal. Each number is a share of the size of the values compared."""

import numpy as np

from .arrays import Floats

# The largest gap between neighbouring float32 numbers, which is what Blender stores.
FLOAT32_STEP = 2.0**-23
# What a value is off by after a few operations in float32, and in float64.
FLOAT32_ROUNDING = 2.5 * FLOAT32_STEP
FLOAT64_ROUNDING = 1e-15

# The promise.
TOLERANCE = 1e-5
# A change this small is rounding in a space, and leaves room for more within TOLERANCE.
NOISE = 0.4 * TOLERANCE

# Coordinates beyond this are held to a few float32 steps instead: TOLERANCE is 84 of them, which
# at map coordinates would be wider than a house.
NEAR = 100.0
STEPS_IF_STORED, STEPS_IF_KEYED, STEPS_IF_DERIVED = 1, 4, 8


def tolerated_size(coordinates: Floats, arm: Floats, steps: Floats) -> Floats:
    """What TOLERANCE is a share of, for a position that is `arm` away from its pivot."""
    rounding = coordinates * steps * FLOAT32_STEP / TOLERANCE
    return np.minimum(coordinates, np.maximum(arm, NEAR) + rounding)


def whole_if_near(values: Floats, rounding: float = FLOAT32_ROUNDING) -> Floats:
    """Restore the exact 0 and ±1 of a quarter turn, if rounding is all that hides them."""
    whole = np.round(values)
    return whole if np.abs(values - whole).max() < rounding else values
