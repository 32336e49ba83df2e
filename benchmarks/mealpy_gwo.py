"""mealpy's GWO on one case. `rivals.py` runs this in an environment with mealpy's old NumPy.

python mealpy_gwo.py CASE REPAIR SEEDS prints a JSON list with each run's dispatch and seconds.
"""

import json
import sys
import time
from typing import Any

import numpy as np
from mealpy import GWO, FloatVar
from mealpy.utils.target import Target

from pymoo_eld.models import ELDProblem, load_case

WOLVES, MOVES = 50, 200


class RepairedGWO(GWO.OriginalGWO):
    """mealpy's moves and selection. Wolves are repaired and scored as pymoo's algorithms' are."""

    def __init__(self, problem: ELDProblem) -> None:
        super().__init__(epoch=MOVES, pop_size=WOLVES)
        self.dispatch = problem

    def generate_population(self, pop_size: int = WOLVES) -> Any:
        agents = [self.generate_empty_agent() for _ in range(pop_size)]
        return self.update_target_for_population(agents)

    def update_target_for_population(self, pop: Any = None) -> Any:
        candidates = np.array([agent.solution for agent in pop])
        scored = self.dispatch.evaluate(candidates, return_values_of=["X", "F", "G"])
        for agent, outputs, cost, imbalance in zip(pop, *scored, strict=True):
            agent.solution, agent.target = outputs, Target(np.inf if imbalance[0] else cost[0])
        return pop


def run(problem: ELDProblem, seed: int) -> dict[str, Any]:
    task = {
        "bounds": FloatVar(lb=problem.xl, ub=problem.xu),
        "obj_func": lambda outputs: problem.evaluate(outputs)[0][0],
        "minmax": "min",
        "log_to": None,
    }
    start = time.perf_counter()
    best = RepairedGWO(problem).solve(task, mode="swarm", seed=seed)
    return {"dispatch": best.solution.tolist(), "seconds": time.perf_counter() - start}


if __name__ == "__main__":
    case, repair, seeds = sys.argv[1:]
    posed = ELDProblem(load_case(case), repair)
    print(json.dumps([run(posed, seed + 1) for seed in range(int(seeds))]))
