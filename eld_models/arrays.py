"""Array types and small array helpers shared by all packages."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]

_Array = TypeVar("_Array", bound=NDArray[Any])


def frozen(array: _Array) -> _Array:
    """Mark an array read-only, and return it."""
    array.flags.writeable = False
    return array


def expand(counts: Ints) -> tuple[Ints, Ints]:
    """Number the members of consecutive groups: [2, 3] gives [0 0 1 1 1] and [0 1 0 1 2]."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts) - counts)[group]


def group_starts(group: Ints) -> Ints:
    """Where each run of equal values begins."""
    return np.flatnonzero(np.concatenate(([True], group[1:] != group[:-1])))
