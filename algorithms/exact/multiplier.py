"""Maximises a concave function of one multiplier, given its values and slopes."""

import math
from collections.abc import Callable
from typing import Protocol, TypeVar

_MAX_PROBES = 200


class Probe(Protocol):
    @property
    def at(self) -> float: ...
    @property
    def value(self) -> float: ...
    @property
    def slope(self) -> float: ...


_Probe = TypeVar("_Probe", bound=Probe)


def maximise(
    probe: Callable[[float], _Probe],
    start: float,
    step: float,
    *,
    tolerance: float,
    enough: float,
    least: float = -math.inf,
    smooth_between: Callable[[_Probe, _Probe], bool] = lambda left, right: True,
) -> tuple[_Probe, _Probe, _Probe]:
    """The best probe, and the two that enclose the maximum: rising on the left, falling right.

    It stops once the maximum is known within `tolerance`, or a value reaches `enough`. If the
    maximum is at `least` or was not enclosed, all three are the same.
    """
    best = last = probe(start)
    left = right = None
    for count in range(_MAX_PROBES):
        best = max(best, last, key=lambda seen: seen.value)
        if last.value >= enough or last.slope == 0 or (last.slope < 0 and last.at <= least):
            return last, last, last
        left, right = (last, right) if last.slope > 0 else (left, last)
        if left is None or right is None:
            last = probe(max(last.at + math.copysign(step, last.slope), least))
            step *= 4
            continue
        # The two tangents meet above the maximum, and exactly at it if it is a corner.
        width, turn = right.at - left.at, left.slope - right.slope
        offset = (right.value - left.value - right.slope * width) / turn
        if left.value + left.slope * offset - best.value <= tolerance:
            break
        if count % 2 and smooth_between(left, right):
            offset = width * left.slope / turn
        at = left.at + offset
        if not left.at < at < right.at:
            at = left.at + width / 2
            if not left.at < at < right.at:
                break
        last = probe(at)
    return (best, best, best) if left is None or right is None else (best, left, right)
