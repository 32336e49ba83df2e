import numpy as np
import pytest
from bundled import OPTIMA, optimum
from hypothesis import example, given, settings
from odd_systems import brute_force, odd_system, seeds

from pymoo_eld.algorithms import solve
from pymoo_eld.models import PowerSystem, load_case


@pytest.mark.parametrize(("case", "demand", "smooth", "cost"), OPTIMA)
def test_every_recorded_optimum(case, demand, smooth, cost):
    system = load_case(case, demand=demand)
    found = solve(system.smooth() if smooth else system)
    assert (found.status, found.cost) == ("optimal", pytest.approx(cost, rel=1e-8))


@settings(max_examples=200)
@given(seeds)
# Concave pieces with a level chord, on which the least value is at either end.
@example(127)
@example(743)
@example(1012)
def test_no_point_of_a_grid_beats_the_bound_or_the_answer(seed):
    system = odd_system(seed, most_units=3)
    found, grid = solve(system), brute_force(system)
    assert found.status in ("optimal", "infeasible")
    if len(grid):
        best = system.fleet.costs.cost(grid).sum(axis=1).min()
        assert found.lower_bound <= best + 1e-10 * max(abs(best), 1)
        assert found.cost <= best + 1e-8 * max(abs(best), 1)


@given(seeds)
def test_it_agrees_with_scip(seed):
    system = odd_system(seed)
    ours, scip = solve(system), solve(system, "pyomo", solver="scip", time_limit=20)
    assert ours.feasible == scip.feasible
    assert ours.cost == pytest.approx(scip.cost, rel=1e-5, abs=1e-3)


def test_the_price_by_hand(two_units):
    found = solve(two_units)
    assert [*found.dispatch, found.price] == pytest.approx([200, 100, 14], abs=1e-6)


def test_the_price_with_loss_is_the_slope_of_the_optimum():
    system = load_case("eld13_loss").smooth()
    less, more = (
        solve(system.replace(demand=system.demand + mw), gap=0).cost for mw in (-0.5, 0.5)
    )
    assert solve(system).price == pytest.approx(more - less, rel=1e-5)


def test_no_price_where_it_is_not_defined(two_units):
    assert solve(load_case("eld13")).price is None
    assert solve(two_units.replace(zones=["190-210", None])).price is None
    assert solve(two_units.replace(demand=800)).price is None


def test_falling_costs_do_not_buy_a_surplus():
    # Cost falls with output, so only the balance holds the unit: P - 0.001 P² = 90.
    system = PowerSystem(p_min=[0], p_max=300, c0=0, c1=-2, c2=0, loss_b=[[1e-3]], demand=90)
    found = solve(system)
    assert (found.status, found.cost) == ("optimal", pytest.approx(-200))


@pytest.mark.parametrize("options", [{"time_limit": 1e-6}, {"gap": 0.01}])
def test_an_early_stop_still_encloses_the_optimum(options):
    found = solve(load_case("eld13"), **options)
    assert found.lower_bound < optimum("eld13") - 1e-3 < found.cost
    assert found.status == ("optimal" if "gap" in options else "feasible")
    assert not found.bound_is_optimum


def test_ctrl_c_returns_the_best_so_far():
    def press(_):
        raise KeyboardInterrupt

    found = solve(load_case("eld13"), progress=press)
    assert (found.status, found.message) == ("feasible", "interrupted")
    assert found.lower_bound < optimum("eld13") < found.cost + 1e-5


def test_the_order_of_the_units_does_not_matter():
    table = load_case("eld40").to_dict()
    order = np.random.default_rng(1).permutation(40)
    shuffled = {k: [v[i] for i in order] if isinstance(v, list) else v for k, v in table.items()}
    assert solve(PowerSystem(**shuffled)).cost == pytest.approx(optimum("eld40"), rel=1e-8)
