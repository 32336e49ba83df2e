import numpy as np
import pytest
from bundled import published

from pymoo_eld.models import InputError, assess, load_case


@pytest.mark.parametrize(
    ("case", "cost", "loss"),
    [("eld13_loss", 24514.834, 40.3686), ("eld40_loss", 136452.680, 957.2965)],
)
def test_the_published_oiwo_dispatches_score_as_printed(case, cost, loss):
    judged = assess(load_case(case), published(case, "OIWO"))
    assert judged.cost == pytest.approx(cost, abs=5e-4)
    assert judged.loss == pytest.approx(loss, abs=5e-5)


def test_eld160_is_sixteen_copies():
    ten, many = load_case("eld10_multifuel"), load_case("eld160")
    middle = (ten.p_min + ten.p_max) / 2
    assert many.units == tuple(str(number) for number in range(1, 161))
    assert assess(many, np.tile(middle, 16)).cost == pytest.approx(16 * assess(ten, middle).cost)


def test_eld110_says_how_to_run_it():
    with pytest.raises(InputError, match=r"none is public.*--demand 15000"):
        load_case("eld110")


def test_an_unknown_case_lists_the_bundled_ones():
    with pytest.raises(InputError, match=r"unknown case eld41.*eld40_loss"):
        load_case("eld41")
