"""RLGWO+ with one ingredient removed at a time: python benchmarks/ablation.py [SEEDS]."""

import sys
from typing import Any

import numpy as np
from fleets import unseen_fleets
from harness import describe_machine, in_parallel, print_table, short

from pymoo_eld.algorithms import RLGWOPlus, solve
from pymoo_eld.models import PowerSystem, load_case

CASES = ("eld13", "eld40", "eld40_loss", "eld140", "eld160")


class NoPriceMove(RLGWOPlus):
    _pricing_share = 0.0


class NoDifferenceMove(RLGWOPlus):
    _encircling_share = 1 - RLGWOPlus._pricing_share


class NoEncircling(RLGWOPlus):
    _encircling_share = 0.0


class NoGreed(RLGWOPlus):
    def _improves(self, moved: Any) -> Any:
        return np.ones(len(moved), dtype=bool)


class KeepDuplicates(RLGWOPlus):
    def _repeats(self, pack: Any, order: Any) -> Any:
        return np.zeros(len(pack), dtype=bool)


class NoOpposition(RLGWOPlus):
    def _chance(self, spent: float) -> float:
        return 0.0


VARIANTS = {
    "nothing": (RLGWOPlus, "valve"),
    "valve repair": (RLGWOPlus, "plain"),
    "price move": (NoPriceMove, "valve"),
    "difference move": (NoDifferenceMove, "valve"),
    "greedy selection": (NoGreed, "valve"),
    "duplicate control": (KeepDuplicates, "valve"),
    "GWO's own move": (NoEncircling, "valve"),
    "the paper's opposition": (NoOpposition, "valve"),
}


def run(variant: str, system: PowerSystem, seed: int) -> float:
    algorithm, repair = VARIANTS[variant]
    return solve(system, algorithm(), seed=seed, repair=repair, bound=False).cost


def main(seeds: int = 50) -> None:
    describe_machine()
    groups = {name: [(load_case(name), seed + 1) for seed in range(seeds)] for name in CASES}
    groups["24 fleets"] = [(fleet, seed) for fleet in unseen_fleets() for seed in (1, 2)]
    bounds = {system: solve(system).lower_bound for system, _ in sum(groups.values(), [])}  # noqa: RUF017
    rows = []
    for variant in VARIANTS:
        cells = [variant]
        for runs in groups.values():
            costs = in_parallel(run, ((variant, *job) for job in runs))
            gaps = np.array(costs) / [bounds[system] for system, _ in runs] - 1
            cells.append(f"{(gaps <= 1e-6).sum()}/{len(gaps)}, {short(gaps.mean())}")
        rows.append(cells)
    print_table("Runs within 1e-6 of the optimum, and mean gap", ["Removed", *groups], rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
