import subprocess
import sys

import numpy as np
import pytest
from bundled import SINGLE_HOUR, optimum
from pymoo.algorithms.soo.nonconvex.de import DE

from pymoo_eld.algorithms import solve
from pymoo_eld.algorithms.claims import judge_claim
from pymoo_eld.algorithms.methods import METHODS, POPULATION_METHODS
from pymoo_eld.models import InputError, assess, load_case


@pytest.mark.parametrize("case", SINGLE_HOUR)
def test_every_method_is_feasible_at_the_demand_and_near_both_ends(case):
    system = load_case(case)
    least, most = system.demand_range
    for demand in (system.demand, least + 0.01, most - 0.01):
        posed = system.replace(demand=demand)
        for method in POPULATION_METHODS:
            found = solve(posed, method, seed=1, evals=150, bound=False)
            judged = assess(posed, found.dispatch)
            assert (judged.violations, judged.cost) == ((), found.cost), (method, demand)


@pytest.mark.parametrize("method", POPULATION_METHODS)
def test_a_drawn_seed_repeats_the_run_and_the_budget_is_exact(method):
    system = load_case("eld40")
    first = solve(system, method, evals=230, bound=False)
    again = solve(system, method, evals=230, bound=False, seed=first.seed)
    assert np.array_equal(first.dispatch, again.dispatch)
    assert (first.evaluations, first.lower_bound) == (230, None)


def test_a_heuristic_comes_with_its_gap():
    found = solve(load_case("eld40"), DE(), seed=1, evals=200)
    assert (found.method, found.status, found.price) == ("DE", "feasible", None)
    assert found.gap == pytest.approx(1 - optimum("eld40") / found.cost, rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_an_impossible_system_gives_no_cost(impossible, method):
    found = solve(impossible, method, **({"evals": 100} if method in POPULATION_METHODS else {}))
    assert (found.status, found.dispatch, found.cost) == ("infeasible", None, np.inf)


def test_without_a_proof_it_is_only_unsolved(impossible):
    assert solve(impossible, "gwo", evals=100, bound=False).status == "unsolved"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "wolf"}, r"exact, pyomo, rlgwo, rlgwo\+, gwo, ga, de, pso"),
        ({"time_limit": 0}, "above 0"),
        ({"gap": 1}, "below 1"),
        ({"method": "de", "evals": 0}, "evals"),
        ({"method": "de", "seed": -1}, "seed"),
        ({"solver": "highs"}, "pyomo only"),
        ({"max_emission": 5}, "no emission curves"),
    ],
)
def test_bad_options(two_units, options, message):
    with pytest.raises(InputError, match=message):
        solve(two_units, **options)


@pytest.mark.parametrize(
    ("claimed", "matches", "below"),
    [(3600.4, True, False), (3600, True, False), (3599, False, True), (3700, False, False)],
)
def test_a_claim_gets_the_benefit_of_its_last_digit(two_units, claimed, matches, below):
    verdict = judge_claim(two_units, claimed, cost=3600.4, lower_bound=3600.4)
    assert (verdict.matches, verdict.below_bound) == (matches, below)


def test_a_plain_solve_loads_no_heavy_library():
    code = (
        "import sys, pymoo_eld.cli; from pymoo_eld import algorithms, models;"
        "algorithms.solve(models.load_case('eld13_loss'), 'rlgwo', evals=100);"
        "print([name for name in ('pyomo', 'matplotlib', 'pandas') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
