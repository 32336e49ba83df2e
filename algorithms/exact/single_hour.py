"""The exact method for one hour, with or without an emission cap."""

import math
import time
from dataclasses import replace

import numpy as np

from pymoo_eld.models import PowerSystem, Solution
from pymoo_eld.models.arrays import Floats

from ..options import Progress
from .incumbent import Incumbent
from .newton import descend
from .price import is_convex, marginal_price
from .relaxation import Prices
from .search import Outcome, branch_and_bound
from .task import Cap, EmissionCurve, Task

# Newton's steps are dense, so beyond this many units they cost more than they bring.
_MAX_POLISHED_UNITS = 500
_POLISH_SECONDS = 1.0


def solve_hour(
    system: PowerSystem,
    gap: float,
    seconds: float,
    cap: Cap | None = None,
    progress: Progress | None = None,
) -> Solution:
    """The cheapest dispatch, with a proven bound."""
    start = time.perf_counter()
    task = Task.cheapest(system, cap)
    outcome = branch_and_bound(task, gap, seconds, progress)
    dispatch, price = outcome.dispatch, None
    if dispatch is not None and cap is None and not outcome.stop and is_convex(system):
        dispatch = polish(task, dispatch)
        price = marginal_price(system, dispatch)
    return _solution(system, outcome, dispatch, price, gap, start)


def solve_capped_hour(
    system: PowerSystem, limit: float, gap: float, seconds: float, progress: Progress | None = None
) -> Solution:
    """The cheapest dispatch whose emission is at most `limit`."""
    start = time.perf_counter()
    cleanest = least_emission(system, seconds / 2)
    if cleanest.dispatch is None:
        return _solution(system, cleanest, None, None, gap, start)
    # The least emission as a message prints it must be a cap that can be met.
    if cleanest.value > limit + 1e-9 * abs(limit):
        least = f"{cleanest.value:.10g} {system.emission_unit}".strip()
        known = "possible" if not cleanest.stop else "found"
        return Solution(
            system=system,
            method="exact",
            dispatch=None,
            seconds=time.perf_counter() - start,
            message=f"the cap of {limit:.10g} cannot be met: the least {known} emission is {least}",
            proven_infeasible=cleanest.bound > limit,
        )
    curve = EmissionCurve(system.require_emissions())
    cap = Cap(curve, max(limit, cleanest.value), cleanest.dispatch)
    spent = time.perf_counter() - start
    solution = solve_hour(system, gap, max(seconds - spent, 1e-3), cap, progress)
    return replace(solution, seconds=solution.seconds + spent)


def least_emission(system: PowerSystem, seconds: float) -> Outcome:
    """The cleanest dispatch, whatever it costs."""
    curves = system.require_emissions()
    # Emissions can be far below 1, where the search's gap would turn absolute.
    scale = 2.0 ** round(-math.log2(np.abs(curves.emission(system.p_max)).sum() or 1) + 20)
    task = Task(system, system.bands, float(system.demands[0]), EmissionCurve(curves, scale))
    found = branch_and_bound(task, 1e-10, seconds)
    dispatch = None if found.dispatch is None else polish(task, found.dispatch)
    value = math.inf if dispatch is None else float(curves.emission(dispatch).sum())
    return replace(found, dispatch=dispatch, value=value, bound=found.bound / scale)


def polish(task: Task, dispatch: Floats) -> Floats:
    """Sharpen outputs whose cost is nearly optimal; near an optimum the cost hardly tells."""
    if task.system.n_units > _MAX_POLISHED_UNITS:
        return dispatch
    deadline = time.perf_counter() + _POLISH_SECONDS
    sharper = descend(task, task.pieces.holding(dispatch), dispatch, Prices(0.0, 0.0), deadline)
    best = Incumbent(task)
    best.improve_from(sharper[None])
    # A dispatch that is short by rounding looks cheaper than the balanced optimum.
    allowed = float(task.objective.values(dispatch).sum()) + 100 * task.objective_slack
    return best.dispatch if best.dispatch is not None and best.value <= allowed else dispatch


def _solution(
    system: PowerSystem,
    outcome: Outcome,
    dispatch: Floats | None,
    price: float | None,
    gap: float,
    start: float,
) -> Solution:
    proven = outcome.bound == math.inf
    message = outcome.stop
    if proven:
        message = (
            f"no dispatch can meet {system.demand:.10g} MW: that demand falls between the totals "
            "that the prohibited zones allow"
        )
    elif dispatch is None:
        message = f"no feasible dispatch was found ({outcome.stop or 'nor was one ruled out'})"
    return Solution(
        system=system,
        method="exact",
        dispatch=dispatch,
        seconds=time.perf_counter() - start,
        lower_bound=outcome.bound if math.isfinite(outcome.bound) else None,
        price=price,
        message=message,
        proven_infeasible=proven,
        target_gap=gap,
    )
