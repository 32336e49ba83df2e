"""What a dispatch problem is: the system, its judge, and its pymoo and Pyomo forms."""

from .assessment import Assessment, Violation, assess
from .errors import InputError, InputNote
from .io.cases import load_case
from .io.writing import save_case
from .problem import CostEmissionProblem, ELDProblem
from .pyomo_model import build_pyomo_model
from .solution import Solution
from .system import PowerSystem

__all__ = [
    "Assessment",
    "CostEmissionProblem",
    "ELDProblem",
    "InputError",
    "InputNote",
    "PowerSystem",
    "Solution",
    "Violation",
    "assess",
    "build_pyomo_model",
    "load_case",
    "save_case",
]
