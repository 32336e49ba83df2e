import numpy as np
import pytest
from bundled import SINGLE_HOUR
from hypothesis import given, settings
from odd_systems import brute_force, odd_system, seeds
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.optimize import minimize

from pymoo_eld.models import (
    CostEmissionProblem,
    ELDProblem,
    InputError,
    PowerSystem,
    assess,
    load_case,
)

both_repairs = pytest.mark.parametrize("repair", ["valve", "plain"])


def scored(problem, rows=20):
    """Random candidates and both corners, as (repaired, cost, constraints)."""
    inside = np.random.default_rng(1).uniform(problem.xl, problem.xu, (rows, problem.n_var))
    candidates = np.vstack([inside, problem.xl, problem.xu])
    untouched = candidates.copy()
    found = problem.evaluate(candidates, return_values_of=["X", "F", "G"])
    assert np.array_equal(candidates, untouched)
    return found


@both_repairs
@pytest.mark.parametrize("case", [*SINGLE_HOUR, "ded5", "ded10"])
def test_every_candidate_of_a_bundled_case_is_repaired(case, repair):
    system = load_case(case)
    for outputs, cost, imbalance in zip(*scored(ELDProblem(system, repair)), strict=True):
        judged = assess(system, outputs)
        assert (judged.violations, imbalance[0]) == ((), 0)
        assert cost[0] == pytest.approx(judged.cost, rel=1e-12)


@both_repairs
@settings(max_examples=100)
@given(seeds)
def test_on_odd_systems_the_constraint_tells_the_truth(repair, seed):
    system = odd_system(seed, most_units=3)
    repaired, _, imbalance = scored(ELDProblem(system, repair))
    for outputs, left in zip(repaired, imbalance, strict=True):
        judged = assess(system, outputs)
        assert {found.kind for found in judged.violations} <= {"balance"}
        assert judged.feasible == (left[0] <= 0)
    if len(brute_force(system, points=11)):
        assert (imbalance <= 0).any()


def test_the_plain_repair_shares_the_imbalance_by_room(two_units):
    # 100 MW are missing, and the units have 250 and 350 MW of room.
    repaired = ELDProblem(two_units, "plain").evaluate(
        np.array([150.0, 50]), return_values_of=["X"]
    )
    assert repaired == pytest.approx([150 + 250 / 6, 50 + 350 / 6])


def test_the_valve_repair_leaves_one_unit_off_its_valve_points():
    # Valve points lie every 50 MW. Of the two that could add 10 MW, the first does it cheaper.
    system = PowerSystem(
        p_min=0, p_max=200, c0=0, c1=[1, 2], c2=0, valve_e=90, valve_f=np.pi / 50, demand=160
    )
    repaired = ELDProblem(system).evaluate(np.array([45.0, 110]), return_values_of=["X"])
    assert repaired == pytest.approx([60, 100])


def test_without_repair_balance_and_zones_are_constraints(two_units):
    problem = ELDProblem(two_units.replace(zones=[None, "90-120"]), repair=None)
    found = problem.evaluate(np.array([[150.0, 100], [210, 90]]), return_as_dictionary=True)
    assert "X" not in found
    assert found["G"][0] == pytest.approx([50, 10], abs=2e-6)
    assert (found["G"][1] <= 0).all()


def test_without_repair_a_schedules_ramps_are_constraints(two_units):
    problem = ELDProblem(two_units.replace(demand=[100, 200], ramp_up=60), repair=None)
    _, broken = problem.evaluate(np.array([50.0, 50, 120, 80]))
    assert broken == pytest.approx([0, 0, 10, 0], abs=2e-6)


@pytest.mark.parametrize("algorithm", [GA, DE, PSO])
@pytest.mark.parametrize("case", ["eld15", "ded10", "fixed"])
def test_stock_algorithms_return_the_dispatch_and_its_cost(algorithm, case, two_units):
    system = (
        two_units.replace(p_min=[0, 50], p_max=[400, 50]) if case == "fixed" else load_case(case)
    )
    result = minimize(ELDProblem(system), algorithm(), ("n_gen", 4), seed=1)
    judged = assess(system, result.X)
    assert judged.feasible
    assert result.F[0] == pytest.approx(judged.cost)


def test_stock_nsga2_reaches_the_clean_end():
    system = load_case("eed10")
    result = minimize(CostEmissionProblem(system), NSGA2(pop_size=50), ("n_gen", 200), seed=1)
    # The published least emission is 3932.2433.
    assert 3932.24 < result.F[:, 1].min() < 3932.2433 * 1.01
    for outputs, objectives in zip(result.X, result.F, strict=True):
        judged = assess(system, outputs)
        assert judged.feasible
        assert objectives == pytest.approx([judged.cost, judged.emission])


def test_misuse_is_explained(two_units):
    with pytest.raises(InputError, match="valve, plain or None"):
        ELDProblem(two_units, "penalty")
    with pytest.raises(InputError, match="load_case"):
        ELDProblem("eld3")
    with pytest.raises(InputError, match="no emission curves"):
        CostEmissionProblem(two_units)
