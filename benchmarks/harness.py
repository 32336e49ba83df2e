"""What the benchmarks share: parallel runs, Markdown tables and verdicts."""

import os
import platform
from collections.abc import Callable, Iterable, Sequence
from importlib.metadata import version
from typing import Any

from joblib import Parallel, delayed

SEEDS = 50
CASES = (
    "eld6",
    "eld10_multifuel",
    "eld13",
    "eld13_loss",
    "eld15",
    "eld40",
    "eld40_loss",
    "eld140",
    "eld140_full",
    "eld160",
)


def describe_machine() -> None:
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "pymoo", "pyscipopt"))
    print(f"{os.cpu_count()} cores, Python {platform.python_version()}, {libraries}")


def in_parallel(function: Callable[..., Any], jobs: Iterable[Sequence[Any]]) -> list[Any]:
    return list(Parallel(-1)(delayed(function)(*job) for job in jobs))


def print_table(title: str, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n")
    for row in (headers, ["---"] * len(headers), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def verdict(targets: dict[str, bool]) -> int:
    """Say which targets are met, and return the exit status."""
    print()
    for target, met in targets.items():
        print(f"{'met' if met else 'MISSED'}: {target}")
    return int(not all(targets.values()))


def short(gap: float) -> str:
    """A relative gap; below 1e-8 it is the optimum."""
    return "0" if gap < 1e-8 else f"{gap:.1e}"
