"""A pack held as arrays, and its passage to and from pymoo's one object per point."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from pymoo_eld.models.arrays import Bools, Floats, Ints

_BLANK = vars(Individual())
_EQUALITY_TOLERANCE = _BLANK["config"]["cv_eq"]["eps"]


def new_population(positions: Floats) -> Any:
    """`Population.new(X=positions)` at a fraction of the cost: it copies one blank individual."""
    members = np.empty(len(positions), dtype=object)
    for index, position in enumerate(positions):
        member = members[index] = Individual.__new__(Individual)
        member.__dict__ = {**_BLANK, "data": {}, "evaluated": set()}
        member.X = position
    return members.view(Population)


class PackEvaluator(Evaluator):
    """pymoo's evaluator, without the checks that it repeats for every value of every point."""

    def _eval(self, problem: Any, pop: Any, evaluate_values_of: list[str], **kwargs: Any) -> None:
        members = pop.tolist()
        out = problem.evaluate(
            np.array([member.X for member in members]),
            return_values_of=evaluate_values_of,
            return_as_dictionary=True,
            **kwargs,
        )
        for key, values in out.items():
            if key in ("X", "F", "G", "H"):
                for member, value in zip(members, values, strict=True):
                    setattr(member, key, value)
            elif values is not None:
                pop.set(key, values)
        for member in members:
            member.evaluated.update(out)


@dataclass(frozen=True, eq=False)
class Pack:
    """Scored points. Less violation is better, and then less cost."""

    members: Any
    positions: Floats
    cost: Floats
    violation: Floats

    @classmethod
    def of(cls, population: Any) -> "Pack":
        members = population.tolist()
        cost = np.array([member.F for member in members], dtype=float).ravel()
        violation = np.zeros(len(members))
        if np.size(members[0].G):
            violation += np.maximum([member.G for member in members], 0).sum(axis=1)
        if np.size(members[0].H):
            excess = np.abs([member.H for member in members]) - _EQUALITY_TOLERANCE
            violation += np.maximum(excess, 0).sum(axis=1)
        undefined = np.isnan(cost) | np.isnan(violation)
        cost[undefined] = violation[undefined] = np.inf
        positions = np.array([member.X for member in members], dtype=float)
        return cls(population, positions, cost, violation)

    def __len__(self) -> int:
        return len(self.cost)

    def __getitem__(self, rows: Ints) -> "Pack":
        return Pack(self.members[rows], self.positions[rows], self.cost[rows], self.violation[rows])

    def joined(self, other: "Pack") -> "Pack":
        return Pack(
            np.concatenate([self.members, other.members]).view(Population),
            np.concatenate([self.positions, other.positions]),
            np.concatenate([self.cost, other.cost]),
            np.concatenate([self.violation, other.violation]),
        )

    def ranking(self) -> Ints:
        """Rows from best to worst; of equals, the earlier comes first."""
        return np.lexsort((self.cost, self.violation))

    def beats(self, other: "Pack") -> Bools:
        """Row by row, whether this pack's point is strictly better."""
        level = self.violation == other.violation
        return np.where(level, self.cost < other.cost, self.violation < other.violation)
