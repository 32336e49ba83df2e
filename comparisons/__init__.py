"""Many runs: studies, statistics, plots, reports and the paper."""
