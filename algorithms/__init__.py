"""Ways to solve a dispatch problem."""

from .solving import solve
from .wolves.gwo import GWO
from .wolves.plus import RLGWOPlus
from .wolves.rlgwo import RLGWO

__all__ = ["GWO", "RLGWO", "RLGWOPlus", "solve"]
