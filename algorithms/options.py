"""Checks of the options that several methods take."""

import math
import secrets
from collections.abc import Callable
from numbers import Integral, Real

from pymoo_eld.models import InputError

Progress = Callable[[float], None]

DEFAULT_SECONDS = 60.0
# Rounding alone leaves gaps near 1e-12, so a smaller target could not be met.
_SMALLEST_GAP = 1e-10


def checked_count(name: str, value: object, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}")
    return int(value)


def checked_seed(seed: int | None) -> int:
    """The given seed, or a new one that can be reported and reused."""
    return secrets.randbelow(1_000_000) if seed is None else checked_count("seed", seed, least=0)


def checked_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    return float(value)


def checked_seconds(seconds: float) -> float:
    if checked_number("the time limit", seconds) <= 0:
        raise InputError(f"the time limit must be above 0 seconds, not {seconds!r}")
    return float(seconds)


def checked_gap(gap: float) -> float:
    if not 0 <= checked_number("gap", gap) < 1:
        raise InputError(f"gap must be a share from 0 to below 1, such as 1e-6, not {gap!r}")
    return max(float(gap), _SMALLEST_GAP)
