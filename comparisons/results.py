"""A study folder's trials as DataFrames, with their statistics."""

from functools import cached_property
from typing import Any

import pandas as pd

from pymoo_eld.models.solution import DEFAULT_GAP, relative_gap

from .rank_tests import friedman_ranks, pairwise_tests
from .trials.folder import StudyFolder

# A trial within this share of the proven optimum has hit it.
HIT_GAP = 1e-6

_TRIAL_TYPES = {
    "case": object,
    "method": object,
    "seed": "int64",
    "status": object,
    "feasible": bool,
    "cost": float,
    "gap": float,
    "hit": "boolean",
    "evaluations": "Int64",
    "seconds": float,
    "replacements": "Int64",
    "repair": object,
    "message": object,
    "file": object,
}
_SUMMARY_TYPES = {
    "case": object,
    "method": object,
    "repair": object,
    **dict.fromkeys(("trials", "feasible", "infeasible", "crashed"), "int64"),
    **dict.fromkeys(("best", "mean", "median", "worst", "std", "lower_bound"), float),
    "bound_is_optimum": bool,
    **dict.fromkeys(("best_gap", "mean_gap"), float),
    "hits": "Int64",
    **dict.fromkeys(("seconds", "evaluations", "replacements"), float),
}


class Results:
    """Everything in the folder, by case, then method, then seed."""

    def __init__(self, store: StudyFolder) -> None:
        self.store = store
        self.versions: list[dict[str, str]] = []
        rows = [row for case in store.cases for row in self._trial_rows(case)]
        self.trials = _frame(rows, _TRIAL_TYPES)

    @cached_property
    def summary(self) -> pd.DataFrame:
        groups = self.trials.groupby(["case", "method"], sort=False)
        return _frame([self._summary_row(group) for _, group in groups], _SUMMARY_TYPES)

    @cached_property
    def pairwise(self) -> pd.DataFrame:
        return pairwise_tests(self.trials)

    @cached_property
    def ranks(self) -> pd.DataFrame:
        return friedman_ranks(self.trials)

    @property
    def cases(self) -> list[str]:
        """The cases that have a finished trial."""
        return list(self.trials["case"].unique())

    def summary_of(self, case: str) -> list[dict[Any, Any]]:
        """The case's rows of the summary, with None for what is missing."""
        return plain_rows(self.summary[self.summary["case"] == case])

    def _trial_rows(self, case: str) -> list[dict[str, Any]]:
        store, rows = self.store, []
        bound = store.cases[case].lower_bound
        for name, method in store.methods.items():
            for record in store.records(case, name):
                if record.versions and record.versions not in self.versions:
                    self.versions.append(record.versions)
                cost = record.cost
                row = {column: getattr(record, column, None) for column in _TRIAL_TYPES}
                row["feasible"] = cost is not None
                row["gap"] = None if cost is None or bound is None else relative_gap(cost, bound)
                row["repair"] = method.repair or "none"
                row["file"] = store.trial_path(record.key).relative_to(store.path).as_posix()
                rows.append(row)
        gaps = [row["gap"] for row in rows if row["gap"] is not None]
        # A trial that closes the gap proves the bound to be the optimum.
        if store.cases[case].bound_is_optimum or min(gaps, default=1) <= DEFAULT_GAP:
            for row in rows:
                row["hit"] = row["gap"] is not None and row["gap"] <= HIT_GAP
        return rows

    def _summary_row(self, trials: pd.DataFrame) -> dict[str, Any]:
        first, feasible = trials.iloc[0], trials[trials["feasible"]]
        costs, proven = feasible["cost"], bool(trials["hit"].notna().any())
        return {
            **{column: first[column] for column in ("case", "method", "repair")},
            "trials": len(trials),
            "feasible": len(feasible),
            **{kind: (trials["status"] == kind).sum() for kind in ("infeasible", "crashed")},
            "best": costs.min(),
            "mean": costs.mean(),
            "median": costs.median(),
            "worst": costs.max(),
            "std": costs.std(ddof=1),
            "lower_bound": self.store.cases[first["case"]].lower_bound,
            "bound_is_optimum": proven,
            "best_gap": feasible["gap"].min(),
            "mean_gap": feasible["gap"].mean(),
            "hits": trials["hit"].sum() if proven else None,
            **{
                column: feasible[column].astype(float).mean()
                for column in ("seconds", "evaluations", "replacements")
            },
        }


def plain_rows(frame: pd.DataFrame) -> list[dict[Any, Any]]:
    """Rows as dicts, with None in place of pandas' several kinds of missing value."""
    return [
        {column: None if pd.isna(value) else value for column, value in row.items()}
        for row in frame.to_dict("records")
    ]


def _frame(rows: list[dict[str, Any]], types: dict[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(types)).astype(types)
