"""Cost against emission on the bundled cases: python benchmarks/fronts.py."""

import math
import sys

from harness import describe_machine, print_table, short, verdict

from pymoo_eld.algorithms import solve_front
from pymoo_eld.models import load_case

# The least cost and the least emission in the literature; see docs/cases.md.
ENDS = {
    "eed6": (605.99837, 0.1941785),
    "eed10": (111497.6308, 3932.2433),
    "eed40": (121412.5355, 176682.2647),
}


def main() -> int:
    describe_machine()
    rows, targets = [], {}
    for case, expected in ENDS.items():
        nsga2 = solve_front(load_case(case), "nsga2", seed=1)
        front = nsga2.exact
        ends = front.objectives.min(axis=0)
        worst = max(point.gap for point in front.points)
        optimal = sum(point.status == "optimal" for point in front.points)
        rows.append(
            [
                case,
                *(f"{end:,.10g}" for end in ends),
                f"{optimal}/{len(front.points)}",
                short(worst),
                f"{front.seconds:.1f}",
                f"{100 * nsga2.hypervolume_share:.1f} %",
            ]
        )
        targets[f"{case}: the ends match to 1e-6"] = all(
            math.isclose(*pair, rel_tol=1e-6) for pair in zip(ends, expected, strict=True)
        )
        targets[f"{case}: 20 points in 60 s, each within 0.1 %"] = (
            len(front.points) == 20 and front.seconds < 60 and worst < 1e-3
        )
    headers = ["Case", "Least cost", "Least emission", "Optimal", "Worst gap", "Seconds", "NSGA-II"]
    print_table("Exact fronts, and NSGA-II's share of their hypervolume", headers, rows)
    return verdict(targets)


if __name__ == "__main__":
    sys.exit(main())
