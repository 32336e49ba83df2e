import math

import numpy as np
import pytest
from hypothesis import given
from odd_systems import odd_system, plain_cost, seeds

from pymoo_eld.models import InputError, PowerSystem, Solution, assess


def test_cost_loss_and_emission_by_hand():
    system = PowerSystem(
        p_min=[10, 20],
        p_max=100,
        c0=[5, 7],
        c1=[2, 3],
        c2=[0.1, 0],
        valve_e=[-4, 0],
        valve_f=[math.pi / 60, 0],
        em0=1,
        em1=[0.5, 0],
        em2=[0, 0.01],
        em_eta=[2, 0],
        em_delta=[0.05, 0],
        loss_b=[[1e-3, 2e-4], [0, 1e-3]],
        loss_b0=[0.01, 0],
        loss_b00=0.5,
        demand=66.2,
    )
    judged = assess(system, [20, 50])
    assert judged.cost == pytest.approx((5 + 40 + 40 + 4 * 0.5) + (7 + 150))
    assert judged.loss == pytest.approx(0.4 + 0.2 + 2.5 + 0.2 + 0.5)
    assert judged.emission == pytest.approx((1 + 10 + 2 * math.e) + (1 + 25))
    assert judged.feasible


def test_at_a_breakpoint_the_lower_fuel_applies():
    system = PowerSystem(
        unit=[1, 1], p_min=[0, 50], p_max=[50, 99], c0=0, c1=[2, 1], c2=0, demand=9
    )
    assert assess(system, [50]).cost == 100
    assert assess(system, [50.5]).cost == 50.5


@given(seeds)
def test_a_population_costs_what_the_textbook_formula_gives(seed):
    system = odd_system(seed)
    outputs = np.random.default_rng(seed).uniform(system.p_min, system.p_max, (5, system.n_units))
    expected = [plain_cost(system, row) for row in outputs]
    assert system.fleet.costs.cost(outputs).sum(axis=1) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("output", "expected"),
    [
        (40, {}),
        (60, {}),
        (45, {"zone": 5}),
        (85, {"ramp_up": 5}),
        (103, {"p_max": 3, "ramp_up": 23}),
        (8, {"p_min": 2, "ramp_down": 22}),
    ],
)
def test_each_violation_and_its_size(output, expected):
    system = PowerSystem(
        p_min=[10, -500],
        p_max=[100, 500],
        c0=0,
        c1=1,
        c2=0,
        p_prev=[50, None],
        ramp_up=30,
        ramp_down=20,
        zones=["40-60", None],
        demand=0,
    )
    judged = assess(system, [output, -output])
    assert {(one.kind, one.unit): one.mw for one in judged.violations} == {
        (kind, "1"): mw for kind, mw in expected.items()
    }


def test_the_tolerance_is_a_millionth_of_a_megawatt(two_units):
    assert assess(two_units, [200, 100 + 0.9e-6]).feasible
    assert [one.kind for one in assess(two_units, [200, 100 + 1.1e-6]).violations] == ["balance"]


def test_a_schedule_is_tied_by_its_ramps(two_units):
    system = two_units.replace(demand=[100, 200], ramp_up=[60, None])
    (found,) = assess(system, [[50, 50], [120, 80]]).violations
    assert (found.kind, found.hour, found.unit, found.mw) == ("ramp_up", 2, "1", 10)


@pytest.mark.parametrize("dispatch", [None, [300], [math.nan, 300], ["a", 1]])
def test_an_unusable_dispatch_is_refused(two_units, dispatch):
    with pytest.raises(InputError):
        assess(two_units, dispatch)


def test_a_solution_never_passes_off_an_infeasible_dispatch(two_units):
    solution = Solution(system=two_units, method="x", dispatch=np.array([1.0, 1.0]), seconds=0)
    assert (solution.status, solution.dispatch, solution.to_dict()["cost"]) == (
        "unsolved",
        None,
        None,
    )
    assert "298 MW short" in solution.message
