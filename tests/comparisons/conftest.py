import pytest

from pymoo_eld.algorithms import GWO
from pymoo_eld.comparisons import Study
from pymoo_eld.comparisons.trials.plan import Plan, named_cases, named_methods
from pymoo_eld.comparisons.trials.running import run_plan


@pytest.fixture(scope="session")
def run():
    """`compare` into a folder, without the report, whose plots take seconds."""

    def run(folder, cases, methods, trials=2, evals=100, seed=1, repair="plain", **workers):
        plan = Plan(named_cases(cases), named_methods(methods, repair), trials, evals, seed)
        run_plan(plan, folder, **(workers or {"jobs": 1}))
        return Study(folder)

    return run


@pytest.fixture(scope="session")
def wolves_that():
    """Makes a GWO that first calls `act(seed)`. Defined here, it travels to workers by value."""

    def make(act):
        class Acting(GWO):
            def _setup(self, problem, **kwargs):
                act(self.seed)

        return Acting()

    return make


@pytest.fixture(scope="session")
def files_in():
    def read(folder):
        found = (path for path in folder.rglob("*") if path.is_file() and path.name != ".lock")
        return {path: path.read_bytes() for path in found}

    return read
