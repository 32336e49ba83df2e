"""Every population method and mealpy's GWO, with either repair: python benchmarks/rivals.py.

It takes about an hour on 2 cores. Finished trials stay in benchmark-runs/, so it can resume;
delete that folder after changing an algorithm.
"""

import json
import subprocess
import sys
import venv
from pathlib import Path
from typing import Any

import numpy as np
from harness import CASES, SEEDS, describe_machine, in_parallel, print_table, short, verdict

from pymoo_eld.algorithms import solve
from pymoo_eld.comparisons import compare
from pymoo_eld.models import assess, load_case

HERE = Path(__file__).resolve().parent
RUNS = HERE.parent / "benchmark-runs"
REPAIRS = ("valve", "plain")
RIVALS = ("ga", "de", "pso", "mealpy")
METHODS = ("rlgwo+", "rlgwo", "gwo", *RIVALS)
# Mean gaps below this are a tie at the optimum.
TIE = 1e-8
TIMED_SEEDS = 10
SECONDS = 0.5


def mealpy_python() -> Path:
    """An environment with mealpy's NumPy, and this package without its own requirements."""
    python = RUNS / "mealpy" / "bin" / "python"
    if not python.exists():
        venv.create(RUNS / "mealpy", with_pip=True)
    for packages in (["mealpy==3.0.3", "pymoo", "charset-normalizer"], ["--no-deps", HERE.parent]):
        subprocess.run([python, "-m", "pip", "install", "-q", *packages], check=True, stdout=2)
    return python


def mealpy_means(python: Path, case: str, repair: str) -> dict[str, float]:
    saved = RUNS / f"mealpy-{case}-{repair}.json"
    if not saved.exists():
        command = [python, HERE / "mealpy_gwo.py", case, repair, str(SEEDS)]
        saved.write_bytes(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    runs, system = json.loads(saved.read_bytes()), load_case(case)
    judged = [assess(system, run["dispatch"]) for run in runs]
    return {
        "mean": np.mean([one.cost for one in judged if one.feasible]),
        "feasible": sum(one.feasible for one in judged),
        "seconds": np.mean([run["seconds"] for run in runs]),
    }


def measure() -> dict[tuple[str, str, str], dict[str, Any]]:
    """Mean cost, feasible runs and mean seconds, by repair, case and method."""
    rows = {}
    for repair in REPAIRS:
        study = compare(CASES, METHODS[:-1], trials=SEEDS, repair=repair, out=RUNS / repair)
        for row in study.summary.to_dict("records"):
            rows[repair, row["case"], row["method"]] = row
    python, jobs = mealpy_python(), [(case, repair) for case in CASES for repair in REPAIRS]
    means = in_parallel(mealpy_means, ((python, *job) for job in jobs))
    for (case, repair), row in zip(jobs, means, strict=True):
        rows[repair, case, "mealpy"] = row
    return rows


def timed_run(case: str, method: str, seed: int) -> tuple[float, int]:
    found = solve(load_case(case), method, seed=seed, evals=10**9, time_limit=SECONDS, bound=False)
    return found.cost, found.evaluations


def equal_time(optima: dict[str, float]) -> None:
    methods, rows = ("rlgwo+", "ga", "de", "pso"), []
    for case in CASES:
        rows.append([case])
        for method in methods:
            jobs = ((case, method, seed + 1) for seed in range(TIMED_SEEDS))
            cost, evaluations = np.mean(in_parallel(timed_run, jobs), axis=0)
            rows[-1].append(f"{short(cost / optima[case] - 1)} ({round(evaluations, -2):,.0f})")
    title = f"Mean gap (evaluations) in {SECONDS} s, valve repair, seeds 1 to {TIMED_SEEDS}"
    print_table(title, ["Case", *methods], rows)


def main() -> int:
    describe_machine()
    rows = measure()
    optima = {case: rows["valve", case, "gwo"]["lower_bound"] for case in CASES}
    gap = {key: row["mean"] / optima[key[1]] - 1 for key, row in rows.items()}
    for repair in REPAIRS:
        table = [[case, *(short(gap[repair, case, m]) for m in METHODS)] for case in CASES]
        times = (np.mean([rows[repair, case, m]["seconds"] for case in CASES]) for m in METHODS)
        table.append(["seconds a run", *(f"{mean:.2f}" for mean in times)])
        print_table(f"Mean gap with the {repair} repair", ["Case", *METHODS], table)
    print(
        f"\nRuns without a feasible dispatch: {sum(SEEDS - r['feasible'] for r in rows.values())}"
    )
    equal_time(optima)

    pairs = [(case, method) for case in CASES for method in METHODS]
    worse = [pair for pair in pairs if gap["valve", *pair] > max(gap["plain", *pair], TIE)]
    print(
        f"\nThe valve repair is worse than the plain one in {len(worse)} of {len(pairs)}: {worse}"
    )
    lost = [
        (repair, case, rival)
        for repair, case, rival in gap
        if rival in RIVALS and gap["valve", case, "rlgwo+"] >= max(gap[repair, case, rival], TIE)
    ]
    return verdict({f"RLGWO+ beats every rival or ties at the optimum (losses: {lost})": not lost})


if __name__ == "__main__":
    sys.exit(main())
