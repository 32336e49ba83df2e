"""What does a cleaner dispatch cost? The exact front of eed10, and stock NSGA-II beside it."""

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

from pymoo_eld.algorithms import solve, solve_front
from pymoo_eld.models import CostEmissionProblem, load_case

system = load_case("eed10")
unit = system.emission_unit

for point in solve_front(system, points=5).points:
    print(f"{point.cost:,.2f} $/h at {point.emission:,.2f} {unit}: {point.status}")

result = minimize(CostEmissionProblem(system), NSGA2(pop_size=50), ("n_gen", 100), seed=1)
cost, emission = result.F[result.F[:, 1].argmin()]
best = solve(system, max_emission=emission)
print(f"NSGA-II's cleanest point emits {emission:,.2f} {unit} and costs {cost:,.2f} $/h.")
print(f"The cheapest dispatch that is as clean costs {best.cost:,.2f} $/h.")
