"""Turns the spherical harmonics that give a Gaussian splat its color from each side."""

import numpy as np

from ...maths.arrays import Floats

_SAMPLES = 32  # Directions; far more than the seven functions of the highest degree.


def turning(rotation: Floats, degree: int) -> Floats:
    """The matrix for the 2·degree + 1 coefficients of one degree, from 1 to 3."""
    steps = np.arange(_SAMPLES) + 0.5
    height = 1 - 2 * steps / _SAMPLES
    angle = steps * np.pi * (3 - 5**0.5)
    radius = np.sqrt(1 - height**2)
    directions = np.array([radius * np.cos(angle), radius * np.sin(angle), height])
    # From a turned direction, the turned splat looks as the old one did from the old direction.
    before = _basis(directions, degree)
    after = _basis(rotation @ directions, degree)
    matrix = np.linalg.lstsq(after, before, rcond=None)[0]
    whole = np.round(matrix)
    return np.where(np.abs(matrix - whole) < 1e-14, whole, matrix)


def _basis(directions: Floats, degree: int) -> Floats:
    """(directions, functions), in the order and with the signs of splats, less a common factor."""
    x, y, z = directions
    if degree == 1:
        functions = [-y, z, -x]
    elif degree == 2:
        functions = [x * y, -y * z, (3 * z * z - 1) / 12**0.5, -x * z, (x * x - y * y) / 2]
    else:
        functions = [
            -(2.5**0.5) * y * (3 * x * x - y * y),
            60**0.5 * x * y * z,
            -(1.5**0.5) * y * (5 * z * z - 1),
            z * (5 * z * z - 3),
            -(1.5**0.5) * x * (5 * z * z - 1),
            15**0.5 * z * (x * x - y * y),
            -(2.5**0.5) * x * (x * x - 3 * y * y),
        ]
    return np.array(functions).T
