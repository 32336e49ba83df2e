"""What pymoo's users expect of any Algorithm."""

import pickle

import numpy as np
import pytest
from pymoo.operators.sampling.lhs import LHS
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from pymoo_eld.algorithms import GWO, RLGWO, RLGWOPlus
from pymoo_eld.models import ELDProblem, InputError, load_case

pytestmark = pytest.mark.parametrize("kind", [GWO, RLGWO, RLGWOPlus])
SHORT = ("n_gen", 8)


@pytest.fixture(scope="module")
def problem():
    return ELDProblem(load_case("eld40_loss"))


def test_any_bounded_problem(kind):
    assert minimize(get_problem("sphere", n_var=5), kind(), seed=1).F[0] < 1e-3


def test_a_constrained_problem(kind):
    # g6 has a thin feasible region and its optimum at -6961.81; without the constraints, -7973.
    result = minimize(get_problem("g6"), kind(), ("n_gen", 400), seed=1)
    assert result.CV[0] == 0
    assert -6961.82 < result.F[0] < -6700


def test_one_seed_gives_one_answer(kind, problem):
    first, again, other = (minimize(problem, kind(), SHORT, seed=seed).X for seed in (0, 0, 1))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize(
    ("budget", "spent"), [(None, 201 * 5), (("n_gen", 7), 35), (("n_eval", 100), 100)]
)
def test_budgets(kind, budget, spent):
    problem, scored = ELDProblem(load_case("eld3")), []
    problem.callback = lambda candidates, _: scored.append(len(candidates))
    result = minimize(problem, kind(pop_size=5), budget, seed=1)
    assert result.algorithm.evaluator.n_eval == sum(scored) == spent


def test_a_time_budget_replaces_the_default(kind, problem):
    assert minimize(problem, kind(), ("time", 1e-6), seed=1).algorithm.n_gen < 5


def test_ask_and_tell_match_minimize(kind, problem):
    algorithm = kind().setup(problem, termination=SHORT, seed=1)
    while algorithm.has_next():
        pack = algorithm.ask()
        algorithm.evaluator.eval(problem, pack)
        algorithm.tell(infills=pack)
    assert np.array_equal(algorithm.result().X, minimize(problem, kind(), SHORT, seed=1).X)


def test_a_checkpoint_resumes_to_the_same_answer(kind, problem):
    algorithm = kind().setup(problem, termination=SHORT, seed=1)
    for _ in range(3):
        algorithm.next()
    resumed = pickle.loads(pickle.dumps(algorithm)).run()
    assert np.array_equal(resumed.X, minimize(problem, kind(), SHORT, seed=1).X)


def test_verbose_and_history(kind, problem, capsys):
    result = minimize(problem, kind(), SHORT, seed=1, verbose=True, save_history=True)
    assert "f_min" in capsys.readouterr().out
    assert [state.evaluator.n_eval for state in result.history] == list(range(50, 401, 50))


def test_sampling(kind):
    sphere, given = get_problem("sphere", n_var=2), np.array([[0.5, 0.5], [0, 0], [1, 1], [0, 1]])
    result = minimize(sphere, kind(sampling=given), SHORT, seed=1)
    assert (result.F[0], len(result.pop)) == (0, 4)
    first = minimize(sphere, kind(pop_size=10, sampling=LHS()), ("n_gen", 1), seed=1).pop.get("X")
    assert sorted((10 * first[:, 0]).astype(int)) == list(range(10))


def test_mistakes_are_errors(kind, problem):
    with pytest.raises(TypeError, match="popsize"):
        kind(popsize=10)
    with pytest.raises(TypeError, match="sead"):
        minimize(problem, kind(), SHORT, sead=1)
    with pytest.raises(InputError, match="3 or more"):
        kind(pop_size=2)
    with pytest.raises(InputError, match="one objective"):
        minimize(get_problem("zdt1"), kind(), SHORT)
