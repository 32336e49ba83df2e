"""One trial: what a worker is sent, what it does, and what it sends back."""

import platform
import random
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from pymoo_eld.algorithms.population import run_population
from pymoo_eld.models import ELDProblem, PowerSystem

from .parcel import Parcel

Outcome = Literal["feasible", "infeasible", "crashed"]

_LIBRARIES = ("pymoo-eld", "pymoo", "numpy", "scipy")
_LONGEST_MESSAGE = 500


class TrialKey(NamedTuple):
    case: str
    method: str
    seed: int


@dataclass(frozen=True, eq=False)
class Task:
    key: TrialKey
    system: PowerSystem
    algorithm: Parcel
    repair: str | None
    evals: int


@dataclass(frozen=True, kw_only=True)
class Record:
    """A finished trial. Its fields are the keys of a trial's file, so they are a fixed format."""

    case: str
    method: str
    seed: int
    status: Outcome
    cost: float | None = None
    evaluations: int | None = None
    seconds: float | None = None
    replacements: int | None = None
    message: str = ""
    versions: dict[str, str] = field(default_factory=dict)
    dispatch: list[Any] | None = None
    curve: list[list[float]] = field(default_factory=list)

    @property
    def key(self) -> TrialKey:
        return TrialKey(self.case, self.method, self.seed)


Save = Callable[[Record], None]
# Runs every task, in any order, and saves each record as it arrives.
Runner = Callable[[list[Task], Save], None]


@cache
def library_versions() -> dict[str, str]:
    return {"python": platform.python_version(), **{name: version(name) for name in _LIBRARIES}}


def crashed(task: Task, reason: str = "its worker process died") -> Record:
    return Record(**task.key._asdict(), status="crashed", message=reason[:_LONGEST_MESSAGE])


def run_trial(task: Task) -> Record:
    """Run the trial. An algorithm's error becomes a crashed record; Ctrl-C is passed on."""
    key = task.key
    try:
        problem, algorithm = ELDProblem(task.system, task.repair), task.algorithm.open()
        with _repeatable(key.seed):
            run = run_population(problem, algorithm, key.method, seed=key.seed, evals=task.evals)
    except (Exception, SystemExit) as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{Path(place.filename).name}, line {place.lineno}"
        return crashed(task, f"{type(error).__name__} in {where}: {error}")
    if run.interrupted:
        raise KeyboardInterrupt
    solution = run.solution
    replacements = getattr(run.algorithm, "n_replacements", None)
    return Record(
        **key._asdict(),
        status="feasible" if solution.feasible else "infeasible",
        cost=solution.cost if solution.feasible else None,
        evaluations=solution.evaluations,
        seconds=solution.seconds,
        replacements=int(replacements) if isinstance(replacements, int | np.integer) else None,
        message=solution.message,
        versions=library_versions(),
        dispatch=None if solution.dispatch is None else solution.dispatch.tolist(),
        curve=[] if solution.curve is None else solution.curve.tolist(),
    )


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def _repeatable(seed: int) -> Iterator[None]:
    """One BLAS thread, since sums depend on how they are split, and seeded global generators.

    Many users' algorithms draw from `np.random` or `random` rather than from pymoo's generator.
    """
    states = random.getstate(), np.random.get_state()  # noqa: NPY002
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002
    try:
        with _thread_pools().limit(limits=1):
            yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])  # noqa: NPY002
