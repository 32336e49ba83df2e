"""Grey wolf optimizers as pymoo Algorithms."""
