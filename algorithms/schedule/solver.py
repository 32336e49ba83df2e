"""Puts the programme, the search and the bound together."""

import math
import time

import numpy as np

from pymoo_eld.models import PowerSystem, Solution
from pymoo_eld.models.arrays import Floats
from pymoo_eld.models.reachability import find_schedule
from pymoo_eld.models.solution import relative_gap

from ..exact.price import is_convex
from ..exact.search import INTERRUPTED, TIME_LIMIT
from ..options import Progress
from .bound import RampBound
from .horizon import Horizon
from .incumbent import BestSchedule
from .pairs import PairMoves
from .pool import Pool
from .prices import hourly_prices
from .quadratic import Programme, solve_smooth

# The share of the time limit that goes to tightening the bound.
_BOUND_SHARE = 0.15
# A bound needs every hour, so one that is under way may overrun the time limit by this much.
_GRACE_SECONDS = 0.5
# How often one round of annealing moves each pair, and the last share of it that has no noise.
_VISITS = 10
_COLD_SHARE = 0.25
# The noise at the start of a round, as a share of the spread of marginal costs.
_HEAT = 0.12
# Rounds without improvement after which the search ends.
_PATIENCE = 40


def solve_schedule(
    system: PowerSystem, gap: float, seconds: float, seed: int, progress: Progress | None
) -> Solution:
    """The best schedule found in time, with a proven bound; the optimum if the system is convex."""
    return _Solver(system, gap, seconds, progress).run(seed)


def bound_schedule(system: PowerSystem, gap: float, seconds: float) -> Solution:
    """As `solve_schedule`, but with all the time spent on the bound."""
    return _Solver(system, gap, seconds, None).run(seed=None)


class _Solver:
    def __init__(
        self, system: PowerSystem, gap: float, seconds: float, progress: Progress | None
    ) -> None:
        self.system, self.gap, self.seconds, self.progress = system, gap, seconds, progress
        self.start = time.perf_counter()
        self.deadline = self.start + seconds
        self.horizon = Horizon(system)
        self.pool = Pool(self.horizon)
        self.bound = RampBound(self.horizon, self.pool, self.deadline + _GRACE_SECONDS)
        self.best = BestSchedule(self.horizon)
        self.annealing: Floats = np.empty(0)

    def run(self, seed: int | None) -> Solution:
        prices, message, impossible, searched = None, "", False, False
        try:
            programme = solve_smooth(self.horizon, self.deadline)
            if programme:
                self.best.offer_rough(programme.schedule)
            if self.best.schedule is None:
                reach = find_schedule(self.system, self.seconds)
                message, impossible = reach.reason, reach.proven
                self.best.offer(reach.schedule)
            if self.best.schedule is not None:
                self._first_bounds(programme)
                if not self.closed and seed is None:
                    self.bound.tighten(self.best.schedule, self.gap, self.deadline)
                elif not self.closed and seed is not None:
                    searched = True
                    message = self._search(np.random.default_rng(seed))
            if programme and self.closed and seed is not None and is_convex(self.system):
                prices = hourly_prices(self.horizon, programme, self.deadline)
        except KeyboardInterrupt:
            message = INTERRUPTED
            for schedule in self.annealing:
                self.best.offer(schedule)
        return Solution(
            system=self.system,
            method="exact",
            dispatch=self.best.schedule,
            seconds=time.perf_counter() - self.start,
            lower_bound=self.bound.value if math.isfinite(self.bound.value) else None,
            price=prices,
            seed=seed if searched else None,
            message=message,
            proven_infeasible=impossible,
            target_gap=self.gap,
        )

    @property
    def closed(self) -> bool:
        return (
            self.best.schedule is not None
            and relative_gap(self.best.cost, self.bound.value) <= self.gap
        )

    def _first_bounds(self, programme: Programme | None) -> None:
        free = np.zeros(len(self.horizon.ramps[1]))
        for prices in [programme.ramp_prices, free] if programme else [free]:
            if not self.closed:
                deadline = min(time.perf_counter() + self.seconds / 4, self.deadline)
                self.bound.evaluate(prices, self.gap / 4, deadline)
                self.best.offer(self.pool.splice())

    def _search(self, random: np.random.Generator) -> str:
        """Anneal, splice and polish, round after round. Returns why it stopped."""
        if time.perf_counter() >= self.deadline:
            return TIME_LIMIT
        moves = PairMoves(self.horizon, random)
        stale, tightened = 0, False
        while not self.closed and self.best.schedule is not None:
            before = self.best.cost
            if moves.n_pairs:
                self._anneal(moves, self.best.schedule, random)
            self.best.offer(self.pool.splice())
            self.best.polish(self.best.schedule, self.deadline)
            stale = 0 if self.best.cost < before - 1e-7 * abs(before) else stale + 1
            now, done = time.perf_counter(), stale >= min(_PATIENCE, moves.n_pairs + 3)
            if not tightened and (done or now > self.start + self.seconds / 4):
                tightened = True
                deadline = min(now + _BOUND_SHARE * self.seconds, self.deadline)
                self.bound.tighten(self.best.schedule, self.gap, deadline)
            if self.closed:
                break
            if time.perf_counter() >= self.deadline:
                return TIME_LIMIT
            if done:
                return "the search stopped improving, and the gap is not closed"
        return ""

    def _anneal(self, moves: PairMoves, start: Floats, random: np.random.Generator) -> None:
        self.annealing = schedules = np.repeat(start[None], moves.n_schedules, axis=0)
        steps = 10 + int(_VISITS * moves.n_pairs / moves.pairs_per_schedule)
        heat = _HEAT * self.horizon.price_scale * random.uniform(0.5, 1.5, (len(schedules), 1))
        began = time.perf_counter()
        for step in range(steps):
            now = time.perf_counter()
            # Cool by the clock instead where the steps would not fit in the time left.
            share = max(step / steps, (now - began) / max(self.deadline - began, 1e-9))
            if share >= 1:
                break
            moves.step(schedules, heat * max(1 - share / (1 - _COLD_SHARE), 0))
            if share > 0.5 and step % max(steps // 25, 1) == 0:
                self.pool.add(schedules)
            if self.progress:
                self.progress((now - self.start) / self.seconds)
        self.pool.add(np.concatenate([schedules, start[None]]))
