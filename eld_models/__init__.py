"""What a dispatch problem is: the system, its judge, and its pymoo and Pyomo forms."""

from .assessment import Assessment, Violation, assess
from .errors import InputError, InputNote
from .io.cases import load_case
from .solution import Solution
from .system import PowerSystem

__all__ = [
    "Assessment",
    "InputError",
    "InputNote",
    "PowerSystem",
    "Solution",
    "Violation",
    "assess",
    "load_case",
]
