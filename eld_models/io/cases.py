"""`load_case`: a bundled name or a folder becomes a `PowerSystem`."""

import csv
import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..system import PowerSystem
from .bundled import bundled_folder, bundled_names


def load_case(case: str | Path, *, demand: ArrayLike | None = None) -> PowerSystem:
    """Load a bundled case or a case folder; `demand` overrides the case's own."""
    folder = bundled_folder(str(case)) if case in bundled_names() else Path(case)
    if not folder.is_dir():
        raise InputError(f"unknown case {case}; the bundled ones are {', '.join(bundled_names())}")
    settings = json.loads((folder / "system.json").read_text(encoding="utf-8"))
    source = bundled_folder(settings["units_from"]) if "units_from" in settings else folder
    if not (source / "units.csv").exists():
        raise InputError(
            f"{case} has no units table, because none is public. Run it from your own: "
            f"eld solve my_table.csv --demand {settings['demand_mw']}"
        )
    with (source / "units.csv").open(encoding="utf-8", newline="") as stream:
        rows = list(csv.DictReader(stream))
    if "copies" in settings:
        n = len({row["unit"] for row in rows})
        rows = [
            {**row, "unit": str(copy * n + int(row["unit"]))}
            for copy in range(settings["copies"])
            for row in rows
        ]
    arguments: dict[str, Any] = {column: [row[column] for row in rows] for column in rows[0]}
    for part in ("loss_b", "loss_b0"):
        if (folder / f"{part}.csv").exists():
            arguments[part] = np.loadtxt(folder / f"{part}.csv", delimiter=",")
    return PowerSystem(
        **arguments,
        demand=settings["demand_mw"] if demand is None else demand,
        loss_b00=settings.get("loss_b00_mw", 0.0),
        emission_unit=settings.get("emission_unit", ""),
        name=folder.name,
    )
