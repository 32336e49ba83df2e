"""The exact method beside SCIP through Pyomo, and at scale: python benchmarks/exact.py."""

import resource
import sys

import numpy as np
from fleets import random_fleet
from harness import CASES, describe_machine, print_table, short, verdict

from pymoo_eld.algorithms import solve
from pymoo_eld.models import Solution, load_case

SCIP_SECONDS = 60
DEMANDS = 20


def seconds_to_prove(solution: Solution) -> float:
    return solution.seconds if solution.status in ("optimal", "infeasible") else np.inf


def at_scale() -> dict[str, bool]:
    rows, worst = [], {}
    for size, valves, gap in ((1000, True, 1e-6), (10_000, False, 1e-8)):
        fleets = [random_fleet(size, seed, valves=valves, load=seed / 6) for seed in range(1, 6)]
        worst[size] = max(seconds_to_prove(solve(fleet, gap=gap)) for fleet in fleets)
        # Linux counts in kB, and macOS in bytes.
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
        kind = "valve-point" if valves else "smooth"
        rows.append([f"{size:,} {kind}", gap, f"{worst[size]:.3f}", f"{megabytes:.0f}"])
    print_table("The slowest of five fleets", ["Units", "Gap", "Seconds", "Process MB"], rows)
    return {
        "1,000 valve-point units in 10 s and 1 GB": worst[1000] < 10 and megabytes < 1000,
        "10,000 smooth units in 1 s": worst[10_000] < 1,
    }


def beside_scip() -> dict[str, bool]:
    rows, own, across, ratio = [], {}, {}, {}
    for case in ("eld3", *CASES, "eed6", "eed10"):
        system = load_case(case)
        own[case] = seconds_to_prove(solve(system))
        demands = np.linspace(*system.demand_range, DEMANDS + 2)[1:-1]
        across[case] = max(seconds_to_prove(solve(system.replace(demand=mw))) for mw in demands)
        scip = solve(system, "pyomo", solver="scip", time_limit=SCIP_SECONDS)
        ratio[case] = scip.seconds / own[case]
        gap = "none" if scip.gap is None else short(scip.gap)
        at_least = "> " if scip.seconds >= SCIP_SECONDS - 1 else ""
        times = (f"{value:.3f}" for value in (own[case], across[case]))
        rows.append([case, *times, f"{scip.seconds:.2f}", gap, f"{at_least}{ratio[case]:,.0f}"])
    headers = ["Case", "exact", f"exact, worst of {DEMANDS} demands", "SCIP", "SCIP's gap", "Ratio"]
    print_table("Seconds", headers, rows)
    return {
        "each case in 1 s": max(own.values()) < 1,
        "each case in 5 s at any demand": max(across.values()) < 5,
        "100 times SCIP on eld40 and eld40_loss": min(ratio["eld40"], ratio["eld40_loss"]) >= 100,
    }


if __name__ == "__main__":
    describe_machine()
    # First, while the process holds nothing of SCIP's.
    targets = at_scale()
    sys.exit(verdict(targets | beside_scip()))
