"""Bundled cases, their optima, and published dispatches and claims. Files only, no logic."""
