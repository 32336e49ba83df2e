"""Plans trials, runs them on workers, and keeps them in a folder."""
