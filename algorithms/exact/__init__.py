"""Branch and bound for one hour: a dispatch together with a proven lower bound."""
