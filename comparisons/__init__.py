"""Many runs: studies, statistics, plots, reports and the paper."""

from .comparing import compare
from .study import Study

__all__ = ["Study", "compare"]
