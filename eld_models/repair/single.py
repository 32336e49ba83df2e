"""Closes the balance with a single unit, and leaves the others where they are."""

from collections.abc import Callable

import numpy as np

from ..arrays import Bools, Floats
from ..bands import Bands
from ..network import Network
from ..system import PowerSystem
from .plain import SETTLED_MW, repair_plain


def close_with_one_unit(
    network: Network, bands: Bands, cost: Callable[[Floats], Floats], outputs: Floats, demand: float
) -> tuple[Floats, Bools]:
    """Give each row's imbalance to the unit that takes it most cheaply; say which rows closed."""
    shortfall = demand - network.delivered(outputs)
    wanted = outputs + network.single_steps(outputs, shortfall)
    moved = bands.nearest(wanted)
    extra = np.where(np.abs(moved - wanted) <= SETTLED_MW, cost(moved) - cost(outputs), np.inf)
    rows, unit = np.arange(len(outputs)), extra.argmin(axis=1)
    settled = np.abs(shortfall) <= SETTLED_MW
    moves = np.isfinite(extra[rows, unit]) & ~settled
    closed = outputs.copy()
    closed[rows[moves], unit[moves]] = moved[rows[moves], unit[moves]]
    return closed, moves | settled


def repair_gently(system: PowerSystem, bands: Bands, candidates: Floats, demand: float) -> Floats:
    """For nearly feasible rows: move one unit if that is enough, or else all of them."""
    outputs, closed = close_with_one_unit(
        system.network, bands, system.fleet.costs.cost, bands.nearest(candidates), demand
    )
    rows = np.flatnonzero(~closed)
    if len(rows):
        outputs[rows] = repair_plain(system, bands.of_rows(rows), outputs[rows], demand)
    return outputs
