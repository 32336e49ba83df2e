"""Schedules by the default method: python benchmarks/schedules.py [SEEDS]."""

import sys

import numpy as np
from fleets import random_fleet
from harness import describe_machine, in_parallel, print_table, verdict

from pymoo_eld.algorithms import solve
from pymoo_eld.models import PowerSystem, Solution, load_case

# A little under the target of 120 s, since the last round may overrun the limit.
SECONDS = 118
# Van Hoorebeeck, Absil and Papavasiliou (2019). Their schedule also keeps a 5 % reserve.
DED10_RECORD = 1_016_276


def week() -> PowerSystem:
    """100 smooth units whose ramps bind, under a daily wave of demand."""
    fleet = random_fleet(100, seed=1, valves=False)
    least, most = fleet.demand_range
    share = 0.55 + 0.3 * np.sin(2 * np.pi * np.arange(168) / 24)
    ramp = 0.12 * (fleet.p_max - fleet.p_min)
    demand = least + share * (most - least)
    return fleet.replace(demand=demand, ramp_up=ramp, ramp_down=ramp, name="168 h x 100 units")


def run(case: str, seed: int) -> Solution:
    return solve(load_case(case), seed=seed, time_limit=SECONDS)


def main(seeds: int = 4) -> int:
    describe_machine()
    smooth = solve(week())
    ded5, ded10 = (
        in_parallel(run, ((case, seed) for seed in range(seeds))) for case in ("ded5", "ded10")
    )
    rows = [
        [
            found.system.name,
            "" if found.seed is None else found.seed,
            f"{found.cost:,.2f}",
            f"{found.lower_bound:,.2f}",
            f"{100 * found.gap:.3f}",
            found.status,
            f"{found.seconds:.1f}",
        ]
        for found in (*ded5, *ded10, smooth)
    ]
    print_table("Costs in $", ["Case", "Seed", "Cost", "Bound", "Gap %", "Status", "Seconds"], rows)
    return verdict(
        {
            "every run within 120 s": all(found.seconds <= 120 for found in (*ded5, *ded10)),
            "ded5 below 43,000 $": all(found.cost < 43_000 for found in ded5),
            "ded10 below the record, which also kept a 5 % reserve": all(
                found.cost < DED10_RECORD for found in ded10
            ),
            "a gap under 0.5 % on ded10": all(found.gap < 0.005 for found in ded10),
            "the week is optimal in 10 s": smooth.status == "optimal" and smooth.seconds < 10,
        }
    )


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
