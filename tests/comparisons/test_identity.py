import os
import subprocess
import sys

import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.operators.crossover.sbx import SBX

from pymoo_eld.comparisons.trials.identity import digest_of

SCRIPT = """
import logging
from pymoo.algorithms.soo.nonconvex.ga import GA
STEP = 0.5
seed = 1
def shrink(x):
    return x * STEP
class Mine(GA):
    rate = 3
    def __init__(self):
        super().__init__()
        self.log, self.kinds = logging.getLogger("mine"), {"a", "b", "c"}
    def _infill(self):
        self.log.debug(self.seed in {"x", "y", "z"})
        return shrink(super()._infill()) + 1
"""


def _defined(script):
    namespace = {"__name__": "__main__"}
    exec(script, namespace)
    return namespace


def _digest(script):
    return digest_of(_defined(script)["Mine"]())


@pytest.mark.parametrize(
    ("old", "new"),
    [("+ 1", "+ 2"), ("+ 1", "- 1"), ("0.5", "0.6"), ("x * ", "x / "), ("= 3", "= 4")],
)
def test_an_edit_to_the_code_is_seen(old, new):
    assert _digest(SCRIPT.replace(old, new)) != _digest(SCRIPT)


@pytest.mark.parametrize(("old", "new"), [("class", "# Mine.\n\nclass"), ("seed = 1", "seed = 2")])
def test_comments_and_unrelated_variables_are_not(old, new):
    assert _digest(SCRIPT.replace(old, new)) == _digest(SCRIPT)


def test_a_nested_operators_parameter_is_seen():
    digests = [digest_of(GA(crossover=SBX(eta=eta))) for eta in (10, 10, 11)]
    assert digests[0] == digests[1] != digests[2]


def test_another_process_finds_the_same_digest():
    ending = "from pymoo_eld.comparisons.trials.identity import *; print(digest_of(Mine()))"
    command, hashing = [sys.executable, "-c", SCRIPT + ending], {"PYTHONHASHSEED": "5"}
    printed = subprocess.check_output(command, text=True, env=os.environ | hashing)
    assert printed.split()[-1] == _digest(SCRIPT)


def test_a_run_in_this_process_leaves_the_users_class_alone(tmp_path, run, two_units):
    namespace = _defined(SCRIPT)
    run(tmp_path, two_units, namespace["Mine"], trials=1, evals=10)
    assert namespace["Mine"]._infill.__globals__ is namespace
    assert digest_of(namespace["Mine"]()) == _digest(SCRIPT)
