"""GWO and RLGWO against the paper's equations."""

import math

import numpy as np
import pytest
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from pymoo_eld.algorithms import GWO, RLGWO, RLGWOPlus


class Bowl(Problem):
    def __init__(self, steepness=1):
        super().__init__(n_var=1, n_obj=1, xl=-10, xu=30)
        self.steepness = steepness

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = 1 + self.steepness * X[:, 0] ** 2


class Dice:
    """Stands in for the generator: fixed r1 and r2, a fixed roll and a fixed pick."""

    def __init__(self, r1, r2, roll=0.0, pick=0):
        self.r1, self.r2, self.roll, self.pick = r1, r2, roll, pick

    def random(self, shape=None):
        if shape is None:
            return self.roll
        return np.array([np.full(shape[1:], self.r1), np.full(shape[1:], self.r2)])

    def choice(self, options):
        return options[self.pick]


def started(kind, problem, generations, dice):
    """Four wolves. Alpha is at 1, beta at 2 and delta at 6, if they all cost the same too."""
    wolves = kind(sampling=np.array([[1.0], [2], [6], [8]]))
    wolves.setup(problem, termination=("n_gen", generations))
    wolves.next()
    wolves.random_state = dice
    return wolves


@pytest.mark.parametrize("kind", [GWO, RLGWO])
def test_two_moves_by_hand(kind):
    wolves = started(kind, Bowl(), 4, Dice(r1=0.75, r2=0.25))
    # a = 1.5, so A = 2 a r1 - a = 0.75, and C = 2 r2 = 0.5. C L is 0.5, 1 and 3, and its mean
    # distance from each wolf is 5/6, 7/6, 4.5 and 6.5. The leaders' mean is 3.
    wolves.next()
    assert wolves.pop.get("X")[:, 0] == pytest.approx([2.375, 2.125, -0.375, -1.875])
    # The best three seen are now -0.375, 1 and -1.875. With a = 1, A = 0.5, and C L is -0.1875,
    # 0.5 and -0.9375.
    wolves.next()
    distances = np.array([7.75, 7.0, 1.625, 5.0])
    assert wolves.pop.get("X")[:, 0] == pytest.approx((-1.25 - 0.5 * distances) / 3)


@pytest.mark.parametrize(
    ("moves_before", "pick", "guides"),
    [(1, 0, (19, 2, 6)), (7, 0, (1, 18, 6)), (7, 1, (1, 2, 14))],
    ids=["alpha in the first half", "beta in the second", "delta in the second"],
)
def test_a_leaders_opposite_leads_for_one_move(moves_before, pick, guides):
    # With r1 = 0.5, A is 0 and every wolf lands on the mean of its guides. Opposite is 20 - x.
    dice = Dice(r1=0.5, r2=0.5, roll=0.999, pick=pick)
    wolves = started(RLGWO, Bowl(steepness=0), 12, dice)
    for _ in range(moves_before):
        wolves.next()
    assert (wolves.n_replacements, wolves.pop[0].X[0]) == (0, 3)
    dice.roll = 0.0
    wolves.next()
    assert (wolves.n_replacements, wolves.pop[0].X[0]) == (1, pytest.approx(sum(guides) / 3))
    dice.roll = 0.999
    wolves.next()
    assert (wolves.pop[0].X[0], wolves.opt[0].X[0]) == (3, 1)


@pytest.mark.parametrize(("factor", "fires"), [(0.99, 1), (1.01, 0)])
def test_the_chance_of_replacement(factor, fires):
    # After three stagnant moves h = 3, and 4 of the 10 generations are spent.
    dice = Dice(r1=0.5, r2=0.5, roll=0.999)
    wolves = started(RLGWO, Bowl(steepness=0), 10, dice)
    for _ in range(3):
        wolves.next()
    dice.roll = factor * (math.e**3 - 1) / (math.e**14 - 1)
    wolves.next()
    assert wolves.n_replacements == fires


def test_without_stagnation_rlgwo_is_gwo():
    problem = get_problem("rastrigin", n_var=8)
    plain, literal = (minimize(problem, a, ("n_gen", 30), seed=3) for a in (GWO(), RLGWO(phi=0)))
    assert np.array_equal(plain.X, literal.X)
    assert literal.algorithm.n_replacements == 0


@pytest.mark.parametrize("algorithm", [GWO(5), RLGWO(5, phi=1e9), RLGWOPlus(5, phi=1e9)])
def test_the_best_point_is_never_lost(algorithm):
    problem, seen, reported = get_problem("schwefel", n_var=6), [], []
    problem.callback = lambda _, out: seen.append(out["F"].min())
    result = minimize(
        problem,
        algorithm,
        ("n_gen", 120),
        seed=1,
        callback=lambda a: reported.append(a.opt[0].F[0]),
    )
    assert reported == list(np.minimum.accumulate(seen))
    assert getattr(result.algorithm, "n_replacements", 9) >= 5
