import pytest
from bundled import OPTIMA, optimum

from pymoo_eld.algorithms import solve
from pymoo_eld.models import InputError, load_case

WITHOUT_VALVES = [row for row in OPTIMA if row[2] or row[0] in ("eld6", "eld15", "eed6")]


@pytest.mark.parametrize(("case", "demand", "_", "cost"), WITHOUT_VALVES)
def test_every_smooth_optimum(case, demand, _, cost):
    found = solve(load_case(case, demand=demand).smooth(), "pyomo")
    assert (found.status, found.cost) == ("optimal", pytest.approx(cost, rel=1e-8))


def test_valve_points_are_modelled_exactly():
    assert solve(load_case("eld3"), "pyomo").cost == pytest.approx(optimum("eld3"), rel=1e-8)


@pytest.mark.parametrize("solver", [None, "highs", "scip"])
def test_outputs_are_polished_and_priced(two_units, solver, capfd):
    found = solve(two_units, "pyomo", solver=solver)
    assert [*found.dispatch, found.price] == pytest.approx([200, 100, 14], abs=1e-6)
    assert capfd.readouterr().out == ""


def test_a_time_limit_returns_the_dispatch_and_the_bound():
    found = solve(load_case("eld40"), "pyomo", time_limit=4)
    assert found.status == "feasible"
    assert found.lower_bound < optimum("eld40") < found.cost + 1e-5


@pytest.mark.parametrize(
    ("solver", "message"), [("highs", "linear and convex quadratic"), ("nosuch", "not installed")]
)
def test_a_wrong_solver_names_one_that_works(solver, message):
    with pytest.raises(InputError, match=f"{message}.*would work: scip_direct"):
        solve(load_case("eld3"), "pyomo", solver=solver)
