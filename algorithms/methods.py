"""The one list of methods."""

from collections.abc import Callable
from typing import Any

from pymoo_eld.models import InputError

from .wolves.gwo import GENERATIONS, GWO, POP_SIZE
from .wolves.plus import RLGWOPlus
from .wolves.rlgwo import RLGWO

DEFAULT_EVALS = POP_SIZE * GENERATIONS


def _ga() -> Any:
    from pymoo.algorithms.soo.nonconvex.ga import GA

    return GA(pop_size=POP_SIZE)


def _de() -> Any:
    from pymoo.algorithms.soo.nonconvex.de import DE

    return DE(pop_size=POP_SIZE)


def _pso() -> Any:
    from pymoo.algorithms.soo.nonconvex.pso import PSO

    return PSO(pop_size=POP_SIZE)


POPULATION_METHODS: dict[str, Callable[[], Any]] = {
    "rlgwo": RLGWO,
    "rlgwo+": RLGWOPlus,
    "gwo": GWO,
    "ga": _ga,
    "de": _de,
    "pso": _pso,
}
METHODS = ("exact", "pyomo", *POPULATION_METHODS)
FRONT_METHODS = ("exact", "nsga2")


def known_method(name: object, choices: tuple[str, ...] = METHODS) -> str:
    """The name in lower case, or an error that lists the valid ones."""
    if not isinstance(name, str) or name.lower() not in choices:
        raise InputError(f"unknown method {name!r:.60}; choose from {', '.join(choices)}")
    return name.lower()
