"""`Solution`: what every method returns."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from .arrays import Floats
from .assessment import Assessment, assess
from .system import PowerSystem

Status = Literal["optimal", "feasible", "infeasible", "unsolved"]

DEFAULT_GAP = 1e-8


def relative_gap(value: float, bound: float) -> float:
    """(value - bound) / |value|. Values below 1 count as 1, so that a zero cost has a gap too."""
    return max(value - bound, 0.0) / max(abs(value), 1.0)


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """A method's answer, with every figure taken from `assess`.

    Attributes
    ----------
    dispatch
        Feasible outputs in table order, one row per hour for a schedule; None if there are none.
    lower_bound
        A proven bound on the optimum, or None.
    bound_is_optimum
        Whether some feasible dispatch, this or another, is known to be within 1e-8 of that bound.
    price
        The marginal cost of demand in $/MWh (per hour for a schedule) where it is defined.
    curve
        A population method's progress: rows of (evaluations, best feasible cost so far).
    message
        Why there is no dispatch, or why the search stopped early.
    """

    system: PowerSystem
    method: str
    dispatch: Floats | None = field(repr=False)
    seconds: float
    lower_bound: float | None = None
    price: float | tuple[float | None, ...] | None = None
    seed: int | None = None
    evaluations: int | None = None
    curve: Floats | None = field(default=None, repr=False)
    message: str = ""
    proven_infeasible: bool = field(default=False, repr=False)
    bound_is_optimum: bool = field(default=False, repr=False)
    target_gap: float = field(default=DEFAULT_GAP, repr=False)

    def __post_init__(self) -> None:
        if self.assessment is not None and not self.assessment.feasible:
            reason = f"the method's answer is not feasible: {self.assessment.violations[0]}"
            self.__dict__.update(dispatch=None, assessment=None, price=None, message=reason)
        # The tolerance lets a feasible dispatch undercut a bound that assumes exact balance.
        if self.lower_bound is not None and 0 < self.lower_bound - self.cost <= self._rounding:
            self.__dict__.update(lower_bound=self.cost)
        if self.gap is not None and self.gap <= DEFAULT_GAP:
            self.__dict__.update(bound_is_optimum=True)

    @property
    def _rounding(self) -> float:
        return 1e-7 * max(abs(self.cost), 1) if self.feasible else 0.0

    @cached_property
    def assessment(self) -> Assessment | None:
        return None if self.dispatch is None else assess(self.system, self.dispatch)

    @property
    def feasible(self) -> bool:
        return self.assessment is not None

    @property
    def cost(self) -> float:
        """The true cost; infinite without a feasible dispatch."""
        return self.assessment.cost if self.assessment else math.inf

    @property
    def loss(self) -> float | None:
        return self.assessment.loss if self.assessment else None

    @property
    def emission(self) -> float | None:
        return self.assessment.emission if self.assessment else None

    @property
    def gap(self) -> float | None:
        """The most by which the cost can exceed the optimum, as a share of the cost."""
        if self.lower_bound is None or not self.feasible:
            return None
        return relative_gap(self.cost, self.lower_bound)

    @property
    def status(self) -> Status:
        """`optimal` (gap closed), `feasible`, `infeasible` (proven) or `unsolved`."""
        if not self.feasible:
            return "infeasible" if self.proven_infeasible else "unsolved"
        return "optimal" if self.gap is not None and self.gap <= self.target_gap else "feasible"

    def to_dict(self) -> dict[str, Any]:
        """The object that `eld solve --json` prints."""
        return {
            "case": self.system.name,
            "status": self.status,
            "feasible": self.feasible,
            "cost": self.cost if self.feasible else None,
            "loss": self.loss,
            "emission": self.emission,
            "balance_error": self.assessment.balance_error if self.assessment else None,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "price": list(self.price) if isinstance(self.price, tuple) else self.price,
            "units": list(self.system.units),
            "dispatch": None if self.dispatch is None else self.dispatch.tolist(),
            "method": self.method,
            "seed": self.seed,
            "evaluations": self.evaluations,
            "seconds": self.seconds,
            "message": self.message or None,
        }

    def __repr__(self) -> str:
        gap = "" if self.gap is None else f", gap {self.gap:.2g}"
        detail = f"cost {self.cost:.10g}{gap}" if self.feasible else self.message
        return f"<Solution of {self.system.name!r} by {self.method}: {self.status}, {detail}>"
