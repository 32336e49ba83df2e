"""RLGWO+: RLGWO with the changes that take it to the optimum."""

import json
import os
from typing import Any

import numpy as np

from pymoo_eld.models import ELDProblem
from pymoo_eld.models.arrays import Bools, Floats

from .gwo import N_LEADERS
from .pack import Pack
from .price_response import PriceResponse
from .rlgwo import RLGWO

P = dict(enc=0.1, price=0.35, lo=-4.0, hi=-0.7, lead=0.5, ind=0.7, half=0.3)
P.update(json.loads(os.environ.get("P", "{}")))


class RLGWOPlus(RLGWO):
    """`RLGWO` with greedy selection, a pack without duplicates, and two more kinds of move."""

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        self._response: PriceResponse | None = None
        self._price = (None, 0.0)
        if isinstance(problem, ELDProblem) and not problem.system.is_schedule:
            self._response = PriceResponse(problem.system, problem.system.bands)

    def _best_three(self, seen: Pack) -> Pack:
        order = seen.ranking()
        return seen[order[np.argsort(_repeats(seen, order), kind="stable")[:N_LEADERS]]]

    def _survivors(self, moved: Pack) -> Pack:
        pack, size = self._pack, len(self._pack)
        both = pack.joined(moved)
        order = both.ranking()
        twin = np.empty(len(both), dtype=bool)
        twin[order] = _repeats(both, order)
        accepted = (moved.beats(pack) | twin[:size]) & ~twin[size:]
        return both[np.arange(size) + size * accepted]

    def _moves(self, guides: Floats) -> Floats:
        random, positions = self.random_state, self._pack.positions
        size, n = positions.shape
        kind = random.random(size)
        base = np.where(
            (random.random(size) < P["lead"])[:, None],
            guides[random.integers(N_LEADERS, size=size)],
            positions,
        )
        first = random.integers(size, size=size)
        second = (first + random.integers(1, size, size=size)) % size
        scale = np.where(random.random(size) < P["half"], 0.5, 1.0)[:, None]
        target = base + scale * (positions[first] - positions[second])
        if self._response is not None:
            rows = kind < P["price"]
            target[rows] = self._responses(int(rows.sum()))
        share = (1 / n) ** random.random((size, 1)) * 2
        moved = np.where(random.random((size, n)) < share, target, base)
        rows = kind > 1 - P["enc"]
        moved[rows] = self._encircle(guides, positions[rows])
        return moved

    def _responses(self, count: int) -> Floats:
        random, alpha = self.random_state, self._leaders.positions[0]
        efficiency = self.problem.system.network.efficiency(alpha)
        key = efficiency.tobytes()
        if self._price[0] != key:
            self._price = key, self._response.clearing_price(efficiency, efficiency @ alpha)
        price = self._price[1]
        spread = abs(price) * 10 ** random.uniform(P["lo"], P["hi"], (count, 1))
        noise = random.standard_normal((count, 1)) + random.standard_normal((count, len(alpha))) * (
            random.random((count, 1)) < P["ind"]
        )
        return self._response.outputs((price + spread * noise) * efficiency)


def _repeats(pack: Pack, order) -> Bools:
    cost, violation = pack.cost[order], pack.violation[order]
    same = (np.abs(cost[1:] - cost[:-1]) <= 1e-12 * np.abs(cost[1:])) & (
        violation[1:] == violation[:-1]
    )
    return np.append(False, same)
