"""Replaces many short stretches of bytes at once."""

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Places = NDArray[np.intp]


def spliced(data: Bytes, starts: Places, ends: Places, new: Bytes, lengths: Places) -> bytes:
    """The stretches are in order. `new` is all that replaces them, in pieces of these lengths."""
    runs = np.empty(2 * len(starts) + 1, np.intp)  # What stays and what goes, by turns.
    stays = np.arange(len(runs)) % 2 == 0
    runs[::2] = np.append(starts, len(data)) - np.append(0, ends)
    runs[1::2] = ends - starts
    kept = data[np.repeat(stays, runs)]
    runs[1::2] = lengths
    is_kept = np.repeat(stays, runs)
    result = np.empty(len(is_kept), np.uint8)
    result[is_kept] = kept
    result[~is_kept] = new
    return result.tobytes()
