"""How often RLGWO+ reaches the optimum: python benchmarks/rlgwo_plus.py."""

import sys

import numpy as np
from fleets import unseen_fleets
from harness import CASES, SEEDS, describe_machine, in_parallel, print_table, short, verdict

from pymoo_eld.algorithms import solve
from pymoo_eld.models import PowerSystem, load_case

MULTI_FUEL = ("eld10_multifuel", "eld160")


def run(system: PowerSystem, seed: int) -> tuple[float, float]:
    solution = solve(system, "rlgwo+", seed=seed, bound=False)
    return solution.cost, solution.seconds


def measure(system: PowerSystem) -> tuple[np.ndarray, float]:
    """Each run's gap to the proven bound, and the mean time."""
    runs = np.array(in_parallel(run, ((system, seed + 1) for seed in range(SEEDS))))
    return runs[:, 0] / solve(system, gap=1e-9).lower_bound - 1, runs[:, 1].mean()


def main() -> int:
    describe_machine()
    rows, hits = [], []
    for case in CASES:
        gaps, seconds = measure(load_case(case))
        hits.append((gaps <= (1e-5 if case in MULTI_FUEL else 1e-6)).sum())
        within = (gaps <= 1e-6).sum(), (gaps <= 1e-5).sum()
        rows.append([case, *within, short(gaps.mean()), short(gaps.max()), f"{seconds:.2f}"])
    headers = ["Case", "Within 1e-6", "Within 1e-5", "Mean gap", "Worst gap", "Seconds"]
    print_table(f"Bundled cases, {SEEDS} runs each", headers, rows)

    rows, means = [], []
    for fleet in unseen_fleets():
        gaps, seconds = measure(fleet)
        means.append(gaps.mean())
        least, most = fleet.demand_range
        load = f"{(fleet.demand - least) / (most - least):.2f}"
        facts = [fleet.n_units, ", ".join(fleet.features) or "smooth", load]
        rows.append([*facts, (gaps <= 1e-6).sum(), short(means[-1]), short(gaps.max())])
    headers = ["Units", "Features", "Load", "Within 1e-6", "Mean gap", "Worst gap"]
    print_table(f"Unseen fleets, {SEEDS} runs each", headers, rows)
    print(f"\nMean of the fleets: {short(np.mean(means))}; worst fleet: {short(max(means))}")
    return verdict(
        {
            "48 of 50 runs within 1e-6 (multi-fuel: 1e-5) on every case": min(hits) >= 48,
            "a mean gap below 1e-4 on every unseen fleet": max(means) < 1e-4,
        }
    )


if __name__ == "__main__":
    sys.exit(main())
