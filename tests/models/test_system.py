import math
import pickle

import pytest
from hypothesis import given
from odd_systems import odd_system, seeds

from pymoo_eld.models import InputError, PowerSystem

GOOD = {"unit": ["A", "B"], "p_min": 10, "p_max": 100, "c0": 0, "c1": 1, "c2": 0, "demand": 100}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"c1": [1, math.nan]}, "unit B, column c1: nan"),
        ({"c2": [math.inf, 0]}, "unit A, column c2: inf"),
        ({"c0": [0, "x"]}, "unit B, column c0: 'x' is not a number"),
        ({"c0": [0, None]}, "unit B, column c0: the value is missing"),
        ({"c0": [0, 0, 0]}, "2 values for 3 rows"),
        ({"p_min": [10, 101]}, "unit B, column p_min: 101 is above p_max 100"),
        ({"ramp_up": [5, -5]}, "unit B, column ramp_up: -5 is negative"),
        ({"valve_e": [3, 0]}, "unit A, column valve_f: the value is missing"),
        ({"valve_e": 1, "valve_f": [0.1, 1e9]}, "unit B, column valve_f.*limit"),
        ({"zones": [None, "0-200"]}, "unit B, column zones: no allowed output"),
        ({"zones": ["60-40", None]}, "unit A, column zones"),
        ({"p_prev": [150, 50], "ramp_down": 10}, "unit A, column p_prev: no allowed output"),
        ({"unit": ["A", "A"], "p_min": [10, 60], "p_max": [50, 100]}, "unit A.*leave a gap"),
        ({"loss_b": [[1e-5]]}, "1 x 1, but 2 units need 2 x 2"),
        ({"loss_b": [[0, math.nan], [0, 0]]}, "entry 1, 2: nan"),
        ({"loss_b0": [0, 0, 0]}, "3 values, but there are 2 units"),
        ({"demand": math.nan}, "demand: nan"),
        ({"demand": []}, "one number per hour"),
        ({"demand": 201}, "above the reachable range, 20 to 200 MW"),
        ({"demand": 19}, "below the reachable range, 20 to 200 MW"),
    ],
)
def test_bad_input_names_its_cause_and_place(change, message):
    with pytest.raises(InputError, match=message):
        PowerSystem(**GOOD | change)


def test_the_reachable_range_is_after_ramps_and_loss():
    # Each unit can run at 40 to 70 MW, and a tenth of that is lost.
    limits = {"p_prev": 50, "ramp_up": 20, "ramp_down": 10, "loss_b0": [0.1, 0.1], "demand": 130}
    with pytest.raises(InputError, match="72 to 126 MW after ramps and loss"):
        PowerSystem(**GOOD | limits)


def test_a_system_never_changes():
    system = PowerSystem(**GOOD)
    with pytest.raises(AttributeError, match="replace"):
        system.demand = 50
    with pytest.raises(ValueError, match="read-only"):
        system.p_max[0] = 1
    assert (system.replace(demand=50).demand, system.demand) == (50, 100)


@given(seeds)
def test_a_system_survives_its_dict_and_a_pickle(seed):
    system = odd_system(seed, emission=True)
    assert PowerSystem(**system.to_dict()) == pickle.loads(pickle.dumps(system)) == system
