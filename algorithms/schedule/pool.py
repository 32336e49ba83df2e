"""Remembers good dispatches for each hour, and splices the cheapest schedule from them."""

from itertools import pairwise

import numpy as np

from pymoo_eld.models.arrays import Floats

from .horizon import ROUNDING_MW, Horizon

# Splicing compares all dispatches of neighbouring hours, so only the newest ones stay.
_CAPACITY = 500


class Pool:
    def __init__(self, horizon: Horizon) -> None:
        self._horizon = horizon
        self._hours: list[dict[bytes, Floats]] = [{} for _ in range(horizon.hours)]

    def add_hour(self, hour: int, dispatch: Floats) -> None:
        known, key = self._hours[hour], dispatch.round(6).tobytes()
        known.pop(key, None)
        known[key] = dispatch.copy()
        if len(known) > _CAPACITY:
            del known[next(iter(known))]

    def add(self, schedules: Floats) -> None:
        for schedule in schedules:
            for hour, dispatch in enumerate(schedule):
                self.add_hour(hour, dispatch)

    def cheapest(self, count: int) -> list[tuple[int, Floats]]:
        """Up to `count` of each hour's dispatches, with their hour."""
        chosen = []
        for hour, known in enumerate(self._hours):
            if known:
                options = np.array(list(known.values()))
                order = self._horizon.cost(options).argsort()
                chosen += [(hour, dispatch) for dispatch in options[order[:count]]]
        return chosen

    def splice(self) -> Floats | None:
        """The shortest path through the hours that keeps the ramps, if there is one."""
        if not all(self._hours):
            return None
        fleet = self._horizon.system.fleet
        options = [np.array(list(known.values())) for known in self._hours]
        total, came_from = self._horizon.cost(options[0]), []
        for before, now in pairwise(options):
            follows = np.ones((len(now), len(before)), dtype=bool)
            for unit, (up, down) in enumerate(zip(fleet.ramp_up, fleet.ramp_down, strict=True)):
                follows &= now[:, unit, None] <= before[:, unit] + (up + ROUNDING_MW)
                follows &= now[:, unit, None] >= before[:, unit] - (down + ROUNDING_MW)
            routes = np.where(follows, total, np.inf)
            came_from.append(routes.argmin(axis=1))
            total = routes.min(axis=1) + self._horizon.cost(now)
        if not np.isfinite(total.min()):
            return None
        path = [int(total.argmin())]
        for choices in reversed(came_from):
            path.append(int(choices[path[-1]]))
        return np.array([hour[choice] for hour, choice in zip(options, path[::-1], strict=True)])
