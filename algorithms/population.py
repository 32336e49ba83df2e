"""Runs any pymoo algorithm on a system, under a budget that is the same for all."""

import copy
import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.config import Config
from pymoo.termination.collection import TerminationCollection
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.termination.max_time import TimeBasedTermination

from pymoo_eld.models import ELDProblem, InputError, Solution
from pymoo_eld.models.arrays import Floats

from .exact.search import INTERRUPTED
from .options import Progress


@dataclass(frozen=True, eq=False)
class Run:
    """A search's result, and the algorithm in its final state."""

    solution: Solution
    algorithm: Any
    interrupted: bool


class _Recorder:
    """Sees every scored point, so the best is kept even by an algorithm that would lose it."""

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self.evaluations = 0
        self.best: Floats | None = None
        self.curve: list[tuple[int, float]] = []

    def __call__(self, candidates: Floats, out: dict[str, Floats]) -> None:
        # pymoo finishes its last generation; points past the budget do not count.
        costs = np.ravel(out["F"])
        feasible = (np.reshape(out["G"], (len(costs), -1)) <= 0).all(axis=1)
        costs = np.where(feasible, costs, np.inf)[: self.budget - self.evaluations]
        if len(costs) and costs.min() < (self.curve[-1][1] if self.curve else math.inf):
            row = int(costs.argmin())
            self.best = np.atleast_2d(out.get("X", candidates))[row].copy()
            self.curve.append((self.evaluations + row + 1, float(costs[row])))
        self.evaluations += len(costs)


def require_fresh(algorithm: Any, name: str) -> None:
    """pymoo would ignore the new problem, budget and seed of an algorithm that is set up."""
    if algorithm.problem is not None:
        raise InputError(f"the algorithm {name} has been set up already; pass a fresh one")


def run_generations(
    problem: ELDProblem,
    algorithm: Any,
    seed: int,
    evals: int,
    seconds: float | None,
    progress: Progress | None,
) -> bool:
    """Set `algorithm` up and step it until a budget is spent. True if Ctrl-C ended it."""
    # pymoo would print its advice on compiled modules to standard output.
    Config.warnings["not_compiled"] = False
    budgets = [MaximumFunctionCallTermination(evals)]
    if seconds is not None:
        budgets.append(TimeBasedTermination(seconds))
    try:
        algorithm.setup(problem, termination=TerminationCollection(*budgets), seed=seed)
        while algorithm.has_next():
            # PSO divides by its swarm's spread, which a repair can bring to zero.
            with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
                algorithm.next()
            if progress:
                progress(max(budget.perc for budget in budgets))
    except KeyboardInterrupt:
        return True
    return False


def run_population(
    problem: ELDProblem,
    algorithm: Any,
    name: str,
    *,
    seed: int,
    evals: int,
    seconds: float | None = None,
    progress: Progress | None = None,
) -> Run:
    """Run a copy of `algorithm` until `evals` points are scored, time is up or Ctrl-C comes."""
    require_fresh(algorithm, name)
    algorithm, problem = copy.deepcopy(algorithm), copy.copy(problem)
    recorder = problem.callback = _Recorder(evals)
    start = time.perf_counter()
    interrupted = run_generations(problem, algorithm, seed, evals, seconds, progress)

    best, system = recorder.best, problem.system
    message = INTERRUPTED if interrupted else ""
    if best is None:
        message = f"no feasible dispatch was found in {recorder.evaluations:,} evaluations"
    solution = Solution(
        system=system,
        method=name,
        dispatch=None if best is None else best.reshape(system.shape),
        seconds=time.perf_counter() - start,
        seed=seed,
        evaluations=recorder.evaluations,
        curve=np.array(recorder.curve, dtype=float).reshape(-1, 2),
        message=message,
    )
    return Run(solution, algorithm, interrupted)
