"""Compare your own pymoo algorithm with built-in ones, on a bundled case and on your own system."""

from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population

from pymoo_eld.comparisons import compare
from pymoo_eld.models import PowerSystem


class HillClimber(Algorithm):
    """Draws each generation around the best point so far."""

    def __init__(self, pop_size: int = 50, step: float = 0.1) -> None:
        super().__init__()
        self.pop_size, self.step = pop_size, step

    def _initialize_infill(self) -> Any:
        shape = (self.pop_size, self.problem.n_var)
        return Population.new(X=self.random_state.uniform(*self.problem.bounds(), shape))

    def _infill(self) -> Any:
        low, high = self.problem.bounds()
        noise = self.random_state.standard_normal((self.pop_size, self.problem.n_var))
        return Population.new(
            X=np.clip(self.opt[0].X + self.step * (high - low) * noise, low, high)
        )

    def _advance(self, infills: Any = None, **kwargs: Any) -> None:
        self.pop = Population.merge(self.opt, infills)


if __name__ == "__main__":
    plant = PowerSystem(
        name="plant",
        p_min=[50, 40, 30, 20],
        p_max=[300, 250, 200, 150],
        c0=[400, 300, 250, 100],
        c1=[7.5, 8.0, 8.4, 9.1],
        c2=[0.002, 0.003, 0.004, 0.006],
        valve_e=[200, 150, 120, 80],
        valve_f=[0.04, 0.06, 0.07, 0.09],
        demand=600,
    )
    # Small, to finish in seconds. The defaults are 50 trials of 10,050 evaluations.
    study = compare(
        ["eld40", plant], [HillClimber(), "rlgwo+", "de"], trials=5, evals=1000, out="eld-study"
    )
    print(study.summary[["case", "method", "best", "mean", "mean_gap", "hits"]].to_string())
    print(f"The report is {study.folder / 'report.html'}")
