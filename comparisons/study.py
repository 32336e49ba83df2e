"""`Study`: the results that a study folder holds."""

import shutil
import tempfile
import weakref
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from pymoo_eld.models import InputError, Solution

from .trials.folder import StudyFolder
from .trials.trial import TrialKey

if TYPE_CHECKING:
    from pandas import DataFrame

    from .results import Results


class Study:
    """The finished trials in a folder that `compare`, `eld compare` or `eld paper` wrote.

    The tables are read when first used. Open the folder again to see trials added since.
    """

    def __init__(self, folder: str | Path) -> None:
        self._store = StudyFolder.open(Path(folder))

    @classmethod
    def _temporary(cls, fill: Callable[[Path], object]) -> "Study":
        """A study in a folder that lasts as long as the object does."""
        folder = Path(tempfile.mkdtemp(prefix="eld-study-"))
        try:
            fill(folder)
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        study = cls(folder)
        weakref.finalize(study, shutil.rmtree, folder, ignore_errors=True)
        return study

    @cached_property
    def _results(self) -> "Results":
        # pandas and scipy.stats take a second to load, which other commands should not pay.
        from .results import Results

        return Results(self._store)

    @property
    def folder(self) -> Path:
        return self._store.path

    @property
    def trials(self) -> "DataFrame":
        """One row per trial, as in trials.csv."""
        return self._results.trials.copy()

    @property
    def summary(self) -> "DataFrame":
        """One row per case and method, as in summary.csv."""
        return self._results.summary.copy()

    @property
    def pairwise(self) -> "DataFrame":
        """One rank test per case and pair of methods, as in pairwise.csv."""
        return self._results.pairwise.copy()

    @property
    def ranks(self) -> "DataFrame":
        """Each method's mean rank across the cases, and Friedman's test, as in ranks.csv."""
        return self._results.ranks.copy()

    def solution(self, case: str, method: str, seed: int) -> Solution:
        """One trial, with its dispatch and its convergence curve."""
        key = TrialKey(case, method, seed)
        known = case in self._store.cases and method in self._store.methods
        if not (known and self._store.holds(key)):
            raise InputError(f"the study has no trial of {method} on {case} with seed {seed}")
        record, stored = self._store.read_trial(key), self._store.cases[case]
        return Solution(
            system=self._store.read_system(case),
            method=method,
            dispatch=None if record.dispatch is None else np.array(record.dispatch),
            seconds=record.seconds or 0.0,
            lower_bound=stored.lower_bound,
            bound_is_optimum=stored.bound_is_optimum,
            seed=seed,
            evaluations=record.evaluations,
            curve=np.array(record.curve, dtype=float).reshape(-1, 2),
            message=record.message,
        )

    def write_report(self) -> Path:
        """Write the CSV files, tables, plots and report.html into the folder; return the last."""
        from .report.writing import write_study

        return write_study(self._results)

    def __repr__(self) -> str:
        cases, methods = (", ".join(names) for names in (self._store.cases, self._store.methods))
        return f"<Study of {methods} on {cases}, in {str(self.folder)!r}>"
