import numpy as np
import pytest
from hypothesis import given, settings
from odd_systems import brute_force, odd_system, seeds

from pymoo_eld.algorithms import Front, solve, solve_front
from pymoo_eld.models import InputError, Solution, load_case


@pytest.fixture(scope="module")
def one_dirty(two_units):
    """The emission is the first unit's output."""
    return two_units.replace(em0=0, em1=[1, 0], em2=0)


@pytest.mark.parametrize(
    ("case", "ends"),
    [
        ("eed6", (605.99837, 0.1941785)),
        ("eed10", (111497.6308, 3932.2433)),
        ("eed40", (121412.5355, 176682.2647)),
    ],
)
def test_the_fronts_end_at_the_published_minima(case, ends):
    front = solve_front(load_case(case), points=5)
    cost, emission = front.objectives.T
    assert (cost[0], emission[-1]) == pytest.approx(ends, rel=1e-6)
    assert (np.diff(cost) > 0).all() and (emission <= front.caps).all()
    assert max(point.gap for point in front.points) < 1e-5


def test_a_front_by_hand(one_dirty):
    front = solve_front(one_dirty, points=3)
    expected = [[3600, 200], [3000 + 100 + 800, 100], [3000 + 1800, 0]]
    assert front.objectives == pytest.approx(np.array(expected), abs=0.05)
    assert front.compromise == 1


def test_the_hypervolume_share_by_hand(one_dirty):
    def front(outputs, **more):
        points = tuple(
            Solution(system=one_dirty, method="x", dispatch=np.array([p, 300.0 - p]), seconds=0)
            for p in outputs
        )
        return Front(system=one_dirty, method="x", points=points, **more)

    # Scaled, the points are (0, 1), (0.25, 0.5) and (1, 0), and the reference is (1.1, 1.1).
    whole = 0.25 * 0.1 + 0.75 * 0.6 + 0.1 * 1.1
    share = front([100], exact=front([200, 100, 0])).hypervolume_share
    assert share == pytest.approx(0.85 * 0.6 / whole)


def test_nsga2_is_measured_against_the_exact_front():
    front = solve_front(load_case("eed6"), "nsga2", points=6, seed=1, evals=3000)
    assert all(point.feasible for point in front.points)
    assert 0.8 < front.hypervolume_share < 1.05


@pytest.mark.parametrize(("method", "within"), [("exact", 1e-8), ("pyomo", 1e-6), ("de", 1e-2)])
def test_a_cap_by_hand(one_dirty, method, within):
    budget = {"evals": 1000, "seed": 1} if method == "de" else {}
    found = solve(one_dirty, method, max_emission=150, **budget)
    assert found.emission <= 150 + 1e-5
    assert found.cost == pytest.approx(3000 + 225 + 450, rel=within)


@pytest.mark.parametrize("method", ["exact", "pyomo"])
def test_a_cap_that_cannot_be_met_names_the_least_emission(method):
    system = load_case("eed10")
    found = solve(system, method, max_emission=3900)
    assert found.status == "infeasible"
    assert "least possible emission is 3932.243" in found.message
    assert solve(system, max_emission=float(found.message.split()[-2])).feasible


@pytest.mark.parametrize(("case", "cap"), [("eed6", 0.1955), ("eed10", 4100)])
def test_a_capped_case_agrees_with_scip(case, cap):
    system = load_case(case)
    ours, scip = (solve(system, method, max_emission=cap) for method in ("exact", "pyomo"))
    assert (ours.status, ours.cost) == ("optimal", pytest.approx(scip.cost, rel=1e-6))


@settings(max_examples=60)
@given(seeds)
def test_no_point_of_a_grid_under_the_cap_beats_the_bound(seed):
    system = odd_system(seed, most_units=3, emission=True)
    grid = brute_force(system)
    if len(grid):
        emission = system.fleet.emissions.emission(grid).sum(axis=1)
        cap = np.quantile(emission, 0.3) + 1e-3
        best = system.fleet.costs.cost(grid[emission <= cap]).sum(axis=1).min()
        found = solve(system, max_emission=cap)
        assert (found.status, found.emission <= cap) == ("optimal", True)
        assert found.cost <= best + 1e-8 * max(abs(best), 1)


def test_fronts_of_odd_systems(two_units, impossible):
    with pytest.raises(InputError, match="no emission curves"):
        solve_front(two_units)
    assert solve_front(impossible.replace(em1=1)).points == ()
    # Every dispatch emits the same, so there is nothing to trade.
    assert len(solve_front(two_units.replace(em1=1)).points) == 1
    # Every dispatch costs the same, so only the cleanest is on the front.
    assert solve_front(two_units.replace(c2=0, em1=[2, 1])).objectives.tolist() == [[3000, 300]]


@pytest.mark.parametrize("method", ["exact", "nsga2"])
def test_ctrl_c_returns_the_front_so_far(method):
    def press(_):
        raise KeyboardInterrupt

    front = solve_front(load_case("eed6"), method, seed=1, progress=press)
    assert (front.message, len(front.points) > 1) == ("interrupted", True)
